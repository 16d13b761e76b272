"""Where a kernel keeps the mutually non-dominated points that it finds, until the run's thread takes them."""

from typing import NamedTuple

import numpy as np

from solvers.front.archive import admit
from solvers.kernels.boxtree import BoxTree, empty_tree, has_room
from solvers.kernels.jit import Flags, Ints, Ints2, subroutine
from solvers.kernels.lanes import copy

REFUSED = -1
CURSOR, HAS_LOST = range(2)  # entries of Buffer.state; a point is lost for lack of room


class Buffer(NamedTuple):
    """Its rows fill in order, and then those of dominated points are used again. Its owner keeps the solutions."""

    tree: BoxTree
    values: Ints2
    alive: Flags
    slots: Ints  # scratch
    state: Ints  # one array: kernels pass a sink by value, and with one more, assignments took a fifth longer


def new_buffer(lanes: int, capacity: int) -> Buffer:
    values, alive = np.empty((capacity, lanes), np.int64), np.zeros(capacity, np.bool_)
    return Buffer(empty_tree(lanes, 4 * capacity), values, alive, np.empty(64, np.int64), np.zeros(2, np.int64))


@subroutine
def keep(buffer: Buffer, point: Ints) -> int:
    """Store the point unless it is dominated or known. Return the row for its solution, or REFUSED."""
    capacity = len(buffer.alive) if has_room(buffer.tree, 1) else 0
    for _ in range(capacity):
        row = int(buffer.state[CURSOR])
        if not buffer.alive[row]:
            copy(buffer.values[row], point)
            return row if admit(buffer.tree, point, row, buffer.alive, buffer.slots) else REFUSED
        buffer.state[CURSOR] = (row + 1) % capacity
    buffer.state[HAS_LOST] = 1
    return REFUSED
