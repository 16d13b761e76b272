"""The mutually non-dominated points found so far, each with a solution. Every objective is minimised."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import boxtree
from solvers.kernels.boxtree import BoxTree, all_above, has_room, insert, one_below, remove
from solvers.kernels.jit import Flags, Ints, Ints2, kernel, subroutine
from solvers.kernels.lanes import lane_count, padded

Solutions = NDArray[Any]
"""Compact solutions, one per row. Where they differ in length, as paths do, the shorter ones are padded with -1."""


@subroutine
def admit(tree: BoxTree, point: Ints, position: int, alive: Flags, scratch: Ints) -> bool:
    """Add the point under this position unless it is dominated or known, and retire the points it dominates."""
    if one_below(tree, point, scratch):
        return False
    count = len(scratch)
    while count == len(scratch):
        count = min(all_above(tree, point, scratch), len(scratch))
        for slot in scratch[:count]:
            alive[tree.tags[slot]] = False
        if count:
            remove(tree, scratch[:count])
    insert(tree, point, position)
    alive[position] = True
    return True


@kernel
def _admit_all(tree: BoxTree, points: Ints2, start: int, first_position: int, alive: Flags, scratch: Ints) -> int:
    """Admit points[start:] while the tree has room; return how far that got."""
    for i in range(start, len(points)):
        if not has_room(tree, 1):
            return i
        admit(tree, points[i], first_position + i, alive, scratch)
    return len(points)


def _widened(solutions: Solutions, width: int) -> Solutions:
    missing = width - solutions.shape[1]
    return np.pad(solutions, ((0, 0), (0, missing)), constant_values=-1) if missing else solutions


class Archive:
    """Points sit in parallel arrays, among retired ones that are swept out when the arrays fill."""

    def __init__(self, objective_count: int) -> None:
        self.values: Ints2 = np.empty((0, objective_count), np.int64)
        self.solutions: Solutions = np.empty((0, 0))
        self.ids: Ints = np.empty(0, np.int64)
        self.proven: Flags = np.empty(0, np.bool_)
        self.next_id = 1
        self._alive: Flags = np.empty(0, np.bool_)
        self._used = 0
        self._tree = boxtree.empty_tree(lane_count(objective_count), 0)
        self._scratch = np.empty(256, np.int64)

    def __len__(self) -> int:
        return int(self._tree.state[boxtree.SIZE])

    def positions(self) -> Ints:
        """Where the current points sit in the arrays. Positions hold until the next `add`."""
        return np.flatnonzero(self._alive[: self._used])

    def points(self) -> Ints2:
        return self.values[self.positions()]

    def newer_than(self, point_id: int) -> Ints:
        positions = self.positions()
        return positions[self.ids[positions] > point_id]

    def add(self, values: Ints2, solutions: Solutions, proven: Flags, ids: Ints | None = None) -> Ints2:
        """Keep those of the points that nothing dominates or equals, and return their values."""
        width = max(solutions.shape[1], self.solutions.shape[1])
        self.solutions, solutions = _widened(self.solutions, width), _widened(solutions, width)
        if self._used + len(values) > len(self._alive):
            self._make_room(len(values), solutions)
        points, first, done = padded(values), self._used, 0
        while (done := _admit_all(self._tree, points, done, first, self._alive, self._scratch)) < len(points):
            self._tree = boxtree.build_tree(*boxtree.contents(self._tree), spare=len(self) + len(points))
        kept = np.flatnonzero(self._alive[first : first + len(values)])
        places = first + kept
        self.values[places], self.solutions[places], self.proven[places] = values[kept], solutions[kept], proven[kept]
        self.ids[places] = np.arange(self.next_id, self.next_id + len(kept)) if ids is None else ids[kept]
        if len(kept):
            self.next_id = max(self.next_id, int(self.ids[places].max()) + 1)
            self._used = int(places[-1]) + 1
        return values[kept]

    def one_within(self, boxes: Ints2) -> Ints:
        """For each box, the position of some point inside it, or -1."""
        positions = np.empty(len(boxes), np.int64)
        boxtree.tag_one_below(self._tree, padded(boxes), positions)
        return positions

    def _make_room(self, incoming: int, like: Solutions) -> None:
        kept = self.positions()
        capacity = 3 * len(kept) + 2 * incoming + 64

        def moved(array: NDArray[Any], model: NDArray[Any]) -> NDArray[Any]:
            larger = np.zeros((capacity, *model.shape[1:]), model.dtype)
            if len(kept):
                larger[: len(kept)] = array[kept]
            return larger

        self.solutions = moved(self.solutions, like)
        self.values, self.ids, self.proven, self._alive = (
            moved(array, array) for array in (self.values, self.ids, self.proven, self._alive)
        )
        self._used = len(kept)
        self._tree = boxtree.build_tree(padded(self.values[: len(kept)]), np.arange(len(kept)), capacity - len(kept))
