"""A program's constraints in arrays, scaled for a floating-point solver, with the exact check of a solution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq

from solvers.front.tolerances import FEASIBILITY, LARGEST_SCALED_COEFFICIENT, LARGEST_TRUSTED_COEFFICIENT, ROUNDOFF
from solvers.kernels.jit import Flags, Floats, Floats2, Indices, Ints, Ints2
from solvers.rational.conditioning import significant
from solvers.rational.scaling import LARGEST_AMOUNT_BITS
from solvers.rational.system import Bound, Constraint, System, ceil_to, distinct, floor_to, step_of

LARGEST_EXACT_SUM = 2.0**53
LARGEST_BIG_M = 2.0**40  # once scaled; HiGHS refuses much larger coefficients
SMALLEST_LIFTED = 2.0**-10


@dataclass(frozen=True)
class Rows:
    """Constraints lower <= matrix @ x <= upper, with the matrix compressed by rows."""

    starts: Indices
    columns: Indices
    coefficients: Floats
    lower: Floats
    upper: Floats
    is_whole: Flags  # whole coefficients on integer variables, so that floats hold them exactly
    fine: dict[int, Constraint] = field(default_factory=dict)  # the others, as they were before rounding and scaling
    allowances: Floats | float = 0.0  # by which a row may be missed; 0 unless it has continuous variables

    @classmethod
    def at_most(cls, matrix: Ints2 | Floats2, limits: Ints | Floats) -> "Rows":
        """Whole rows on integer variables, with upper limits only."""
        rows, columns = np.nonzero(matrix)
        starts = np.searchsorted(rows, np.arange(len(matrix) + 1)).astype(np.int32)
        bounds = np.full(len(limits), -np.inf), limits.astype(np.float64)
        entries = starts, columns.astype(np.int32), matrix[rows, columns].astype(np.float64)
        return cls(*entries, *bounds, np.ones(len(limits), np.bool_))

    @classmethod
    def at_most_one(cls, groups: Sequence[Indices]) -> "Rows":
        """Of each group of 0-1 variables."""
        starts, count = np.cumsum([0, *map(len, groups)], dtype=np.int32), len(groups)
        entries = starts, np.concatenate([np.empty(0, np.int32), *groups]), np.ones(starts[-1])
        return cls(*entries, np.full(count, -np.inf), np.ones(count), np.ones(count, np.bool_))

    def __len__(self) -> int:
        return len(self.lower)

    @cached_property
    def row_of_entry(self) -> Ints:
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    def followed_by(self, others: "Rows") -> "Rows":
        arrays = ("columns", "coefficients", "lower", "upper", "is_whole")
        joined: dict[str, Any] = {name: np.append(getattr(self, name), getattr(others, name)) for name in arrays}
        allowances = np.append(*(np.broadcast_to(rows.allowances, len(rows)) for rows in (self, others)))
        fine = self.fine | {len(self) + i: row for i, row in others.fine.items()} if others.fine else self.fine
        starts = np.append(self.starts, self.starts[-1] + others.starts[1:])
        return Rows(starts=starts, fine=fine, allowances=allowances, **joined)

    def only(self, chosen: Ints) -> "Rows":
        """These rows, which must be in order."""
        entries = np.bincount(chosen, minlength=len(self))[self.row_of_entry] > 0
        starts = np.append(0, np.diff(self.starts)[chosen].cumsum()).astype(np.int32)
        fine = {place: self.fine[i] for place, i in enumerate(chosen.tolist()) if i in self.fine}
        limits = self.lower[chosen], self.upper[chosen], self.is_whole[chosen]
        allowances = np.broadcast_to(self.allowances, len(self))[chosen]
        return Rows(starts, self.columns[entries], self.coefficients[entries], *limits, fine, allowances)

    def matrix(self, width: int) -> Floats2:
        matrix = np.zeros((len(self), width))
        matrix[self.row_of_entry, self.columns] = self.coefficients
        return matrix

    def dense(self, row: int, width: int) -> Floats:
        entries = slice(self.starts[row], self.starts[row + 1])
        return np.bincount(self.columns[entries], self.coefficients[entries], width).astype(np.float64)

    def constraint(self, row: int) -> Constraint:
        if row in self.fine:
            return self.fine[row]
        entries = slice(self.starts[row], self.starts[row + 1])
        terms = dict(zip(self.columns[entries].tolist(), map(mpq, self.coefficients[entries].tolist()), strict=True))
        return Constraint(f"constraint {row + 1}", terms, rational(self.lower[row]), rational(self.upper[row]))

    def activities(self, x: Floats) -> Floats:
        return np.bincount(self.row_of_entry, self.coefficients * x[self.columns], len(self)).astype(np.float64)

    def first_violated(self, x: Floats) -> int | None:
        """Rows on integer variables are checked exactly."""
        products = self.coefficients * x[self.columns]
        activity = np.bincount(self.row_of_entry, products, len(self))
        size = np.bincount(self.row_of_entry, abs(products), len(self))
        miss = np.maximum(self.lower - activity, activity - self.upper)
        error = np.where(self.is_whole & (size < LARGEST_EXACT_SUM), 0, ROUNDOFF * size)
        if len(violated := np.flatnonzero(miss > self.allowances + error)):
            return int(violated[0])
        for i in np.flatnonzero((self.allowances == 0) & (error > 0) & (miss > -error * np.diff(self.starts))).tolist():
            _, terms, low, high = self.constraint(i)
            if not low <= sum(coefficient * int(x[j]) for j, coefficient in terms.items()) <= high:
                return i
        return None


def rational(bound: float) -> Bound:
    return mpq(float(bound)) if math.isfinite(bound) else float(bound)


def compress_rows(system: System) -> Rows:
    """Scale each row for a floating-point solver: to small whole numbers where its variables are integers."""
    rows = system.rows
    columns: list[int] = []
    coefficients: list[float] = []
    starts, limits, fine, allowances = [0], np.empty((2, len(rows))), {}, np.zeros(len(rows))
    for i, row in enumerate(rows):
        on_integers = system.continuous.isdisjoint(row.terms)
        if on_integers and (whole := _in_whole_steps(row)):
            coefficients += whole[0]
            limits[:, i] = whole[1]
        else:
            factor = _row_factor(row, system)
            coefficients += [factor * float(coefficient) for coefficient in row.terms.values()]
            limits[:, i], fine[i] = (factor * float(row.low), factor * float(row.high)), row
            allowances[i] = FEASIBILITY * min(factor, 1) * (not on_integers)
        columns += row.terms
        starts.append(len(columns))
    entries = np.array(starts, np.int32), np.array(columns, np.int32), np.array(coefficients, np.float64)
    return Rows(*entries, limits[0], limits[1], ~np.isin(np.arange(len(rows)), list(fine)), fine, allowances)


def _in_whole_steps(row: Constraint) -> tuple[list[float], tuple[Bound, Bound]] | None:
    """The coefficients and limits of a row on integer variables, unless they are then too large to trust."""
    few = distinct(row.terms.values())
    if max(map(abs, few), default=0) > LARGEST_TRUSTED_COEFFICIENT * (step := step_of(few)):
        return None
    if len(few) == 1:
        coefficients = [float(few[0] / step)] * len(row.terms)
    else:
        coefficients = [float(coefficient / step) for coefficient in row.terms.values()]
    return coefficients, (ceil_to(row.low, step) / step, floor_to(row.high, step) / step)


def _row_factor(row: Constraint, system: System) -> float:
    """Large numbers are brought down, but no further than where the continuous terms are about 1.

    If a big-M set the scale, the tolerances would swamp the amounts that it switches.
    """
    largest = float(max(map(abs, row.terms.values())))
    amounts = [abs(c) for j, c in significant(row.terms, system).items() if not system.is_integer[j]]
    if not amounts:
        return moderating_factor(largest)
    factor = unit = math.ldexp(2.0, -math.frexp(max(amounts))[1])
    if unit < 1 and max(row.low, -row.high) * moderating_factor(largest) <= 2**LARGEST_AMOUNT_BITS:
        factor = max(unit, moderating_factor(largest))
    return min(factor, math.ldexp(LARGEST_BIG_M, -math.frexp(largest)[1]))


def moderating_factor(largest: float, smallest: float = math.inf) -> float:
    """The power of two that brings a largest coefficient between 1 and 2**20, and lifts a tiny one as far as it can.

    Such scaling loses no digit.
    """
    exponent = math.frexp(largest)[1] if largest else 1
    lift = math.frexp(SMALLEST_LIFTED / smallest)[1] if 0 < smallest < math.inf else -math.inf
    target = min(max(exponent, 1, exponent + lift), math.log2(LARGEST_SCALED_COEFFICIENT))
    return math.ldexp(1.0, min(int(target) - exponent, 1000))


def cost_scale(costs: Floats) -> float:
    """The power of two that lifts a linear program's costs as far above a solver's tolerances as they may go."""
    return float(unit_scales(abs(costs).max(initial=0, keepdims=True))[0]) * LARGEST_SCALED_COEFFICIENT


def unit_scales(largest: Floats) -> Floats:
    """The powers of two that bring these numbers to about 1."""
    return np.ldexp(1.0, -np.frexp(largest)[1])
