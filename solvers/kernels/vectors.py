"""Arithmetic on rows of floats. That on dense ones compiles to SIMD."""

from operator import mul

import numpy as np

from solvers.kernels.jit import Floats, Indices, Ints, inline, or_in_python, vectorised


@or_in_python(lambda left, right: sum(map(mul, left, right), 0.0))
@vectorised
def dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


def _add_multiple_in_numpy(row: Floats, factor: float, other: Floats, count: int) -> None:
    np.asarray(row)[:count] += factor * np.asarray(other)[:count]


@or_in_python(_add_multiple_in_numpy)
@vectorised
def add_multiple(row: Floats, factor: float, other: Floats, count: int) -> None:
    for i in range(count):
        row[i] += factor * other[i]


@inline
def times_column(starts: Ints, rows: Indices, coefficients: Floats, column: int, vector: Floats) -> float:
    """For a matrix in compressed columns. Unsigned indices are spared the test for a negative one."""
    total = 0.0
    for entry in range(np.uint64(starts[column]), np.uint64(starts[column + 1])):
        total += coefficients[entry] * vector[np.uint32(rows[entry])]
    return total
