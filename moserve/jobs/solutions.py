"""The solutions of a job's points, stored beside its log of batches so that those of removed points can go.

A solution is known by its location: the revision of the batch that added its point, and its row there. Neighbouring
rows share a chunk. A wide solution has one to itself, so that dropping it rewrites nothing.
"""

import sqlite3
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moserve.jobs.packing import Packed, pack, unpack
from schemas.errors import InputError

ENTRIES_PER_CHUNK = 2**14
ROW_BITS = 32
UNPACKED_BYTES, MOST_UNPACKED = 2**23, 2**15  # solutions at one time

Locations = NDArray[np.int64]


class SolutionGone(InputError):
    """The front that was asked about is out of date."""

    def __init__(self) -> None:
        super().__init__("$.job_id: a better point has just replaced one of the job's. Call again.")


@dataclass(frozen=True, eq=False)
class Chunk:
    first_row: int
    row_count: int
    kept: bytes | None  # a bit for each row, once some have been dropped
    packed: Packed

    def solutions(self, rows: list[int]) -> NDArray[Any]:
        """A copy, which keeps none of the others in memory."""
        if self.kept is None:
            return unpack(self.packed, self.row_count)[np.subtract(rows, self.first_row)]
        held = self.first_row + np.flatnonzero(_kept_flags(self.kept, self.row_count))
        return unpack(self.packed, len(held))[held.searchsorted(rows)]

    def holds(self, row: int) -> bool:
        if not 0 <= (place := row - self.first_row) < self.row_count:
            return False
        return self.kept is None or bool(self.kept[place // 8] & (0x80 >> place % 8))


class StoredSolutions:
    """Some points' solutions, read at one moment and unpacked as they are used, as all may not fit in memory."""

    def __init__(self, chunks: list[Chunk], rows: list[int]) -> None:
        self._chunks, self._rows = chunks, np.array(rows, np.int64)

    def __getitem__(self, index: int) -> NDArray[Any]:
        return self._chunks[index].solutions([self._rows[index]])[0]

    def __iter__(self) -> Iterator[NDArray[Any]]:
        """Neighbours on a front lie in many chunks. Each of those is unpacked once for a whole run of points."""
        start = 0
        while start < len(self._rows):
            run = self._run_from(start)
            start += len(run)
            yield from run
            del run

    def stacked(self) -> NDArray[Any]:
        return stacked(list(self))

    def _run_from(self, start: int) -> list[NDArray[Any]]:
        """About UNPACKED_BYTES of them. It is cut short wherever they prove wider than those before."""
        end, found = min(start + _fitting(self[start]), len(self._rows)), dict[int, NDArray[Any]]()
        by_chunk = defaultdict[Chunk, list[int]](list)
        for index in range(start, end):
            by_chunk[self._chunks[index]].append(index)
        for chunk, indices in by_chunk.items():
            if wanted := indices[: bisect_left(indices, end)]:
                solutions = chunk.solutions(self._rows[wanted].tolist())
                found.update(zip(wanted, solutions, strict=True))
                end = min(end, max(start + _fitting(solutions[0]), wanted[0] + 1))
        return [found[index] for index in range(start, end)]


def _fitting(solution: NDArray[Any]) -> int:
    return min(UNPACKED_BYTES // max(solution.nbytes, 1) + 1, MOST_UNPACKED)


def stacked(solutions: list[NDArray[Any]]) -> NDArray[Any]:
    """Where a kind's solutions differ in length, the shorter ones are padded with -1."""
    number_type = np.result_type(np.int8, *{solution.dtype for solution in solutions})
    if len(widths := set(map(len, solutions))) == 1:
        return np.array(solutions, number_type)
    table = np.full((len(solutions), max(widths, default=0)), -1, number_type)
    for row, solution in zip(table, solutions, strict=True):
        row[: len(solution)] = solution
    return table


def chunks_of(solutions: NDArray[Any]) -> list[Chunk]:
    size = max(ENTRIES_PER_CHUNK // max(solutions[:1].size, 1), 1)
    parts = ((start, solutions[start : start + size]) for start in range(0, len(solutions), size))
    return [Chunk(start, len(part), None, pack(part)) for start, part in parts]


def write_chunks(connection: sqlite3.Connection, job_id: str, revision: int, chunks: list[Chunk]) -> None:
    rows = ((job_id, revision, chunk.first_row, chunk.row_count, chunk.kept, *chunk.packed) for chunk in chunks)
    connection.executemany("INSERT OR REPLACE INTO solutions VALUES (?, ?, ?, ?, ?, ?, ?, ?)", rows)


def read_solutions(connection: sqlite3.Connection, job_id: str, locations: Locations) -> StoredSolutions:
    chunks: dict[int, Chunk] = {}
    latest: tuple[int, Chunk] | None = None
    order = np.argsort(_keys(locations))
    for index, (revision, row) in zip(order.tolist(), locations[order].tolist(), strict=True):
        if latest is None or latest[0] != revision or not latest[1].holds(row):
            latest = revision, _chunk_holding(connection, job_id, revision, row)
        chunks[index] = latest[1]
    return StoredSolutions([chunks[index] for index in range(len(locations))], locations[:, 1].tolist())


def keep_solutions(connection: sqlite3.Connection, job_id: str, locations: Locations) -> int:
    """Drop the job's others, and return the bytes that remain. A chunk is packed anew only if that halves it."""
    keys = np.sort(_keys(locations))
    listing = "SELECT rowid, revision, first_row, row_count, kept FROM solutions WHERE job = ?"
    for number, revision, first_row, row_count, kept in connection.execute(listing, (job_id,)).fetchall():
        first_key = revision << ROW_BITS | first_row
        wanted = keys[slice(*keys.searchsorted([first_key, first_key + row_count]))] - first_key
        if not len(wanted):
            connection.execute("DELETE FROM solutions WHERE rowid = ?", (number,))
        elif 2 * len(wanted) <= _kept_flags(kept, row_count).sum():
            chunk = _chunk_holding(connection, job_id, revision, first_row + int(wanted[0]))
            packed = pack(chunk.solutions((first_row + wanted).tolist()))
            flags = np.packbits(np.isin(np.arange(row_count), wanted)).tobytes()
            write_chunks(connection, job_id, revision, [Chunk(first_row, row_count, flags, packed)])
    query = "SELECT total(length(content)) FROM solutions WHERE job = ?"
    return int(connection.execute(query, (job_id,)).fetchone()[0])


def _chunk_holding(connection: sqlite3.Connection, job_id: str, revision: int, row: int) -> Chunk:
    query = (
        "SELECT first_row, row_count, kept, is_sparse, number_type, content FROM solutions "
        "WHERE job = ? AND revision = ? AND first_row <= ? ORDER BY first_row DESC LIMIT 1"
    )
    for first_row, row_count, kept, *packed in connection.execute(query, (job_id, revision, row)).fetchall():
        if (chunk := Chunk(first_row, row_count, kept, Packed(*packed))).holds(row):
            return chunk
    raise SolutionGone


def _kept_flags(kept: bytes | None, row_count: int) -> NDArray[np.uint8]:
    return np.unpackbits(np.frombuffer(kept, np.uint8), count=row_count) if kept else np.ones(row_count, np.uint8)


def _keys(locations: Locations) -> NDArray[np.int64]:
    """Numbers that sort as the locations do."""
    return locations[:, 0] << ROW_BITS | locations[:, 1]
