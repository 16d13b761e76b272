"""A linear program in arrays, with the exact check of its solutions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from schemas.expressions import Row
from schemas.numbers import magnitude
from solvers.front.axes import common_step
from solvers.front.tolerances import FEASIBILITY, LARGEST_TRUSTED_COEFFICIENT, ROUNDOFF, WIDEST_TRUSTED_SPAN
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Floats, Floats2, Indices, Ints, Ints2
from solvers.search.endings import Stopped

LARGEST_EXACT_SUM = 2.0**53


@dataclass(frozen=True)
class Rows:
    """Constraints lower <= matrix @ x <= upper, with the matrix compressed by rows."""

    starts: Indices
    columns: Indices
    coefficients: Floats
    lower: Floats
    upper: Floats
    is_whole: Flags  # whole coefficients on integer variables, so that floats add them up exactly
    fine: dict[int, Row] = field(default_factory=dict)  # other rows on integer variables, to be checked in fractions

    @classmethod
    def at_most(cls, matrix: Ints2, limits: Ints) -> "Rows":
        """Whole rows on integer variables, with upper limits only."""
        rows, columns = np.nonzero(matrix)
        starts = np.searchsorted(rows, np.arange(len(matrix) + 1)).astype(np.int32)
        bounds = np.full(len(limits), -np.inf), limits.astype(np.float64)
        entries = starts, columns.astype(np.int32), matrix[rows, columns].astype(np.float64)
        return cls(*entries, *bounds, np.ones(len(limits), np.bool_))

    def __len__(self) -> int:
        return len(self.lower)

    @cached_property
    def row_of_entry(self) -> Ints:
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    def matrix(self, width: int) -> Floats2:
        matrix = np.zeros((len(self), width))
        matrix[self.row_of_entry, self.columns] = self.coefficients
        return matrix

    def dense(self, row: int, width: int) -> Floats:
        entries = slice(self.starts[row], self.starts[row + 1])
        return np.bincount(self.columns[entries], self.coefficients[entries], width).astype(np.float64)

    def first_violated(self, x: Floats) -> int | None:
        products = self.coefficients * x[self.columns]
        activity = np.bincount(self.row_of_entry, products, len(self))
        size = np.bincount(self.row_of_entry, abs(products), len(self))
        if (size[self.is_whole] >= LARGEST_EXACT_SUM).any():
            raise Stopped("numerics", "A constraint reaches values too large to check exactly. Use larger units.")
        allowance = np.where(self.is_whole, 0, FEASIBILITY + ROUNDOFF * size)
        violated = np.flatnonzero((activity < self.lower - allowance) | (activity > self.upper + allowance))
        if len(violated):
            return int(violated[0])
        for i, row in self.fine.items():
            total = sum(coefficient * int(x[j]) for j, coefficient in row.terms.items())
            if (row.low is not None and total < row.low) or (row.high is not None and total > row.high):
                return i
        return None

    def widest(self) -> int | None:
        """A row whose coefficients differ too much in size for HiGHS's answers to be a proof."""
        largest, smallest = np.zeros(len(self)), np.full(len(self), np.inf)
        np.maximum.at(largest, self.row_of_entry, abs(self.coefficients))
        np.minimum.at(smallest, self.row_of_entry, abs(self.coefficients))
        too_wide = np.flatnonzero(largest > WIDEST_TRUSTED_SPAN * smallest)
        return int(too_wide[0]) if len(too_wide) else None

    def relaxed(self, kept: Ints) -> "Rows":
        """The same rows, of which only those kept still bind."""
        binds = np.isin(np.arange(len(self)), kept)
        lower, upper = np.where(binds, self.lower, -np.inf), np.where(binds, self.upper, np.inf)
        return replace(self, lower=lower, upper=upper, fine={i: row for i, row in self.fine.items() if binds[i]})


