"""What happens when processes, disks and files fail."""

import os
import resource
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest

from moserve import Client
from tests.faults.kills import SUBJECTS, kill_and_resume
from tests.support.cases import endless_problem, random_assignment


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(SUBJECTS)))
def test_a_kill_at_a_random_moment_loses_nothing(seed, kind):
    kill_and_resume(kind, ("worker", "server")[seed % 2], seed)


def test_four_servers_share_one_store(home):
    with ExitStack() as stack, ThreadPoolExecutor(8) as pool:
        clients = [stack.enter_context(Client()) for _ in range(4)]

        def solve(number):
            job = clients[number % 4].solve(random_assignment(4, 2, seed=number), name=str(number), wait_s=0)
            return clients[(number + 1) % 4].wait(job["job_id"])

        jobs = list(pool.map(solve, range(200)))
        assert {job["status"] for job in jobs} == {"complete"}
        assert sorted(int(job["name"]) for job in clients[0].list_jobs(limit=1000)["jobs"]) == list(range(200))
        for job in jobs:
            history = clients[0].watch_job(job["job_id"])["history"]
            assert [sample["elapsed_s"] for sample in history] == sorted(sample["elapsed_s"] for sample in history)
            assert clients[0].get_front(job["job_id"])["total"] == job["point_count"] > 0


@pytest.mark.skipif(sys.platform != "linux", reason="sets another process's limits")
def test_a_full_disk_is_named_and_the_job_resumes_once_there_is_room(home):
    others = set(psutil.Process().children())
    with Client() as client:
        earlier = client.solve(path="example:shifts")
        (server,) = set(psutil.Process().children()) - others
        for process in [server, *server.children()]:
            process.rlimit(resource.RLIMIT_FSIZE, (600_000, resource.RLIM_INFINITY))
        try:
            message = client.solve(endless_problem(), time_limit_s=15)["message"]
        except Client.ToolError as error:
            message = str(error)
        assert "Check the disk" in message
    with Client() as client:
        newest, oldest = client.list_jobs()["jobs"]
        assert client.get_front(oldest["job_id"])["total"] == earlier["point_count"]
        assert client.resume_job(newest["job_id"], time_limit_s=0.5)["stop_reason"] == "time_limit"


def test_a_home_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").write_text("keep")
    with Client(tmp_path / "file" / "home") as client:
        with pytest.raises(Client.ToolError, match="MOSERVE_HOME"):
            client.solve(path="example:shifts")
        assert client.describe()["kinds"]
    assert (tmp_path / "file").read_text() == "keep"


@pytest.mark.parametrize("start", [0, 4096])
def test_a_damaged_store_is_named_and_left_as_it_is(home, start):
    with Client() as client:
        client.solve(path="example:shifts")
    with sqlite3.connect(home / "jobs.sqlite") as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    connection.close()
    content = (home / "jobs.sqlite").read_bytes()
    damaged = content[:start] + b"\xfe" * (len(content) - start)
    (home / "jobs.sqlite").write_bytes(damaged)
    with Client() as client, pytest.raises(Client.ToolError, match=r"jobs\.sqlite cannot be used"):
        client.list_jobs()
    assert (home / "jobs.sqlite").read_bytes() == damaged


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_kernel_cache_is_named_and_mended(tmp_path, pattern):
    (tmp_path / "twice.py").write_text(
        "from solvers.kernels.jit import kernel\n@kernel\ndef twice(x: int) -> int:\n    return 2 * x\nprint(twice(21))"
    )

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.run([sys.executable, tmp_path / "twice.py"], env=environment, capture_output=True, text=True)

    run()
    (cached,) = (tmp_path / "cache").rglob(pattern)
    cached.write_bytes(cached.read_bytes()[:40])
    mended, later = run(), run()
    assert (mended.stdout, "is damaged" in mended.stderr, later.stdout, later.stderr) == ("42\n", True, "42\n", "")
