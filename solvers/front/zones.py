"""What is left to search: boxes {y <= corner} that no found point dominates.

These are the local upper bounds of Klamroth, Lacour and Vanderpooten (2015), moved by one onto the integer lattice.
"""

import sys
from typing import NamedTuple

import numpy as np

from solvers.kernels import boxtree
from solvers.kernels.boxtree import BoxTree, all_above, any_above, has_room, insert, remove
from solvers.kernels.jit import Flags, Ints, Ints2, kernel
from solvers.kernels.lanes import copy, covers, padded
from solvers.kernels.sorting import sort_by_key

UNBOUNDED = 2**59  # a corner's coordinate that no point has set; eight of them still sum within int64


class Scratch(NamedTuple):
    slots: Ints
    keys: Ints
    order: Ints
    corners: Ints2
    child: Ints


@kernel
def _split_all(tree: BoxTree, points: Ints2, start: int, axis_count: int, scratch: Scratch) -> tuple[int, int]:
    """Split by points[start:] while there is room. Return how far that got, and how many zones the next point hits."""
    for i in range(start, len(points)):
        point = points[i]
        count = all_above(tree, point, scratch.slots)
        if count > len(scratch.slots) or not has_room(tree, count * axis_count):
            return i, count
        for hit in range(count - 1, -1, -1):
            copy(scratch.corners[hit], tree.rows[scratch.slots[hit]])
            remove(tree, scratch.slots[hit])
        for axis in range(axis_count):
            # Larger children go in first, so that one inside another is seen to be redundant.
            for hit in range(count):
                scratch.order[hit], scratch.keys[hit] = hit, scratch.corners[hit, axis]
                for other in range(axis_count):
                    scratch.keys[hit] -= scratch.corners[hit, other]
            sort_by_key(scratch.keys, scratch.order, 0, count)
            for rank in range(count):
                corner = scratch.corners[scratch.order[rank]]
                copy(scratch.child, corner)
                scratch.child[axis] = point[axis] - 1
                inside_sibling = False
                for larger in range(rank):
                    scratch.child[axis] = -UNBOUNDED
                    if covers(scratch.corners[scratch.order[larger]], scratch.child):
                        inside_sibling = True
                        break
                scratch.child[axis] = point[axis] - 1
                if not inside_sibling and not any_above(tree, scratch.child):
                    insert(tree, scratch.child, 0)
    return len(points), 0


class Zones:
    """The open zones. Every non-dominated point not yet found lies in one of them.

    With many objectives there are far more zones than points, so splitting may stop at `most` zones, which are counted
    after each `batch` of points. They then cover more than is open, which can only widen a gap.
    """

    def __init__(self, objective_count: int, most: int = sys.maxsize, batch: int = sys.maxsize) -> None:
        self._axis_count, self._most, self._batch = objective_count, most, batch
        self.reopen()
        self._allocate_scratch(256)

    def __len__(self) -> int:
        return int(self._tree.state[boxtree.SIZE])

    def reopen(self) -> None:
        """Go back to the one zone that holds everything."""
        self.is_coarse = False
        self.replace(np.full((1, self._axis_count), UNBOUNDED))

    def corners(self) -> Ints2:
        return boxtree.contents(self._tree)[0][:, : self._axis_count]

    def replace(self, corners: Ints2, spare: int = 0) -> None:
        """Keep only these zones, because the others are proven to hold nothing new."""
        self._tree = boxtree.build_tree(padded(corners), np.zeros(len(corners), np.int64), 2 * len(corners) + spare)

    def split(self, points: Ints2) -> None:
        """Take out whatever these points dominate."""
        while len(points) and len(self) < self._most:
            self._split(padded(points[: self._batch]))
            points = points[self._batch :]
        self.is_coarse |= len(points) > 0

    def hold(self, points: Ints2) -> Flags:
        """Whether each point lies in an open zone."""
        marks = np.empty(len(points), np.int64)
        boxtree.mark_any_above(self._tree, padded(points), marks)
        return marks.astype(np.bool_)

    def snapshot(self) -> BoxTree:
        return boxtree.snapshot(self._tree)

    def _split(self, rows: Ints2) -> None:
        done = 0
        while done < len(rows):
            done, hits = _split_all(self._tree, rows, done, self._axis_count, self._scratch)
            if hits > len(self._scratch.slots):
                self._allocate_scratch(2 * hits)
            elif done < len(rows):
                self.replace(self.corners(), spare=4096 + boxtree.BUCKET_SIZE * hits * self._axis_count)

    def _allocate_scratch(self, size: int) -> None:
        slots, keys, order = np.empty((3, size), np.int64)
        corners = np.empty((size + 1, self._tree.rows.shape[1]), np.int64)
        self._scratch = Scratch(slots, keys, order, corners[1:], corners[0])
