"""A job's points are stored as a log of batches: those added, with their values, those removed and those proven.

Appending a batch costs far less than a row for each point, and "what changed since" is just the tail of the log.
Where a problem has several fronts, each point's follows its values as one more column.
"""

import sqlite3
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers.search.channel import Update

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


def write_batch(connection: sqlite3.Connection, job_id: str, revision: int, update: Update) -> None:
    added = update.added
    values = added.values if added.groups is None else np.column_stack([added.values, added.groups])
    ids = (part.astype(ID).tobytes() for part in (added.ids, update.removed, update.proven))
    connection.execute(
        "INSERT INTO batches VALUES (?, ?, ?, ?, ?, ?)", (job_id, revision, *ids, values.astype(VALUE).tobytes())
    )


def read_batches(connection: sqlite3.Connection, job_id: str, objective_count: int, after: int) -> list[Batch]:
    query = (
        "SELECT revision, added, removed, proven, point_values FROM batches WHERE job = ? AND revision > ? ORDER BY 1"
    )
    return [
        Batch(revision, _ids(added), _ids(removed), _ids(proven), *_columns(values, len(_ids(added)), objective_count))
        for revision, added, removed, proven, values in connection.execute(query, (job_id, after))
    ]


def _ids(blob: bytes) -> Ids:
    return np.frombuffer(blob, ID)


def _columns(blob: bytes, point_count: int, objective_count: int) -> tuple[NDArray[np.float64], Ids | None]:
    """The values and the groups."""
    table = np.frombuffer(blob, VALUE).reshape(point_count, -1 if point_count else objective_count)
    return table[:, :objective_count], table[:, -1].astype(ID) if table.shape[1] > objective_count else None
