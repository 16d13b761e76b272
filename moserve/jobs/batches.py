"""A job's points are stored as a log of batches: those added, with their solutions, those removed and those proven.

Appending a batch costs far less than a row for each point, and "what changed since" is just the tail of the log.
Where a problem has several fronts, each point's follows its values as one more column.
"""

import sqlite3
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.search.channel import Update

SOLUTION_BYTES_PER_BATCH = 2**20  # reading one solution unpacks its whole batch
ID, VALUE = np.dtype("<i8"), np.dtype("<f8")

Ids = NDArray[np.int64]


@dataclass(frozen=True)
class Batch:
    revision: int
    added: Ids
    removed: Ids
    proven: Ids
    values: NDArray[np.float64]
    groups: Ids | None


def packed_batches(update: Update) -> Iterator[tuple[bytes, bytes, bytes, bytes, str, bytes]]:
    """The columns from `added` to `solutions`, for as many batches as the update needs."""
    added = update.added
    if not (len(added.ids) or len(update.removed) or len(update.proven)):
        return
    solutions = _narrowed(added.solutions)
    values = added.values if added.groups is None else np.column_stack([added.values, added.groups])
    size = max(SOLUTION_BYTES_PER_BATCH // max(solutions[:1].nbytes, 1), 1)
    for start in range(0, max(len(solutions), 1), size):
        part, is_last = slice(start, start + size), start + size >= len(solutions)
        yield (
            added.ids[part].astype(ID).tobytes(),
            update.removed.astype(ID).tobytes() if is_last else b"",
            update.proven.astype(ID).tobytes() if is_last else b"",
            values[part].astype(VALUE).tobytes(),
            solutions.dtype.str,
            zlib.compress(solutions[part].tobytes(), 1),
        )


def read_batches(connection: sqlite3.Connection, job_id: str, objective_count: int, after: int) -> list[Batch]:
    query = (
        "SELECT revision, added, removed, proven, point_values FROM batches WHERE job = ? AND revision > ? ORDER BY 1"
    )
    return [
        Batch(revision, _ids(added), _ids(removed), _ids(proven), *_columns(values, len(_ids(added)), objective_count))
        for revision, added, removed, proven, values in connection.execute(query, (job_id, after))
    ]


def read_solutions(connection: sqlite3.Connection, job_id: str, revision: int) -> NDArray[Any]:
    """The compact solutions of the points that one batch added."""
    query = "SELECT length(added), solution_type, solutions FROM batches WHERE job = ? AND revision = ?"
    id_bytes, solution_type, packed = connection.execute(query, (job_id, revision)).fetchone()
    solutions: NDArray[Any] = np.frombuffer(zlib.decompress(packed), solution_type)
    return solutions.reshape(id_bytes // ID.itemsize, -1)


def _ids(blob: bytes) -> Ids:
    return np.frombuffer(blob, ID)


def _columns(blob: bytes, point_count: int, objective_count: int) -> tuple[NDArray[np.float64], Ids | None]:
    """The values and the groups."""
    table = np.frombuffer(blob, VALUE).reshape(point_count, -1 if point_count else objective_count)
    return table[:, :objective_count], table[:, -1].astype(ID) if table.shape[1] > objective_count else None


def _narrowed(solutions: NDArray[Any]) -> NDArray[Any]:
    """The same numbers in the smallest type that holds them."""
    if solutions.dtype.kind != "f" or np.array_equal(solutions, np.rint(solutions)):
        largest = max(solutions.max(initial=0), -float(solutions.min(initial=0)))
        for code in ("<i1", "<i2", "<i4"):
            if largest <= np.iinfo(code).max:
                return solutions.astype(code)
    return solutions.astype(solutions.dtype.newbyteorder("<"))
