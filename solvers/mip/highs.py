"""The one gateway to HiGHS. Nothing it returns is believed until it has been recomputed exactly."""

import math
import time
from enum import Enum, auto
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus, HighsStatus

from solvers.front.bounds import EMPTY
from solvers.front.tolerances import HIGHS_BOUND_ERROR, HIGHS_FEASIBILITY, PRICE_EPSILON, WEIGHT_EPSILON, WHOLE_MARGIN
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Floats2, Ints
from solvers.mip.program import Program, Rows, moderating_factor
from solvers.search.endings import Stopped
from solvers.search.queries import Listener, Query

OPTIONS: dict[str, bool | int | float] = {
    "output_flag": False,
    "threads": 1,  # zones are solved side by side instead
    "mip_rel_gap": 0.0,  # the default loses points
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": HIGHS_FEASIBILITY,
    "infinite_bound": 1e31,
    "mip_heuristic_run_feasibility_jump": False,  # its fixed cost exceeds the whole solve of a small model
}
MOST_REPAIRS = 300


class UnboundedQuery(Exception):
    def __init__(self, query: Query) -> None:
        super().__init__()
        self.query = query


class Status(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    INTERRUPTED = auto()


class HighsOracle:
    """Answers queries on one program, whose objectives are also its last rows."""

    def __init__(self, program: Program, stop_flag: Ints) -> None:
        self._program, self._stop_flag = program, stop_flag
        self._columns = np.arange(len(program.lower), dtype=np.int32)
        self._is_mip = bool(program.is_integer.any())
        self._highs = load_program(program)
        self._highs.cbMipInterrupt.subscribe(self._on_progress)
        self._highs.cbMipImprovingSolution.subscribe(self._on_solution)
        if not self._is_mip:
            self._highs.cbSimplexInterrupt.subscribe(self._on_iteration)
        self._listener: Listener | None = None
        self._costs = np.zeros(len(program.lower))
        self._cost_unit = 1.0  # of HiGHS's objective, for a step of 1 in weights @ y
        self._reported_bound = self._deadline = math.inf

    def minimise(self, query: Query, listener: Listener) -> None:
        """Settle the query. Where an answer fails the exact check, split the domain around it and solve the parts."""
        self._pose(query)
        self._listener, self._reported_bound, self._deadline = listener, -math.inf, query.deadline
        best, domains = EMPTY, [(self._program.lower, self._program.upper)]
        for attempt in range(MOST_REPAIRS):
            lower, upper = domains.pop()
            status = self._solve(lower, upper, query.start if attempt == 0 else None)
            self._reported_bound = math.inf  # a part's bound says nothing of the whole
            if status is Status.INTERRUPTED:
                return
            if status is Status.UNBOUNDED:
                raise UnboundedQuery(query)
            if status is Status.OPTIMAL and (claimed := self._highs.getObjectiveValue() / self._cost_unit) < best:
                raw = np.array(self._highs.getSolution().col_value)
                value, fault = self._verify(query, raw, claimed, listener)
                best = min(best, value)
                if fault is not None:
                    domains += self._split(lower, upper, raw, fault)
            if not domains:
                listener.settled(best)
                return
        raise _numerical_trouble("its answers keep failing the exact check")

    def _pose(self, query: Query) -> None:
        program = self._program
        costs = (query.weights / program.units) @ program.objectives
        is_inexact = query.weights @ program.tolerance > 0
        self._cost_unit = moderating_factor(float(abs(costs).max(initial=0))) if is_inexact else 1.0
        self._costs = costs * self._cost_unit
        bound_objectives(self._highs, program, query.box)

    def _solve(self, lower: Floats, upper: Floats, start: Floats | None) -> Status:
        highs = self._highs
        _check(highs.changeColsBounds(len(lower), self._columns, lower, upper))
        status = self._run(self._costs, start)
        if status in (HighsModelStatus.kUnbounded, HighsModelStatus.kUnboundedOrInfeasible):
            self._reported_bound = math.inf
            status = self._run(np.zeros_like(self._costs), None)
            if status == HighsModelStatus.kOptimal:
                return Status.UNBOUNDED
        if self._must_stop():
            return Status.INTERRUPTED
        if status not in (HighsModelStatus.kOptimal, HighsModelStatus.kInfeasible):
            raise _numerical_trouble(f"it ended with the status '{highs.modelStatusToString(status)}'")
        return Status.OPTIMAL if status == HighsModelStatus.kOptimal else Status.INFEASIBLE

    def _run(self, costs: Floats, start: Floats | None) -> HighsModelStatus:
        _check(self._highs.changeColsCost(len(costs), self._columns, costs))
        if self._is_mip:
            self._highs.clearSolver()
            if start is not None:
                self._highs.setSolution(len(start), self._columns, start)
        self._highs.run()
        return self._highs.getModelStatus()

    def _verify(self, query: Query, raw: Floats, claimed: float, listener: Listener) -> tuple[float, Floats | None]:
        """Report the rounded answer. Return its value if it lies in the box, and the row that it fails, if any."""
        program = self._program
        x = self._rounded(raw)
        if (row := program.rows.first_violated(x)) is not None:
            return EMPTY, program.rows.dense(row, len(x))
        values = program.evaluate(x[None])[0]
        outside = values - query.box > program.tolerance // 2
        if not outside.any():
            values = np.minimum(values, query.box)
        listener.found(values[None], x[None])
        if outside.any():
            return EMPTY, program.objectives[outside.argmax()]
        value = float(query.weights.astype(np.float64) @ values)
        return value, self._costs if value > claimed + 0.5 + query.weights @ program.tolerance else None

    def _rounded(self, raw: Floats) -> Floats:
        program = self._program
        return np.where(program.is_integer, np.rint(raw), raw).clip(program.lower, program.upper) + 0.0

    def _split(self, lower: Floats, upper: Floats, raw: Floats, row: Floats) -> list[tuple[Floats, Floats]]:
        """Branch below, at and above the rounded value of the integer variable that most upsets the row."""
        program, x = self._program, self._rounded(raw)
        is_free = program.is_integer & (lower < upper)
        if not row[is_free].any() and not row[~program.is_integer].any():
            return []  # the row fails throughout this domain
        blame = np.where(is_free, (abs(row) + WEIGHT_EPSILON) * (abs(raw - x) + PRICE_EPSILON), 0)
        if not blame.any():
            raise _numerical_trouble("an answer breaks a constraint on continuous variables")
        j, parts = blame.argmax(), []
        for low, high in ((lower[j], x[j] - 1), (x[j] + 1, upper[j]), (x[j], x[j])):
            if low <= high:
                parts.append((lower.copy(), upper.copy()))
                parts[-1][0][j], parts[-1][1][j] = low, high
        return parts

    def _must_stop(self) -> bool:
        return bool(self._stop_flag[0]) or time.monotonic() > self._deadline

    def _on_iteration(self, event: Any) -> None:
        event.interrupt(self._must_stop())

    def _on_progress(self, event: Any) -> None:
        event.interrupt(self._must_stop())
        bound = whole_bound(event.data_out.mip_dual_bound / self._cost_unit)
        if self._listener and bound > max(self._reported_bound, -EMPTY):
            self._reported_bound = bound
            self._listener.bounded(bound)

    def _on_solution(self, event: Any) -> None:
        program, x = self._program, self._rounded(np.array(event.data_out.mip_solution))
        try:
            if self._listener and program.rows.first_violated(x) is None:
                self._listener.found(program.evaluate(x[None]), x[None])
        except Stopped:
            return  # an incumbent too large to check is of no use, and exceptions must not cross HiGHS


def relaxed_optima(lower: Floats, upper: Floats, rows: Rows, objectives: Floats2) -> Floats2:
    """For each objective, an optimum of the linear relaxation, or zeros. These give sizes, and prove nothing."""
    highs, optima = _relaxation(lower, upper, rows), np.zeros_like(objectives)
    for costs, optimum in zip(objectives, optima, strict=True):
        moderated = costs * moderating_factor(float(abs(costs).max()))
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), moderated)
        highs.run()
        if highs.getModelStatus() == HighsModelStatus.kOptimal:
            optimum[:] = highs.getSolution().col_value
    return optima


