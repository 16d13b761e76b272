"""The command line, in a process of its own."""

import subprocess

from tests.support.wire import COMMAND


def moserve(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=120, **options)


def printed(*arguments):
    """By a command that succeeds, with single spaces between a table's columns."""
    done = moserve(*arguments)
    assert done.returncode == 0, done.stderr
    return "".join(" ".join(line.split()) + "\n" for line in done.stdout.splitlines())
