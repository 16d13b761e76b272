"""A program's linear and mixed-integer relaxations on HiGHS, for bounds and for the heuristics that they guide."""

import math
import time
from typing import Any, NamedTuple

import numpy as np
from highspy import HighsModelStatus

from solvers.front.bounds import EMPTY
from solvers.kernels.jit import Flags, Floats, Ints
from solvers.mip.highs import bound_objectives, load_program, whole_bound
from solvers.mip.program import Program, moderating_factor
from solvers.search.run import Run

BOUNDS_PER_OBJECTIVE = 24
BOUNDING_SHARE = 0.05  # of the time limit


class Relaxed(NamedTuple):
    """`bound` is a whole lower bound on weights @ y: EMPTY if there is no solution, and -EMPTY if nothing is known."""

    bound: float
    x: Floats | None


class Relaxation:
    def __init__(self, program: Program, box: Ints, stop_flag: Ints) -> None:
        self._program, self._stop_flag, self._highs = program, stop_flag, load_program(program)
        self._columns = np.arange(len(program.lower), dtype=np.int32)
        self._unit, self._deadline = 1.0, math.inf
        bound_objectives(self._highs, program, box)
        self._highs.cbMipInterrupt.subscribe(self._on_progress)
        self._highs.cbSimplexInterrupt.subscribe(self._on_progress)
        self._keep_integer(np.zeros(len(self._columns), np.bool_))

    def aim(self, weights: Ints) -> None:
        costs = (weights / self._program.units) @ self._program.objectives
        self._unit = moderating_factor(float(abs(costs).max()))
        self._highs.changeColsCost(len(costs), self._columns, costs * self._unit)

    def bound_variables(self, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(lower), self._columns, lower, upper)

    def add_row(self, coefficients: Floats, limit: float) -> None:
        columns = np.flatnonzero(coefficients).astype(np.int32)
        self._highs.addRow(-np.inf, limit, len(columns), columns, coefficients[columns])

    def solve(self, deadline: float = math.inf, integers: Flags | None = None) -> Relaxed:
        """A vertex of the linear relaxation or, given `integers`, the best solution in which those are whole."""
        highs, self._deadline = self._highs, deadline
        if integers is None or not integers.any():
            highs.run()
            is_optimal = highs.getModelStatus() == HighsModelStatus.kOptimal
            return self._result(highs.getObjectiveValue() if is_optimal else -math.inf, is_optimal)
        self._keep_integer(integers)
        highs.clearSolver()
        highs.run()
        is_sound = highs.getModelStatus() in (HighsModelStatus.kOptimal, HighsModelStatus.kInterrupt)
        info = highs.getInfo()
        result = self._result(
            info.mip_dual_bound if is_sound else -math.inf, is_sound and info.primal_solution_status == 2
        )
        self._keep_integer(np.zeros_like(integers))
        return result

    def row_prices(self) -> Floats:
        return abs(np.array(self._highs.getSolution().row_dual[: len(self._program.rows)]))

    def _result(self, objective: float, has_solution: bool) -> Relaxed:
        if self._highs.getModelStatus() == HighsModelStatus.kInfeasible:
            return Relaxed(EMPTY, None)
        x = np.array(self._highs.getSolution().col_value) if has_solution else None
        return Relaxed(whole_bound(objective / self._unit), x)

    def _keep_integer(self, integers: Flags) -> None:
        self._highs.changeColsIntegrality(len(integers), self._columns, integers.astype(np.uint8))

    def _on_progress(self, event: Any) -> None:
        event.interrupt(bool(self._stop_flag[0]) or time.monotonic() > self._deadline)


def spread_weights(run: Run, program: Program, count: int) -> list[Ints]:
    """Small whole weights: each objective alone, and then seeded mixtures relative to the front's extent."""
    scale = run.frontier.scale()
    directions = np.random.default_rng(run.options.seed).dirichlet(np.ones(len(scale)), count) / scale
    largest = np.minimum(
        program.largest_weights() / directions, 100 * scale.max() / directions.max(axis=1, keepdims=True) / scale.min()
    )
    mixtures = np.rint(directions * largest.min(axis=1, keepdims=True)).clip(min=1).astype(np.int64)
    return [*np.eye(len(scale), dtype=np.int64), *mixtures]


def add_relaxed_bounds(program: Program, run: Run) -> None:
    """Bound weighted sums by the linear relaxation. That closes the zones beyond it, and narrows the others' gaps."""
    relaxation, frontier = Relaxation(program, run.frontier.ceiling, run.stop_flag), run.frontier
    deadline = time.monotonic() + BOUNDING_SHARE * run.options.time_limit_s
    for weights in spread_weights(run, program, BOUNDS_PER_OBJECTIVE * (len(frontier.axes) - 1)):
        if program.is_trusted_with(weights) and time.monotonic() < deadline:
            relaxation.aim(weights)
            if abs(bound := run.call(relaxation.solve, deadline).bound) < EMPTY:
                frontier.cuts.add(weights[None], np.array([bound - weights @ program.tolerance], np.float64))
