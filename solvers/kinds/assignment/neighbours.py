"""Small changes to a matching, offered to a sink."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Flags2, Indices2, Ints, Ints2, Ints3, inline, kernel, subroutine
from solvers.kernels.lanes import padded
from solvers.slabs.sink import Sink, accept, may_be_new, must_stop

OUT_OF_REACH = 2**57  # the cost of a forbidden pair: a few of them still sum within int64, and above any ceiling


class Current(NamedTuple):
    """A matching to be changed. Free columns belong to dummy rows, which cost nothing."""

    cells: Ints3  # by row and column, padded
    columns: Ints  # by row
    points: Ints2  # the matching's, then a neighbour's


def current_for(costs: Ints3, allowed: Flags2) -> Current:
    _, height, width = costs.shape
    cells = padded(np.where(allowed, costs, OUT_OF_REACH).transpose(1, 2, 0))
    cells = np.concatenate([cells, np.zeros((int(height < width), *cells.shape[1:]), np.int64)])
    return Current(cells, np.empty(width, np.int64), np.empty((2, cells.shape[2]), np.int64))


@subroutine
def take_matching(current: Current, matchings: Indices2, which: int) -> None:
    cells, columns, points = current
    height = matchings.shape[1]
    for column in range(len(columns)):
        columns[column] = column
    points[0] = 0
    for row in range(height):
        holder = row
        while columns[holder] != matchings[which, row]:
            holder += 1
        columns[row], columns[holder] = columns[holder], columns[row]
        for lane in range(points.shape[1]):
            points[0, lane] += cells[row, columns[row], lane]


@inline
def offer_rotation(current: Current, sink: Sink, first: int, second: int, third: int) -> None:
    """Give each of three rows the next one's column. If the last two are one row, that is an exchange."""
    cells, columns, points = current
    a, b, c = cells[min(first, len(cells) - 1)], cells[min(second, len(cells) - 1)], cells[min(third, len(cells) - 1)]
    i, j, k = columns[first], columns[second], columns[third]
    for lane in range(points.shape[1]):
        points[1, lane] = points[0, lane] + a[j, lane] - a[i, lane] + b[k, lane] - b[j, lane] + c[i, lane] - c[k, lane]
    position = accept(sink, points[1]) if may_be_new(sink, points[1]) else -1
    if position >= 0:
        matching = sink.solutions[position]
        for row in range(len(matching)):
            matching[row] = j if row == first else i if row == third else k if row == second else columns[row]


@subroutine
def offer_exchanges(current: Current, sink: Sink, height: int) -> None:
    for first in range(height):
        for second in range(first + 1, len(current.columns)):
            offer_rotation(current, sink, first, second, second)


@kernel
def offer_neighbours(current: Current, matchings: Indices2, sink: Sink) -> None:
    for which in range(len(matchings)):
        if must_stop(sink):
            return
        take_matching(current, matchings, which)
        offer_exchanges(current, sink, matchings.shape[1])
