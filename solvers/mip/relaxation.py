"""A program's linear and mixed-integer relaxations on HiGHS, for bounds and for the heuristics that they guide."""

import math
import time
from typing import NamedTuple

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.front.tolerances import FLOAT_MARGIN, HIGHS_BOUND_ERROR, LARGEST_GIVEN_BOUND
from solvers.kernels.jit import Flags, Floats, Floats2, Ints
from solvers.mip.certificates import dual_bound, is_proven_infeasible, priced, proven_bound
from solvers.mip.highs import Highs, Status, whole_bound
from solvers.mip.program import Program
from solvers.mip.rows import Rows, cost_scale
from solvers.search.run import Run
from solvers.search.weights import random_weights

BOUNDS_PER_OBJECTIVE = 24
MOST_SIZING_PIVOTS = 2000  # a limit on time would give a resumed job other lattices
BOUNDING_SHARE = 0.05  # of the time limit


class Relaxed(NamedTuple):
    """`bound` is a whole lower bound on weights @ y: EMPTY if there is no solution, and -EMPTY if nothing is known."""

    bound: float
    x: Floats | None


class Relaxation:
    """The linear relaxation's bounds are proven. A mixed-integer one's rest on HiGHS's word."""

    def __init__(self, program: Program, box: Ints, stop_flag: Ints) -> None:
        self._program, self._rows, self._bounds = program, program.rows_within(box), (program.lower, program.upper)
        self._highs = Highs(stop_flag, watches_simplex=True).load(*self._bounds, self._rows)

    def aim(self, weights: Ints) -> None:
        costs, self._weights = self._program.costs_of(weights), weights
        self._unit = cost_scale(costs)
        self._costs = costs * self._unit
        self._sizes = (weights / self._program.units) @ abs(self._program.objectives) * self._unit
        self._highs.set_costs(self._costs)

    def restrict(self, lower: Floats, upper: Floats) -> None:
        self._bounds = lower.copy(), upper.copy()
        self._highs.set_bounds(lower, upper)

    def cut(self, coefficients: Floats, limit: float) -> None:
        row = Rows.at_most(coefficients[None], np.array([limit]))
        self._highs.extend(row)
        self._rows = self._rows.followed_by(row)

    def solve(self, deadline: float = math.inf, integers: Flags | None = None) -> Relaxed:
        """A vertex of the linear relaxation or, given `integers`, the best solution in which those are whole."""
        highs, self._highs.deadline = self._highs, deadline
        if integers is None or not integers.any():
            return self._solve_linear()
        highs.set_integers(integers)
        status, (bound, has_solution) = highs.solve(is_warm=False), highs.tree_result()
        result = Relaxed(EMPTY if status is Status.INFEASIBLE else -EMPTY, None)
        if status in (Status.OPTIMAL, Status.INTERRUPTED):
            result = Relaxed(whole_bound(bound / self._unit), highs.values() if has_solution else None)
        highs.set_integers(np.zeros_like(integers))
        return result

    def row_prices(self) -> Floats:
        return abs(self._highs.duals()[: len(self._program.rows)]) / self._unit

    def step_bounds(self, deadline: float) -> Floats2:
        """By reduced costs: bounds with each variable 1 below its upper bound, and with each 1 above its lower one."""
        self._highs.deadline = deadline
        if self._highs.solve() is not Status.OPTIMAL:
            return np.full((2, len(self._costs)), -EMPTY)
        bound, reduced, _ = priced(self._rows, *self._bounds, self._costs, self._sizes, self._highs.duals())
        return self._whole(bound + np.array([-reduced, reduced]).clip(min=0))

    def _solve_linear(self) -> Relaxed:
        highs, status = self._highs, self._highs.solve()
        if status is not Status.OPTIMAL:
            is_empty = status is Status.INFEASIBLE and is_proven_infeasible(highs, self._rows, *self._bounds)
            return Relaxed(EMPTY if is_empty else -EMPTY, None)
        x, enough = highs.values(), highs.objective() - HIGHS_BOUND_ERROR * abs(highs.objective())
        bound = proven_bound(highs, self._rows, *self._bounds, self._costs, self._sizes, enough)
        return Relaxed(float(self._whole(np.array(bound))), x)

    def _whole(self, bounds: Floats) -> Floats:
        """From the solver's costs to weights @ y."""
        rounding = float(self._weights @ (self._program.tolerance > 0)) / 2
        return np.ceil(np.maximum(bounds / self._unit - rounding, -EMPTY))


