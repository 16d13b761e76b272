"""Time and memory through the server, at a usual size and at ten times that: python -m benchmarks.growth"""

import contextlib
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random

import msgspec
import psutil

from benchmarks.instances import generated, set_family
from benchmarks.measure import percentage, print_table
from moserve import Client

LIMIT_S, SAMPLE_S = 10, 0.02
INPUTS = {
    "assignment": [generated("assignment", size, 3) for size in (200, 632)],
    "knapsack": [generated("knapsack", size, 2) for size in (10_000, 100_000)],
    "set packing": [set_family(size, size // 5, 20, "<=") for size in (10_000, 100_000)],
    "path": [generated("path", size, 2) for size in (20_000, 200_000)],
}
FRONTS = [generated("assignment", size, 4) for size in (13, 22)]


def _all_children() -> list[psutil.Process]:
    return psutil.Process().children(recursive=True)


@contextlib.contextmanager
def peak_memory(processes: Callable[[], list[psutil.Process]] = _all_children) -> Iterator[list[int]]:
    """Samples of the megabytes that some processes hold together: by default, the server and its workers."""
    samples, done = [0], threading.Event()

    def sample() -> None:
        while not done.wait(SAMPLE_S):
            with contextlib.suppress(psutil.Error):
                samples.append(sum(process.memory_info().rss for process in processes()) >> 20)

    threading.Thread(target=sample, daemon=True).start()
    try:
        yield samples
    finally:
        done.set()


def timed(call: Callable[..., object], *arguments: object, **keywords: object) -> str:
    start = time.perf_counter()
    call(*arguments, **keywords)
    return f"{time.perf_counter() - start:.2f} s"


def measure_input(document: object) -> list[str]:
    with tempfile.TemporaryDirectory() as home, Client(home) as client, peak_memory() as memory:
        size = (path := Path(home, "problem.json")).write_bytes(msgspec.json.encode(document))
        client.describe()
        reading = timed(client.inspect_problem, path=path)
        job = client.wait(client.solve(path=path, time_limit_s=LIMIT_S)["job_id"])
        result = f"{job['elapsed_s']:.1f} s", f"{job['point_count']:,}", percentage(job.get("gap"))
        return [f"{size / 1e6:.1f} MB", reading, *result, f"{max(memory)} MB"]


def measure_front(document: dict[str, object]) -> list[str]:
    with tempfile.TemporaryDirectory() as home, Client(home) as client, peak_memory() as memory:
        job = client.wait(client.solve(document)["job_id"])
        times = [
            timed(client.get_front, job["job_id"], spread=20),
            timed(client.choose, job["job_id"]),
            timed(client.export, job["job_id"], Path(home, "front.csv")),
        ]
        return [f"{job['point_count']:,}", f"{job['elapsed_s']:.1f} s", *times, f"{max(memory)} MB"]


def main() -> None:
    print_table(
        ["problem", "file", "inspect", f"solve, limit {LIMIT_S} s", "points", "gap", "peak"],
        [[name, *measure_input(build(Random(1)))] for name, builds in INPUTS.items() for build in builds],
    )
    print_table(
        ["points", "solve", "spread", "choose", "export", "peak"], [measure_front(build(Random(1))) for build in FRONTS]
    )


if __name__ == "__main__":
    main()
