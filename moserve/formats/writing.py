"""Writing a file whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from schemas.errors import InputError


@contextmanager
def new_file(path: Path, overwrite: bool) -> Iterator[BinaryIO]:
    draft = path.with_name(f".moserve-{secrets.token_hex(4)}.part")
    try:
        _require_vacant(path, overwrite)
        if not path.parent.is_dir():
            raise InputError(f"$.path: the folder {path.parent} does not exist. Create it, or choose another.")
        with draft.open("xb") as file:
            yield file
        _require_vacant(path, overwrite)
        draft.replace(path)
    except OSError as error:
        raise InputError(f"$.path: cannot write {path}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _require_vacant(path: Path, overwrite: bool) -> None:
    if os.path.lexists(path) and not overwrite:
        raise InputError(f'$.path: {path} exists. Choose another name, or set "overwrite" to replace it.')
    if path.exists() and not path.is_file():
        raise InputError(f"$.path: {path} is not a regular file. Choose another name.")
