"""The server that the calls of one process share."""

import atexit
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from moserve.client import Client
from moserve.client.clients import ACTIVE
from moserve.folders import home_folder


@dataclass
class _Shared:
    client: Client
    users: int = 0

    def is_idle(self) -> bool:
        if self.users or not self.client.is_open:
            return not self.users
        return not any(self.client.list_jobs(status=status, limit=1)["total"] for status in ACTIVE)


# By home and working folder, because a server reads relative paths from the folder in which it was started.
_shared: dict[tuple[Path, Path], _Shared] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class Server:
    """The way to a job. Jobs are stored, so any server on the same home will do, and one that ended is replaced."""

    own: Client | None = None
    home: Path = field(default_factory=home_folder)

    @contextmanager
    def connected(self) -> Iterator[Client]:
        if self.own:
            yield self.own
            return
        with _lock:
            shared = _serving(self.home, Path.cwd())
            shared.users += 1
        try:
            yield shared.client
        finally:
            with _lock:
                shared.users -= 1


def _serving(home: Path, folder: Path) -> _Shared:
    if (home, folder) not in _shared or not _shared[home, folder].client.is_open:
        for place in [place for place, shared in _shared.items() if shared.is_idle()]:
            _shared.pop(place).client.close()
        _shared[home, folder] = _Shared(Client(home))
    return _shared[home, folder]


@atexit.register
def close_servers() -> None:
    while _shared:
        _shared.popitem()[1].client.close()


def _leave_to_parent() -> None:
    global _lock
    _lock = threading.Lock()  # another thread may have held it
    while _shared:
        _shared.popitem()[1].client.disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_parent)
