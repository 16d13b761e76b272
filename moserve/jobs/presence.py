"""Which servers are alive. Each holds a lock on a file of its own, which the system frees however it dies."""

import contextlib
import secrets
from pathlib import Path

from filelock import FileLock, Timeout

from moserve.jobs.database import StoreError


class Presence:
    def __init__(self, home: Path) -> None:
        self.name = secrets.token_hex(8)
        self._folder = home / "servers"
        self._lock = FileLock(self._folder / self.name, thread_local=False)

    def announce(self) -> None:
        """Call before owning a job."""
        try:
            if not self._lock.is_locked:
                self._folder.mkdir(parents=True, exist_ok=True)
                self._lock.acquire()
        except OSError as error:
            raise StoreError(
                f"Cannot write to {self._folder}: {error.strerror}. Set MOSERVE_HOME to a writable folder."
            ) from None

    def withdraw(self) -> None:
        self._lock.release(force=True)
        self._forget(self.name)

    def is_alive(self, name: str) -> bool:
        if name == self.name:
            return True
        try:
            with FileLock(self._folder / name, timeout=0):
                pass
        except Timeout:
            return True
        self._forget(name)
        return False

    def _forget(self, name: str) -> None:
        with contextlib.suppress(OSError):
            (self._folder / name).unlink()
