"""What the specialised kinds share in reading parts of solutions, and in carrying solutions over."""

from collections.abc import Container, Iterable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from schemas.errors import InputError, quote
from schemas.explaining import Usage
from schemas.numbers import Exact, Number, exact, plain
from schemas.problems.base import Objective, Strict
from solvers.judging.decisions.base import CHANGES, Keys

T = TypeVar("T")

MOST_MENDED = 2000  # a search soon finds their neighbours
MOST_REPAIRS = 3


class InWords(Strict, kw_only=True):
    decisions: list[str] = []  # noqa: RUF012 (msgspec copies it)


def split_pair(words: str, between: str, firsts: Container[str], seconds: Container[str]) -> list[str] | None:
    """The two names that are likeliest meant, although a name may hold what stands between them."""
    pieces = words.split(between)
    pairs = [[between.join(pieces[:cut]), between.join(pieces[cut:])] for cut in range(1, len(pieces))]
    return max(pairs, key=lambda pair: (pair[0] in firsts) + (pair[1] in seconds), default=None)


def merged(listed: list[T], more: Iterable[T]) -> list[T]:
    """Without repeats. The entries may be lists."""
    return list({repr(entry): entry for entry in (*listed, *more)}.values())


def new_positions(earlier: Sequence[str], names: Sequence[str]) -> Keys:
    """For each earlier name its position now, or -1. A last entry leaves the padding as it is."""
    positions = {name: position for position, name in enumerate(names)}
    return np.array([*(positions.get(name, -1) for name in earlier), -1])


def worth_mending(is_broken: NDArray[np.bool_]) -> Keys:
    """An even sample of the rows."""
    rows = np.flatnonzero(is_broken)
    return rows[:: len(rows) // MOST_MENDED + 1]


def require_room_for_changes(objectives: Sequence[Objective], most: int) -> None:
    if any(objective.name == CHANGES for objective in objectives):
        raise InputError(f"$.stay_close: there is already an objective {quote(CHANGES)}. Start from a job without it.")
    if len(objectives) >= most:
        remedy = 'Give fewer, with "set": {"objectives": [...]}.'
        raise InputError(f"$.stay_close: it adds an objective, and this kind takes at most {most}. {remedy}")


def usage(name: str, value: Exact | float, relation: str, limit: Number | Exact) -> Usage:
    slack = (exact(limit) - exact(value)) * (-1 if relation == ">=" else 1)
    return Usage(constraint=name, value=plain(value), relation=relation, limit=plain(limit), slack=plain(slack))
