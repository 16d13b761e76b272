"""What is left to search: boxes {y <= corner} that no found point dominates.

These are the local upper bounds of Klamroth, Lacour and Vanderpooten (2015), moved by one onto the integer lattice.
"""

import sys
from typing import NamedTuple

import numpy as np

from solvers.kernels import boxtree
from solvers.kernels.boxtree import BoxTree, all_above, has_room, insert, remove
from solvers.kernels.jit import Flags, Ints, Ints2, inline, kernel
from solvers.kernels.lanes import copy, covers, padded
from solvers.kernels.sorting import sort_by_key

UNBOUNDED = 2**59  # a corner's coordinate that no point has set; eight of them still sum within int64


class Scratch(NamedTuple):
    slots: Ints
    keys: Ints
    order: Ints
    near: Ints2  # the zones that hold a point, and then those that end just short of it
    rivals: Ints2  # the zones that a child may lie inside


@inline
def _take_out(tree: BoxTree, point: Ints, count: int, scratch: Scratch) -> int:
    """Copy the zones in the slots to `near`, and remove those that hold the point. Return how many these are."""
    hits = 0
    for i, slot in enumerate(scratch.slots[:count]):
        if covers(tree.rows[slot], point):
            copy(scratch.near[hits], tree.rows[slot])
            scratch.slots[hits] = slot
            hits += 1
        else:
            copy(scratch.near[count - 1 - i + hits], tree.rows[slot])
    remove(tree, scratch.slots[:hits])
    return hits


@inline
def _add_children(tree: BoxTree, axis: int, limit: int, hits: int, count: int, scratch: Scratch) -> None:
    """Put back the zones that were hit, cut off at the limit, less those that then lie inside another."""
    near, rivals, rival_count = scratch.near, scratch.rivals, 0
    for i in range(hits, count):
        copy(rivals[rival_count], near[i])
        rival_count += int(near[i, axis] == limit)
    for hit in range(hits):
        scratch.order[hit], scratch.keys[hit] = hit, near[hit, axis]
        for lane in range(near.shape[1]):
            scratch.keys[hit] -= near[hit, lane]
    sort_by_key(scratch.keys, scratch.order, 0, hits)  # a child can only lie inside a larger one
    for hit in scratch.order[:hits]:
        rival, child = 0, rivals[rival_count]
        copy(child, near[hit])
        child[axis] = limit
        while not covers(rivals[rival], child):  # at the latest, it meets itself
            rival += 1
        if rival == rival_count:
            insert(tree, child, 0)
            rival_count += 1


@kernel
def _split_all(tree: BoxTree, points: Ints2, start: int, axis_count: int, scratch: Scratch) -> tuple[int, int]:
    """Split by points[start:] while there is room. Return how far that got, and how many zones are near the next.

    A child ends one short of the point, so any zone that holds it is at most one short too. One search finds them all.
    """
    for i in range(start, len(points)):
        point, just_below = points[i], scratch.rivals[0]
        for lane in range(len(point)):
            just_below[lane] = point[lane] - 1
        count = all_above(tree, just_below, scratch.slots)
        if count > len(scratch.slots) or not has_room(tree, count * axis_count):
            return i, count
        hits = _take_out(tree, point, count, scratch)
        for axis in range(axis_count):
            _add_children(tree, axis, point[axis] - 1, hits, count, scratch)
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
        near, rivals = np.empty((2, size, self._tree.rows.shape[1]), np.int64)
        self._scratch = Scratch(slots, keys, order, near, rivals)
