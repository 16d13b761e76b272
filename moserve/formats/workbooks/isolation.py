"""A workbook is read in a process of its own, because a damaged one can make native code abort, spin or fill memory."""

import pickle
import subprocess
import sys
import threading
import weakref
from contextlib import suppress
from typing import Any

from moserve.process import memory_limit_bytes
from schemas.limits import MEGABYTE

# What one request may take: something for any file, and more for each byte of it once it is unpacked.
BASE_MEMORY, MEMORY_PER_BYTE = 1536 * MEGABYTE, 20
BASE_CPU_S, CPU_S_PER_MEGABYTE = 20.0, 2.0
WATCH_EVERY_S = 0.05
IDLE_S = 3.0

# The package's own __init__ loads the client, which would double the time to start.
_START = """
import importlib.util, sys
sys.modules["moserve"] = importlib.util.module_from_spec(importlib.util.find_spec("moserve"))
from moserve.formats.workbooks.reader import main
main()
"""


class Failure(Exception):
    """The reader has failed, for the cause that this gives."""


class Reader:
    """Its process starts when it is needed, and ends once it has failed, has been idle or is forgotten."""

    def __init__(self, content: bytes, unpacked_size: int) -> None:
        self._content, self._size = content, unpacked_size
        self._process: _Process | None = None

    def ask(self, title: str | None) -> Any:
        """For a Worksheet, or without a title for whether each sheet is hidden. Raises InputError or Failure."""
        try:
            return self._ask(title, carefully=False)
        except Failure:
            return self._ask(title, carefully=True)

    def _ask(self, title: str | None, carefully: bool) -> Any:
        messages: list[object] = [(title, carefully)]
        if not (self._process and self._process.claim()):
            self._process, messages = _Process(self._size), [self._content, *messages]
        answer = self._process.exchange(messages)
        if isinstance(answer, Exception):
            raise answer
        return answer


class _Process:
    def __init__(self, unpacked_size: int) -> None:
        self._popen = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._end = weakref.finalize(self, _end, self._popen)
        self._most_memory = BASE_MEMORY + MEMORY_PER_BYTE * unpacked_size
        self._most_cpu_s = BASE_CPU_S + CPU_S_PER_MEGABYTE * unpacked_size / MEGABYTE
        self._excess: str | None = None
        self._idle: threading.Timer | None = None

    def claim(self) -> bool:
        """Keep it from ending for idleness, and say whether it is still there."""
        if self._idle:
            self._idle.cancel()
            self._idle.join()
        return self._end.alive

    def exchange(self, messages: list[object]) -> object:
        assert self._popen.stdin
        assert self._popen.stdout
        answered = threading.Event()
        watch = threading.Thread(target=self._watch, args=[answered], daemon=True)
        watch.start()
        try:
            for message in messages:
                pickle.dump(message, self._popen.stdin)
            self._popen.stdin.flush()
            answer = pickle.load(self._popen.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            answer = Failure(self._excess or self._cause_of_death())
        finally:
            answered.set()
            watch.join()
        if isinstance(answer, Failure):
            self._end()
        else:
            self._idle = threading.Timer(IDLE_S, self._end)
            self._idle.daemon = True
            self._idle.start()
        return answer

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            if self._popen.wait(IDLE_S) == 1:  # Python's own code for an exception
                return "moserve is not fully installed: its reader of workbooks does not start"
        return "it is damaged, or needs more memory than there is"

    def _watch(self, answered: threading.Event) -> None:
        """Of the ways to cap a process, only this one works on every system."""
        import psutil

        with suppress(psutil.Error):
            process, first_cpu_s = psutil.Process(self._popen.pid), None
            most_memory = min(self._most_memory, memory_limit_bytes(None))
            while not answered.wait(WATCH_EVERY_S):
                # On Windows, a virtual environment's python only launches the real one.
                family = [process, *process.children()] if sys.platform == "win32" else [process]
                cpu_s = sum(sum(each.cpu_times()[:2]) for each in family)
                first_cpu_s = cpu_s if first_cpu_s is None else first_cpu_s
                if sum(each.memory_info().rss for each in family) > most_memory:
                    self._excess = f"reading it takes more than {most_memory // MEGABYTE:,} MB of memory"
                elif cpu_s - first_cpu_s > self._most_cpu_s:
                    self._excess = f"reading it takes more than {self._most_cpu_s:.0f} seconds"
                else:
                    continue
                self._popen.kill()
                return


def _end(popen: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), popen:  # which closes its pipes, and waits for it
        popen.kill()
