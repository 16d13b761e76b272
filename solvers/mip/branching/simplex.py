"""A dense dual simplex method for bounded variables. Nothing that it finds is trusted: see `proofs`.

The variables are the program's, then one for each row's activity, then the objective. The tableau gives each basic
variable, and in its last row the objective, as a combination of the non-basic ones.
"""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import FLOAT_ERROR, LEAST_PIVOT, OPTIMALITY, ROUNDOFF, TABLEAU_FEASIBILITY
from solvers.kernels.jit import Floats, Floats2, Ints, inline, or_in_python, subroutine, vectorised
from solvers.kernels.vectors import add_multiple

SINGLE_FLIPS = 48  # each costs a pass over the columns; a longer step flips them in bulk

OPTIMAL, INFEASIBLE, CUT_OFF, STALLED = range(4)
WIDTH, BLOCKED_ROW, WORK = range(3)  # entries of Basis.state


class Basis(NamedTuple):
    tableau: Floats2  # only its first WIDTH columns are in use
    basic: Ints  # by row
    nonbasic: Ints  # by column
    sides: Floats  # by column, the way in which the variable can move: 1 up, -1 down, 0 not at all
    lower: Floats  # by variable
    upper: Floats
    values: Floats
    state: Ints


class Candidates(NamedTuple):
    """The columns that could enter the basis."""

    columns: Ints
    rates: Floats
    costs: Floats


def empty_basis(height: int, width: int) -> Basis:
    basic, nonbasic = np.empty(height + 1, np.int64), np.empty(width, np.int64)
    lower, upper, values = np.empty((3, width + height + 1))
    state = np.zeros(3, np.int64)
    return Basis(np.empty((height + 1, width)), basic, nonbasic, np.empty(width), lower, upper, values, state)


def empty_candidates(width: int) -> Candidates:
    return Candidates(np.empty(width, np.int64), np.empty(width), np.empty(width))


def start_basis(basis: Basis, matrix: Floats2, costs: Floats) -> None:
    """Make every row's activity basic, with each variable at its cheaper bound. The bounds must be set."""
    height, width = matrix.shape
    basis.tableau[:height], basis.tableau[height] = matrix, costs
    basis.basic[:], basis.nonbasic[:] = np.arange(width, width + height + 1), np.arange(width)
    lower, upper = basis.lower[:width], basis.upper[:width]
    basis.sides[:] = np.where(costs < 0, -1.0, 1.0) * (lower < upper)
    basis.values[:width] = np.where(costs < 0, upper, lower)
    basis.values[width:] = basis.tableau @ basis.values[:width]
    basis.state[WIDTH] = width


@vectorised
def _squared_length(row: Floats, width: int) -> float:
    total = 1.0
    for column in range(width):
        total += row[column] * row[column]
    return total


@inline
def move(basis: Basis, column: int, step: float) -> None:
    """Change a non-basic variable, and the basic ones with it."""
    basis.values[basis.nonbasic[column]] += step
    for row in range(len(basis.basic)):
        basis.values[basis.basic[row]] += step * basis.tableau[row, column]


@inline
def _span(basis: Basis, column: int) -> float:
    return float(basis.upper[basis.nonbasic[column]] - basis.lower[basis.nonbasic[column]])


@inline
def flip(basis: Basis, column: int) -> None:
    move(basis, column, basis.sides[column] * _span(basis, column))
    basis.sides[column] = -basis.sides[column]


def _leaving_row_in_numpy(basis: Basis) -> int:
    variables = np.asarray(basis.basic)[:-1]
    values, lower, upper = (np.asarray(field)[variables] for field in (basis.values, basis.lower, basis.upper))
    violations = np.maximum(lower - values, values - upper)
    rows = (violations > TABLEAU_FEASIBILITY + FLOAT_ERROR * abs(values)).nonzero()[0]
    lengths = 1 + np.square(np.asarray(basis.tableau)[rows, : basis.state[WIDTH]]).sum(axis=1)
    return int(rows[(violations[rows] ** 2 / lengths).argmax()]) if len(rows) else -1


@or_in_python(_leaving_row_in_numpy)
@inline
def _leaving_row(basis: Basis) -> int:
    """The row that is farthest out of its bounds, by the steepest-edge rule; -1 if none is."""
    chosen, best = -1, 0.0
    for row in range(len(basis.basic) - 1):
        variable = basis.basic[row]
        violation = max(basis.lower[variable] - basis.values[variable], basis.values[variable] - basis.upper[variable])
        if violation > TABLEAU_FEASIBILITY + FLOAT_ERROR * abs(basis.values[variable]) and violation * violation > best:
            score = violation * violation / _squared_length(basis.tableau[row], basis.state[WIDTH])
            if score > best:
                chosen, best = row, score
    return chosen


