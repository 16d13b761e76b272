"""The facets of a job with the goal `supported`, which are stored once, with its proof."""

import sqlite3

import numpy as np

from moserve.jobs.batches import ID, VALUE
from moserve.jobs.front import Front, Positions, plain_rows
from schemas.jobs import Facet
from solvers.front.facets import Facets

WEIGHT_DIGITS = 14  # beyond which they are noise


def write_facets(connection: sqlite3.Connection, job_id: str, facets: Facets) -> None:
    columns = facets.weights.astype(VALUE), facets.starts.astype(ID), facets.points.astype(ID)
    connection.execute("INSERT INTO facets VALUES (?, ?, ?, ?)", (job_id, *(column.tobytes() for column in columns)))


def read_facets(connection: sqlite3.Connection, job_id: str) -> Facets | None:
    row = connection.execute("SELECT weights, starts, points FROM facets WHERE job = ?", (job_id,)).fetchone()
    if row is None:
        return None
    weights, starts, points = np.frombuffer(row[0], VALUE), np.frombuffer(row[1], ID), np.frombuffer(row[2], ID)
    return Facets(weights.reshape(len(starts) - 1, -1), starts, points)


def facets_through(facets: Facets, front: Front, positions: Positions) -> Positions:
    """The rows of those that hold any of these points."""
    return np.flatnonzero(np.logical_or.reduceat(np.isin(facets.points, front.ids[positions]), facets.starts[:-1]))


def listed_facets(facets: Facets, front: Front, rows: Positions) -> list[Facet]:
    weights, starts, ends = facets.weights[rows], facets.starts[rows], facets.starts[rows + 1]
    costs = front.costs[front.ids.searchsorted(facets.points[starts])]
    numbers = np.column_stack([weights, (weights * costs).sum(axis=1)])
    rounded = np.array([float(f"{number:.{WEIGHT_DIGITS}g}") for number in numbers.ravel().tolist()])
    return [
        Facet(row[:-1], row[-1], facets.points[start:end].tolist())
        for row, start, end in zip(plain_rows(rounded.reshape(numbers.shape)), starts, ends, strict=True)
    ]
