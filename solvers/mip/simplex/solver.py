"""The method as a `LinearSolver`. What it cannot solve, it hands to HiGHS.

It only steers: its users prove their bounds from its duals, and check its solutions against the rows.
"""

import math
import time
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from solvers.front.tolerances import PERTURBATION
from solvers.kernels.jit import Bits, Floats, Indices, Ints
from solvers.mip.highs import Basis as HighsBasis
from solvers.mip.highs import Highs, Status
from solvers.mip.rows import Rows
from solvers.mip.simplex import dual
from solvers.mip.simplex.boxing import box, rests_on_the_box
from solvers.mip.simplex.scaling import scaled_columns, scales_of
from solvers.mip.simplex.workspace import NEEDS_FACTORS, PIVOTS, SIFTED, new_workspace

SIFTED_PER_ROW, FEWEST_SIFTED = 2, 600
ENTRIES_PER_CALL, MOST_ROUNDS_PER_CALL = 500_000, 8  # between two looks at the clock; a round reads the whole matrix
ROUNDS_PER_ROW, SPARE_ROUNDS = 0.5, 50  # beyond these, it has stalled
NO_PERTURBATIONS = np.empty(0)


class Basis(NamedTuple):
    variables: Indices
    weights: Floats
    sides: Bits

    def with_slacks(self, first: int, count: int) -> "Basis":
        """For the program with so many more rows, whose slacks are numbered from `first` on."""
        variables = np.append(self.variables + count * (self.variables >= first), first + np.arange(count))
        sides = np.insert(self.sides, first, np.zeros(count, np.int8))
        return Basis(variables.astype(np.int32), np.append(self.weights, np.ones(count)), sides)


class Simplex:
    def __init__(self, stop_flag: Ints) -> None:
        self._stop_flag, self.deadline, self.cutoff = stop_flag, math.inf, math.inf
        self._basis: Basis | None = None
        self._highs_basis: HighsBasis | None = None
        self._is_warm = False

    def load(self, lower: Floats, upper: Floats, rows: Rows) -> Self:
        self._width, count = len(lower), len(lower) + len(rows)
        self._rows, self._costs = replace(rows, coefficients=rows.coefficients.copy()), np.zeros(count)
        self._lower, self._upper = np.append(lower, -rows.upper), np.append(upper, -rows.lower)
        self._row_scales, column_scales = scales_of(rows, len(lower))
        self._units = np.append(column_scales, 1 / self._row_scales)  # of the scaled variables
        self._order = np.argsort(rows.columns, kind="stable")
        self._work = new_workspace(scaled_columns(rows, self._order, self._row_scales, column_scales), len(rows))
        self._noise = PERTURBATION * np.random.default_rng(0).uniform(1, 2, count)
        return self

    def set_costs(self, costs: Floats) -> None:
        self._costs[: len(costs)] = costs

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        self._lower[: len(lower)], self._upper[: len(upper)] = lower, upper

    def set_range(self, column: int, lower: float, upper: float) -> None:
        self._lower[column], self._upper[column] = lower, upper

    def set_limits(self, first_row: int, limits: Floats) -> None:
        """Give these rows upper limits only."""
        slacks = slice(self._width + first_row, self._width + first_row + len(limits))
        self._lower[slacks], self._upper[slacks] = -limits, np.inf

    def set_column(self, column: int, first_row: int, coefficients: Floats) -> None:
        """It must have been loaded with entries in just these rows."""
        matrix = self._work.variables.matrix
        entries = slice(matrix.starts[column], matrix.ends[column])
        self._rows.coefficients[self._order[entries]] = coefficients
        scaled = coefficients * self._row_scales[first_row : first_row + len(coefficients)]
        self._units[column] = 1 / abs(scaled).max()
        matrix.values[entries], self._work.counts[NEEDS_FACTORS] = scaled * self._units[column], True

    def basis(self) -> Basis:
        basics, sides = self._work.basics, self._work.variables.sides
        self._basis = Basis(basics.variables.astype(np.int32), basics.weights.copy(), sides.astype(np.int8))
        return self._basis

    def set_basis(self, basis: Basis) -> None:
        """Its own last one would only cost a new factorisation."""
        if basis is not self._basis:
            work = self._work
            work.basics.variables[:], work.basics.weights[:], work.variables.sides[:] = basis
            work.counts[NEEDS_FACTORS] = self._is_warm = True

    def solve(self) -> Status:
        """If even the first solve finds no solution, the fault may be the method's, so HiGHS is asked."""
        if self.must_stop():
            return Status.INTERRUPTED
        work, costs, self._basis = self._work, self._costs * self._units, None
        box(work, *(bounds := (self._lower / self._units, self._upper / self._units)))
        work.counts[SIFTED], work.counts[PIVOTS] = max(SIFTED_PER_ROW * len(self._rows), FEWEST_SIFTED), 0
        outcome = self._optimise(costs, self._noise * (abs(costs) + abs(costs).mean()), self.cutoff)
        is_cut_by_the_box = outcome == dual.CUT_OFF and rests_on_the_box(work.variables, *bounds)
        if is_cut_by_the_box or (outcome == dual.OPTIMAL and work.counts[PIVOTS]):
            outcome = self._optimise(costs, NO_PERTURBATIONS, math.inf)
        self._values = (work.variables.values * self._units)[: self._width]
        self._multipliers = work.basics.inverse_row * self._row_scales
        if outcome == dual.OPTIMAL and not rests_on_the_box(work.variables, *bounds):
            self._is_warm = True
            return Status.OPTIMAL
        if outcome == dual.CUT_OFF:
            return Status.CUT_OFF
        if outcome == dual.INFEASIBLE and self._is_warm:
            return Status.INFEASIBLE
        return Status.INTERRUPTED if self.must_stop() else self._ask_highs()

    def must_stop(self) -> bool:
        return bool(self._stop_flag[0]) or time.monotonic() > self.deadline

    def values(self) -> Floats:
        return self._values

    def duals(self) -> Floats:
        return self._multipliers

    def infeasible_rows(self) -> Floats:
        return self._multipliers

    def _optimise(self, costs: Floats, perturbations: Floats, cutoff: float) -> int:
        work = self._work
        work.variables.costs[:] = costs
        rounds = min(ENTRIES_PER_CALL // len(work.variables.matrix.values) + 1, MOST_ROUNDS_PER_CALL)
        for _ in range(0, int(ROUNDS_PER_ROW * len(self._rows)) + SPARE_ROUNDS, rounds):
            outcome = dual.optimise(work, perturbations, cutoff, rounds, self._stop_flag)
            if outcome != dual.UNFINISHED or self.must_stop():
                return outcome
            perturbations = NO_PERTURBATIONS
        return dual.FAILED

    def _ask_highs(self) -> Status:
        width = self._width
        rows = replace(self._rows, lower=-self._upper[width:], upper=-self._lower[width:])
        highs = Highs(self._stop_flag, watches_simplex=True).load(self._lower[:width], self._upper[:width], rows)
        highs.set_costs(self._costs[:width])
        highs.deadline = self.deadline
        if self._highs_basis:
            highs.set_basis(self._highs_basis)
        if (status := highs.solve()) is Status.OPTIMAL:
            self._values, self._multipliers, self._highs_basis = highs.values(), highs.duals(), highs.basis()
        elif status is Status.INFEASIBLE and (ray := highs.infeasible_rows()) is not None:
            self._multipliers = ray
        return status