def finite_bounds(program: Program) -> tuple[Floats, Floats]:
    """An integer program's bounds, with the infinite ones replaced where the linear relaxation allows."""
    lower, upper = program.lower.copy(), program.upper.copy()
    rising, falling = np.isinf(upper) & np.isfinite(lower), np.isinf(lower) & np.isfinite(upper)
    if rising.any() or falling.any():
        # No variable can stray farther from its one bound than all of them can together.
        direction, origin = rising.astype(np.float64) - falling, np.where(rising, lower, np.where(falling, upper, 0))
        highs = _relaxation(lower, upper, program.rows)
        highs.changeColsCost(len(lower), np.arange(len(lower), dtype=np.int32), -direction)
        highs.run()
        if highs.getModelStatus() == HighsModelStatus.kOptimal:
            reach = math.ceil(2 * (-highs.getObjectiveValue() - direction @ origin)) + 1  # generous against its errors
            upper[rising], lower[falling] = lower[rising] + reach, upper[falling] - reach
    return lower, upper


def _relaxation(lower: Floats, upper: Floats, rows: Rows) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in OPTIONS.items():
        _check(highs.setOptionValue(name, value))
    _check(highs.addVars(len(lower), lower, upper))
    matrix = (len(rows.columns), rows.starts, rows.columns, rows.coefficients)
    _check(highs.addRows(len(rows), rows.lower, rows.upper, *matrix))
    return highs


def load_program(program: Program) -> highspy.Highs:
    highs, width = _relaxation(program.lower, program.upper, program.rows), len(program.lower)
    _check(highs.changeColsIntegrality(width, np.arange(width, dtype=np.int32), program.is_integer.astype(np.uint8)))
    for objective in program.objectives:
        columns = np.flatnonzero(objective).astype(np.int32)
        _check(highs.addRow(-np.inf, np.inf, len(columns), columns, objective[columns]))
    return highs


def bound_objectives(highs: highspy.Highs, program: Program, box: Ints) -> None:
    for k, limit in enumerate(np.where(box < UNBOUNDED, (box + WHOLE_MARGIN) * program.units, np.inf)):
        _check(highs.changeRowBounds(len(program.rows) + k, -np.inf, limit))


def whole_bound(bound: float) -> float:
    """What HiGHS's lower bound on a whole number proves, allowing for its rounding."""
    return math.ceil(bound - WHOLE_MARGIN - HIGHS_BOUND_ERROR * abs(bound)) if math.isfinite(bound) else -EMPTY


def _check(status: HighsStatus) -> None:
    """HiGHS signals a refused call only through its return value."""
    if status == HighsStatus.kError:
        raise _numerical_trouble("it refused the model")


def _numerical_trouble(cause: str) -> Stopped:
    return Stopped(
        "numerics", f"HiGHS cannot solve this model reliably: {cause}. Bring the coefficients closer in size."
    )
