"""Presolve (Savelsbergh, 1994). It keeps every solution and every variable, so there is nothing to undo."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from gmpy2 import mpq

from solvers.front.tolerances import LARGEST_GIVEN_BOUND
from solvers.rational.equations import has_whole_solution
from solvers.rational.partitions import without_nested_cliques
from solvers.rational.system import (
    ONE,
    ZERO,
    Bound,
    Constraint,
    Rational,
    System,
    Terms,
    ceil_to,
    floor_to,
    is_finite,
    range_of_single,
    step_of,
    without_fixed,
)

MOST_PASSES = 12
MOST_VISITS = 1_000_000  # of coefficients, after which no further pass starts
LEAST_GAIN = mpq(1, 16)  # of a continuous variable's range; smaller gains can go on without end
LONGEST_DENOMINATOR = 2**40


class _NoSolution(Exception):
    pass


class _Passing(str):
    """A name that no row of a user's can have."""


def presolved(system: System, passes: int = MOST_PASSES) -> System | None:
    """The same solutions under tighter bounds and rows, or None if there is proof that there are none.

    Fixed variables leave the rows, rows that cannot bind are dropped, and big-Ms shrink to what the bounds allow.
    """
    presolve = _Presolve(system)
    try:
        return presolve.run(system.rows, passes)
    except _NoSolution:
        return None


def presolved_within(system: System, limits: Iterable[Constraint], passes: int = MOST_PASSES) -> System | None:
    """Presolved for the solutions that meet these rows too, which are then left out."""
    marked = (row._replace(name=_Passing()) for row in limits)
    reduced = presolved(replace(system, rows=[*system.rows, *marked]), passes)
    return reduced and replace(reduced, rows=[row for row in reduced.rows if type(row.name) is not _Passing])


def presolved_in_full(system: System) -> System | None:
    """Also compares cliques, and tests the equations for a whole solution, which branching may never rule out."""
    reduced = presolved(system)
    if reduced and (smaller := without_nested_cliques(reduced)) is not reduced:
        reduced = presolved(smaller)
    return reduced if reduced and has_whole_solution(reduced) else None


