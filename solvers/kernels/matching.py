"""The single-objective assignment problem, by shortest augmenting paths (Jonker and Volgenant, 1987)."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Flags2, Ints, Ints2, Ints3, inline, kernel, subroutine
from solvers.kernels.lanes import is_raised

FORBIDDEN = 2**60  # the cost of a forbidden pair; a path of half this length is taken as none
FREE = -1


class Matching(NamedTuple):
    """A matching with its duals, and scratch space. If columns stay free, those have price 0 and the rest no more."""

    column_of_row: Ints
    row_of_column: Ints
    prices: Ints
    distances: Ints
    came_from: Ints  # the row from which each column was reached
    queue: Ints  # the columns, with those already scanned at the end


def empty_matching(height: int, width: int) -> Matching:
    return Matching(np.empty(height, np.int64), *np.empty((5, width), np.int64))


@inline
def weigh_row(costs: Ints3, allowed: Flags2, weights: Ints, row: int, weighted: Ints) -> None:
    for column in range(len(weighted)):
        weighted[column] = 0 if allowed[row, column] else FORBIDDEN
    for k in range(len(costs)):
        weight, source = weights[k], costs[k, row]
        for column in range(len(weighted)):
            weighted[column] += weight * source[column]


@subroutine
def augment(cost: Ints2, matching: Matching, start: int) -> int:
    """Match one more row optimally and return 0, or return how many rows compete for too few columns.

    Those are the start and the owners of the columns at the end of the queue.
    """
    column_of_row, row_of_column, prices, distances, came_from, queue = matching
    width = unscanned = len(prices)
    for column in range(width):
        distances[column], queue[column] = 2 * FORBIDDEN, column
    row, base = start, 0
    while True:
        nearest, least = 0, 4 * FORBIDDEN
        for position in range(unscanned):
            column = queue[position]
            distance = base + cost[row, column] - prices[column]
            if distance < distances[column]:
                distances[column], came_from[column] = distance, row
            key = 2 * distances[column] + (row_of_column[column] != FREE)  # on a tie, a free column ends the search
            if key < least:
                nearest, least = position, key
        if least >= FORBIDDEN:
            return width - unscanned + 1
        unscanned -= 1
        column = queue[nearest]
        queue[nearest], queue[unscanned] = queue[unscanned], column
        row = row_of_column[column]
        if row == FREE:
            break
        base = distances[column] - cost[row, column] + prices[column]
    for position in range(unscanned, width):
        prices[queue[position]] += distances[queue[position]] - distances[column]
    while row != start:
        row = came_from[column]
        row_of_column[column] = row
        column, column_of_row[row] = column_of_row[row], column
    return 0


@kernel
def match(cost: Ints2, matching: Matching, is_warm: bool) -> tuple[int, int]:
    """Find an optimal matching and return (FREE, 0), or return a row that cannot be matched and `augment`'s count.

    A square matrix with no forbidden pair may start from the last prices, which for similar costs saves most steps.
    """
    origin = matching.prices[0]
    for column in range(len(matching.prices)):
        matching.row_of_column[column] = FREE
        matching.prices[column] = matching.prices[column] - origin if is_warm else 0
    for row in range(len(cost)):
        matching.column_of_row[row] = FREE
        competing = augment(cost, matching, row)
        if competing:
            return row, competing
    return FREE, 0


@kernel
def match_all(
    costs: Ints3, allowed: Flags2, weights: Ints2, cost: Ints2, matching: Matching, optima: Ints2, stop_flag: Ints
) -> int:
    """For each row of weights, store an optimal matching and then its prices in `optima`. Return how many were done."""
    height, width = cost.shape
    is_full = height == width
    for row in range(height):
        for column in range(width):
            is_full &= allowed[row, column]
    for i in range(len(weights)):
        if is_raised(stop_flag):
            return i
        for row in range(height):
            weigh_row(costs, allowed, weights[i], row, cost[row])
        match(cost, matching, is_full and i > 0)
        for row in range(height):
            optima[i, row] = matching.column_of_row[row]
        for column in range(width):
            optima[i, height + column] = matching.prices[column]
    return len(weights)


def crowded_rows(allowed: Flags2) -> tuple[list[int], list[int]] | None:
    """Rows that have fewer allowed columns between them than they number, and those columns; None if there are none."""
    matching = empty_matching(*allowed.shape)
    row, competing = match(np.where(allowed, 0, FORBIDDEN), matching, False)
    if not competing:
        return None
    columns = matching.queue[len(matching.queue) - competing + 1 :]
    return sorted([row, *matching.row_of_column[columns].tolist()]), sorted(columns.tolist())
