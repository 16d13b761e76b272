"""The routing methods side by side, against a compact arc model on the `milp` path.

python -m benchmarks.routing [--time-limit S] [--solomon FOLDER]
"""

import argparse
import contextlib
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

import psutil

from moserve import Client
from schemas.decoding import decode
from schemas.problems.vrptw import Vrptw
from solvers.kinds.routing import generators

METHODS = ("auto", "isem", "sem", "two_phase")
PAIRS = (("R101", "C101"), ("R102", "C201"), ("RC105", "R101"), ("C106", "R101"))


def arc_model(problem: Vrptw) -> dict[str, Any]:
    """Two indices, with big-M rows for time and load. Every stop needs a due time."""
    stops, times, capacity = problem.stops, problem.times, problem.capacity
    nodes, due = range(len(stops)), [stop.due or 0 for stop in stops]
    legs = {(i, j): stops[i].service + times[i][j] for i in nodes for j in nodes if i != j}
    arcs = [(i, j) for (i, j), leg in legs.items() if stops[i].ready + leg <= due[j]]
    variables: list[dict[str, Any]] = [{"name": f"x{i}_{j}", "type": "binary"} for i, j in arcs]
    rows = []
    for i in nodes[1:]:
        earliest, latest = max(stops[i].ready, legs[0, i]), min(due[i], due[0] - legs[i, 0])
        variables.append({"name": f"t{i}", "type": "integer", "min": earliest, "max": latest})
        variables.append({"name": f"q{i}", "type": "integer", "min": stops[i].demand, "max": capacity})
        rows += [" + ".join(f"x{a[0]}_{a[1]}" for a in arcs if a[end] == i) + " = 1" for end in (0, 1)]
    for i, j in (arc for arc in arcs if all(arc)):
        if (slack := due[i] + legs[i, j] - stops[j].ready) > 0:
            rows.append(f"t{i} - t{j} + {slack} x{i}_{j} <= {slack - legs[i, j]}")
        rows.append(f"q{i} - q{j} + {capacity} x{i}_{j} <= {capacity} - {stops[j].demand}")
    objectives = [
        {
            "name": o.name,
            "sense": "min",
            "expression": " + ".join(f"{(o.values or times)[i][j]} x{i}_{j}" for i, j in arcs),
        }
        for o in problem.objectives
    ]
    return {"kind": "milp", "variables": variables, "objectives": objectives, "constraints": rows}


def cases(solomon: Path | None) -> Iterator[tuple[str, dict[str, Any]]]:
    for kind, generate, sizes in (
        ("vrptw", generators.deliveries, (15, 25, 40)),
        ("orienteering", generators.orienteering, (50,)),
        ("covering_tour", generators.covering_tour, (40,)),
    ):
        for size in sizes:
            yield f"{kind} {size}", {"problem": {"kind": kind, **generate(size, 2, Random(1))}}
    for first, second in PAIRS if solomon else ():
        settings = {"customers": 25, "second_cost": f"{solomon}/{second}.txt"}
        yield f"{first} + {second}, 25", {"path": f"{solomon}/{first}.txt", "set": settings}


def measure(client: Client, **arguments: Any) -> tuple[float, dict[str, Any]]:
    start, job = time.perf_counter(), client.solve(**arguments, wait_s=1)
    while job["status"] in ("queued", "running"):
        job = client.get_job(job_id=job["job_id"], wait_s=1)
    return time.perf_counter() - start, job


def watch_memory(peak: list[int]) -> None:
    while True:
        for child in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                peak[0] = max(peak[0], child.memory_info().rss)
        time.sleep(0.1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each solve")
    parser.add_argument("--solomon", type=Path, help="a folder of Solomon's instances, such as R101.txt")
    options, peak = parser.parse_args(), [0]
    threading.Thread(target=watch_memory, args=[peak], daemon=True).start()
    print(f"| Problem | Points | {' | '.join(METHODS)} | arc model |\n|{'---|' * (len(METHODS) + 3)}")
    with tempfile.TemporaryDirectory() as home, Client(home) as client:
        for example in ("deliveries", "bakery"):  # load the kernels
            measure(client, path=f"example:{example}")
        for name, source in cases(options.solomon):
            runs = [source | {"method": method} for method in METHODS]
            kind = source.get("problem", {}).get("kind")
            if kind == "covering_tour":
                runs.pop()
            if kind == "vrptw":
                runs.append({"problem": arc_model(decode(source["problem"], Vrptw))})
            results = [measure(client, **run, time_limit_s=options.time_limit) for run in runs]
            (counts,) = {job["point_count"] for _, job in results if job["status"] == "complete"} or {"?"}
            cells = [
                f"{'' if job['status'] == 'complete' else 'over '}{seconds:.2f} s ({seconds / results[0][0]:.1f}×)"
                for seconds, job in results
            ]
            print(f"| {name} | {counts} | {' | '.join(cells + ['–'] * (len(METHODS) + 1 - len(cells)))} |", flush=True)
    print(f"Peak memory of a worker: {peak[0] / 2**20:.0f} MB")


if __name__ == "__main__":
    main()
