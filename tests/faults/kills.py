"""Kills a worker or a server at a random moment, and checks that nothing is lost: python -m tests.faults.kills 200"""

import json
import sys
import tempfile
import time
from functools import cache
from pathlib import Path
from random import Random

import psutil

from moserve import Client
from moserve.client.connection import server_command
from tests.support.wire import eventually, is_gone

# Sizes and objective counts that take up to about two seconds.
SUBJECTS = {
    "assignment": (16, 4),
    "knapsack": (60, 4),
    "milp": (26, 3),
    "model": (26, 3),
    "milp by anytime": (70, 2),
    "model by anytime": (130, 2),
    "path": (40, 3),
    "stochastic_knapsack": (30, 3),
    "two_stage_knapsack": (10, 2),
    "vrptw": (14, 2),
    "orienteering": (12, 2),
    "covering_tour": (14, 2),
}


def front_of(client, job_id):
    return {point["id"]: tuple(point["values"]) for point in client.get_front(job_id, limit=100_000)["points"]}


@cache
def unbroken_run(subject):
    kind, _, method = subject.partition(" by ")
    with tempfile.TemporaryDirectory() as home, Client(home) as client:
        problem = json.loads(
            Path(client.generate(kind, *SUBJECTS[subject], seed=2, path=Path(home, "p.json"))["path"]).read_bytes()
        )
        job = client.wait(client.solve(problem, method=method or "auto")["job_id"])
        assert job["status"] == "complete"
        return problem, set(front_of(client, job["job_id"]).values()), job


def kill_and_resume(subject, victim, seed):
    problem, front, whole = unbroken_run(subject)
    signs = [1 if objective["sense"] == "min" else -1 for objective in whole["objectives"]]
    with tempfile.TemporaryDirectory() as home:
        others = set(psutil.Process().children())
        with Client(home, server_command()) as client:
            job_id = client.solve(problem, method=whole["method"], wait_s=0)["job_id"]
            eventually(lambda: client.get_job(job_id)["phase"] not in ("queued", "starting"))
            time.sleep(Random(seed).uniform(0, whole["elapsed_s"]))
            reported = front_of(client, job_id)
            (server,) = set(psutil.Process().children()) - others
            workers = server.children(recursive=True)
            for process in [server] if victim == "server" else workers:
                process.kill()
            eventually(lambda: all(map(is_gone, workers)))
        with Client(home) as client:
            kept = front_of(client, job_id)
            for point_id, values in reported.items():
                # A point may only give way to a better one.
                assert kept.get(point_id) == values or any(
                    all(sign * new <= sign * old for sign, new, old in zip(signs, other, values, strict=True))
                    for other in kept.values()
                )
            assert client.wait(client.resume_job(job_id)["job_id"])["status"] == "complete"
            assert set(front_of(client, job_id).values()) == front


if __name__ == "__main__":
    for trial in range(*map(int, sys.argv[1:])):
        subject = list(SUBJECTS)[trial // 2 % len(SUBJECTS)], ("worker", "server")[trial % 2]
        kill_and_resume(*subject, seed=trial)
        print(trial + 1, *subject, "ok", flush=True)