class _Presolve:
    def __init__(self, system: System) -> None:
        self._is_integer = is_integer = system.is_integer
        self._lower = [ceil_to(low) if whole else low for low, whole in zip(system.lower, is_integer, strict=True)]
        self._upper = [floor_to(high) if whole else high for high, whole in zip(system.upper, is_integer, strict=True)]
        self._fixed = {j for j, (low, high) in enumerate(zip(self._lower, self._upper, strict=True)) if low == high}
        self._changed: set[int] = set()
        self._continuous = system.continuous
        bounds = enumerate(zip(self._lower, self._upper, strict=True))
        self._not_zero_one = {j for j, (low, high) in bounds if low or high != ONE}

    def run(self, rows: Sequence[Constraint], passes: int) -> System:
        if any(low > high for low, high in zip(self._lower, self._upper, strict=True)):
            raise _NoSolution
        stale, visits = set(range(len(self._lower))), 0
        for turn in range(passes):
            kept = []
            for row in rows:
                if turn and stale.isdisjoint(row.terms):
                    kept.append(row)
                    continue
                visits += len(row.terms)
                if reduced := self._reduce(row):
                    kept.append(reduced)
            rows, stale, self._changed = kept, self._changed, set()
            if not stale or visits > MOST_VISITS:
                break
        if stale:
            rows = [without_fixed(row, self._lower, self._upper) for row in rows]
        return System(self._lower, self._upper, self._is_integer, rows)

    def _reduce(self, row: Constraint) -> Constraint | None:
        """Tighten the bounds by the row, and the row by the bounds. Return it unless it can no longer bind."""
        if self._fixed and not self._fixed.isdisjoint(row.terms):
            row = without_fixed(row, self._lower, self._upper)
        name, terms, low, high = row
        if len(terms) == 1:
            self._restrict(*range_of_single(row))
            return None
        is_whole = self._continuous.isdisjoint(terms)
        if is_whole:
            step = step_of(terms.values())
            low, high = ceil_to(low, step), floor_to(high, step)
        least, most, widest = self._activities(terms)
        if low > high or least > high or most < low:
            raise _NoSolution
        low, high = low if low > least else -math.inf, high if high < most else math.inf
        if not is_finite(low) and not is_finite(high):
            return None
        if is_finite(high) and (high - least < widest or not is_finite(widest)):
            self._propagate(terms, 1, high)
        if is_finite(low) and (most - low < widest or not is_finite(widest)):
            self._propagate(terms, -1, -low)
        if not is_finite(low) and is_finite(most) and most - high < widest:
            terms, high = self._shrunk(terms, high, is_whole)
        elif not is_finite(high) and is_finite(least) and low - least < widest:
            negated, limit = self._shrunk({j: -coefficient for j, coefficient in terms.items()}, -low, is_whole)
            terms, low = {j: -coefficient for j, coefficient in negated.items()}, -limit
        return Constraint(name, terms, low, high)

    def _activities(self, terms: Terms) -> tuple[Bound, Bound, Bound]:
        """The least and the most that the sum can be, and the most by which one variable can move it."""
        if terms and self._not_zero_one.isdisjoint(terms) and min(terms.values()) > ZERO:
            return ZERO, sum(terms.values(), ZERO), max(terms.values())
        least = most = widest = ZERO
        can_fall = can_rise = False
        for j, coefficient in terms.items():
            low, high = self._lower[j], self._upper[j]
            if coefficient < ZERO:
                low, high = high, low
            if type(low) is float or type(high) is float:
                can_fall, can_rise = can_fall or type(low) is float, can_rise or type(high) is float
                low, high = ZERO if type(low) is float else low, ZERO if type(high) is float else high
            low, high = coefficient * low, coefficient * high
            least, most = least + low, most + high
            if high - low > widest:
                widest = high - low
        is_endless = can_fall or can_rise
        return -math.inf if can_fall else least, math.inf if can_rise else most, math.inf if is_endless else widest

    def _propagate(self, terms: Terms, sign: int, limit: Rational) -> None:
        """Tighten the bounds by sign * sum <= limit."""
        signed = terms if sign > 0 else {j: -coefficient for j, coefficient in terms.items()}
        cheapest = {j: self._lower[j] if coefficient > 0 else self._upper[j] for j, coefficient in signed.items()}
        endless = [j for j, bound in cheapest.items() if not is_finite(bound)]
        if len(endless) > 1:
            return
        cheapest |= dict.fromkeys(endless, ZERO)
        room = limit - sum(coefficient * cheapest[j] for j, coefficient in signed.items())
        for j in endless or signed:
            reach, low, high = cheapest[j] + room / signed[j], self._lower[j], self._upper[j]
            if signed[j] > 0 and reach < high and self._is_worthwhile(j, reach, low, high):
                self._restrict(j, -math.inf, _shortened(reach))
            elif signed[j] < 0 and reach > low and self._is_worthwhile(j, -reach, -high, -low):
                self._restrict(j, -_shortened(-reach), math.inf)

    def _is_worthwhile(self, j: int, reach: Rational, low: Bound, high: Bound) -> bool:
        """For a new upper bound. In a system with no solution, bounds can chase each other to absurd sizes."""
        if low + LARGEST_GIVEN_BOUND < reach < -LARGEST_GIVEN_BOUND:
            return False
        return self._is_integer[j] or not is_finite(low) or bool(high - reach >= LEAST_GAIN * (high - low))

    def _restrict(self, j: int, low: Bound, high: Bound) -> None:
        if self._is_integer[j]:
            low, high = ceil_to(low), floor_to(high)
        if low > self._lower[j] or high < self._upper[j]:
            self._lower[j], self._upper[j] = max(low, self._lower[j]), min(high, self._upper[j])
            self._changed.add(j)
            self._not_zero_one.add(j)
            if self._lower[j] > self._upper[j]:
                raise _NoSolution
            if self._lower[j] == self._upper[j]:
                self._fixed.add(j)

    def _shrunk(self, terms: Terms, limit: Rational, is_whole: bool) -> tuple[Terms, Rational]:
        """For sum <= limit. If an integer's first step from its worst value settles the row, a shorter one will do."""
        excess = self._activities(terms)[1] - limit
        enough = excess if is_whole else max(excess, min(map(abs, terms.values())))  # a tiny one would be no help
        shrunk = dict(terms)
        for j, coefficient in terms.items():
            if excess > 0 and self._is_integer[j] and abs(coefficient) > enough:
                shrunk[j], worst = (enough, self._upper[j]) if coefficient > 0 else (-enough, self._lower[j])
                limit -= (coefficient - shrunk[j]) * worst
        return shrunk, limit


def _shortened(upper: Rational) -> Rational:
    """Bounds that come from bounds would grow ever more digits, so long ones are rounded up."""
    if upper.denominator <= LONGEST_DENOMINATOR or abs(upper) > 1e300:
        return upper
    return mpq(math.nextafter(float(upper), math.inf))
