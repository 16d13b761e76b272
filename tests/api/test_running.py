"""The life of a solve and of the shared server."""

import asyncio
import os
import pty
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest

import moserve
from tests.api.programs import found
from tests.api.test_results import FRONT, PROBLEM


def endless():
    """Its first points come at once, and its proof never."""
    rng, names = np.random.default_rng(0), [f"x{j}" for j in range(80)]

    def terms():
        return dict(zip(names, rng.integers(1, 1000, len(names)).tolist(), strict=True))

    return {
        "kind": "milp",
        "variables": [{"name": name, "type": "integer", "max": 3} for name in names],
        "objectives": [{"name": name, "sense": "max", "terms": terms()} for name in "abc"],
        "constraints": [{"terms": terms(), "max": 30_000} for _ in range(4)],
    }


@pytest.fixture(autouse=True)
def _ctrl_c_raises():
    """A process that was started in the background ignores it."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


def interrupt_at_first_point(_, message):
    if message[0] in "123456789":
        signal.raise_signal(signal.SIGINT)


def servers():
    return {child for child in psutil.Process().children() if child.status() != "zombie" and "serve" in child.cmdline()}


def test_ctrl_c_keeps_the_points_and_the_job_can_go_on():
    result = moserve.solve(endless(), threads=1, on_progress=interrupt_at_first_point)
    assert (result.status, result.job["stop_reason"]) == ("stopped", "cancelled")
    assert len(result.to_frame()) == len(result) > 0
    assert result.resume(time_limit_s=0.3).job["stop_reason"] == "time_limit"
    assert len(result.to_frame()) == len(result)
    assert len(result.plot().axes) == 3
    before = result.job["elapsed_s"]
    assert result.choose(refine_s=0.3).id in result.to_frame().index
    assert result.job["elapsed_s"] > before


def test_it_works_in_an_event_loop_where_ctrl_c_cancels_the_task():
    results = []

    async def main():
        results.append(moserve.solve(PROBLEM))
        results.append(moserve.solve(endless(), threads=1, on_progress=interrupt_at_first_point))
        await asyncio.sleep(0)

    with pytest.raises(KeyboardInterrupt):
        asyncio.run(main())
    assert (found(results[0]), results[1].job["stop_reason"], len(results[1]) > 0) == (FRONT, "cancelled", True)


def test_calls_share_a_server_which_is_replaced_if_it_dies():
    first = moserve.solve(PROBLEM, wait_s=0).wait()
    before = servers()
    with ThreadPoolExecutor(2) as pool:
        assert list(map(found, pool.map(moserve.solve, [PROBLEM] * 2))) == [FRONT] * 2
    assert servers() == before
    (own,) = (server for server in before if server.environ()["MOSERVE_HOME"] == os.environ["MOSERVE_HOME"])
    own.kill()
    own.wait()
    assert found(first) == FRONT


def test_a_message_that_ctrl_c_cuts_short_does_not_spoil_the_next(tmp_path):
    before = servers()
    with moserve.Client(tmp_path) as client:
        (server,) = servers() - before
        server.suspend()  # so that the pipe fills, and the message stays half written
        threading.Timer(0.5, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            moserve.solve(PROBLEM, name="x" * 2**20, client=client)
        server.resume()
        assert client.list_jobs()["total"] == 0


SCRIPT = f"""
import os, sys, psutil, moserve
heavy = {{"numpy", "pandas", "pyomo", "pulp", "linopy", "highspy", "matplotlib", "schemas", "solvers", "tui"}}
result = moserve.solve({PROBLEM!r})
assert not heavy & sys.modules.keys()
family = [child.pid for child in psutil.Process().children(recursive=True)]
if not (child := os.fork()):
    sys.exit(len(result.points))
print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), len(result.points), *family)
"""


def test_a_script_shows_progress_in_a_terminal_survives_a_fork_and_leaves_no_process(tmp_path):
    (tmp_path / "schemas.py").write_text("raise SystemExit('shadowed')")
    screen, terminal = pty.openpty()
    ran = subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, stdout=subprocess.PIPE, stderr=terminal)
    os.close(terminal)
    shown = os.read(screen, 2**16).decode()
    os.close(screen)
    assert (ran.returncode, "Ctrl-C keeps" in shown, "\n" in shown) == (0, True, False), shown
    in_child, in_parent, *family = map(int, ran.stdout.split())
    assert (in_child, in_parent) == (len(FRONT), len(FRONT))
    assert family
    assert not [pid for pid in family if psutil.pid_exists(pid) and psutil.Process(pid).status() != "zombie"]
