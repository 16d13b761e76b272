"""Records what this version stores and offers: python -m tests.compatibility.record NAME"""

import json
import sqlite3
import sys
import tempfile
from pathlib import Path

from moserve import Client
from moserve.examples import SMALLEST
from moserve.tools.catalogue import TOOLS
from tests.support.cases import knapsack_of, random_assignment


def record(folder):
    folder.mkdir()
    with tempfile.TemporaryDirectory() as home:
        with Client(home) as client:
            jobs = [client.solve(path=f"example:{name}", wait_s=45) for name in SMALLEST.values()]
            jobs.append(client.solve(knapsack_of([[1, 1, 2], [2, 2, 1]], [1, 1, 1], 1), all_solutions=True))
            jobs.append(
                client.solve(path="example:shifts", goal="best", preference={"sense": "max", "weights": [1, 2]})
            )
            jobs.append(client.solve(random_assignment(9, 3), gap=0.3))
            for job in jobs:
                client.export(client.wait(job["job_id"])["job_id"], folder / f"{job['job_id']}.front.json")
        sqlite3.connect(Path(home, "jobs.sqlite")).execute("VACUUM INTO ?", [str(folder / "jobs.sqlite")])
    (folder / "tools.json").write_text(json.dumps([tool.definition() for tool in TOOLS], indent=1) + "\n")


if __name__ == "__main__":
    record(Path(__file__).with_name(sys.argv[1]))
