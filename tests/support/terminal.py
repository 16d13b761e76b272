"""A command on a terminal of its own."""

import os
import pty
import select
import subprocess
import time

from tests.support.wire import PATIENCE_S


def screen_until(command, words, **popen):
    """All that it has written by the time the words appear."""
    near, far = pty.openpty()
    process, screen = subprocess.Popen(command, stdin=far, stdout=far, stderr=far, **popen), b""
    deadline = time.monotonic() + 2 * PATIENCE_S
    try:
        while words not in screen:
            assert select.select([near], [], [], max(deadline - time.monotonic(), 0))[0], screen[-2000:]
            assert time.monotonic() < deadline, screen[-2000:]
            screen += os.read(near, 2**16)
    finally:
        process.kill()
        process.wait()
        os.close(near)
        os.close(far)
    return screen
