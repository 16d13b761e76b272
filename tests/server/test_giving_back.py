"""Places in the queue, memory and disk space are free again once their job is done with them."""

import pytest

from moserve import Client
from moserve.client.connection import server_command
from schemas.limits import MEGABYTE, MOST_QUEUED_JOBS
from tests.support.cases import endless_problem, random_assignment
from tests.support.wire import Wire, eventually

pytestmark = pytest.mark.usefixtures("home")


def test_the_queue_has_a_limit_and_a_job_that_leaves_it_makes_room():
    with Client(command=server_command("--workers", "1")) as client, Client() as other:
        running = client.solve(endless_problem(), threads=1, wait_s=0)["job_id"]
        eventually(lambda: client.get_job(running)["status"] == "running")
        queued = [client.solve(random_assignment(1, 1), wait_s=0)["job_id"] for _ in range(MOST_QUEUED_JOBS)]
        for leave in (client.cancel_job, client.delete_job, other.cancel_job, other.delete_job):
            with pytest.raises(Client.ToolError, match="queued, which is the limit"):
                client.solve(random_assignment(1, 1), wait_s=0)
            leave(queued.pop())
            last = client.solve(random_assignment(1, 1), wait_s=0)
        for job_id in (*queued, running):
            client.cancel_job(job_id)
        assert client.wait(last["job_id"])["status"] == "complete"


def test_deleting_jobs_gives_the_disk_back(home):
    def stored_bytes():
        return sum(path.stat().st_size for path in home.glob("jobs.sqlite*"))

    with Client() as client:
        kept = client.solve(path="example:shifts")
        jobs = [client.wait(client.solve(random_assignment(17, 4, seed, 1000))["job_id"]) for seed in range(2)]
        assert stored_bytes() > 2 * MEGABYTE
        for job in jobs:
            client.delete_job(job["job_id"])
        assert stored_bytes() < MEGABYTE / 4
        assert client.get_front(kept["job_id"])["total"] == kept["point_count"]


def test_a_job_is_not_stopped_for_the_memory_of_those_before_it():
    with Wire("--workers", "1") as wire:
        wire.solved(path="example:shifts")
        (worker,) = wire.workers()
        limit_mb = worker.memory_info().rss // MEGABYTE + 40
        wire.solved(problem=random_assignment(40, 4, largest=1000), time_limit_s=2)
        wire.solved(path="example:bakery", method="cpsat")  # OR-Tools stays loaded
        for name in ("roster", "deliveries", "ventures"):
            wire.solved(path=f"example:{name}")
        assert worker.memory_info().rss > limit_mb * MEGABYTE
        job = wire.solved(problem=random_assignment(30, 3), memory_limit_mb=limit_mb)
        assert job["status"] == "complete"
        assert wire.solved(problem=endless_problem(), memory_limit_mb=limit_mb)["stop_reason"] == "memory_limit"
