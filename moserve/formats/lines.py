"""Going through a large text without a second copy of it."""

import re
from collections.abc import Iterator
from itertools import chain

from schemas.effort import meter

PIECE_CHARACTERS = 2**15


def pieces_of(text: str, ending: str = "\n") -> Iterator[str]:
    """Runs of whole lines."""
    start = 0
    while start < len(text):
        end = text.find(ending, start + PIECE_CHARACTERS) + 1 or len(text)
        yield text[start:end]
        if (start := end) < len(text):
            meter().advance(start / len(text))


def lines_in(text: str, ending: str = "\n") -> Iterator[str]:
    """Without their endings."""
    return chain.from_iterable(piece.removesuffix(ending).split(ending) for piece in pieces_of(text, ending))


def filled_line_count(text: str, filler: str = "") -> int:
    """Of those that hold more than spaces and the filler's characters."""
    nothing = rf"[^\S\n]|[{re.escape(filler)}]" if filler else r"[^\S\n]"
    blank = re.compile(rf"\n(?:{nothing})*+(?=\n)")
    framed = ("\n" + piece.removesuffix("\n") + "\n" for piece in pieces_of(text))
    return sum(piece.count("\n") - 1 - len(blank.findall(piece)) for piece in framed)
