"""What large files cost the server, at a usual size and at ten times that: python -m benchmarks.heavy_work"""

import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from random import Random

import psutil

from benchmarks.growth import peak_memory
from benchmarks.instances import generated
from benchmarks.measure import print_table
from moserve import Client

SETTLING_S = 1.5
ITEMS = {
    "kind": "knapsack",
    "objectives": [{"name": "value", "sense": "max"}, {"name": "risk", "sense": "min"}],
    "constraints": [{"name": "kg", "max": 1000}],
}

Trial = Callable[[Client, Path], Callable[[], str]]
"""Sets the scene in a folder, and gives what is to be measured, which says how it went."""


def items_file(folder: Path, rows: int, last_row: str = "") -> Path:
    draw = partial(Random(1).randint, 1, 999)
    with (path := folder / "items.csv").open("w") as file:
        file.writelines(["item,value,risk,kg\n", *(f"item {i},{draw()},{draw()},{draw()}\n" for i in range(rows))])
        file.write(last_row)
    return path


def limited(rows: int, client: Client, folder: Path) -> Callable[[], str]:
    path = items_file(folder, rows)

    def solve() -> str:
        start = time.perf_counter()
        job = client.solve(path=path, set=ITEMS, wait_s=1, time_limit_s=2, memory_limit_mb=500)
        answered_s = time.perf_counter() - start
        job = client.wait(job["job_id"])
        return f"{path.stat().st_size / 1e6:.0f} MB, answered in {answered_s:.1f} s, {job['stop_reason']}"

    return solve


def refused(rows: int, times: int, last_row: str, client: Client, folder: Path) -> Callable[[], str]:
    path = items_file(folder, rows, last_row)

    def inspect() -> str:
        accepted = 0
        for _ in range(times):
            with suppress(Client.ToolError):
                accepted += bool(client.inspect_problem(path=path, set=ITEMS))
        return f"{path.stat().st_size / 1e6:.0f} MB, {times - accepted} of {times} refused"

    return inspect


def exported(kind: str, size: int, seconds: float, client: Client, folder: Path) -> Callable[[], str]:
    job = client.wait(client.solve(generated(kind, size, 3)(Random(1)), time_limit_s=seconds)["job_id"])
    return lambda: f"{client.export(job['job_id'], folder / 'front.html')['point_count']:,} points"


def deleted(size: int, client: Client, folder: Path) -> Callable[[], str]:
    job = client.wait(client.solve(generated("assignment", size, 4)(Random(1)))["job_id"])

    def stored() -> str:
        return f"{sum(path.stat().st_size for path in folder.glob('jobs.sqlite*')) / 1e6:.1f} MB"

    def delete() -> str:
        before = stored()
        client.delete_job(job["job_id"])
        return f"store from {before} to {stored()}"

    return delete


TRIALS: dict[str, list[Trial]] = {
    "solve a CSV: wait 1 s, limits 2 s and 500 MB": [partial(limited, rows) for rows in (130_000, 1_300_000)],
    "six times a bad last row": [partial(refused, rows, 6, "last,many,1,1\n") for rows in (38_000, 380_000)],
    "too many rows": [partial(refused, 5_000_001, 1, "")],
    "HTML export": [partial(exported, "assignment", *given) for given in ((45, 20), (200, 10))],
    "delete a job": [partial(deleted, size) for size in (13, 22)],
}


def measure(trial: Trial) -> list[str]:
    with tempfile.TemporaryDirectory() as home, Client(home) as client:
        client.describe()
        work, (server,) = trial(client, Path(home)), psutil.Process().children()
        time.sleep(SETTLING_S)
        with peak_memory(lambda: [server]) as own, peak_memory(lambda: _assistants(server)) as others:
            start = time.perf_counter()
            outcome = work()
            seconds = time.perf_counter() - start
            time.sleep(SETTLING_S)
        return [outcome, f"{seconds:.1f} s", f"{max(own)} MB", f"{own[-1]} MB", f"{max(others)} MB"]


def _assistants(server: psutil.Process) -> list[psutil.Process]:
    return [child for child in server.children() if "moserve.tools.assistant" in child.cmdline()]


def main() -> None:
    print_table(
        ["work", "outcome", "time", "server's peak", "afterwards", "assistants' peak"],
        [[name, *measure(trial)] for name, trials in TRIALS.items() for trial in trials],
    )


if __name__ == "__main__":
    main()
