"""Batches, and one front over a real Dask scheduler with worker processes on loopback."""

import json
import os
import signal

import pytest

from moserve import Client
from moserve.client.connection import server_command
from tests.support.cases import random_assignment
from tests.support.cluster import dask_cluster
from tests.support.shell import moserve, printed
from tests.support.solving import assert_certificate, run
from tests.support.wire import eventually

pytestmark = pytest.mark.usefixtures("home")


@pytest.fixture(scope="module")
def cluster():
    with dask_cluster(2) as started:
        yield started


def front_of(client, job):
    return {tuple(point["values"]) for point in client.get_front(job["job_id"], limit=100_000)["points"]}


@pytest.mark.parametrize("is_remote", [False, True])
def test_a_batch_goes_past_a_bad_file_and_a_rerun_skips_what_is_finished(tmp_path, request, is_remote):
    (tmp_path / "bad.json").write_text("{")
    flags = ["--scheduler", request.getfixturevalue("cluster").scheduler_address] if is_remote else []
    command = [
        "batch",
        "example:shifts",
        str(tmp_path / "bad.json"),
        "example:bakery",
        "-o",
        str(tmp_path / "out"),
        *flags,
    ]
    first = moserve(*command)
    assert (first.returncode, first.stdout.count("complete"), "bad.json: line 1" in first.stderr) == (1, 2, True)
    results = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    assert [json.loads(content)["status"] for content in results.values()] == ["complete"] * 2
    (tmp_path / "bad.json").write_text(json.dumps(random_assignment(3, 2)))
    second = moserve(*command)
    assert (second.returncode, second.stdout.count("kept")) == (0, 2)
    assert all((tmp_path / "out" / name).read_bytes() == content for name, content in results.items())


def test_a_batch_keeps_a_result_only_for_the_same_question(tmp_path):
    def rerun(weeks):
        change = f"constraints.weeks.max={weeks}"
        is_kept = "kept" in printed("batch", "example:features", "-o", tmp_path, "--change", change)
        return is_kept, json.loads((tmp_path / "features.front.json").read_text())["objectives"][0]["best"]

    assert [rerun(2), rerun(2), rerun(4)] == [(False, 21), (True, 21), (False, 30)]


def test_a_front_spread_over_the_cluster_is_the_same_when_a_worker_is_killed(cluster):
    problem = random_assignment(16, 3)
    with (
        cluster.get_client() as dask,
        Client(command=server_command("--scheduler", cluster.scheduler_address)) as client,
    ):
        victim = next(iter(dask.run(os.getpid).values()))
        job = client.solve(problem, method="branch", wait_s=0)
        eventually(lambda: client.get_job(job["job_id"])["point_count"])
        os.kill(victim, signal.SIGKILL)
        assert client.get_job(job["job_id"])["status"] == "running"
        job = client.wait(job["job_id"])
        assert (job["status"], job["statistics"]["regions"] > 0) == ("complete", True)
        assert front_of(client, job) == run(problem).points


def test_the_cluster_reaches_a_true_gap_and_leaves_explanations_to_the_method(cluster):
    problem = random_assignment(20, 3)
    with Client(command=server_command("--scheduler", cluster.scheduler_address)) as client:
        job = client.wait(client.solve(problem, gap=0.03, method="branch")["job_id"])
        assert job["gap"] <= 0.03
        assert_certificate(front_of(client, job), job["gap"], job["gap_scale"], run(problem).points, [1] * 3)
        impossible = client.solve(path="example:bakery", set={"constraints": ["bread >= 7"]})
        assert (impossible["status"], "bread >= 7" in impossible["message"]) == ("infeasible", True)
