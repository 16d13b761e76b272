"""The primal simplex method with Devex pricing (Harris, 1973), for costs that change while the constraints stay.

It starts from a feasible basis. A nonbasic variable may rest anywhere within its bounds, so none needs to be boxed.
"""

import numpy as np

from solvers.front.tolerances import (
    ACCUMULATED_ERROR,
    FLOAT_ERROR,
    FLOAT_MARGIN,
    LEAST_PIVOT,
    PIVOT_DISCREPANCY,
    ROUNDOFF,
    UNIT_ROUNDOFF,
)
from solvers.kernels.jit import Floats, inline, subroutine, vectorised
from solvers.kernels.vectors import add_multiple, dot
from solvers.mip.simplex.factors import ANY_ROW, MOST_UPDATES, UPDATES, are_intact, exchange, solve_columns, solve_row
from solvers.mip.simplex.markowitz import NONE, factorise
from solvers.mip.simplex.pools import gather, scatter
from solvers.mip.simplex.primal_state import NEEDS_FACTORS, STEPS, Primal

SOLVED, UNFINISHED, FAILED = range(3)
NOISE_GROWTH = 8.0  # each time that fresh reduced costs disagree with the updated ones
SHARED_NOISE = 0.1  # of the largest dual's error, that any reduced cost may have
LARGEST_WEIGHT = 1e6
COST_ERRORS = 24  # roundings that a cost may have been through, which is a sum of up to 8 objectives


@vectorised
def _largest(values: Floats) -> float:
    largest = 0.0
    for i in range(len(values)):
        largest = abs(values[i]) if abs(values[i]) > largest else largest
    return largest


@inline
def _solve_column(lp: Primal) -> None:
    solve_columns(lp.factors, lp.column, lp.zeros, lp.zeros)


@subroutine
def place(lp: Primal) -> None:
    """Correct the basic variables for what the rows miss."""
    for i in range(len(lp.column)):
        lp.column[i] = -gather(lp.rows, i, lp.values)
    _solve_column(lp)
    for position, j in enumerate(lp.basics):
        lp.values[j] += lp.column[position]


@inline
def _renew_factors(lp: Primal) -> bool:
    for j in lp.basics:
        lp.is_basic[j] = False
    is_regular = factorise(lp.elimination, lp.factors, lp.columns, lp.basics)
    for j in lp.basics:
        lp.is_basic[j] = True
    if is_regular:
        lp.counts[NEEDS_FACTORS] = False
        place(lp)
    return is_regular


@inline
def _bound(lp: Primal, reduced: Floats, sizes: Floats) -> float:
    """On the costs, less all that rounding can have added (Neumaier and Shcherbina, 2004).

    Where a reduced cost may be mere rounding, its variable is taken to get no larger than any has been.
    """
    lp.reach[0] = reach = max(lp.reach[0], _largest(lp.values[: len(lp.values) - len(lp.basics)]))
    total = lost = 0.0
    for j, cost in enumerate(reduced):
        error = UNIT_ROUNDOFF * (lp.columns.ends[j] - lp.columns.starts[j] + COST_ERRORS) * sizes[j]
        if abs(cost) <= error + ACCUMULATED_ERROR * sizes[j]:
            lower, upper = max(lp.lower[j], -reach), min(lp.upper[j], reach)
        else:
            lower = upper = lp.lower[j] if cost > 0 else lp.upper[j]
        term = min(cost * lower - error * abs(lower), cost * upper - error * abs(upper))
        if not term > -np.inf:
            return -np.inf
        added = total + term  # Knuth's two-sum keeps what each addition loses
        lost, total = lost + (total - (added - (added - total))) + (term - (added - total)), added
    return total + lost


@inline
def _price(lp: Primal, noise: float) -> float:
    """Work the reduced costs out afresh, and return the bound that they prove, whatever the basis."""
    duals, reduced, sizes, rows, largest = lp.inverse_row, lp.reduced_costs, lp.thresholds, lp.rows, 0.0
    for position, j in enumerate(lp.basics):
        duals[position], largest = lp.costs[j], max(largest, lp.cost_sizes[j])
    solve_row(lp.factors, duals, ANY_ROW)
    largest = max(largest, _largest(duals))
    for j in range(len(reduced)):
        reduced[j], sizes[j] = lp.costs[j], lp.cost_sizes[j]
    for i, dual in enumerate(duals):
        if abs(dual) > noise * SHARED_NOISE * largest:
            for k in range(rows.starts[i], rows.ends[i]):
                j, term = rows.indices[k], dual * rows.values[k]
                reduced[j], sizes[j] = reduced[j] - term, sizes[j] + abs(term)
    bound = _bound(lp, reduced, sizes)
    for j, cost in enumerate(reduced):
        reduced[j], lp.thresholds[j] = 0.0 if lp.is_basic[j] else cost, noise * (sizes[j] + SHARED_NOISE * largest)
    return bound


@inline
def _gain(lp: Primal, j: int) -> float:
    """For each unit that the variable moves the way in which it can."""
    cost = lp.reduced_costs[j]
    return float(max(cost * (lp.values[j] > lp.lower[j]), -cost * (lp.values[j] < lp.upper[j])))


@inline
def _choose_entering(lp: Primal) -> int:
    entering, best = NONE, 0.0
    for j, threshold in enumerate(lp.thresholds):
        gain = _gain(lp, j)
        if gain > threshold and gain * gain > best * lp.weights[j]:
            entering, best = j, gain * gain / lp.weights[j]
    return entering


