"""From the paths that users give to files. A server may be confined to one folder."""

import os
from pathlib import Path

from moserve.examples import EXAMPLES_FOLDER, example_path
from schemas.errors import InputError, quote

EXAMPLE_PREFIX = "example:"
LONGEST_PATH = 4096

_root: Path | None = None


def confine_to(root: Path) -> None:
    """From now on, this process reads and writes users' files only within the folder."""
    global _root
    _root = root.resolve()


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
        return expanded.absolute()
    real = Path(os.path.realpath(_root / expanded))
    if not real.is_relative_to(_root):
        raise InputError(f"$.path: {quote(path)} leads outside {_root}, to which this server is confined.")
    return real
