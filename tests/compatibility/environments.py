"""Running the installers and what they install, with an end to every wait."""

import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tests.support.wire import Wire

CHECKOUT = Path(__file__).parents[2]
UV = [sys.executable, "-m", "uv", "--quiet"]
LONGEST_S = 900


def programs_in(environment):
    return Path(environment, "Scripts" if sys.platform == "win32" else "bin")


def run(*command, **popen):
    process = subprocess.Popen(command, **popen)
    try:
        output, _ = process.communicate(timeout=LONGEST_S)
    finally:
        end(process)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return output


@contextmanager
def serving(command, **popen):
    wire = Wire(command=command, **popen)
    try:
        yield wire
        wire.__exit__()
    finally:
        end(wire.process)


def end(process):
    """With its children, since a hung server would outlive the check."""
    if process.poll() is None:
        for each in [*psutil.Process(process.pid).children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                each.kill()
        process.wait()