@dataclass(frozen=True)
class Program:
    """Minimise y = objectives @ x / units, rounded to whole numbers."""

    lower: Floats
    upper: Floats
    is_integer: Flags
    rows: Rows
    objectives: Floats2  # scaled for a floating-point solver
    units: Floats
    tolerance: Ints  # as in the axes; where it is 0, the coefficients are whole and the unit is 1

    @classmethod
    def binary(cls, rows: Rows, objectives: Floats2) -> "Program":
        """A program on 0-1 variables with whole objective coefficients."""
        count, width = objectives.shape
        exact = np.zeros(count, np.int64)
        return cls(np.zeros(width), np.ones(width), np.ones(width, np.bool_), rows, objectives, np.ones(count), exact)

    def counted(self) -> "Program":
        """A 0-1 program with one more variable, which is the sum of the others."""
        rows, width = self.rows, len(self.lower)
        rows = replace(
            rows,
            starts=np.append(rows.starts, rows.starts[-1] + width + 1).astype(np.int32),
            columns=np.append(rows.columns, np.arange(width + 1)).astype(np.int32),
            coefficients=np.concatenate([rows.coefficients, np.ones(width), [-1]]),
            lower=np.append(rows.lower, 0),
            upper=np.append(rows.upper, 0),
            is_whole=np.append(rows.is_whole, True),
        )
        return replace(
            self,
            lower=np.append(self.lower, self.lower.sum()),
            upper=np.append(self.upper, self.upper.sum()),
            is_integer=np.append(self.is_integer, True),
            rows=rows,
            objectives=np.pad(self.objectives, ((0, 0), (0, 1))),
        )

    def evaluate(self, solutions: Floats2) -> Ints2:
        sizes = abs(solutions) @ abs(self.objectives).T / self.units
        if (sizes >= np.where(self.tolerance, UNBOUNDED / 2, LARGEST_EXACT_SUM / 64)).any():
            raise Stopped("numerics", "An objective reaches values too large to compare exactly. Use larger units.")
        return np.asarray(np.rint(solutions @ self.objectives.T / self.units), np.int64)

    @property
    def is_exact(self) -> bool:
        """Whether all its variables and objectives take whole values."""
        return bool(self.is_integer.all() and not self.tolerance.any())

    def is_trusted_with(self, weights: Ints) -> bool:
        """Whether a floating-point solver can tell this weighted sum's values apart."""
        largest = abs(self.objectives).max(axis=1, initial=0) * (self.tolerance == 0)
        is_inexact = weights @ self.tolerance > 0
        return bool(
            largest.max() <= LARGEST_TRUSTED_COEFFICIENT
            and (is_inexact or weights @ largest <= len(weights) * LARGEST_TRUSTED_COEFFICIENT)
        )

    def largest_weights(self) -> Floats:
        """The largest weight on each objective that keeps a weighted sum trustworthy."""
        largest = abs(self.objectives).max(axis=1, initial=1)
        return np.where(self.tolerance, 1e12, np.maximum(LARGEST_TRUSTED_COEFFICIENT / 100 / largest, 1))


def compress_rows(rows: Sequence[Row], is_integer: Flags) -> Rows:
    """Scale each row for a floating-point solver: to small whole numbers where its variables are integers."""
    integers = set(np.flatnonzero(is_integer).tolist())
    columns: list[int] = []
    coefficients: list[float] = []
    starts, lower, upper, is_whole, fine = [0], [], [], [], {}
    for i, row in enumerate(rows):
        terms = {j: coefficient for j, coefficient in row.terms.items() if coefficient}
        on_integers = integers.issuperset(terms)
        largest = magnitude(terms.values())
        step = common_step(terms.values()) if on_integers else None
        if step is not None and largest <= LARGEST_TRUSTED_COEFFICIENT * step:
            divisor = step.numerator if step.denominator == 1 else step
            coefficients += [float(coefficient // divisor) for coefficient in terms.values()]
            lower.append(-math.inf if row.low is None else math.ceil(row.low / step))
            upper.append(math.inf if row.high is None else math.floor(row.high / step))
            is_whole.append(True)
        else:
            factor = moderating_factor(float(largest))
            coefficients += [factor * float(coefficient) for coefficient in terms.values()]
            lower.append(-math.inf if row.low is None else factor * float(row.low))
            upper.append(math.inf if row.high is None else factor * float(row.high))
            is_whole.append(False)
            if on_integers:
                fine[i] = row
        columns += terms
        starts.append(len(columns))
    return Rows(
        np.array(starts, np.int32),
        np.array(columns, np.int32),
        np.array(coefficients, np.float64),
        np.array(lower, np.float64),
        np.array(upper, np.float64),
        np.array(is_whole, np.bool_),
        fine,
    )


def moderating_factor(largest: float) -> float:
    """The power of two that brings a largest coefficient between 1 and 2**20. Such scaling loses no digit."""
    exponent = math.frexp(largest)[1] if largest else 1
    return math.ldexp(1.0, min(min(max(exponent, 1), 20) - exponent, 1000))


def unit_scales(largest: Floats) -> Floats:
    """The powers of two that bring these numbers to about 1."""
    return np.ldexp(1.0, -np.frexp(largest)[1])
