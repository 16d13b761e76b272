"""The one gateway to HiGHS. It checks how every call ended, and says nothing of whether an answer is right."""

import math
import time
from collections.abc import Callable
from enum import Enum, auto
from typing import Any, Self

import highspy
import numpy as np
from highspy import HighsModelStatus, HighsStatus

from solvers.front.bounds import EMPTY
from solvers.front.tolerances import HIGHS_BOUND_ERROR, HIGHS_FEASIBILITY, WHOLE_MARGIN
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Floats, Indices, Ints
from solvers.mip.program import Program
from solvers.mip.rows import Rows
from solvers.search.endings import Stopped

OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,  # zones are solved side by side instead
    "mip_rel_gap": 0.0,  # the default loses points
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": HIGHS_FEASIBILITY,
    "infinite_bound": 1e31,
    "mip_heuristic_run_feasibility_jump": False,  # its fixed cost exceeds the whole solve of a small model
}

Basis = highspy.HighsBasis

Entries = tuple[Ints | Indices, Ints | Indices, Floats]
"""Compressed rows or columns: where each starts, and the entries' indices and coefficients."""


class Status(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()  # or infeasible
    CUT_OFF = auto()  # not by HiGHS; the duals show the optimum to be beyond a cutoff
    INTERRUPTED = auto()
    FAILED = auto()


_STATUSES = {
    HighsModelStatus.kOptimal: Status.OPTIMAL,
    HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    HighsModelStatus.kObjectiveBound: Status.INFEASIBLE,
    HighsModelStatus.kUnbounded: Status.UNBOUNDED,
    HighsModelStatus.kUnboundedOrInfeasible: Status.UNBOUNDED,
    HighsModelStatus.kInterrupt: Status.INTERRUPTED,
    HighsModelStatus.kTimeLimit: Status.INTERRUPTED,
    HighsModelStatus.kSolutionLimit: Status.INTERRUPTED,  # of nodes
    HighsModelStatus.kIterationLimit: Status.INTERRUPTED,
}


class Highs:
    """One model. A stop flag or the deadline interrupts its trees and, at some cost, a watched simplex method."""

    def __init__(self, stop_flag: Ints | None = None, watches_simplex: bool = False, **options: float | str) -> None:
        self._highs, self._stop_flag, self.deadline = highspy.Highs(), stop_flag, math.inf
        self.is_mip, self.cutoff = False, math.inf
        self._basis: Basis | None = None
        self.set_options(**OPTIONS | options)
        if stop_flag is not None:
            self._highs.cbMipInterrupt.subscribe(self._interrupt)
        if watches_simplex:
            self._highs.cbSimplexInterrupt.subscribe(self._interrupt)

    def set_options(self, **options: float | str) -> None:
        for name, value in options.items():
            _check(self._highs.setOptionValue(name, value))

    def load(self, lower: Floats, upper: Floats, rows: Rows) -> Self:
        _check(self._highs.addVars(len(lower), lower, upper))
        return self.extend(rows)

    def extend(self, rows: Rows) -> Self:
        self.add_rows(rows.lower, rows.upper, (rows.starts, rows.columns, rows.coefficients))
        return self

    def load_program(self, program: Program) -> Self:
        """Its objectives become the last rows. Every variable is continuous as yet."""
        return self.load(program.lower, program.upper, program.rows_within(np.full(len(program.units), UNBOUNDED)))

    def clear(self) -> None:
        _check(self._highs.clearModel())

    def add_rows(self, lower: Floats, upper: Floats, entries: Entries) -> None:
        _check(self._highs.addRows(len(lower), lower, upper, *_arguments(entries)))

    def add_columns(self, costs: Floats, entries: Entries) -> None:
        """They may take any value from 0 up."""
        lower, upper = np.zeros(len(costs)), np.full(len(costs), np.inf)
        _check(self._highs.addCols(len(costs), costs, lower, upper, *_arguments(entries)))

    def delete_columns(self, columns: Ints) -> None:
        _check(self._highs.deleteCols(len(columns), columns.astype(np.int32)))

    def set_costs(self, costs: Floats) -> None:
        _check(self._highs.changeColsCost(*_first(len(costs)), costs))

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        _check(self._highs.changeColsBounds(*_first(len(lower)), lower, upper))

    def set_range(self, column: int, lower: float, upper: float) -> None:
        _check(self._highs.changeColBounds(column, lower, upper))

    def basis(self) -> Basis:
        self._basis = self._highs.getBasis()
        return self._basis

    def basic_variables(self) -> Ints:
        """After a linear solve. A row's slack is numbered after the columns."""
        status, variables = self._highs.getBasicVariables()  # type: ignore[attr-defined]
        _check(status)
        return np.where(variables < 0, self._highs.getNumCol() - 1 - variables, variables).astype(np.int64)

    def set_basis(self, basis: Basis) -> None:
        """One that a model of the same shape gave. Its own last one would only cost a new factorisation."""
        if basis is not self._basis:
            _check(self._highs.setBasis(basis))

    def set_integers(self, is_integer: Flags) -> None:
        _check(self._highs.changeColsIntegrality(*_first(len(is_integer)), is_integer.astype(np.uint8)))
        self.is_mip = bool(is_integer.any())

    def set_box(self, program: Program, box: Ints) -> None:
        self.set_limits(len(program.rows), program.limits_of(box))

    def set_limits(self, first_row: int, limits: Floats) -> None:
        """Give these rows upper limits only."""
        for row, limit in enumerate(limits.tolist(), first_row):
            _check(self._highs.changeRowBounds(row, -np.inf, limit))

    def set_column(self, column: int, first_row: int, coefficients: Floats) -> None:
        for row, coefficient in enumerate(coefficients.tolist(), first_row):
            _check(self._highs.changeCoeff(row, column, coefficient))

    def follow(self, on_bound: Callable[[float], None], on_solution: Callable[[Floats], None]) -> None:
        """Hear of a tree's progress. Exceptions must not cross HiGHS."""
        self._highs.cbMipInterrupt.subscribe(lambda event: on_bound(event.data_out.mip_dual_bound))
        self._highs.cbMipImprovingSolution.subscribe(lambda event: on_solution(np.array(event.data_out.mip_solution)))

    def harvest(self, on_solution: Callable[[Floats], None]) -> None:
        """Hear of every solution that a tree meets, better or not."""
        self._highs.cbMipSolution.subscribe(lambda event: on_solution(np.array(event.data_out.mip_solution)))

    def solve(self, is_warm: bool = True, start: Floats | None = None) -> Status:
        if not is_warm:
            _check(self._highs.clearSolver())
        if start is not None:
            self._highs.setSolution(*_first(len(start)), start)  # a start that it refuses costs only time
        # Inside a tree's linear programs, only its own clock stops it. That clock runs on between linear solves.
        seconds = max(self.deadline - time.monotonic(), 0.0)
        self.set_options(time_limit=seconds if self.is_mip else seconds + self._highs.getRunTime())
        has_failed = self._highs.run() == HighsStatus.kError
        return Status.FAILED if has_failed else _STATUSES.get(self._highs.getModelStatus(), Status.FAILED)

    def must_stop(self) -> bool:
        return bool(self._stop_flag is not None and self._stop_flag[0]) or time.monotonic() > self.deadline

    def objective(self) -> float:
        return self._highs.getObjectiveValue()

    def tree_result(self) -> tuple[float, bool]:
        """Its bound, and whether it has a solution."""
        info = self._highs.getInfo()
        return info.mip_dual_bound, info.primal_solution_status == highspy.kSolutionStatusFeasible

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def duals(self) -> Floats:
        if not (solution := self._highs.getSolution()).dual_valid:
            raise self.failure()
        return np.array(solution.row_dual)

    def infeasible_rows(self) -> Floats | None:
        """After an infeasible linear program, multipliers for its rows that are meant to show that."""
        _, has_ray, ray = self._highs.getDualRay()  # type: ignore[attr-defined]
        return np.array(ray) if has_ray else None

    def failure(self) -> Stopped:
        return unreliable(f"it ended with the status '{self._highs.modelStatusToString(self._highs.getModelStatus())}'")

    def _interrupt(self, event: Any) -> None:
        event.interrupt(self.must_stop())


def whole_bound(bound: float) -> float:
    """What HiGHS's lower bound on a whole number proves, allowing for its rounding."""
    return float(math.ceil(bound - WHOLE_MARGIN - HIGHS_BOUND_ERROR * abs(bound))) if math.isfinite(bound) else -EMPTY


def unreliable(cause: str) -> Stopped:
    return Stopped("numerics", f"HiGHS cannot solve this model reliably: {cause}.")


def _check(status: HighsStatus) -> None:
    """HiGHS signals a refused call only through its return value."""
    if status == HighsStatus.kError:
        raise unreliable("it refused the model")


def _first(count: int) -> tuple[int, Indices]:
    return count, np.arange(count, dtype=np.int32)


def _arguments(entries: Entries) -> tuple[int, Indices, Indices, Floats]:
    starts, indices, coefficients = entries
    return len(indices), starts.astype(np.int32), indices.astype(np.int32), coefficients
