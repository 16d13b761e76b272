"""Arithmetic on rows of floats, which compiles to SIMD."""

from solvers.kernels.jit import Floats, vectorised


@vectorised
def dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@vectorised
def add_multiple(row: Floats, factor: float, other: Floats, count: int) -> None:
    for i in range(count):
        row[i] += factor * other[i]
