"""Finding a list that is too long in JSON text, before its values take up many times the text's memory."""

import re
from collections.abc import Iterator

from schemas.limits import MOST_VARIABLES
from schemas.sizes import BeyondLimit, too_many

PIECE_CHARACTERS = 2**18  # far fewer than a list may have entries

_MARKS = b'",[]{}/#`'
_ALL_BUT_MARKS = bytes(set(range(256)).difference(_MARKS))
_INNERMOST = re.compile(rb"\[,*+\]|\{,*+\}")
_RUN = re.compile(rb",++|.")
_BACKSLASHES = re.compile(r"\\*+")


def refuse_long_lists(text: str) -> None:
    """It gives up at a comment. That, and a last entry that may be a trailing comma, are left to a later check."""
    if text.count(",") <= MOST_VARIABLES:
        return
    commas: list[int] = []  # of each list or object that is open
    for end, marks in _structure(text):
        for run in _RUN.findall(_INNERMOST.sub(b"", _INNERMOST.sub(b"", marks))):
            if run in b"[{":
                commas.append(0)
            elif not commas or run in b"/#`":
                return
            elif run in b"]}":
                commas.pop()
            else:
                commas[-1] += len(run)
                if commas[-1] > MOST_VARIABLES:
                    line = text.count("\n", 0, end) + 1
                    raise BeyondLimit(f"up to line {line}, {too_many('entries in one list')}")


def _structure(text: str) -> Iterator[tuple[int, bytes]]:
    """Piece by piece, where it ends and its marks outside of strings."""
    start, is_in_string = 0, False
    while start < len(text):
        end = start + PIECE_CHARACTERS
        if escapes := _BACKSLASHES.match(text, end - 1):
            end = escapes.end() + 1  # an escape is never parted
        piece = text[start:end].encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
        parts = piece.translate(None, _ALL_BUT_MARKS).replace(b'""', b"").split(b'"')
        yield end, b"".join(parts[is_in_string::2])
        start, is_in_string = end, is_in_string != (len(parts) % 2 == 0)
