"""A program's linear and mixed-integer relaxations on HiGHS, for bounds and for the heuristics that they guide."""

import math
import time
from typing import NamedTuple

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.kernels.jit import Flags, Floats, Floats2, Ints
from solvers.mip.highs import Highs, Status, whole_bound
from solvers.mip.program import Program, Rows, moderating_factor
from solvers.search.run import Run
from solvers.search.weights import random_weights

BOUNDS_PER_OBJECTIVE = 24
BOUNDING_SHARE = 0.05  # of the time limit


class Relaxed(NamedTuple):
    """`bound` is a whole lower bound on weights @ y: EMPTY if there is no solution, and -EMPTY if nothing is known."""

    bound: float
    x: Floats | None


class Relaxation:
    def __init__(self, program: Program, box: Ints, stop_flag: Ints) -> None:
        self._program, self._unit = program, 1.0
        self.highs = Highs(stop_flag, watches_simplex=True).load_program(program)
        self.highs.set_box(program, box)
        self.highs.set_integers(np.zeros_like(program.is_integer))

    def aim(self, weights: Ints) -> None:
        costs = (weights / self._program.units) @ self._program.objectives
        self._unit = moderating_factor(float(abs(costs).max()))
        self.highs.set_costs(costs * self._unit)

    def solve(self, deadline: float = math.inf, integers: Flags | None = None) -> Relaxed:
        """A vertex of the linear relaxation or, given `integers`, the best solution in which those are whole."""
        highs, self.highs.deadline = self.highs, deadline
        if integers is None or not integers.any():
            status = highs.solve()
            return self._result(highs.objective(), True) if status is Status.OPTIMAL else _no_result(status)
        highs.set_integers(integers)
        status = highs.solve(is_warm=False)
        is_sound = status in (Status.OPTIMAL, Status.INTERRUPTED)
        result = self._result(*highs.tree_result()) if is_sound else _no_result(status)
        highs.set_integers(np.zeros_like(integers))
        return result

    def row_prices(self) -> Floats:
        return abs(self.highs.duals()[: len(self._program.rows)])

    def _result(self, objective: float, has_solution: bool) -> Relaxed:
        return Relaxed(whole_bound(objective / self._unit), self.highs.values() if has_solution else None)


def _no_result(status: Status) -> Relaxed:
    return Relaxed(EMPTY if status is Status.INFEASIBLE else -EMPTY, None)


def add_relaxed_bounds(program: Program, run: Run) -> None:
    """Bound weighted sums by the linear relaxation. That closes the zones beyond it, and narrows the others' gaps."""
    relaxation = Relaxation(program, run.ceiling, run.stop_flag)
    mixtures = BOUNDS_PER_OBJECTIVE * (len(run.ceiling) - 1)
    deadline = time.monotonic() + BOUNDING_SHARE * run.options.time_limit_s
    for weights in random_weights(run.scale(), program.largest_weights(), mixtures, run.options.seed):
        if program.is_trusted_with(weights) and time.monotonic() < deadline:
            relaxation.aim(weights)
            if abs(bound := run.call(relaxation.solve, deadline).bound) < EMPTY:
                run.offer_bound(weights, float(bound - weights @ program.tolerance))


def relaxed_optima(lower: Floats, upper: Floats, rows: Rows, objectives: Floats2) -> Floats2:
    """For each objective, an optimum of the linear relaxation, or zeros. These give sizes, and prove nothing."""
    highs, optima = Highs().load(lower, upper, rows), np.zeros_like(objectives)
    for costs, optimum in zip(objectives, optima, strict=True):
        highs.set_costs(costs * moderating_factor(float(abs(costs).max())))
        if highs.solve() is Status.OPTIMAL:
            optimum[:] = highs.values()
    return optima


def finite_bounds(program: Program) -> tuple[Floats, Floats]:
    """An integer program's bounds, with the infinite ones replaced where the linear relaxation allows."""
    lower, upper = program.lower.copy(), program.upper.copy()
    rising, falling = np.isinf(upper) & np.isfinite(lower), np.isinf(lower) & np.isfinite(upper)
    if rising.any() or falling.any():
        # No variable can stray farther from its one bound than all of them can together.
        direction, origin = rising.astype(np.float64) - falling, np.where(rising, lower, np.where(falling, upper, 0))
        highs = Highs().load(lower, upper, program.rows)
        highs.set_costs(-direction)
        if highs.solve() is Status.OPTIMAL:
            reach = math.ceil(2 * (-highs.objective() - direction @ origin)) + 1  # generous against its errors
            upper[rising], lower[falling] = lower[rising] + reach, upper[falling] - reach
    return lower, upper
