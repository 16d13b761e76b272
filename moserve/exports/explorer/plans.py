"""Every point's plan, packed so that the file stays small and the browser unpacks only what is looked at."""

import time
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

import msgspec

from moserve.exports.result import Result

BLOCK_BYTES = 2**18
EXPLAINING_S = 20  # each plan of a model takes a run of its text
HEAD_START_S = 3


class Block(msgspec.Struct):
    """A JSON list of neighbouring points' entries, deflated. Neighbours are alike, so it shrinks well."""

    start: int
    content: bytes


class Plans(msgspec.Struct):
    """Where tables for all would take too long, some points have null, and all have their bare solution too."""

    explained: list[Block]
    solutions: list[Block]


def packed_plans(result: Result) -> Plans:
    skipped: list[int] = []
    explained = list(_blocks(_explanations(result, skipped)))
    solutions = (result.problem.named(solution) for _, solution in result.entries())
    return Plans(explained, list(_blocks(solutions)) if skipped else [])


def _explanations(result: Result, skipped: list[int]) -> Iterator[dict[str, Any] | None]:
    """Time is handed out point by point, so that those that get their tables are spread over the front."""
    start = time.monotonic()
    for i, stored in enumerate(result.solutions):
        if i == result.knee or time.monotonic() - start < HEAD_START_S + EXPLAINING_S * i / len(result.points):
            solution = stored.tolist()
            yield {"details": result.judge.plan(solution, may_pivot=True), "drawing": result.problem.drawing(solution)}
        else:
            skipped.append(i)
            yield None


def _blocks(entries: Iterable[object]) -> Iterator[Block]:
    start, text = 0, bytearray()
    for count, entry in enumerate(entries, 1):
        text += (b"," if text else b"[") + msgspec.json.encode(entry)
        if len(text) >= BLOCK_BYTES:
            yield Block(start, zlib.compress(text + b"]"))
            start, text = count, bytearray()
    if text:
        yield Block(start, zlib.compress(text + b"]"))
