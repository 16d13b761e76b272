"""A dispatcher's day: two types of van, and cost against the longest route, beside PyVRP on the cost alone.

python -m benchmarks.dispatching [--stops N] [--windows wide mixed narrow] [--seconds S ...]
"""

import argparse
import tempfile
import threading
import time
from random import Random
from typing import Any

import numpy as np
import pyvrp

from benchmarks.routing import measure, watch_memory
from moserve import Client
from schemas.clock_times import clock_text
from schemas.decoding import decode
from schemas.problems.vrptw import Vrptw

WINDOWS = {"wide": (None,), "mixed": (None, 120, 240, 240), "narrow": (60, 120)}  # in minutes
MONEY = 10**5  # PyVRP's steps in a unit of cost; it has metres and thousandths of a minute


def dispatching_day(size: int, windows: str, seed: int = 1) -> dict[str, Any]:
    """Shops in a town of about 25 km, half of them in its districts' centres."""
    random = Random(seed)
    stops: list[dict[str, Any]] = [{"name": "Depot", "lat": 50.0, "lon": 8.0, "ready": "07:00", "due": "18:00"}]
    centres = [(random.gauss(50, 0.05), random.gauss(8, 0.08)) for _ in range(5)]
    for number in range(1, size + 1):
        (lat, lon), spread = (random.choice(centres), 0.012) if number % 2 else ((50, 8), 0.06)
        stop = {"name": f"Shop {number}", "demand": random.randint(1, 12), "service": random.choice([5, 10, 15])}
        stop |= {"lat": round(random.gauss(lat, spread), 5), "lon": round(random.gauss(lon, 1.5 * spread), 5)}
        if width := random.choice(WINDOWS[windows]):
            ready = random.randrange(8 * 60, 17 * 60 - width, 30)
            stop |= {"ready": clock_text(ready), "due": clock_text(ready + width)}
        stops.append(stop)
    fleet = [
        {"name": "small", "count": size // 7, "capacity": 50, "fixed_cost": 45, "cost_per_distance": 0.3},
        {"name": "large", "count": size // 15, "capacity": 100, "fixed_cost": 80, "cost_per_distance": 0.45},
    ]
    return {
        "kind": "vrptw",
        "stops": stops,
        "speed_kmh": 30,
        "detour": 1.3,
        "fleet": [vehicle | {"cost_per_time": 0.35, "max_duration": "9:00"} for vehicle in fleet],
        "objectives": [{"name": "cost", "measure": "cost"}, {"name": "longest day", "measure": "longest_route"}],
    }


def cheapest_by_pyvrp(problem: Vrptw, seconds: float) -> float:
    """With its default settings."""
    opening, closing = (np.array(moments, np.int64) * 1000 for moments in (problem.opening, problem.closing))
    clients = [
        pyvrp.Client(i, [int(stop.demand) * 1000], [], int(stop.service * 1000), opening[i], closing[i])
        for i, stop in enumerate(problem.stops)
        if i
    ]
    types = [
        pyvrp.VehicleType(
            vehicle.count or len(clients),
            [int(vehicle.capacity or 0) * 1000],
            fixed_cost=round(vehicle.fixed_cost * MONEY),
            tw_early=opening[0],
            tw_late=closing[0],
            shift_duration=int(longest or 0) * 1000,
            unit_distance_cost=round(vehicle.cost_per_distance * MONEY / 1000),
            unit_duration_cost=round(vehicle.cost_per_time * MONEY / 1000),
        )
        for vehicle, longest in zip(problem.vehicle_types, problem.max_durations, strict=True)
    ]
    lengths, times = (np.rint(np.array(matrix) * 1000).astype(np.int64) for matrix in (problem.lengths, problem.times))
    places = [pyvrp.Location(0, 0) for _ in problem.stops]
    data = pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], types, [lengths], [times])
    return float(pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), collect_stats=False).cost() / MONEY)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, default=60)
    parser.add_argument("--windows", nargs="+", choices=WINDOWS, default=list(WINDOWS))
    parser.add_argument("--seconds", nargs="+", type=float, default=[10, 60], help="when to look; PyVRP gets the first")
    options, peak = parser.parse_args(), [0]
    threading.Thread(target=watch_memory, args=[peak], daemon=True).start()
    print("| Windows | Seconds | Points | Cheapest over PyVRP's | Gap |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as home, Client(home) as client:
        measure(client, path="example:fleet")  # load the kernels
        for windows in options.windows:
            day = dispatching_day(options.stops, windows)
            closed = [{"due": "18:00"} | stop for stop in day["stops"]]
            reference = cheapest_by_pyvrp(decode(day | {"stops": closed}, Vrptw), options.seconds[0])
            start, job = time.perf_counter(), client.solve(problem=day, time_limit_s=options.seconds[-1], wait_s=0)
            for seconds in options.seconds:
                while job["status"] in ("queued", "running") and (left := start + seconds - time.perf_counter()) > 0:
                    job = client.get_job(job_id=job["job_id"], wait_s=min(left, 1))
                print(f"| {windows} | {seconds:g} | {_state(client, job, reference)} |", flush=True)
    print(f"Peak memory of a worker: {peak[0] / 2**20:.0f} MB")


def _state(client: Client, job: dict[str, Any], reference: float) -> str:
    if not job["point_count"]:
        return "0 | | "
    cheapest = client.get_front(job_id=job["job_id"], sort_by="cost", limit=1)["points"][0]["values"][0]
    gap = "none" if job.get("gap") is None else f"{job['gap']:.1%}"
    return f"{job['point_count']} | {cheapest / reference - 1:+.2%} | {gap}"


if __name__ == "__main__":
    main()
