"""Times the questions of `explain` that need no search, on large fronts: python -m benchmarks.explaining"""

import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.measure import print_table
from moserve import Client

FRONTS = {"assignment, 3 objectives": ("assignment", 57, 3), "knapsack, 3 objectives": ("knapsack", 170, 3)}


def seconds(client: Client, job_id: str, **question: Any) -> str:
    start = time.perf_counter()
    client.explain(job_id, whole=False, **question)
    return f"{time.perf_counter() - start:.2f} s"


def measure(name: str) -> list[str]:
    """A second server answers, which has not yet read the problem or the solutions."""
    with TemporaryDirectory() as home:
        with Client(home) as client:
            path = client.generate(*FRONTS[name], path=Path(home, "problem.json"))["path"]
            job = client.wait(client.solve(path=path)["job_id"])
            first, last = (job["preview"][end]["id"] for end in (0, -1))
        with Client(home) as client:
            client.get_job(job["job_id"])
            questions = [{}, {}, {"point_id": first}, {"point_id": first, "other_point_id": last}]
            return [name, f"{job['point_count']:,}", *(seconds(client, job["job_id"], **q) for q in questions)]


def main() -> None:
    print_table(["front", "points", "in common", "again", "what binds", "what differs"], list(map(measure, FRONTS)))


if __name__ == "__main__":
    main()
