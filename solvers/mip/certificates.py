"""What a solver says of a linear program, worked out again from its duals or its ray. Wrong ones only prove less."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import DUAL_NUDGE, LARGEST_GIVEN_BOUND, UNIT_ROUNDOFF
from solvers.kernels.jit import Floats, Ints
from solvers.mip.highs import Highs, Status
from solvers.mip.linear_solver import LinearSolver
from solvers.mip.rows import Rows
from solvers.rational.simplex import Interrupted, UnboundedBelow, minimise
from solvers.rational.system import ZERO, System, Terms, is_finite

DATA_ERRORS = 12  # roundings that a coefficient or a cost has been through, which is a sum of up to 8 objectives


class Pricing(NamedTuple):
    bound: float
    reduced_costs: Floats  # moved towards 0 by their errors: a step off a variable's cheaper bound adds at least that
    term_sizes: Floats  # that each is the sum of


def dual_bound(rows: Rows, lower: Floats, upper: Floats, costs: Floats, cost_sizes: Floats, duals: Floats) -> float:
    return priced(rows, lower, upper, costs, cost_sizes, duals).bound


def priced(rows: Rows, lower: Floats, upper: Floats, costs: Floats, cost_sizes: Floats, duals: Floats) -> Pricing:
    """A bound on costs @ x, less all that rounding can have added (Neumaier and Shcherbina, 2004).

    `cost_sizes` add up the absolute terms of each cost.
    """
    limits = np.where(duals > 0, rows.lower, rows.upper)
    duals, limits = np.where(np.isfinite(limits), [duals, limits], 0.0)
    products, width = duals[rows.row_of_entry] * rows.coefficients, len(costs)
    reduced = costs - np.bincount(rows.columns, products, width)
    roundings = np.bincount(rows.columns, products != 0, width) + DATA_ERRORS
    sizes = cost_sizes + np.bincount(rows.columns, abs(products), width)
    errors = UNIT_ROUNDOFF * roundings * sizes
    rates, ends = np.array([reduced - errors, reduced + errors])[:, None], np.array([lower, upper])
    least = np.multiply(rates, ends, out=np.zeros((2, 2, width)), where=rates != 0).min(axis=(0, 1))
    reduced = np.sign(reduced) * (abs(reduced) - errors).clip(min=0)
    if not np.isfinite(terms := np.concatenate([duals * limits, least])).all():
        return Pricing(-math.inf, reduced, sizes)
    return Pricing(math.fsum(terms[terms != 0]) - 4 * UNIT_ROUNDOFF * float(abs(terms).sum()), reduced, sizes)


def far_sides(lower: Floats, upper: Floats) -> Floats:
    """1 for each variable that can only go very far upwards, -1 for downwards, and otherwise 0."""
    return (upper > LARGEST_GIVEN_BOUND).astype(np.float64) - (lower < -LARGEST_GIVEN_BOUND)


def proven_bound(
    highs: Highs, rows: Rows, lower: Floats, upper: Floats, costs: Floats, cost_sizes: Floats, enough: float
) -> float:
    """After an optimal solve. If the bound is not enough, HiGHS is asked for better duals, which loses its solution.

    A reduced cost of about 0 proves nothing for a variable that can go very far. Under costs that are nudged to favour
    going far, the duals leave the true reduced costs safely on the other side.
    """
    bound = dual_bound(rows, lower, upper, costs, cost_sizes, highs.duals())
    outwards = far_sides(lower, upper)
    if bound < enough and outwards.any():
        highs.set_costs(costs - DUAL_NUDGE * outwards)
        if highs.solve() is Status.OPTIMAL:
            bound = max(bound, dual_bound(rows, lower, upper, costs, cost_sizes, highs.duals()))
        highs.set_costs(costs)
    return bound


def is_proven_infeasible(
    solver: LinearSolver, rows: Rows, lower: Floats, upper: Floats, exactly: Callable[[Ints], System] | None = None
) -> bool:
    """After an infeasible solve. Where rounding hides what its ray shows, the ray's rows can be solved exactly."""
    if (ray := solver.infeasible_rows()) is None:
        return False
    ray, nothing = ray[: len(rows)], np.zeros_like(lower)
    if any(dual_bound(rows, lower, upper, nothing, nothing, sign * ray) > 0 for sign in (1, -1)):
        return True
    try:
        return exactly is not None and minimise(exactly(np.flatnonzero(ray)), {}, solver.must_stop) is None
    except Interrupted:
        return False


def has_endless_descent(system: System, costs: Terms, direction: Floats, must_stop: Callable[[], bool]) -> bool:
    """Whether there is an exact ray of falling cost among the variables that this direction moves."""
    lower, upper = (
        [bound if moves and not is_finite(bound) else ZERO for bound, moves in zip(bounds, direction, strict=True)]
        for bounds in (system.lower, system.upper)
    )
    rows = [
        row._replace(low=ZERO if is_finite(row.low) else row.low, high=ZERO if is_finite(row.high) else row.high)
        for row in system.rows
    ]
    try:
        minimise(System(lower, upper, system.is_integer, rows), costs, must_stop)
    except UnboundedBelow:
        return True
    except Interrupted:
        pass
    return False
