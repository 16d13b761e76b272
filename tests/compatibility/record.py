"""Records what this version stores and offers: python -m tests.compatibility.record NAME"""

import json
import sqlite3
import sys
import tempfile
from pathlib import Path
from random import Random

from moserve import Client
from moserve.examples import SMALLEST
from moserve.tools.catalogue import TOOLS
from solvers.registry import FAMILIES, load
from tests.support.cases import assignment_as_milp, knapsack_as_milp, knapsack_of, random_assignment


def stopping_solves():
    """Problems of every kind, with options that stop them half way. Limits leave hidden points in a checkpoint."""

    def generated(kind, size, objectives):
        return load(FAMILIES[kind].generator)(size, objectives, Random(1)) | {"kind": kind}

    band = [{"objective": "f2", "min": 130, "max": 130}]
    return [
        (random_assignment(9, 3), {"gap": 0.3}),
        (generated("knapsack", 24, 3), {"gap": 0.1}),
        (generated("milp", 14, 3), {"gap": 0.2}),
        (generated("milp", 10, 2), {"method": "zones", "time_limit_s": 0.1}),
        (assignment_as_milp(8), {"gap": 0.3, "limits": [{"objective": "f0", "min": 18}]}),
        (knapsack_as_milp(generated("knapsack", 30, 2)), {"gap": 0.1}),
        (generated("model", 60, 2), {"gap": 0.3}),
        (generated("path", 100, 3), {"gap": 0.2}),
        (generated("path", 900, 3) | {"target": None}, {"time_limit_s": 0.02, "limits": band}),
        (generated("stochastic_knapsack", 34, 2), {"gap": 0.2}),
        (generated("two_stage_knapsack", 13, 2), {"gap": 0.3}),
        (generated("vrptw", 14, 2), {"method": "isem", "gap": 0.3}),
        (generated("orienteering", 14, 2), {"method": "isem", "gap": 0.2}),
        (generated("covering_tour", 14, 2), {"method": "isem", "gap": 0.3}),
    ]


def resumed_front(client, job_id, folder):
    """The job's proven front, without the solutions, of which a point may have several."""
    job = client.wait(client.resume_job(job_id, time_limit_s=300)["job_id"])
    assert job["status"] == "complete", job
    points = json.loads(Path(client.export(job_id, Path(folder, "resumed.json"), overwrite=True)["path"]).read_bytes())
    return sorted([point.get("target", ""), *point["values"]] for point in points["points"])


def record(folder):
    folder.mkdir()
    with tempfile.TemporaryDirectory() as home, Client(home) as client:

        def ended(problem=None, **options):
            job = client.wait(client.solve(problem, **options)["job_id"])
            if job["stop_reason"] == "time_limit" and not job["point_count"]:  # on a slow or busy machine
                client.delete_job(job["job_id"])
                return ended(problem, **options | {"time_limit_s": 1.3 * options["time_limit_s"]})
            client.export(job["job_id"], folder / f"{job['job_id']}.front.json")
            return job

        for name in SMALLEST.values():
            ended(path=f"example:{name}")
        ended(knapsack_of([[1, 1, 2], [2, 2, 1]], [1, 1, 1], 1), all_solutions=True)
        ended(path="example:shifts", goal="best", preference={"sense": "max", "weights": [1, 2]})
        stopped = [ended(problem, **options) for problem, options in stopping_solves()]
        for job in stopped:
            assert (job["status"], job["point_count"] > 0) == ("stopped", True), job
        sqlite3.connect(Path(home, "jobs.sqlite")).execute("VACUUM INTO ?", [str(folder / "jobs.sqlite")])
        fronts = {job["job_id"]: resumed_front(client, job["job_id"], home) for job in stopped}
    (folder / "resumed.json").write_text(json.dumps(fronts, separators=(",", ":")) + "\n")
    (folder / "tools.json").write_text(json.dumps([tool.definition() for tool in TOOLS], indent=1) + "\n")


if __name__ == "__main__":
    record(Path(__file__).with_name(sys.argv[1]))
