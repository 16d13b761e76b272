"""A real Dask cluster on loopback, of which one part lacks this moserve."""

import json
import subprocess
import sys
from contextlib import contextmanager

import distributed
import pytest

from tests.support.shell import moserve
from tests.support.wire import PATIENCE_S, eventually

pytestmark = pytest.mark.usefixtures("home")

MISSING = "import sys; sys.modules['moserve'] = None"
OLDER = "import moserve; moserve.__version__ = '0.0.1'"
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def running(role, setup, *flags):
    program = f"{setup}; from distributed.cli.dask_{role} import main; main()"
    with subprocess.Popen([sys.executable, "-c", program, *LOOPBACK, *flags], stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("scheduler", "worker", "causes"),
    [
        (MISSING, OLDER, ["the scheduler cannot import moserve", "has moserve 0.0.1"]),
        ("pass", MISSING, ["cluster, the worker tcp://127.0.0.1", "cannot import moserve"]),
    ],
    ids=["scheduler", "worker"],
)
def test_the_error_names_who_lacks_moserve(tmp_path, scheduler, worker, causes):
    card = tmp_path / "scheduler.json"
    with (
        running("scheduler", scheduler, "--port", "0", "--scheduler-file", card),
        running("worker", worker, "--no-nanny", "--scheduler-file", card),
    ):
        address = json.loads(eventually(lambda: card.exists() and card.read_bytes()))["address"]
        with distributed.Client(address, set_as_default=False) as dask:
            dask.wait_for_workers(1, PATIENCE_S)
        for command in ("solve", "batch"):
            done = moserve(command, "example:crews", "--scheduler", address, cwd=tmp_path)
            assert done.returncode == 1
            assert all(cause in done.stdout + done.stderr for cause in causes), done
