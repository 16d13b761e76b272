"""The life of jobs, with real servers and workers."""

import json
import signal
import sqlite3
import subprocess
import sys

import anyio
import pytest

from moserve import AsyncClient, Client
from tests.support.cases import endless_problem, random_assignment
from tests.support.solving import assert_certificate, run
from tests.support.wire import Wire, eventually, is_gone


def start_endless(wire):
    return wire.job_with_points(wire.call("solve", problem=endless_problem(), wait_s=0)["job_id"])


def all_values(client, job_id):
    return {tuple(point["values"]) for point in client.get_front(job_id, limit=100_000)["points"]}


def test_a_time_limit_keeps_the_points_and_a_resume_adds_to_them(client):
    first = client.solve(endless_problem(), time_limit_s=0.5)
    assert (first["status"], first["stop_reason"]) == ("stopped", "time_limit")
    proven = [point for point in client.get_front(first["job_id"], limit=100_000)["points"] if point["proven"]]
    second = client.resume_job(first["job_id"], time_limit_s=1)
    assert (second["stop_reason"], second["elapsed_s"] > 1.4) == ("time_limit", True)
    assert second["point_count"] > first["point_count"] > 0
    assert client.get_solution(first["job_id"], proven[0]["id"])["values"] == proven[0]["values"]


def test_a_job_stopped_at_its_gap_resumes_to_the_whole_front(client):
    problem = random_assignment(15, 3)
    whole, job = run(problem).points, client.solve(problem, gap=0.1)
    assert job["stop_reason"] == "gap"
    assert_certificate(all_values(client, job["job_id"]), job["gap"], job["gap_scale"], whole, [1, 1, 1])
    assert client.resume_job(job["job_id"])["status"] == "complete"
    assert all_values(client, job["job_id"]) == whole


def test_the_memory_limit_stops_a_job(client):
    job = client.solve(endless_problem(), memory_limit_mb=50)
    assert job["stop_reason"] == "memory_limit"
    assert client.resume_job(job["job_id"], memory_limit_mb=4000, time_limit_s=0.3)["stop_reason"] == "time_limit"


def test_jobs_queue_and_a_queued_one_can_be_cancelled(home):
    with Wire("--workers", "1") as wire:
        running = start_endless(wire)
        doomed, patient = (wire.call("solve", path="example:shifts", wait_s=0.1) for _ in range(2))
        assert [job["status"] for job in wire.call("list_jobs")["jobs"]] == ["queued", "queued", "running"]
        assert wire.call("cancel_job", job_id=doomed["job_id"])["stop_reason"] == "cancelled"
        wire.call("delete_job", job_id=running["job_id"])
        assert wire.call("get_job", job_id=patient["job_id"], wait_s=30)["status"] == "complete"
        assert wire.call("list_jobs", status="stopped")["total"] == 1


def test_a_second_server_follows_cancels_and_resumes_a_job(home):
    with Wire() as first, Client() as second:
        job = start_endless(first)
        assert second.get_job(job["job_id"])["status"] == "running"
        with pytest.raises(Client.ToolError, match="still running"):
            second.resume_job(job["job_id"])
        assert second.cancel_job(job["job_id"])["stop_reason"] == "cancelled"
        second.resume_job(job["job_id"], time_limit_s=0.3, wait_s=0)
        assert first.call("get_job", job_id=job["job_id"], wait_s=30)["stop_reason"] == "time_limit"


def test_a_killed_worker_costs_no_point_and_the_server_goes_on(home):
    with Wire() as wire:
        before = start_endless(wire)
        for worker in wire.workers():
            worker.kill()
        after = wire.call("get_job", job_id=before["job_id"], wait_s=30)
        assert (after["status"], after["stop_reason"]) == ("stopped", "interrupted")
        assert wire.call("get_front", job_id=before["job_id"])["total"] == after["point_count"] > 0
        assert wire.call("solve", path="example:shifts")["status"] == "complete"


def test_a_job_goes_to_another_worker_if_its_first_dies_before_starting_it(home):
    with Wire() as wire:
        (spare,) = eventually(wire.workers)
        eventually(lambda: "moserve.jobs.worker" in spare.cmdline())
        spare.suspend()
        job = wire.call("solve", path="example:shifts", wait_s=0.3)
        spare.kill()
        assert job["status"] == "queued"
        assert wire.call("get_job", job_id=job["job_id"], wait_s=30)["status"] == "complete"


@pytest.mark.parametrize("ending", ["eof", signal.SIGTERM, signal.SIGINT, signal.SIGKILL])
def test_however_the_server_ends_no_worker_is_left_and_the_points_stay(home, ending):
    with Wire() as wire:
        job, workers = start_endless(wire), wire.workers()
        if ending != "eof":
            wire.process.send_signal(ending)
            wire.process.wait(30)
    eventually(lambda: all(map(is_gone, workers)))
    with Client() as client:
        (listed,) = client.list_jobs()["jobs"]
        assert (listed["status"], listed["stop_reason"]) == ("stopped", "interrupted")
        assert client.get_front(job["job_id"])["total"] == listed["point_count"] > 0


def test_a_store_from_a_newer_version_is_refused_untouched(home):
    home.mkdir()
    with sqlite3.connect(home / "jobs.sqlite") as store:
        store.execute("PRAGMA user_version = 999")
    before = (home / "jobs.sqlite").read_bytes()
    with Client() as client, pytest.raises(Client.ToolError, match="newer moserve"):
        client.list_jobs()
    assert (home / "jobs.sqlite").read_bytes() == before


def test_the_async_client_runs_calls_side_by_side_and_cancels(home):
    async def main():
        async with AsyncClient() as client:
            async with anyio.create_task_group() as tasks:
                tasks.start_soon(client.solve, endless_problem())
                await anyio.sleep(0.2)
                assert (await client.solve(path="example:shifts"))["status"] == "complete"
                tasks.cancel_scope.cancel()
            endless = next(job for job in (await client.list_jobs())["jobs"] if job["status"] != "complete")
            assert (await client.wait(endless["job_id"]))["stop_reason"] == "cancelled"

    anyio.run(main)


def test_a_client_says_when_its_server_is_gone():
    with Client(command=[sys.executable, "-c", "print('banner')"]) as client, pytest.raises(Client.ServerGone):
        client.describe()


def test_a_users_own_modules_shadow_nothing(home, tmp_path):
    for name in ("schemas", "solvers", "tui"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('shadowed')")
    script = "from moserve import Client\nwith Client() as c: print(c.solve(path='example:shifts')['status'])"
    (tmp_path / "script.py").write_text(script)
    assert subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True) == "complete\n"
    output = subprocess.check_output(
        [sys.executable, "-m", "moserve", "solve", "example:shifts", "--json"], cwd=tmp_path
    )
    assert json.loads(output)["status"] == "complete"
