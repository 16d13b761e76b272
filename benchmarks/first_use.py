"""From the command to its answer, with an empty cache and with a full one: python -m benchmarks.first_use"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from random import Random
from unittest.mock import patch

import msgspec

from benchmarks.instances import generated
from benchmarks.measure import print_table
from moserve import Client
from moserve.client.clients import ACTIVE
from moserve.examples import EXAMPLES
from moserve.jobs.cache import CACHE_VARIABLE

POLL_S, LIMIT_S = 0.05, 1
# Each kind at about the size of its larger example, and at ten times that.
SIZES = {
    "model": (30, 300),
    "milp": (30, 300),
    "assignment": (14, 140),
    "knapsack": (24, 240),
    "path": (100, 1000),
    "stochastic_knapsack": (12, 120),
    "two_stage_knapsack": (8, 80),
    "vrptw": (12, 120),
    "orienteering": (12, 120),
    "covering_tour": (12, 120),
}


@contextmanager
def newcomer(is_cold: bool) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        cache = {CACHE_VARIABLE: f"{folder}/cache"} if is_cold else {}
        with patch.dict(os.environ, MOSERVE_HOME=f"{folder}/home", **cache):
            yield Path(folder)


def time_command(example: str, is_cold: bool) -> str:
    with newcomer(is_cold):
        start = time.perf_counter()
        command = [sys.executable, "-m", "moserve", "solve", f"example:{example}"]
        report = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        return f"{time.perf_counter() - start:.1f} s" + ("" if "\ncomplete: " in report else ", unproven")


def time_job(document: object, is_cold: bool) -> list[str]:
    """From the server's start to the first point, and to the job's end."""
    with newcomer(is_cold) as folder:
        (folder / "problem.json").write_bytes(msgspec.json.encode(document))
        start, first = time.perf_counter(), ""
        with Client() as client:
            job = client.solve(path=folder / "problem.json", time_limit_s=LIMIT_S, wait_s=0)
            while job["status"] in ACTIVE:
                job = client.get_job(job["job_id"], wait_s=POLL_S)
                first = first or f"{time.perf_counter() - start:.1f} s" * bool(job["point_count"])
            return [first or "none", f"{time.perf_counter() - start:.1f} s"]


def main() -> None:
    subprocess.run([sys.executable, "-m", "moserve", "warmup"], check=True, capture_output=True)
    print_table(
        ["example", "cold", "warm"],
        [[name, time_command(name, is_cold=True), time_command(name, is_cold=False)] for name in EXAMPLES],
    )
    problems = {(kind, size): generated(kind, size, 2)(Random(1)) for kind, sizes in SIZES.items() for size in sizes}
    print_table(
        ["kind", "size", "cold: first point", "end", "warm: first point", "end"],
        [
            [kind, str(size), *time_job(problem, is_cold=True), *time_job(problem, is_cold=False)]
            for (kind, size), problem in problems.items()
        ],
    )


if __name__ == "__main__":
    main()