@inline
def _next_breakpoint(lp: Primal) -> int:
    """The variable that is first to gain, as the last costs turn into the present ones (Gass and Saaty, 1955)."""
    entering, best = NONE, -np.inf
    for j, threshold in enumerate(lp.thresholds):
        if _gain(lp, j) > threshold and lp.last_optimal[j] / lp.reduced_costs[j] > best:
            entering, best = j, lp.last_optimal[j] / lp.reduced_costs[j]
    return entering


@inline
def _room(lp: Primal, j: int, rate: float) -> float:
    return float(max(lp.upper[j] - lp.values[j] if rate > 0 else lp.values[j] - lp.lower[j], 0.0))


@inline
def _choose_leaving(lp: Primal, entering: int, direction: float) -> tuple[int, float]:
    """Harris's ratio test. Return the position, or NONE if the entering variable meets its own bound, and the step."""
    own = longest = _room(lp, entering, direction)
    for position, j in enumerate(lp.basics):
        rate = -direction * lp.column[position]
        if abs(rate) > LEAST_PIVOT:
            longest = min(longest, (_room(lp, j, rate) + FLOAT_MARGIN * (1 + abs(lp.values[j]))) / abs(rate))
    leaving, step, largest = NONE, own, LEAST_PIVOT
    for position in range(len(lp.basics) if longest < own else 0):
        rate = -direction * lp.column[position]
        if abs(rate) > largest and _room(lp, lp.basics[position], rate) / abs(rate) <= longest:
            leaving, step, largest = position, _room(lp, lp.basics[position], rate) / abs(rate), abs(rate)
    return leaving, step


@vectorised
def _update_weights(weights: Floats, pivot_row: Floats, factor: float) -> None:
    for j in range(len(weights)):
        weight = factor * pivot_row[j] * pivot_row[j]
        weights[j] = weight if weight > weights[j] else weights[j]


@inline
def _exchange(lp: Primal, position: int, entering: int) -> None:
    leaving, pivot, pivot_row = lp.basics[position], lp.column[position], lp.pivot_row
    lp.inverse_row[:], pivot_row[:] = 0.0, 0.0
    lp.inverse_row[position] = 1.0
    solve_row(lp.factors, lp.inverse_row, position)
    for i, multiplier in enumerate(lp.inverse_row):
        if abs(multiplier) > ROUNDOFF:
            scatter(lp.rows, i, multiplier, pivot_row)
    is_worn = not abs(pivot_row[entering] / pivot - 1) < PIVOT_DISCREPANCY
    add_multiple(lp.reduced_costs, -lp.reduced_costs[entering] / pivot, pivot_row, len(pivot_row))
    add_multiple(lp.last_optimal, -lp.last_optimal[entering] / pivot, pivot_row, len(pivot_row))
    factor = lp.weights[entering] / pivot**2
    _update_weights(lp.weights, pivot_row, factor)
    lp.weights[leaving] = max(factor, 1.0)
    if factor > LARGEST_WEIGHT:
        lp.weights[:] = 1.0
    lp.basics[position], lp.is_basic[entering], lp.is_basic[leaving] = entering, True, False
    for j in lp.basics:
        lp.reduced_costs[j] = 0.0
    exchange(lp.factors, position, pivot)
    lp.counts[NEEDS_FACTORS] = (
        is_worn or lp.factors.counts[UPDATES] == min(len(lp.basics), MOST_UPDATES) or not are_intact(lp.factors)
    )


@inline
def _step(lp: Primal, entering: int) -> None:
    """A ray is passed over: the bound shows whether it matters."""
    direction = 1.0 if lp.reduced_costs[entering] < 0 else -1.0
    lp.column[:] = 0.0
    scatter(lp.columns, entering, 1.0, lp.column)
    _solve_column(lp)
    position, step = _choose_leaving(lp, entering, direction)
    if step == np.inf:
        lp.thresholds[entering] = np.inf
        return
    lp.counts[STEPS] += 1
    lp.values[entering] += direction * step
    for i, j in enumerate(lp.basics):
        lp.values[j] -= direction * step * lp.column[i]
    stopped, rate = (
        (entering, direction) if position == NONE else (lp.basics[position], -direction * lp.column[position])
    )
    lp.values[stopped] = lp.upper[stopped] if rate > 0 else lp.lower[stopped]
    if position != NONE:
        _exchange(lp, position, entering)


@subroutine
def optimise(lp: Primal, enough: float, last_step: int, last_parametric_step: int) -> tuple[int, float]:
    """Go on until no step gains, or a bound on the costs is enough. Return how it ended, and that bound.

    Parametric steps also stop at the first solution that costs less than enough.
    """
    noise = FLOAT_ERROR
    while True:
        if lp.counts[NEEDS_FACTORS] and not _renew_factors(lp):
            return FAILED, -np.inf
        bound, first_step = _price(lp, noise), lp.counts[STEPS]
        while bound < enough and not lp.counts[NEEDS_FACTORS]:
            is_parametric = lp.counts[STEPS] < last_parametric_step
            entering = _next_breakpoint(lp) if is_parametric else _choose_entering(lp)
            if entering == NONE:
                break
            if lp.counts[STEPS] >= last_step:
                return UNFINISHED, bound
            _step(lp, entering)
            if is_parametric and dot(lp.costs, lp.values) < enough:
                return SOLVED, bound
        if lp.counts[STEPS] == first_step:
            for j, cost in enumerate(lp.reduced_costs):
                lp.last_optimal[j] = cost
            return SOLVED, bound
        noise *= 1.0 if lp.counts[NEEDS_FACTORS] else NOISE_GROWTH
