"""A revised dual simplex method for a pool of routes: few rows, many columns, and a dense inverse.

The variables are the routes, then each row's activity. Nothing that it finds is trusted: a bound counts only once
`prove` has worked it out from the duals and the original columns (Neumaier and Shcherbina, 2004).
"""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import FLOAT_ERROR, OPTIMALITY, POOL_FEASIBILITY, POOL_PIVOT, ROUNDOFF
from solvers.kernels.jit import Floats, Floats2, Indices, Ints, inline, subroutine
from solvers.kernels.vectors import add_multiple, dot, times_column
from solvers.kinds.routing.master.rows import FLEET, Columns

OPTIMAL, UNFINISHED = range(2)


class Pool(NamedTuple):
    """The routes that a node still allows come first in `order`. The arrays of floats follow that order."""

    columns: Columns
    costs: Floats
    order: Indices
    places: Indices  # by route, its place in the order
    reduced: Floats
    rates: Floats
    reach: float  # no solution's costs add up to more, in absolute value
    nodes: int  # which have the first rows
    stops_row: int  # the last that can be branched on


class Basis(NamedTuple):
    inverse: Floats2
    basic: Ints  # by row of the inverse
    values: Floats  # of the basic variables
    duals: Floats
    sides: Floats  # by row: 1 if its activity rests on the lower bound, -1 on the upper, 0 if it is basic
    lower: Floats
    upper: Floats


@inline
def _times_column(columns: Columns, route: int, vector: Floats) -> float:
    return times_column(columns.starts, columns.rows, columns.coefficients, route, vector)


@inline
def exclude(pool: Pool, place: int, count: int) -> int:
    """Take a route out of the first `count`, and return how many remain."""
    last, route = pool.order[count - 1], pool.order[place]
    pool.order[place], pool.places[last], pool.reduced[place] = last, place, pool.reduced[count - 1]
    pool.order[count - 1], pool.places[route] = route, count - 1
    return count - 1


@subroutine
def prove(pool: Pool, basis: Basis, count: int) -> float:
    """Work out the reduced costs afresh, and return a true lower bound."""
    least = bound = 0.0
    for place in range(count):
        route = pool.order[place]
        pool.reduced[place] = pool.costs[route] - _times_column(pool.columns, route, basis.duals)
        least = min(least, pool.reduced[place])
    size = pool.reach
    for row, dual in enumerate(basis.duals):
        bound += min(dual * basis.lower[row], dual * basis.upper[row])
        size += abs(dual) * max(abs(basis.lower[row]), abs(basis.upper[row]))
    return bound + least * basis.upper[FLEET] - FLOAT_ERROR * size if size < np.inf else -np.inf


@subroutine
def set_values(basis: Basis, scratch: Floats) -> None:
    for row, side in enumerate(basis.sides):
        scratch[row] = basis.lower[row] if side > 0 else basis.upper[row] if side < 0 else 0.0
    for row in range(len(scratch)):
        basis.values[row] = dot(basis.inverse[row], scratch)


@inline
def _leaving_row(pool: Pool, basis: Basis, count: int) -> tuple[int, float]:
    """By the steepest-edge rule, the row that is farthest out of bounds, and the change that it needs."""
    chosen, needed, best = -1, 0.0, 0.0
    for row, variable in enumerate(basis.basic):
        value, slack = basis.values[row], variable - len(pool.costs)
        if slack >= 0:
            change = min(max(value, basis.lower[slack]), basis.upper[slack]) - value
        else:
            change = -value if value < 0 or pool.places[variable] >= count else 0.0
        if abs(change) > POOL_FEASIBILITY:
            score = change * change / dot(basis.inverse[row], basis.inverse[row])
            if score > best:
                chosen, needed, best = row, change, score
    return chosen, needed


@inline
def _entering(pool: Pool, basis: Basis, count: int, ray: Floats) -> tuple[int, float]:
    """Harris's ratio test along a ray of the duals. Return the variable, or -1, and the length of the step."""
    longest = np.inf
    for place in range(count):
        rate = pool.rates[place] = _times_column(pool.columns, pool.order[place], ray)
        room = max(pool.reduced[place], 0.0) + OPTIMALITY
        if (room < longest * rate) & (rate > POOL_PIVOT):
            longest = room / rate
    for row, side in enumerate(basis.sides):
        if -side * ray[row] > POOL_PIVOT and basis.lower[row] < basis.upper[row]:
            longest = min(longest, (max(side * basis.duals[row], 0.0) + OPTIMALITY) / (-side * ray[row]))
    chosen, steepest, step = -1, POOL_PIVOT, 0.0
    for place in range(count):
        rate = pool.rates[place]
        if (pool.reduced[place] <= longest * rate) & (rate > steepest):
            chosen, steepest, step = pool.order[place], rate, pool.reduced[place] / rate
    for row, side in enumerate(basis.sides):
        rate = -side * ray[row]
        if rate > steepest and basis.lower[row] < basis.upper[row] and side * basis.duals[row] <= longest * rate:
            chosen, steepest, step = len(pool.costs) + row, rate, side * basis.duals[row] / rate
    return chosen, max(step, 0.0)


@inline
def _pivot(pool: Pool, basis: Basis, row: int, entering: int, change: float, column: Floats) -> None:
    inverse, slack, leaving = basis.inverse, entering - len(pool.costs), basis.basic[row] - len(pool.costs)
    for other in range(len(column)):
        column[other] = -inverse[other, slack] if slack >= 0 else _times_column(pool.columns, entering, inverse[other])
    rise = -change / column[row]
    add_multiple(basis.values, -rise, column, len(column))
    basis.values[row], basis.basic[row] = rise, entering
    if slack >= 0:
        basis.values[row] += basis.lower[slack] if basis.sides[slack] > 0 else basis.upper[slack]
        basis.sides[slack] = 0.0
    if leaving >= 0:
        basis.sides[leaving] = 1.0 if change > 0 else -1.0
    pivot_row, factor = inverse[row], 1 / column[row]
    for other in range(len(column)):
        pivot_row[other] *= factor
    for other in range(len(column)):
        if other != row and abs(column[other]) > ROUNDOFF:
            add_multiple(inverse[other], -column[other], pivot_row, len(pivot_row))


@subroutine
def improve(pool: Pool, basis: Basis, count: int, room: float, pivots: int, scratch: Floats) -> int:
    """Pivot until the basis is optimal, the objective seems to have risen by `room`, or the pivots are spent."""
    for _ in range(pivots):
        row, change = _leaving_row(pool, basis, count)
        if row < 0:
            return OPTIMAL
        for other in range(len(scratch)):
            scratch[other] = -basis.inverse[row, other] if change > 0 else basis.inverse[row, other]
        entering, step = _entering(pool, basis, count, scratch)
        if entering < 0:
            add_multiple(basis.duals, 2 * (room + 1) / abs(change), scratch, len(scratch))  # nothing blocks this ray
            break
        add_multiple(basis.duals, step, scratch, len(scratch))
        add_multiple(pool.reduced, -step, pool.rates, count)
        _pivot(pool, basis, row, entering, change, scratch)
        room -= step * abs(change)
        if room < 0:
            break
    return UNFINISHED
