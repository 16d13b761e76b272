"""The matrix as the method sees it: scaled, by columns, and with a slack for each row."""

import numpy as np

from solvers.kernels.jit import Floats, Ints
from solvers.mip.rows import Rows
from solvers.mip.simplex.pools import Pool, packed_pool

PASSES = 3
AIM_EXPONENT = 5  # a limit on an objective moves every dual, so whatever is repaired before it is repaired twice


def scales_of(rows: Rows, width: int) -> tuple[Floats, Floats]:
    """Powers of two for the rows and the columns, which bring the geometric mean of each near 1.

    Rows that have no limit as yet are taken for objectives, and are made larger.
    """
    row, column, exponents = rows.row_of_entry, rows.columns, np.frexp(rows.coefficients)[1] - 1.0
    row_lengths, column_lengths = np.diff(rows.starts).clip(min=1), np.bincount(column, minlength=width).clip(min=1)
    by_row, by_column = np.zeros(len(rows)), np.zeros(width)
    for _ in range(PASSES):
        by_row = -np.bincount(row, exponents + by_column[column], len(rows)) / row_lengths
        by_column = -np.bincount(column, exponents + by_row[row], width) / column_lengths
    by_row += AIM_EXPONENT * (np.isinf(rows.lower) & np.isinf(rows.upper))
    return np.exp2(np.rint(by_row)), np.exp2(np.rint(by_column))


def scaled_columns(rows: Rows, order: Ints, row_scales: Floats, column_scales: Floats) -> Pool:
    """`order` sorts the entries by their columns."""
    scaled = rows.coefficients * row_scales[rows.row_of_entry] * column_scales[rows.columns]
    lengths = np.append(np.bincount(rows.columns, minlength=len(column_scales)), np.ones(len(rows), np.int64))
    indices = np.append(rows.row_of_entry[order], np.arange(len(rows)))
    return packed_pool(lengths, indices, np.append(scaled[order], np.ones(len(rows))))
