"""From the paths that users give to files. A server may be confined to one folder."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from moserve.examples import EXAMPLES_FOLDER, example_path
from schemas.errors import InputError, quote

EXAMPLE_PREFIX = "example:"
LONGEST_PATH = 4096

_root: Path | None = None
_start: ContextVar[Path | None] = ContextVar("start", default=None)


def confine_to(root: Path) -> None:
    """From now on, this process reads and writes users' files only within the folder."""
    global _root
    _root = root.resolve()


def root_folder() -> Path | None:
    return _root


def start_folder() -> Path:
    """Where relative paths start."""
    with suppress(OSError):  # the working folder may have been deleted
        return _root or _start.get() or Path.cwd()
    return Path(os.devnull)


@contextmanager
def starting_from(folder: Path) -> Iterator[None]:
    token = _start.set(folder)
    try:
        yield
    finally:
        _start.reset(token)


def scratch_folder(home: Path) -> Path:
    """Where to put a file that the user has not named, so that it can be read again."""
    return _root or home


def locate(path: str) -> Path:
    """A file to read."""
    if path.startswith(EXAMPLE_PREFIX):
        return example_path(path.removeprefix(EXAMPLE_PREFIX))
    return user_path(path)


def beside(file: Path | None, path: str) -> Path:
    """A file that another one names, relative to that. An example may name its own, even outside the root."""
    if file is None:
        return user_path(path)
    if file.is_relative_to(EXAMPLES_FOLDER) and Path(path).name == path:
        return file.parent / path
    return user_path(os.path.join(file.parent, os.path.expanduser(path)))  # noqa: PTH111, PTH118


def user_path(path: str) -> Path:
    if not path or "\x00" in path or len(path) > LONGEST_PATH:
        raise InputError("$.path: this is not a usable path. Name a file.")
    expanded = Path(os.path.expanduser(path))  # noqa: PTH111 (this leaves an unknown ~name as it is)
    if _root is None:
        return start_folder() / expanded
    real = Path(os.path.realpath(_root / expanded))
    if not real.is_relative_to(_root):
        raise _outside(path)
    if _meets_a_loop(_root / expanded) or Path(os.path.realpath(real)) != real:
        raise InputError(f"$.path: {quote(path)} leads through a loop of symbolic links. Name the file directly.")
    return real


def confining_folder(path: Path) -> Path | None:
    """The root, for a path that `locate` or `beside` has given and that may not leave it."""
    if _root is None or (path.is_relative_to(EXAMPLES_FOLDER) and not path.is_relative_to(_root)):
        return None
    if not path.is_relative_to(_root) or ".." in path.parts:
        raise _outside(str(path))
    return _root


def require_inside(path: Path) -> None:
    if (root := confining_folder(path)) and not Path(os.path.realpath(path)).is_relative_to(root):
        raise _outside(str(path))


def _meets_a_loop(path: Path) -> bool:
    """Unless it is strict, resolving gives up there, and leaves the rest of the path as it is."""
    try:
        os.path.realpath(path, strict=True)
    except OSError as error:
        return error.errno == errno.ELOOP
    return False


def _outside(path: str) -> InputError:
    return InputError(f"$.path: {quote(path)} leads outside {_root}, to which this server is confined.")
