"""Where a kernel keeps the points that nothing known dominates."""

from typing import NamedTuple

import numpy as np

from solvers.front.buffer import REFUSED, Buffer, keep, new_buffer
from solvers.kernels.boxtree import FAR, BoxTree, one_below
from solvers.kernels.jit import Bits2, Ints, Ints2, inline
from solvers.kernels.lanes import add, copy, covers, lane_count, padded


class Filter(NamedTuple):
    """A kernel sets `point`, and writes the solution into the row that `offer` names."""

    known: BoxTree  # shared between threads, and only read
    buffer: Buffer
    point: Ints
    margin: Ints  # a point must beat every other by more than this on some axis, or dominate the one in its way
    probe: Ints
    blocker: Ints  # the latest point that stood in the way, and the likeliest to do so again
    solutions: Bits2


def new_filter(known: BoxTree, margin: Ints, capacity: int, width: int) -> Filter:
    lanes, solutions = lane_count(len(margin)), np.empty((capacity, width), np.int8)
    point, probe = np.zeros((2, lanes), np.int64)
    return Filter(known, new_buffer(lanes, capacity), point, padded(margin), probe, np.full(lanes, FAR), solutions)


def contents(found: Filter, objective_count: int) -> tuple[Ints2, Bits2]:
    return found.buffer.values[found.buffer.alive, :objective_count], found.solutions[found.buffer.alive]


@inline
def is_blocked(found: Filter) -> bool:
    """A quick test, which also holds for any point that is worse."""
    add(found.probe, found.point, found.margin)
    is_improvement = covers(found.blocker, found.point) and not covers(found.point, found.blocker)
    return covers(found.probe, found.blocker) and not is_improvement


@inline
def passes(found: Filter) -> bool:
    if is_blocked(found):
        return False
    for tree in (found.known, found.buffer.tree):
        if one_below(tree, found.probe, found.buffer.slots):
            copy(found.blocker, tree.rows[found.buffer.slots[0]])
            if is_blocked(found):
                return False
    return True


@inline
def offer(found: Filter) -> int:
    """Return the row for the point's solution, or REFUSED."""
    return keep(found.buffer, found.point) if passes(found) else REFUSED
