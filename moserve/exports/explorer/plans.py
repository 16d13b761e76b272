"""Every point's plan, packed so that the file stays small and the browser unpacks only what is looked at."""

import time
import zlib
from collections.abc import Iterable, Iterator
from itertools import islice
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


def packed_plans(result: Result) -> Iterator[bytes]:
    """Pieces of JSON. Where tables for all would take too long, some points have null, and all their bare solution."""
    skipped: list[int] = []
    yield b'{"explained":'
    yield from json_list(_blocks(_explanations(result, skipped)), at_once=1)
    yield b',"solutions":'
    solutions = (result.problem.named(solution) for _, solution in result.entries())
    yield from json_list(_blocks(solutions) if skipped else [], at_once=1)
    yield b"}"


def json_list(entries: Iterable[object], at_once: int = 4096) -> Iterator[bytes]:
    rest, comma = iter(entries), b""
    yield b"["
    while some := list(islice(rest, at_once)):
        yield comma + msgspec.json.encode(some)[1:-1]
        comma = b","
    yield b"]"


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
