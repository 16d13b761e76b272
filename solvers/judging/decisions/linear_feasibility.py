"""Which of many solutions meet a linear problem's bounds and rows."""

import math
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from schemas.expressions import Row
from schemas.numbers import LARGEST_EXACT_INTEGER
from schemas.problems.linear import LinearProblem
from solvers.front.tolerances import FEASIBILITY, FLOAT_MARGIN

Floats = NDArray[np.float64]


def bounds_of(problem: LinearProblem) -> tuple[Floats, Floats]:
    low, high = np.array(problem.bounds, np.float64).T
    return np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)


class Feasibility:
    """Rows on whole numbers are checked exactly, and the others far more finely than solvers promise."""

    def __init__(self, problem: LinearProblem) -> None:
        self._rows = rows = problem.rows
        self._low, self._high = bounds_of(problem)
        self._is_continuous = np.array([variable.type == "continuous" for variable in problem.variables])
        self._columns = np.fromiter(chain.from_iterable(row.terms for row in rows), np.int64)
        lengths = np.array([len(row.terms) for row in rows], np.int64)
        self._has_terms, self._starts = lengths > 0, (lengths.cumsum() - lengths)[lengths > 0]
        self._coefficients = np.fromiter(chain.from_iterable(row.terms.values() for row in rows), np.float64)
        self._floors = np.array([-math.inf if row.low is None else row.low for row in rows], np.float64)
        self._ceilings = np.array([math.inf if row.high is None else row.high for row in rows], np.float64)
        self._rates = self._sums(abs(self._coefficients) * self._is_continuous[self._columns])
        is_fraction = np.fromiter((c.denominator > 1 for row in rows for c in row.terms.values()), np.bool_)
        has_whole_limits = [(row.low or 0).denominator == (row.high or 0).denominator == 1 for row in rows]
        self._is_whole = (self._sums(is_fraction.astype(np.float64)) == 0) & np.array(has_whole_limits, np.bool_)

    def admits(self, x: Floats) -> bool:
        if not ((self._low <= x) & (x <= self._high) & (self._is_continuous | (x == np.rint(x)))).all():
            return False
        products = self._coefficients * x[self._columns]
        activity, size = self._sums(products), self._sums(abs(products))
        miss = np.maximum(self._floors - activity, activity - self._ceilings)
        noise = FLOAT_MARGIN * (size + self._rates * abs(x[self._is_continuous]).max(initial=0))
        if (miss > np.where(self._rates > 0, np.minimum(noise, FEASIBILITY * self._rates.clip(max=1)), noise)).any():
            return False
        is_exact = self._is_whole & (size < LARGEST_EXACT_INTEGER)
        doubtful = np.flatnonzero((self._rates == 0) & np.where(is_exact, miss > 0, miss >= -noise))
        return all(_holds(self._rows[i], x) for i in doubtful.tolist())

    def _sums(self, entries: Floats) -> Floats:
        sums = np.zeros(len(self._rows))
        sums[self._has_terms] = np.add.reduceat(entries, self._starts)
        return sums


def _holds(row: Row, x: Floats) -> bool:
    return row.slack(sum(coefficient * int(x[j]) for j, coefficient in row.terms.items() if x[j])) >= 0