@subroutine
def _critical_ratio(basis: Basis, candidates: Candidates, count: int, shortfall: float) -> float:
    """The least ratio of cost to rate up to which the candidates together close the shortfall, by quickselect."""
    columns, rates, costs = candidates
    low, high, trial = -1.0, np.inf, 0
    while True:
        trial = (trial + count * 5 // 8) % count  # far from the last one, in case the columns are sorted
        untried = count
        while untried and not low < costs[trial] / rates[trial] < high:
            trial, untried = (trial + 1) % count, untried - 1
        if not untried:
            return high
        ratio, closed = costs[trial] / rates[trial], 0.0
        for i in range(count):
            closed += rates[i] * _span(basis, columns[i]) if costs[i] / rates[i] <= ratio else 0.0
        low, high = (ratio, high) if closed < shortfall else (low, ratio)


@subroutine
def _flip_in_bulk(basis: Basis, candidates: Candidates, count: int, shortfall: float) -> tuple[int, float]:
    """Flip the candidates below the critical ratio, and then those at it. Return the count and shortfall left."""
    columns, rates, costs = candidates
    critical = _critical_ratio(basis, candidates, count, shortfall - TABLEAU_FEASIBILITY)
    for takes_ties in range(2):
        for i in range(count - 1, -1, -1):
            ratio, closed = costs[i] / rates[i], rates[i] * _span(basis, columns[i])
            if (ratio <= critical if takes_ties else ratio < critical) and shortfall - closed > TABLEAU_FEASIBILITY:
                flip(basis, columns[i])
                count, shortfall = count - 1, shortfall - closed
                columns[i], rates[i], costs[i] = columns[count], rates[count], costs[count]
    return count, shortfall


@inline
def _entering_column(basis: Basis, candidates: Candidates, row: int, shortfall: float) -> int:
    """The long-step ratio test with Harris's tolerance: flip the columns that cannot close the shortfall alone."""
    columns, rates, costs = candidates
    count, direction = 0, 1.0 if shortfall > 0 else -1.0
    for column in range(basis.state[WIDTH]):
        columns[count], rates[count] = column, direction * basis.tableau[row, column] * basis.sides[column]
        costs[count] = max(basis.tableau[-1, column] * basis.sides[column], 0.0)
        count += rates[count] > LEAST_PIVOT
    shortfall, bulk_at = abs(shortfall), count - SINGLE_FLIPS
    while count:
        reach = np.inf
        for i in range(count):
            reach = min(reach, (costs[i] + OPTIMALITY) / rates[i])
        chosen, steepest = 0, 0.0
        for i in range(count):
            if costs[i] <= reach * rates[i] and rates[i] > steepest:
                chosen, steepest = i, rates[i]
        column = columns[chosen]
        shortfall -= rates[chosen] * _span(basis, column)
        if shortfall <= TABLEAU_FEASIBILITY:
            return int(column)
        flip(basis, column)
        count -= 1
        columns[chosen], rates[chosen], costs[chosen] = columns[count], rates[count], costs[count]
        if count == bulk_at and count > SINGLE_FLIPS:
            count, shortfall = _flip_in_bulk(basis, candidates, count, shortfall)
    return -1


def _eliminate_in_numpy(tableau: Floats2, row: int, column: int, width: int) -> None:
    used = np.asarray(tableau)[:, :width]
    factors, pivot = used[:, column].copy(), used[row, column]
    used[:, column], used[row, column], factors[row] = 0.0, pivot, 0.0
    others = (abs(factors) > ROUNDOFF).nonzero()[0]
    used[others] += factors[others, None] * used[row]


@or_in_python(_eliminate_in_numpy)
@inline
def _eliminate(tableau: Floats2, row: int, column: int, width: int) -> None:
    pivot_row = tableau[row]
    for other in range(len(tableau)):
        factor = tableau[other, column]
        if other != row:
            tableau[other, column] = 0.0
            if abs(factor) > ROUNDOFF:
                add_multiple(tableau[other], factor, pivot_row, width)


@inline
def _pivot(basis: Basis, row: int, column: int) -> None:
    tableau, width = basis.tableau, basis.state[WIDTH]
    pivot_row, inverse = tableau[row], 1 / tableau[row, column]
    for other in range(width):
        pivot_row[other] *= -inverse
    pivot_row[column] = inverse
    _eliminate(tableau, row, column, width)
    basis.basic[row], basis.nonbasic[column] = basis.nonbasic[column], basis.basic[row]


@subroutine
def optimise(basis: Basis, candidates: Candidates, cutoff: float) -> int:
    """Pivot from a dual feasible basis until it is optimal or infeasible, or its objective passes the cutoff."""
    for _ in range(20 * len(basis.basic) + 200):
        if basis.values[-1] > cutoff:
            return CUT_OFF
        row = _leaving_row(basis)
        if row < 0:
            return OPTIMAL
        basis.state[WORK] += (len(basis.basic) + 8) * (basis.state[WIDTH] + 8)
        leaving = basis.basic[row]
        is_low = basis.values[leaving] < basis.lower[leaving]
        target = basis.lower[leaving] if is_low else basis.upper[leaving]
        column = _entering_column(basis, candidates, row, target - basis.values[leaving])
        if column < 0:
            basis.state[BLOCKED_ROW] = row
            return INFEASIBLE
        move(basis, column, (target - basis.values[leaving]) / basis.tableau[row, column])
        _pivot(basis, row, column)
        basis.values[leaving] = target
        basis.sides[column] = 0.0 if basis.lower[leaving] == basis.upper[leaving] else 1.0 if is_low else -1.0
    return STALLED
