"""Compiling models through the server, and how long its other calls wait meanwhile: python -m benchmarks.models"""

import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

from benchmarks.growth import peak_memory
from benchmarks.measure import print_table
from moserve import Client
from moserve.client.clients import ACTIVE
from moserve.client.connection import Json

POLL_S = 0.05
WARM_S = 8  # in which the workers load their kernels
# Each has ten nonzeros for a variable.
MODELS = {
    "long rows": """
people, days = table("people.csv"), range(100)
x = integer(people, days, max=3)
for k in range(4):
    for p in people:
        require(sum((d % 7 + k + 1) * x[p, d] for d in days) <= 400, "load")
    for d in days:
        require(sum(p.skill * x[p, d] for p in people) >= k, "cover")
minimize("pay", sum(p.pay * x[p, d] for p, d in x))
maximize("skill", sum(p.skill * x[p, d] for p, d in x))
""",
    "rows of ten": """
people, days = table("people.csv"), range(100)
x = binary(people, days)
for p in people:
    for d in days:
        require(sum(x[p, (d + k) % 100] for k in range(10)) <= 7, "rest")
minimize("pay", sum(p.pay * x[p, d] for p, d in x))
maximize("skill", sum(p.skill * x[p, d] for p, d in x))
""",
}


def measure(text: str, people: int) -> list[str]:
    random = Random(1)
    rows = (f"P{i},{random.randint(2000, 4000) / 100},{random.randint(1, 9)}\n" for i in range(people))
    with tempfile.TemporaryDirectory() as home, Client(home) as client:
        Path(home, "people.csv").write_text("Name,Pay,Skill\n" + "".join(rows))
        (path := Path(home, "plan.model")).write_text(text)
        client.solve(path="example:lunch")
        time.sleep(WARM_S)
        start = time.perf_counter()
        job = read(client, path)
        seconds = time.perf_counter() - start
        client.delete_job(job["job_id"])
        with peak_memory() as memory:
            waits = sorted(waits_during(client, path))
    return [f"{seconds:.1f} s", f"{max(memory):,} MB", f"{waits[len(waits) // 2]:.3f} s", f"{waits[-1]:.2f} s"]


def read(client: Client, path: Path) -> Json:
    job = client.solve(path=path, wait_s=0)
    while not job["kind"] and job["status"] in ACTIVE:
        job = client.get_job(job["job_id"], wait_s=POLL_S)
    return job


def waits_during(client: Client, path: Path) -> Iterator[float]:
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(read, client, path)
        while not solving.done():
            asked = time.perf_counter()
            client.list_jobs()
            yield time.perf_counter() - asked
            time.sleep(POLL_S)


def main() -> None:
    print_table(
        ["model", "variables", "to a queued job", "peak", "median wait", "longest wait"],
        [
            [name, f"{100 * people:,}", *measure(text, people)]
            for name, text in MODELS.items()
            for people in (1000, 10_000)
        ],
    )


if __name__ == "__main__":
    main()
