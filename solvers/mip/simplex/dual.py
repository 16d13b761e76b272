"""The dual simplex method, with steepest edges (Forrest and Goldfarb, 1992).

As every variable has two bounds, any basis is a start: a change of costs only flips some variables.
"""

import numpy as np

from solvers.front.tolerances import FEASIBILITY, FLOAT_MARGIN, PIVOT_DISCREPANCY, ROUNDOFF, SPARSE_FEASIBILITY
from solvers.kernels.jit import Floats, Ints, inline, kernel, subroutine, vectorised
from solvers.kernels.lanes import is_raised
from solvers.kernels.vectors import add_multiple, dot
from solvers.mip.simplex.factors import MOST_UPDATES, UPDATES, are_intact, exchange, solve_columns, solve_row
from solvers.mip.simplex.pools import has_overflowed, scatter, take
from solvers.mip.simplex.ratio_test import NONE, choose_entering
from solvers.mip.simplex.refreshing import place, price, renew_factors, seat, sift
from solvers.mip.simplex.workspace import NEEDS_FACTORS, PIVOTS, SIFTED, SLOTS, Basics, Workspace

OPTIMAL, INFEASIBLE, CUT_OFF, UNFINISHED, FAILED = range(5)
LEAST_WEIGHT = 1e-4
POSITION_BITS = 2**32 - 1


@vectorised
def _choose_leaving(basics: Basics) -> int:
    """Merits are not negative, so their bits compare as whole numbers, of which SIMD can find the largest."""
    best = np.int64(0)
    for i in range(len(basics.values)):
        below, above = basics.lower[i] - basics.values[i], basics.values[i] - basics.upper[i]
        violation = below if below > above else above
        merit = violation * violation / basics.weights[i] if violation > SPARSE_FEASIBILITY else 0.0
        best = max(best, (np.float64(merit).view(np.int64) & ~POSITION_BITS) | i)
    return int(best & POSITION_BITS) if best > POSITION_BITS else NONE


@vectorised
def _move(basics: Basics, step: float, pivot: float, weight: float) -> None:
    inverse = 1 / pivot
    for i in range(len(basics.values)):
        basics.values[i] -= basics.shifts[i] + step * basics.column[i]
    for i in range(len(basics.values)):
        ratio = basics.column[i] * inverse
        new = basics.weights[i] + ratio * (ratio * weight - 2 * basics.overlaps[i])
        basics.weights[i] = new if new > LEAST_WEIGHT else LEAST_WEIGHT


@subroutine
def _compute_row(work: Workspace, row: int) -> None:
    inverse_row, slots = work.basics.inverse_row, work.slots
    inverse_row[:], slots.pivot_row[: work.counts[SLOTS]] = 0.0, 0.0
    inverse_row[row] = 1.0
    solve_row(work.factors, inverse_row, row)
    for i, multiplier in enumerate(inverse_row):
        if abs(multiplier) > ROUNDOFF:
            scatter(slots.rows, i, multiplier, slots.pivot_row)


@subroutine
def _compute_columns(work: Workspace, slot: int, flips: int) -> None:
    basics, slots, matrix = work.basics, work.slots, work.variables.matrix
    basics.column[:], basics.shifts[:] = 0.0, 0.0
    for i in range(len(basics.overlaps)):
        basics.overlaps[i] = basics.inverse_row[i]
    scatter(matrix, slots.variables[slot], 1.0, basics.column)
    for flipped in slots.candidates[:flips]:
        scatter(matrix, slots.variables[flipped], slots.sides[flipped] * slots.spans[flipped], basics.shifts)
    solve_columns(work.factors, basics.column, basics.overlaps, basics.shifts)


