"""Models too hard to prove, through a real server."""

from random import Random

import pytest

from benchmarks.instances import set_family
from moserve import Client
from moserve.client.connection import server_command
from tests.solvers.mip.test_cpsat import machine
from tests.support.cluster import dask_cluster
from tests.support.wire import eventually

pytestmark = pytest.mark.usefixtures("home")

PACKING = set_family(3000, 600, 20, "<=")(Random(1))


def stopped_when_dense(client, job_id):
    eventually(lambda: (job := client.get_job(job_id))["point_count"] >= 20 and job["gap"] is not None)
    client.cancel_job(job_id)
    return client.wait(job_id)


def reach(job):
    return [job["gap"] * size for size in job["gap_scale"]]


def test_a_large_model_gets_a_front_and_a_gap_and_a_resume_goes_on_from_both():
    with Client() as client:
        first = stopped_when_dense(client, client.solve(PACKING, wait_s=0)["job_id"])
        assert (first["method"], first["stop_reason"]) == ("anytime", "cancelled")
        point = client.get_solution(first["job_id"], first["preview"][0]["id"])
        assert client.evaluate(problem=PACKING, solution=point["solution"])["feasible"]
        client.resume_job(first["job_id"], time_limit_s=0.01, wait_s=0)
        second = client.wait(first["job_id"])
        assert min(after / before for after, before in zip(reach(second), reach(first), strict=True)) <= 1.001
        assert all(
            new["best"] >= old["best"] for new, old in zip(second["objectives"], first["objectives"], strict=True)
        )


def test_workers_report_while_they_work_and_a_stop_ends_their_tasks():
    with dask_cluster(2) as cluster, Client(command=server_command("--scheduler", cluster.scheduler_address)) as client:
        job = stopped_when_dense(client, client.solve(PACKING, time_limit_s=3600, wait_s=0)["job_id"])
        assert job["point_count"] >= 20
        assert not any(name.endswith("_points") for name in job["statistics"]), "the server searched by itself"
        with cluster.get_client() as dask:
            eventually(lambda: not any(dask.run(lambda dask_worker: len(dask_worker.active_threads)).values()))


def test_without_or_tools_a_schedule_is_still_searched_and_the_hint_names_the_extra(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['ortools'] = None\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    document = machine(25)[0]
    with Client() as client:
        job = client.wait(client.solve(document, time_limit_s=3)["job_id"])
        while not job["point_count"]:
            job = client.wait(client.resume_job(job["job_id"])["job_id"])
        assert (job["stop_reason"], "the extra `cpsat`" in job["hint"]) == ("time_limit", True)
        with pytest.raises(Exception, match="the extra `cpsat` installs"):
            client.solve(document, method="cpsat")
