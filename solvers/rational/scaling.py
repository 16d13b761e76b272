"""Units for the continuous variables, in which a floating-point solver's tolerances make sense."""

import math
from collections.abc import Sequence
from statistics import median_low

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from solvers.rational.system import Constraint, Rational, System, Terms, is_finite

ROUNDS = 30
HARMLESS_BITS = 12  # terms that differ by less are left as they are
LARGEST_AMOUNT_BITS = 23  # beyond this, the rounding error of a sum passes HiGHS's tolerance
LEAST_AMOUNT_BITS = -6

Floats = NDArray[np.float64]


def column_units(system: System, objectives: Sequence[Terms]) -> dict[int, Rational]:
    """The power of two in which to count each continuous variable that needs another unit."""
    if not (continuous := [j for j, whole in enumerate(system.is_integer) if not whole and not system.is_fixed(j)]):
        return {}
    balanced = _Entries(system, [*(row.terms for row in system.rows), *objectives]).balancing_bits().tolist()
    bits = {j: balanced[j] for j in continuous}
    shift, units = _common_shift(system, bits), {}
    for j in continuous:
        reach = system.reach(j)
        room = _bits(reach) if is_finite(reach) else math.inf  # no variable is larger than its bounds
        if exponent := round(min(bits[j] + shift, room if room < bits[j] + shift + LEAST_AMOUNT_BITS else math.inf)):
            units[j] = mpq(2) ** exponent
    return units


def in_units(system: System, units: dict[int, Rational]) -> System:
    if not units:
        return system
    lower, upper = (
        [bound / units[j] if j in units and is_finite(bound) else bound for j, bound in enumerate(bounds)]
        for bounds in (system.lower, system.upper)
    )
    rows = [row._replace(terms=terms_in_units(row.terms, units)) for row in system.rows]
    return System(lower, upper, system.is_integer, rows)


def terms_in_units(terms: Terms, units: dict[int, Rational]) -> Terms:
    if not units:
        return terms
    return {j: coefficient * units[j] if j in units else coefficient for j, coefficient in terms.items()}


class _Entries:
    """The logarithms of the coefficients, for geometric scaling. Binary variables have no say: theirs may be big-Ms."""

    def __init__(self, system: System, rows: Sequence[Terms]) -> None:
        counts = [not system.is_binary(j) for j in range(len(system.lower))]
        entries = [(i, j, _bits(c)) for i, terms in enumerate(rows) for j, c in terms.items() if counts[j]]
        table = np.array(entries).reshape(-1, 3)
        table = table[np.bincount(table[:, 0].astype(np.int64))[table[:, 0].astype(np.int64)] > 1]
        self._rows = np.unique(table[:, 0], return_inverse=True)[1]
        self._columns, self._sizes = table[:, 1].astype(np.int64), table[:, 2]
        self._is_integer, self._starts = np.array(system.is_integer), np.flatnonzero(np.diff(self._rows, prepend=-1))

    def balancing_bits(self) -> Floats:
        """Exponents that bring the terms of each row together. One odd coefficient must not upset the others."""
        unscaled = np.zeros(len(self._is_integer))
        if not self._excess(unscaled):
            return unscaled
        return min(unscaled, self._balanced(is_cautious=True), self._balanced(is_cautious=False), key=self._excess)

    def _excess(self, bits: Floats) -> float:
        sizes = self._sizes + bits[self._columns]
        spans = np.maximum.reduceat(sizes, self._starts) - np.minimum.reduceat(sizes, self._starts)
        return round(float((spans - HARMLESS_BITS).clip(min=0).sum()))

    def _balanced(self, is_cautious: bool) -> Floats:
        """A variable moves to the mean of what its rows want, or if cautious only as far as they all do."""
        rows, columns, width = self._rows, self._columns, len(self._is_integer)
        bits, is_anchor = np.zeros(width), self._is_integer[columns]
        says = is_anchor | (np.bincount(rows, is_anchor) == 0)[rows]  # where a row has integers, they set its level
        for _ in range(ROUNDS):
            levels = np.bincount(rows, (self._sizes + bits[columns]) * says) / np.bincount(rows, says)
            wishes = levels[rows] - self._sizes
            bits = np.bincount(columns, wishes, width) / np.bincount(columns, minlength=width).clip(min=1)
            if is_cautious:
                least, most = bits.copy(), bits.copy()
                np.minimum.at(least, columns, wishes)
                np.maximum.at(most, columns, wishes)
                bits = np.minimum(least.clip(min=0), most)
            bits[self._is_integer] = 0
        return bits


def _common_shift(system: System, bits: dict[int, float]) -> float:
    """What brings the amounts to a moderate size. Only a demand shows that they are large: a limit may be idle."""
    amounts = [_bits(least) - bits[j] for j in bits if (least := max(system.lower[j], -system.upper[j])) > 0]
    demands = []
    for row in system.rows:
        if sizes := [_bits(coefficient) + bits[j] for j, coefficient in row.terms.items() if j in bits]:
            if amount := _tightest_limit(system, row):
                amounts.append(_bits(amount) - max(sizes))
            if len(sizes) == len(row.terms) and (demand := max(row.low, -row.high)) > 0:
                demands.append(_bits(demand) - max(sizes))
    typical = median_low(amounts or [0.0])
    return max(max(demands, default=-math.inf) - LARGEST_AMOUNT_BITS, typical if typical < LEAST_AMOUNT_BITS else 0)


def _tightest_limit(system: System, row: Constraint) -> Rational:
    """The size of the row's limit once its binary variables have switched it on."""
    ends = [(c * system.lower[j], c * system.upper[j]) for j, c in row.terms.items() if system.is_binary(j)]
    sides = ((row.low, sum(map(min, ends))), (row.high, sum(map(max, ends))))
    return min((abs(limit - share) for limit, share in sides if is_finite(limit)), default=0)


def _bits(number: Rational) -> float:
    return math.log2(abs(int(number.numerator))) - math.log2(int(number.denominator))
