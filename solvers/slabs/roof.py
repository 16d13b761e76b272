"""A height map over the open zones, by which one look-up rules out most of the points that lie in none."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.boxtree import FAR
from solvers.kernels.jit import Ints, Ints2, inline

MARKS = 1024  # evenly spaced along each axis
ORIGIN, SHIFT = MARKS, MARKS + 1  # the last columns of Roof.rulers
MOST_CELLS = 2**21


class Roof(NamedTuple):
    """A grid over all objectives but the last. Each cell holds the highest last value of any zone that reaches it."""

    rulers: Ints2  # by axis: what each mark adds to a cell's index, and where the marks are
    heights: Ints


NO_ROOF = Roof(np.empty((0, SHIFT + 1), np.int64), np.array([FAR]))


def roof_over(corners: Ints2, ceiling: Ints, most_cells: int) -> Roof:
    """The grid's lines are the corners' quantiles, so it is finest where the zones are."""
    corners, axis_count = np.minimum(corners, ceiling), len(ceiling) - 1
    if not axis_count or not len(corners):
        return NO_ROOF
    side = max(min(int(min(most_cells, MOST_CELLS) ** (1 / axis_count)), MARKS, len(corners) + 1), 1)
    rulers, cells = np.empty((axis_count, SHIFT + 1), np.int64), np.zeros(len(corners), np.int64)
    for axis, ruler in enumerate(rulers):
        values = corners[:, axis]
        origin = values.min()
        shift = (int(values[values < ceiling[axis]].max(initial=origin) - origin + 1) // MARKS).bit_length()
        marks = np.minimum((values - origin) >> shift, MARKS - 1)
        reaching = np.bincount(marks, minlength=MARKS)[::-1].cumsum()[::-1]
        ruler[:MARKS] = reaching * side // (len(corners) + 1) * side**axis
        ruler[ORIGIN], ruler[SHIFT] = origin, shift
        cells += ruler[marks]
    heights = np.full(side**axis_count, -FAR)
    np.maximum.at(heights, cells, corners[:, -1])
    grid = heights.reshape((side,) * axis_count)
    for axis in range(axis_count):  # cells are numbered from the top, so a zone reaches all the later ones
        np.maximum.accumulate(grid, axis=axis, out=grid)
    return Roof(rulers, heights)


@inline
def is_under(roof: Roof, point: Ints) -> bool:
    """True for every point in a zone, and for a few close by."""
    cell = 0
    for axis in range(len(roof.rulers)):
        mark = max(point[axis] - roof.rulers[axis, ORIGIN], 0) >> roof.rulers[axis, SHIFT]
        cell += roof.rulers[axis, min(mark, MARKS - 1)]
    return bool(point[len(roof.rulers)] <= roof.heights[cell])
