"""Large fronts of random assignments, through the server: python -m benchmarks.assignments [SEED ...]"""

import sys
import tempfile
import time
from random import Random

from benchmarks.growth import peak_memory
from benchmarks.instances import generated
from benchmarks.measure import percentage, print_table
from moserve import Client

LIMIT_S = 60
TARGETS = [(3, 95, 0.0), (4, 30, 0.0), (5, 50, 0.05)]  # objectives, rows and gap


def measure(objectives: int, size: int, gap: float, seed: int) -> list[str]:
    """From the call to the job's end, on a server that has solved a small problem before."""
    document = generated("assignment", size, objectives)(Random(seed))
    with tempfile.TemporaryDirectory() as home, Client(home) as client, peak_memory() as memory:
        client.wait(client.solve(generated("assignment", 5, 2)(Random(seed)))["job_id"])
        start = time.perf_counter()
        job = client.wait(client.solve(document, gap=gap, time_limit_s=LIMIT_S)["job_id"])
        seconds = time.perf_counter() - start
        result = "complete" if job["status"] == "complete" else percentage(job.get("gap"))
        return [f"{job['point_count']:,}", result, f"{seconds:.1f} s", f"{max(memory)} MB"]


def main() -> None:
    seeds = [int(seed) for seed in sys.argv[1:]] or [1, 2, 3]
    print_table(
        ["objectives", "n", "seed", "points", "gap", "time", "peak"],
        [[*map(str, (*target[:2], seed)), *measure(*target, seed)] for target in TARGETS for seed in seeds],
    )


if __name__ == "__main__":
    main()
