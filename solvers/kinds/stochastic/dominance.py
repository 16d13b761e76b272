"""Where a kernel keeps the points that nothing known dominates."""

from typing import NamedTuple

import numpy as np

from solvers.front.archive import admit
from solvers.kernels.boxtree import FAR, BoxTree, empty_tree, has_room, one_below
from solvers.kernels.jit import Bits2, Flags, Ints, Ints2, inline, subroutine
from solvers.kernels.lanes import add, copy, covers, padded

REFUSED = -1


class Filter(NamedTuple):
    """A kernel sets `point`, asks `passes`, and writes the solution into the row that `keep` names."""

    known: BoxTree  # shared between threads, and only read
    own: BoxTree
    point: Ints
    margin: Ints  # a point must beat every other by more than this on some axis, or dominate the one in its way
    probe: Ints
    blocker: Ints  # the latest point that stood in the way, and the likeliest to do so again
    slots: Ints
    values: Ints2
    solutions: Bits2
    alive: Flags
    cursor: Ints
    is_full: Flags  # a point was lost


def new_filter(known: BoxTree, margin: Ints, capacity: int, width: int) -> Filter:
    margin = padded(margin)
    lanes = len(margin)
    return Filter(
        known=known,
        own=empty_tree(lanes, 4 * capacity),
        point=np.zeros(lanes, np.int64),
        margin=margin,
        probe=np.zeros(lanes, np.int64),
        blocker=np.full(lanes, FAR),
        slots=np.empty(64, np.int64),
        values=np.empty((capacity, lanes), np.int64),
        solutions=np.empty((capacity, width), np.int8),
        alive=np.zeros(capacity, np.bool_),
        cursor=np.zeros(1, np.int64),
        is_full=np.zeros(1, np.bool_),
    )


def contents(found: Filter, objective_count: int) -> tuple[Ints2, Bits2]:
    return found.values[found.alive, :objective_count], found.solutions[found.alive]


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
    for tree in (found.known, found.own):
        if one_below(tree, found.probe, found.slots):
            copy(found.blocker, tree.rows[found.slots[0]])
            if is_blocked(found):
                return False
    return True


@subroutine
def keep(found: Filter) -> int:
    """Store the point. Return the row for its solution, or REFUSED."""
    capacity = len(found.alive) if has_room(found.own, 1) else 0
    for _ in range(capacity):
        row = int(found.cursor[0])
        if not found.alive[row]:
            copy(found.values[row], found.point)
            return row if admit(found.own, found.point, row, found.alive, found.slots) else REFUSED
        found.cursor[0] = (row + 1) % capacity
    found.is_full[0] = True
    return REFUSED
