"""Writing a file whole or not at all. It has no name until it is whole, so a process that is killed leaves nothing."""

import os
import secrets
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from moserve.formats.opening import Folder, folder_of
from schemas.errors import InputError


@contextmanager
def new_file(path: Path, overwrite: bool) -> Iterator[BinaryIO]:
    try:
        if not path.parent.is_dir():
            raise InputError(f"$.path: the folder {path.parent} does not exist. Create it, or choose another.")
        if path.is_dir():
            raise InputError(f"$.path: {path} is a folder. Name a file.")
        with folder_of(path) as folder:
            _require_vacant(folder, path, overwrite)
            with _nameless_file(folder) as file:
                yield file
                file.flush()
                _publish(file, folder, path, overwrite)
    except OSError as error:
        raise InputError(f"$.path: cannot write {path}: {error.strerror}.") from None


def _nameless_file(folder: Folder) -> BinaryIO:
    """In the folder itself where Linux can, so that it only has to be given its name."""
    with suppress(AttributeError, OSError):
        return os.fdopen(os.open(".", os.O_TMPFILE | os.O_RDWR, 0o666, dir_fd=folder.descriptor), "r+b")
    return tempfile.TemporaryFile()


def _publish(file: BinaryIO, folder: Folder, path: Path, overwrite: bool) -> None:
    """Only renaming replaces a file in one step, so there is a draft with a name for a moment."""
    draft, at = f".moserve-{secrets.token_hex(4)}.part", folder.descriptor
    try:
        try:
            os.link(f"/proc/self/fd/{file.fileno()}", folder.name(draft), dst_dir_fd=at, follow_symlinks=True)
        except (OSError, NotImplementedError):
            with folder.open(draft, "xb") as copy:
                file.seek(0)
                shutil.copyfileobj(file, copy)
        _require_vacant(folder, path, overwrite)
        os.replace(folder.name(draft), folder.name(path.name), src_dir_fd=at, dst_dir_fd=at)
    finally:
        with suppress(OSError):
            os.unlink(folder.name(draft), dir_fd=at)


def _require_vacant(folder: Folder, path: Path, overwrite: bool) -> None:
    if (status := folder.status(path.name, follows_links=True)) and not stat.S_ISREG(status.st_mode):
        raise InputError(f"$.path: {path} is not a regular file. Choose another name.")
    if not overwrite and folder.status(path.name, follows_links=False):
        raise InputError(f'$.path: {path} exists. Choose another name, or set "overwrite" to replace it.')
