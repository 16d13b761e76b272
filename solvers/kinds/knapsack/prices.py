"""Prices for a knapsack's rows, and what follows from them.

With any prices that are not negative, a solution's weighted cost is exactly: a base, plus the absolute reduced cost of
each item that it flips from its cheaper side, plus the price of the capacity that it leaves. The linear relaxation's
prices make the base largest, but nothing depends on their being right. Prices are whole numbers, in units of
2**-shift of a weighted cost.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Bits, Bits2, Flags, Floats, Ints, Ints2, inline, kernel, subroutine
from solvers.kernels.lanes import is_raised
from solvers.kernels.sorting import sort_by_key
from solvers.kernels.vectors import add_multiple
from solvers.kinds.knapsack.model import Capacities
from solvers.mip.branching.simplex import WIDTH, Basis, Candidates, flip, optimise

LARGEST_PRICED_SUM = 2.0**59
MOST_SHIFT = 30

BASE, SHIFT, PRICES = range(3)  # a state holds the base, the shift, and then the prices


class Items(NamedTuple):
    costs: Ints2  # by item, padded
    capacities: Capacities
    reach: Ints  # of each objective, then of each row


class Simplex(NamedTuple):
    basis: Basis
    candidates: Candidates
    scales: Floats  # of the tableau's rows
    costs: Floats  # of the objectives' rows


class Ranking(NamedTuple):
    reduced: Ints
    keys: Ints
    order: Ints
    slack: Ints


def empty_ranking(size: int, row_count: int) -> Ranking:
    reduced, keys, order = np.empty((3, size), np.int64)
    return Ranking(reduced, keys, order, np.empty(row_count, np.int64))


@subroutine
def reduce_costs(items: Items, weights: Ints, state: Ints, reduced: Ints) -> None:
    for j in range(len(reduced)):
        cost = 0
        for k in range(len(weights)):
            cost += weights[k] * items.costs[j, k]
        cost <<= state[SHIFT]
        for row, weight in enumerate(items.capacities.weights[j]):
            cost += state[PRICES + row] * weight
        reduced[j] = cost


@inline
def _solve_relaxation(basis: Basis, candidates: Candidates, costs: Floats) -> None:
    """Start from the last basis. The objectives are the last rows of its tableau, which never leave it."""
    tableau, width, first = basis.tableau, basis.state[WIDTH], len(basis.basic) - 1 - len(costs)
    tableau[-1, :width] = 0.0
    for k in range(len(costs)):
        add_multiple(tableau[-1], costs[k], tableau[first + k], width)
    for column in range(width):
        if tableau[-1, column] * basis.sides[column] < 0:
            flip(basis, column)
    optimise(basis, candidates, np.inf)


@subroutine
def _set_prices(items: Items, basis: Basis, scales: Floats, weights: Ints, unit: float, state: Ints) -> None:
    size, row_count = items.capacities.weights.shape
    largest = 1.0
    for k in range(len(weights)):
        largest += float(weights[k]) * items.reach[k]
    state[PRICES:] = 0
    for column in range(basis.state[WIDTH]):
        row = basis.nonbasic[column] - size
        if 0 <= row < row_count:
            largest += abs(basis.tableau[-1, column]) * scales[row] * unit * items.reach[len(weights) + row]
    state[SHIFT] = 0
    if largest < LARGEST_PRICED_SUM:
        state[SHIFT] = min(int(np.log2(LARGEST_PRICED_SUM / largest)), MOST_SHIFT)
        for column in range(basis.state[WIDTH]):
            row = basis.nonbasic[column] - size
            if 0 <= row < row_count:
                price = -basis.tableau[-1, column] * scales[row] * unit * 2.0 ** state[SHIFT]
                state[PRICES + row] = int(max(price, 0.0))


@subroutine
def _pack_greedily(items: Items, ranking: Ranking, weights: Ints, packed: Bits) -> bool:
    """Take items by rising reduced cost if they pay, or help a demand. Return whether the result is feasible."""
    rows, limits, margins = items.capacities
    for j in range(len(packed)):
        ranking.keys[j], ranking.order[j] = ranking.reduced[j], j
    sort_by_key(ranking.keys, ranking.order, 0, len(packed))
    for row in range(len(limits)):
        ranking.slack[row] = limits[row] - margins[row]
    for j in ranking.order:
        cost, helps, fits = 0, False, True
        for k in range(len(weights)):
            cost += weights[k] * items.costs[j, k]
        for row, weight in enumerate(rows[j]):
            helps |= weight < 0 and ranking.slack[row] < 0
            fits &= weight <= max(ranking.slack[row], 0)
        packed[j] = fits and (cost < 0 or helps)
        for row, weight in enumerate(rows[j]):
            ranking.slack[row] -= packed[j] * weight
    least = 0
    for slack in ranking.slack:
        least = min(least, slack)
    return least == 0


@kernel
def price_all(
    items: Items,
    simplex: Simplex,
    ranking: Ranking,
    weights: Ints2,
    states: Ints2,
    solutions: Bits2,
    is_feasible: Flags,
    stop_flag: Ints,
) -> int:
    """For each row of weights, find a state and a greedy solution. Return how many were done."""
    basis, candidates, scales, costs = simplex
    row_count = len(ranking.slack)
    for i in range(len(weights)):
        if is_raised(stop_flag):
            return i
        unit = 0.0
        for k in range(len(costs)):
            unit += weights[i, k] / scales[row_count + k]
        for k in range(len(costs)):
            costs[k] = weights[i, k] / scales[row_count + k] / unit
        _solve_relaxation(basis, candidates, costs)
        _set_prices(items, basis, scales, weights[i], unit, states[i])
        reduce_costs(items, weights[i], states[i], ranking.reduced)
        states[i, BASE] = 0
        for reduced in ranking.reduced:
            states[i, BASE] += min(reduced, 0)
        for row in range(row_count):
            states[i, BASE] -= states[i, PRICES + row] * items.capacities.limits[row]
        is_feasible[i] = _pack_greedily(items, ranking, weights[i], solutions[i])
    return len(weights)


@inline
def room_in(state: Ints, depth: int) -> int:
    """What flips and unused capacity may add to the base, within a depth beyond the bound."""
    bound = -(-state[BASE] >> state[SHIFT])
    return int((bound + min(depth, 2**61 >> state[SHIFT]) << state[SHIFT]) - state[BASE])
