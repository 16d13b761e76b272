"""Times the real TUI in a pseudo-terminal while a job streams points: python -m benchmarks.tui_latency"""

import fcntl
import os
import pty
import re
import select
import statistics
import struct
import subprocess
import sys
import tempfile
import termios
import time
from pathlib import Path

from moserve import Client

COLUMNS, LINES = 160, 50
POINTS = 50_000
KEY_PAUSE_S = 0.2
ESCAPES = re.compile(r"\x1b\[[0-9;?]*[a-zA-Z]")


class Terminal:
    def __init__(self, home: str, subject: str) -> None:
        self._near, far = pty.openpty()
        fcntl.ioctl(far, termios.TIOCSWINSZ, struct.pack("HHHH", LINES, COLUMNS, 0, 0))
        command, environment = [sys.executable, "-m", "moserve", "tui", subject], os.environ | {"MOSERVE_HOME": home}
        self.process = subprocess.Popen(command, stdin=far, stdout=far, stderr=far, env=environment)
        self.text = ""

    def press(self, key: bytes) -> None:
        os.write(self._near, key)

    def read_until(self, pattern: str, patience_s: float = 30) -> re.Match[str] | None:
        """Take in the screen's text until what is new matches."""
        deadline, raw, found = time.monotonic() + patience_s, b"", None
        while not found and select.select([self._near], [], [], max(deadline - time.monotonic(), 0))[0]:
            raw += os.read(self._near, 2**16)
            found = re.search(pattern, ESCAPES.sub("", raw.decode(errors="ignore"))) if pattern else None
        self.text += ESCAPES.sub("", raw.decode(errors="ignore"))
        return found

    def last(self, pattern: str) -> str:
        return str(re.findall(pattern, self.text)[-1])


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        with Client(home) as client:
            path = client.generate("assignment", 80, 3, path=Path(home, "problem.json"))["path"]
        start, terminal = time.monotonic(), Terminal(home, path)
        terminal.read_until("Quit")
        print(f"first paint: {time.monotonic() - start:.2f} s")
        terminal.read_until(r"◆ point \d+ ")
        start, terminal.text, delays = time.monotonic(), terminal.text[-20_000:], []
        while len(delays) < 12 or int(terminal.last(r"running +([\d,]+) points ·").replace(",", "")) < POINTS:
            pressed, selected = time.monotonic(), terminal.last(r"◆ point (\d+) ")
            terminal.press(b"\x1b[C")
            terminal.read_until(rf"◆ point (?!{selected} )\d+ ")
            delays.append(1000 * (time.monotonic() - pressed))
            terminal.read_until("", KEY_PAUSE_S)
        frames = len(set(re.findall(r"([\d.]+) s, limit", terminal.text)))
        points = terminal.last(r"running +([\d,]+) points ·")
        print(f"refreshes: {frames / (time.monotonic() - start):.1f} a second, up to {points} points")
        print(f"key to screen: median {statistics.median(delays):.0f} ms, worst {max(delays):.0f} ms")
        terminal.process.kill()


if __name__ == "__main__":
    main()
