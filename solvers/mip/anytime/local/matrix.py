"""A program by rows and by columns, with the structure that its moves use."""

from typing import NamedTuple

import numpy as np

from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Floats, Indices
from solvers.mip.program import Program

NONE = -1


class Lines(NamedTuple):
    """Compressed rows or columns."""

    starts: Indices
    indices: Indices
    coefficients: Floats


class Matrix(NamedTuple):
    """The objectives are its last rows.

    A follower is a variable whose best value the others decide, such as a maximum, or a flag for being covered.
    """

    rows: Lines
    columns: Lines
    lower: Floats  # by column
    upper: Floats
    is_integer: Flags
    is_plain: Flags  # whether it has two values, and no follower depends on it
    leanings: Floats  # the way in which a follower goes as far as it can, and 0 for the other variables
    followers: Indices  # by row: its follower, or NONE
    is_clique: Flags  # by row: whether it allows at most one of some 0-1 variables
    constraint_count: int


def matrix_of(program: Program) -> Matrix:
    rows, width = program.rows_within(np.full(len(program.units), UNBOUNDED)), len(program.lower)
    order, starts = np.argsort(rows.columns, kind="stable"), np.bincount(rows.columns + 1, minlength=width + 1).cumsum()
    columns = Lines(starts.astype(np.int32), rows.row_of_entry[order].astype(np.int32), rows.coefficients[order])
    is_binary = program.is_integer & (program.lower == 0) & (program.upper == 1)
    is_odd = ~is_binary[rows.columns] | (rows.coefficients != 1)
    is_clique = (rows.upper == 1) & (np.bincount(rows.row_of_entry, is_odd, len(rows)) == 0)
    leanings, followers = _leanings(program), np.full(len(rows), NONE, np.int32)
    entries = np.flatnonzero(leanings[program.rows.columns])
    followers[rows.row_of_entry[entries]] = rows.columns[entries]
    by_row = Lines(rows.starts.astype(np.int32), rows.columns, rows.coefficients)
    leads = np.bincount(rows.columns, followers[rows.row_of_entry] != NONE, width) > 0
    kinds = program.is_integer, (program.upper - program.lower == 1) & ~leads
    return Matrix(
        by_row, columns, program.lower, program.upper, *kinds, leanings, followers, is_clique, len(program.rows)
    )


def _leanings(program: Program) -> Floats:
    """The objectives all push a follower one way, and its rows only block that way. It is alone on its side of each."""
    rows, width = program.rows, len(program.lower)
    row, column, is_positive = rows.row_of_entry, rows.columns, rows.coefficients > 0
    leanings = (program.objectives.min(axis=0) < 0).astype(np.float64) - (program.objectives.max(axis=0) > 0)

    def alone(marks: Flags) -> Flags:
        """For each entry, whether no other one in its row is marked."""
        return np.bincount(row, marks, len(rows))[row] == marks

    def drop(is_unfit: Flags) -> None:
        leanings[column[is_unfit]] = 0

    is_one_way = np.isinf(np.where(leanings[column] * rows.coefficients > 0, rows.lower[row], rows.upper[row]))
    is_opposed = np.where(is_positive, alone(is_positive), alone(~is_positive))
    drop(~(is_one_way & is_opposed & alone(~program.is_integer[column])))
    lengths = np.bincount(column, minlength=width)[column] * (leanings[column] != 0)
    drop((lengths > 0) & (2 * lengths >= np.bincount(row, lengths, len(rows))[row]) & ~alone(lengths > 0))
    return leanings * (program.lower < program.upper)
