"""For each node, what its settled labels dominate.

Labels settle in rising order of their first criterion, so only the others need comparing (Pulido, Mandow and
Pérez-de-la-Cruz, 2015). With two criteria that leaves one number for each node. With three it leaves a staircase, and
a binary search. With more, the vectors that pass that search are scanned, padded with zeros to SIMD lanes.

`rest` is the number of criteria compared. Callers pass a constant where they can, and the branches on it fold away.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Ints, Ints2, inline
from solvers.kernels.lanes import copy, covers
from solvers.kinds.paths.shortest import FAR

START, COUNT = range(2)  # columns of Sets.blocks. A block's capacity is in Sets.capacities.
USED, LARGEST, SCANNED = range(3)  # entries of Sets.state
SMALLEST_BLOCK = 4


class Sets(NamedTuple):
    least: Ints  # by node, with two criteria
    blocks: Ints2  # by node, with more: its rows of `vectors`
    capacities: Ints
    vectors: Ints2  # in each block mutually non-dominated, and rising in the first column
    state: Ints


def empty_sets(node_count: int, rest: int) -> Sets:
    plain, blocked = (node_count, 0) if rest == 1 else (0, node_count)
    return Sets(
        least=np.full(plain, FAR),
        blocks=np.zeros((blocked, 2), np.int64),
        capacities=np.zeros(blocked, np.int64),
        vectors=np.empty((16 * SMALLEST_BLOCK, rest), np.int64),
        state=np.array([0, SMALLEST_BLOCK, 0]),
    )


@inline
def has_room(sets: Sets) -> bool:
    """Whether any two blocks can double."""
    return bool(sets.state[USED] + 4 * sets.state[LARGEST] <= len(sets.vectors))


@inline
def _first_above(sets: Sets, node: int, value: int) -> int:
    """The first row of the node's block whose first column exceeds the value. The bisection is branch-free."""
    row, count = sets.blocks[np.uint64(node), START], sets.blocks[np.uint64(node), COUNT]
    while count > 1:
        half = count >> 1
        row += half & (sets.vectors[np.uint64(row + half - 1), 0] - value - 1) >> 63
        count -= half
    return int(row + (count > 0 and sets.vectors[np.uint64(row), 0] <= value))


@inline
def is_covered(sets: Sets, node: int, vector: Ints, rest: int) -> bool:
    """Whether the node holds a vector that is nowhere larger."""
    if rest == 1:
        return bool(sets.least[np.uint64(node)] <= vector[0])
    start, end = sets.blocks[np.uint64(node), START], _first_above(sets, node, vector[0])
    if rest == 2:
        return bool(end > start and sets.vectors[np.uint64(end - 1), 1] <= vector[1])
    for row in range(end - 1, start - 1, -1):
        if covers(vector, sets.vectors[np.uint64(row)]):
            sets.state[SCANNED] += end - row
            return True
    sets.state[SCANNED] += end - start
    return False


@inline
def _move(sets: Sets, target: int, source: int, rest: int) -> None:
    into, out_of = sets.vectors[np.uint64(target)], sets.vectors[np.uint64(source)]
    if rest == 2:
        into[0], into[1] = out_of[0], out_of[1]
    else:
        copy(into, out_of)


@inline
def _double(sets: Sets, node: int, rest: int) -> None:
    start, capacity = sets.state[USED], max(2 * sets.capacities[node], SMALLEST_BLOCK)
    for i in range(sets.blocks[node, COUNT]):
        _move(sets, start + i, sets.blocks[node, START] + i, rest)
    sets.blocks[node, START], sets.capacities[node] = start, capacity
    sets.state[USED], sets.state[LARGEST] = start + capacity, max(sets.state[LARGEST], capacity)


@inline
def _drop_covered(sets: Sets, start: int, end: int, vector: Ints) -> int:
    """Return where the rows now end."""
    kept = start
    for row in range(start, end):
        copy(sets.vectors[np.uint64(kept)], sets.vectors[np.uint64(row)])
        kept += not covers(sets.vectors[np.uint64(row)], vector)
    return kept


@inline
def add(sets: Sets, node: int, vector: Ints, rest: int) -> None:
    """Add a vector that is not covered, in place of those that it covers."""
    if rest == 1:
        sets.least[np.uint64(node)] = vector[0]
        return
    if sets.blocks[node, COUNT] == sets.capacities[node]:
        _double(sets, node, rest)
    place, end = _first_above(sets, node, vector[0] - 1), sets.blocks[node, START] + sets.blocks[node, COUNT]
    following = place  # the rows from here to the end stay
    if rest == 2:
        while following < end and sets.vectors[np.uint64(following), 1] >= vector[1]:
            following += 1
    else:
        end = _drop_covered(sets, place, end, vector)
    shift = place + 1 - following
    if shift > 0:
        for row in range(end, place, -1):
            _move(sets, row, row - 1, rest)
    elif shift < 0:
        for row in range(following, end):
            _move(sets, row + shift, row, rest)
    for k in range(rest):
        sets.vectors[np.uint64(place), k] = vector[k]
    sets.blocks[node, COUNT] = end + shift - sets.blocks[node, START]
    sets.state[SCANNED] += end - place
