"""Small changes to a matching, poured into a net."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Flags2, Indices2, Ints, Ints2, Ints3, inline, kernel, subroutine
from solvers.kernels.lanes import padded
from solvers.slabs.collector import Net, catch, may_be_new, must_stop

OUT_OF_REACH = 2**57  # the cost of a forbidden pair: a few of them still sum within int64, and above any ceiling


class Changing(NamedTuple):
    """A matching to be changed. Free columns belong to dummy rows, which cost nothing."""

    cells: Ints3  # by row and column, padded
    columns: Ints  # by row
    points: Ints2  # the matching's, then a neighbour's


def changing(costs: Ints3, allowed: Flags2) -> Changing:
    _, height, width = costs.shape
    cells = padded(np.where(allowed, costs, OUT_OF_REACH).transpose(1, 2, 0))
    cells = np.concatenate([cells, np.zeros((int(height < width), *cells.shape[1:]), np.int64)])
    return Changing(cells, np.empty(width, np.int64), np.empty((2, cells.shape[2]), np.int64))


@subroutine
def take_matching(changed: Changing, matchings: Indices2, which: int) -> None:
    cells, columns, points = changed
    height = matchings.shape[1]
    for column in range(len(columns)):
        columns[column] = column
    for lane in range(points.shape[1]):
        points[0, lane] = 0
    for row in range(height):
        holder = row
        while columns[holder] != matchings[which, row]:
            holder += 1
        columns[row], columns[holder] = columns[holder], columns[row]
        for lane in range(points.shape[1]):
            points[0, lane] += cells[row, columns[row], lane]


@inline
def pour_rotation(changed: Changing, net: Net, first: int, second: int, third: int) -> None:
    """Give each of three rows the next one's column. If the last two are one row, that is an exchange."""
    cells, columns, points = changed
    a, b, c = cells[min(first, len(cells) - 1)], cells[min(second, len(cells) - 1)], cells[min(third, len(cells) - 1)]
    i, j, k = columns[first], columns[second], columns[third]
    for lane in range(points.shape[1]):
        points[1, lane] = points[0, lane] + a[j, lane] - a[i, lane] + b[k, lane] - b[j, lane] + c[i, lane] - c[k, lane]
    position = catch(net, points[1]) if may_be_new(net, points[1]) else -1
    if position >= 0:
        matching = net.solutions[position]
        for row in range(len(matching)):
            matching[row] = j if row == first else i if row == third else k if row == second else columns[row]


@subroutine
def pour_exchanges(changed: Changing, net: Net, height: int) -> None:
    for first in range(height):
        for second in range(first + 1, len(changed.columns)):
            pour_rotation(changed, net, first, second, second)


@kernel
def pour_neighbours(changed: Changing, matchings: Indices2, net: Net) -> None:
    for which in range(len(matchings)):
        if must_stop(net):
            return
        take_matching(changed, matchings, which)
        pour_exchanges(changed, net, matchings.shape[1])