def add_relaxed_bounds(program: Program, run: Run) -> None:
    """Bound weighted sums by the linear relaxation. That closes the zones beyond it, and narrows the others' gaps."""
    relaxation = Relaxation(program, run.ceiling, run.stop_flag)
    mixtures = BOUNDS_PER_OBJECTIVE * (len(run.ceiling) - 1)
    deadline = time.monotonic() + BOUNDING_SHARE * run.options.time_limit_s
    for weights in random_weights(run.scale(), program.largest_weights(), mixtures, run.options.seed):
        if program.is_trusted_with(weights) and time.monotonic() < deadline:
            relaxation.aim(weights)
            if abs(bound := run.call(relaxation.solve, deadline).bound) < EMPTY:
                run.offer_bound(weights, bound)


def relaxed_optima(program: Program) -> Floats2:
    """For each objective, an optimum of the linear relaxation, a point on the way there, or zeros.

    These give sizes, and prove nothing. A variable that is parked at a huge bound counts only as far as it is needed.
    """
    highs = Highs(simplex_iteration_limit=MOST_SIZING_PIVOTS).load(program.lower, program.upper, program.rows)
    optima = np.zeros_like(program.objectives)
    for costs, optimum in zip(program.objectives, optima, strict=True):
        highs.set_costs(costs * cost_scale(costs))
        if highs.solve() in (Status.OPTIMAL, Status.INTERRUPTED):
            x = highs.values()
            is_parked = (abs(x) > LARGEST_GIVEN_BOUND) & ((x == program.lower) | (x == program.upper)) & (costs == 0)
            optimum[:] = _drawn_in(program.rows, x, is_parked)
    return optima


def _drawn_in(rows: Rows, x: Floats, is_parked: Flags) -> Floats:
    """Each parked variable keeps the largest share of its value that any of its rows needs."""
    rest, parked = rows.activities(x * ~is_parked), rows.activities(x * is_parked)
    needed = np.divide(rest.clip(rows.lower, rows.upper) - rest, parked, out=np.zeros(len(rows)), where=parked != 0)
    shares = np.where(is_parked, 0.0, 1.0)
    np.maximum.at(shares, rows.columns, needed.clip(max=1)[rows.row_of_entry])
    return np.asarray(shares * x)


def finite_bounds(program: Program, box: Ints) -> tuple[Floats, Floats]:
    """The bounds, with the infinite and huge ones replaced as far as the linear relaxation is proven to allow."""
    lower, upper = program.lower, program.upper
    is_high, is_low = upper > LARGEST_GIVEN_BOUND, lower < -LARGEST_GIVEN_BOUND
    rising, falling = is_high & ~is_low, is_low & ~is_high
    if not (rising.any() or falling.any()):
        return lower, upper
    # No variable can stray farther from its one bound than all of them can together.
    direction, origin = rising.astype(np.float64) - falling, np.where(rising, lower, np.where(falling, upper, 0))
    rows, wide = program.rows_within(box), (np.where(falling, -np.inf, lower), np.where(rising, np.inf, upper))
    highs = Highs().load(*wide, rows)
    highs.set_costs(-2 * direction)  # under the true costs, its duals then leave every reduced cost a clear sign
    if highs.solve() is not Status.OPTIMAL:
        return lower, upper
    most = -dual_bound(rows, *wide, -direction, abs(direction), highs.duals())
    reach = np.ceil(max(most - direction @ origin, 0) + FLOAT_MARGIN * (abs(most) + abs(origin).sum())) + 1
    return np.maximum(lower, np.where(falling, origin - reach, -np.inf)), np.minimum(
        upper, np.where(rising, origin + reach, np.inf)
    )