@subroutine
def _pivot(work: Workspace, row: int, bound: float, slot: int, flips: int) -> float:
    """The leaving variable ends at this bound. Return how much the objective rises."""
    variables, basics, slots, matrix = work.variables, work.basics, work.slots, work.variables.matrix
    entering, leaving, pivot = slots.variables[slot], basics.variables[row], basics.column[row]
    rise = 0.0
    for flipped in slots.candidates[:flips]:
        rise += slots.sides[flipped] * slots.spans[flipped] * slots.reduced_costs[flipped]
        slots.sides[flipped] = variables.sides[slots.variables[flipped]] = -slots.sides[flipped]
    if slots.sides[slot] * slots.reduced_costs[slot] < 0:  # a step backwards could cycle
        variables.costs[entering] -= slots.reduced_costs[slot]
        slots.reduced_costs[slot] = 0.0
    dual_step, step = slots.reduced_costs[slot] / pivot, (basics.values[row] - basics.shifts[row] - bound) / pivot
    add_multiple(slots.reduced_costs, -dual_step, slots.pivot_row, work.counts[SLOTS])
    weight = dot(basics.inverse_row, basics.inverse_row)
    _move(basics, step, pivot, weight)
    variables.sides[leaving], variables.sides[entering] = 1.0 if bound == basics.lower[row] else -1.0, 0.0
    basics.variables[row], basics.weights[row] = entering, max(weight / pivot**2, LEAST_WEIGHT)
    basics.lower[row], basics.upper[row] = variables.lower[entering], variables.upper[entering]
    basics.values[row] = (basics.lower[row] if slots.sides[slot] > 0 else basics.upper[row]) + step
    for k in range(matrix.starts[entering], matrix.ends[entering]):
        take(slots.rows, matrix.indices[k], slot)
    seat(variables, slots, slot, leaving, -dual_step)
    exchange(work.factors, row, pivot)
    work.counts[PIVOTS] += 1
    return float(rise + dual_step * pivot * step)


@inline
def _tolerate(work: Workspace, row: int) -> None:
    """A violation that is only rounding: the bounds give way."""
    basics, j = work.basics, work.basics.variables[row]
    basics.lower[row] = work.variables.lower[j] = min(basics.lower[row], basics.values[row])
    basics.upper[row] = work.variables.upper[j] = max(basics.upper[row], basics.values[row])


@subroutine
def _iterate(work: Workspace, room: float, stop_flag: Ints) -> int:
    """Among the working variables, for as long as the factors last and the objective has room to rise."""
    basics, factors = work.basics, work.factors
    row = _choose_leaving(basics)
    while row != NONE:
        if factors.counts[UPDATES] == MOST_UPDATES or not are_intact(factors) or has_overflowed(work.slots.rows):
            work.counts[NEEDS_FACTORS] = True
        if work.counts[NEEDS_FACTORS] or room < 0 or is_raised(stop_flag):
            return UNFINISHED
        bound = min(max(basics.values[row], basics.lower[row]), basics.upper[row])
        _compute_row(work, row)
        slot, flips = choose_entering(work.slots, work.counts[SLOTS], basics.values[row] - bound)
        if slot != NONE:
            _compute_columns(work, slot, flips)
            if not abs(basics.column[row] / work.slots.pivot_row[slot] - 1) < PIVOT_DISCREPANCY:
                work.counts[NEEDS_FACTORS] = True
                return UNFINISHED if factors.counts[UPDATES] else FAILED
            room -= _pivot(work, row, bound, slot, flips)
        elif abs(basics.values[row] - bound) <= FEASIBILITY:
            _tolerate(work, row)
        else:
            is_clear = abs(basics.values[row] - bound) > FLOAT_MARGIN * np.sqrt(dot(basics.values, basics.values))
            return INFEASIBLE if is_clear else FAILED
        row = _choose_leaving(basics)
    work.counts[NEEDS_FACTORS] = factors.counts[UPDATES] == MOST_UPDATES or not are_intact(factors)
    return OPTIMAL


@inline
def _perturb(work: Workspace, perturbations: Floats) -> None:
    variables = work.variables
    for j, side in enumerate(variables.sides):
        variables.costs[j] += side * perturbations[j]
        variables.reduced_costs[j] += side * perturbations[j] * (variables.lower[j] < variables.upper[j])


@kernel
def optimise(work: Workspace, perturbations: Floats, cutoff: float, rounds: int, stop_flag: Ints) -> int:
    """Go on for at most so many refreshes, after adding any perturbations. A verdict needs fresh values.

    `inverse_row` then holds the duals, or the multipliers that show the rows to be infeasible.
    """
    for turn in range(rounds):
        if work.counts[NEEDS_FACTORS] and not renew_factors(work):
            return FAILED
        price(work)
        place(work)
        if _choose_leaving(work.basics) == NONE:
            return OPTIMAL if np.isfinite(dot(work.basics.values, work.basics.values)) else FAILED
        room = cutoff - dot(work.variables.costs, work.variables.values)
        if room < 0:
            return CUT_OFF
        if turn == 0 and len(perturbations):
            _perturb(work, perturbations)
        is_whole, pivots = sift(work), work.counts[PIVOTS]
        status = _iterate(work, room, stop_flag)
        if status == INFEASIBLE and not is_whole:
            work.counts[SIFTED] *= 2
        elif status == FAILED or (status == INFEASIBLE and pivots == work.counts[PIVOTS]):
            return status
        if is_raised(stop_flag):
            break
    return UNFINISHED
