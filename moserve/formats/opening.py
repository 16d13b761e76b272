"""Opening what a user's path names. A link may have been put in its way since it was checked."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from moserve.formats.places import confining_folder, require_inside

_NO_LINK = getattr(os, "O_NOFOLLOW", 0)
_FOLDER = getattr(os, "O_PATH", os.O_RDONLY) | getattr(os, "O_DIRECTORY", 0)
_NO_WAIT = getattr(os, "O_NONBLOCK", 0)  # or a named pipe would block until someone writes to it


class Folder(NamedTuple):
    """One that is held open stays the same folder, whatever is renamed or linked meanwhile. Windows cannot do that."""

    path: Path
    descriptor: int | None

    def name(self, entry: str) -> str:
        """As calls take it that are also given the descriptor."""
        return entry if self.descriptor is not None else str(self.path / entry)

    def open(self, entry: str, mode: str, flags: int = 0) -> BinaryIO:
        def opener(name: str, usual: int) -> int:
            return os.open(name, usual | flags, 0o666, dir_fd=self.descriptor)

        file: BinaryIO = open(self.name(entry), mode, opener=opener)  # type: ignore[assignment]  # noqa: SIM115
        return file

    def status(self, entry: str, follows_links: bool) -> os.stat_result | None:
        try:
            return os.stat(self.name(entry), dir_fd=self.descriptor, follow_symlinks=follows_links)
        except FileNotFoundError:
            return None


@contextmanager
def folder_of(path: Path) -> Iterator[Folder]:
    """Within a root the path has no links left, so it is walked a step at a time, and none is followed."""
    if os.open not in os.supports_dir_fd:
        require_inside(path)
        yield Folder(path.parent, None)
        return
    start = confining_folder(path) or path.parent
    with ExitStack() as descriptors:
        descriptors.callback(os.close, descriptor := os.open(start, _FOLDER))
        for step in path.relative_to(start).parts[:-1]:
            descriptors.callback(os.close, descriptor := os.open(step, _FOLDER | _NO_LINK, dir_fd=descriptor))
        yield Folder(path.parent, descriptor)


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """A regular file, to be read."""
    flags = _NO_WAIT | (_NO_LINK if confining_folder(path) else 0)
    with folder_of(path) as folder, folder.open(path.name, "rb", flags) as file:
        status, is_same = os.fstat(file.fileno()), True
        if folder.descriptor is None:
            require_inside(path)
            is_same = os.path.samestat(status, path.stat())
        if not (is_same and stat.S_ISREG(status.st_mode)):
            raise OSError(errno.EINVAL, "it was replaced while it was being opened")
        yield file
