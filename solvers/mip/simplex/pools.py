"""Sparse rows or columns that grow and shrink in place."""

from typing import Annotated, NamedTuple

import numpy as np
from numba import types
from numpy.typing import NDArray

from solvers.kernels.jit import Floats, Ints, inline, subroutine

Places = Annotated[NDArray[np.uint32], types.uint32[::1]]
"""Unsigned, which spares each use as an index the test for counting from the end."""

SPARE_ENTRIES = 4
ONE = np.uint64(1)


class Pool(NamedTuple):
    starts: Places  # by line
    ends: Places
    limits: Places  # up to which a line may grow where it is
    indices: Places
    values: Floats
    used: Ints  # of one element; beyond the capacity, entries have been lost


def new_pool(lines: int, capacity: int) -> Pool:
    starts, ends, limits = np.zeros((3, lines), np.uint32)
    return Pool(starts, ends, limits, np.empty(capacity, np.uint32), np.empty(capacity), np.zeros(1, np.int64))


def packed_pool(lengths: Ints, indices: Ints, values: Floats) -> Pool:
    """Of lines that follow each other, and will not grow."""
    starts, ends = (lengths.cumsum() - lengths).astype(np.uint32), lengths.cumsum().astype(np.uint32)
    return Pool(starts, ends, ends, indices.astype(np.uint32), values, np.zeros(1, np.int64))


def transposed(packed: Pool, lines: int) -> Pool:
    order = np.argsort(packed.indices, kind="stable")
    indices = np.repeat(np.arange(len(packed.starts)), packed.ends - packed.starts)
    return packed_pool(np.bincount(packed.indices, minlength=lines), indices[order], packed.values[order])


@inline
def has_overflowed(pool: Pool) -> bool:
    return bool(pool.used[0] > len(pool.indices))


@inline
def reserve(pool: Pool, line: int, room: int) -> None:
    """Start the line anew, and empty."""
    start = pool.used[0]
    pool.used[0] += room
    if has_overflowed(pool):
        start = room = 0
    pool.starts[line], pool.ends[line], pool.limits[line] = start, start, start + room


@subroutine
def _relocate(pool: Pool, line: int) -> None:
    start, length = pool.starts[line], np.int64(pool.ends[line] - pool.starts[line])
    reserve(pool, line, 2 * int(length) + SPARE_ENTRIES)
    for k in range(0 if has_overflowed(pool) else length):
        place = pool.ends[line]
        pool.indices[place], pool.values[place] = pool.indices[start + k], pool.values[start + k]
        pool.ends[line] += 1


@inline
def push(pool: Pool, line: int, index: int, value: float) -> None:
    if pool.ends[line] == pool.limits[line]:
        _relocate(pool, line)
    place = pool.ends[line]
    if place < pool.limits[line]:
        pool.indices[place], pool.values[place], pool.ends[line] = index, value, place + 1


@inline
def take(pool: Pool, line: int, index: int) -> float:
    """Remove an entry, and return its value."""
    for k in range(pool.starts[line], pool.ends[line]):
        if pool.indices[k] == index:
            pool.ends[line] -= 1
            value, last = pool.values[k], pool.ends[line]
            pool.indices[k], pool.values[k] = pool.indices[last], pool.values[last]
            return float(value)
    return 0.0


@inline
def scatter(pool: Pool, line: int, factor: float, target: Floats) -> None:
    """Add a multiple of the line to a dense vector."""
    k = np.uint64(pool.starts[line])
    while k < pool.ends[line]:  # unlike a range, this is not unrolled, which costs short lines a mispredicted branch
        target[pool.indices[k]] += factor * pool.values[k]
        k += ONE


@inline
def gather(pool: Pool, line: int, source: Floats) -> float:
    """The line's product with a dense vector."""
    total = 0.0
    for k in range(pool.starts[line], pool.ends[line]):
        total += pool.values[k] * source[pool.indices[k]]
    return total
