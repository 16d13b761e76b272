"""The time that counts against a job's limit."""

import threading
import time


class Clock:
    """It starts out held, and runs only while nothing holds it. Any thread may use it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holds, self._counted_s, self._since = 1, 0.0, 0.0

    @property
    def is_running(self) -> bool:
        return not self._holds

    def seconds(self) -> float:
        with self._lock:
            return self._counted_s + (0 if self._holds else time.monotonic() - self._since)

    def hold(self) -> None:
        with self._lock:
            self._counted_s += 0 if self._holds else time.monotonic() - self._since
            self._holds += 1

    def release(self) -> None:
        with self._lock:
            self._holds, self._since = self._holds - 1, time.monotonic()
