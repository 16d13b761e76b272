"""Where a kernel keeps the points that nothing known dominates."""

from typing import NamedTuple

import numpy as np

from solvers.front.archive import admit
from solvers.kernels.boxtree import FAR, Tree, empty_tree, has_room, one_below
from solvers.kernels.jit import Bits2, Flags, Ints, Ints2, inline, subroutine
from solvers.kernels.lanes import add, copy, covers, padded

REFUSED = -1


class Sieve(NamedTuple):
    """A kernel sets `point`, asks `passes`, and writes the solution into the row that `keep` names."""

    known: Tree  # shared between threads, and only read
    own: Tree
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


def new_sieve(known: Tree, margin: Ints, capacity: int, width: int) -> Sieve:
    margin = padded(margin)
    lanes = len(margin)
    return Sieve(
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


def contents(sieve: Sieve, objective_count: int) -> tuple[Ints2, Bits2]:
    return sieve.values[sieve.alive, :objective_count], sieve.solutions[sieve.alive]


@inline
def is_blocked(sieve: Sieve) -> bool:
    """A quick test, which also holds for any point that is worse."""
    add(sieve.probe, sieve.point, sieve.margin)
    is_improvement = covers(sieve.blocker, sieve.point) and not covers(sieve.point, sieve.blocker)
    return covers(sieve.probe, sieve.blocker) and not is_improvement


@inline
def passes(sieve: Sieve) -> bool:
    if is_blocked(sieve):
        return False
    for tree in (sieve.known, sieve.own):
        if one_below(tree, sieve.probe, sieve.slots):
            copy(sieve.blocker, tree.rows[sieve.slots[0]])
            if is_blocked(sieve):
                return False
    return True


@subroutine
def keep(sieve: Sieve) -> int:
    """Store the point. Return the row for its solution, or REFUSED."""
    capacity = len(sieve.alive) if has_room(sieve.own, 1) else 0
    for _ in range(capacity):
        row = int(sieve.cursor[0])
        if not sieve.alive[row]:
            copy(sieve.values[row], sieve.point)
            return row if admit(sieve.own, sieve.point, row, sieve.alive, sieve.slots) else REFUSED
        sieve.cursor[0] = (row + 1) % capacity
    sieve.is_full[0] = True
    return REFUSED
