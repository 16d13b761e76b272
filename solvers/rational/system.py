"""Linear constraints on bounded variables, in rational numbers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self, TypeAlias

from gmpy2 import gcd, lcm, mpq

from schemas.expressions import Row
from schemas.numbers import Exact

Rational: TypeAlias = Any  # gmpy2's mpq, which is ten times as fast as a Fraction
Bound: TypeAlias = Any  # a Rational, or an infinite float
Terms = dict[int, Rational]
"""Coefficients by variable, none of them 0."""

ZERO, ONE = mpq(0), mpq(1)

_shared = lru_cache(maxsize=2**16)(mpq)  # large models repeat their numbers


class Constraint(NamedTuple):
    name: str
    terms: Terms
    low: Bound
    high: Bound

    @classmethod
    def of(cls, row: Row) -> Self:
        return cls(row.name, rational_terms(row.terms), bound_of(row.low, -math.inf), bound_of(row.high, math.inf))


@dataclass(frozen=True)
class System:
    lower: list[Bound]
    upper: list[Bound]
    is_integer: Sequence[bool]
    rows: Sequence[Constraint]

    @cached_property
    def continuous(self) -> frozenset[int]:
        return frozenset(j for j, is_integer in enumerate(self.is_integer) if not is_integer)

    def is_fixed(self, j: int) -> bool:
        return bool(self.lower[j] == self.upper[j])

    def is_binary(self, j: int) -> bool:
        """Whether it takes at most two neighbouring values."""
        return self.is_integer[j] and bool(self.upper[j] - self.lower[j] <= 1)

    def reach(self, j: int) -> Bound:
        return max(-self.lower[j], self.upper[j])


def is_finite(bound: Bound) -> bool:
    return type(bound) is not float


def bound_of(number: Exact | None, missing: float) -> Bound:
    return missing if number is None else _shared(number)


def rational_terms(terms: Mapping[int, Exact]) -> Terms:
    """A Fraction is looked up by its parts, which are far faster to hash."""
    return {j: _shared(*c.as_integer_ratio()) if type(c) is Fraction else _shared(c) for j, c in terms.items() if c}


def fraction(number: Rational) -> Fraction:
    return Fraction(int(number.numerator), int(number.denominator))


def dot(terms: Terms, x: Sequence[Rational]) -> Rational:
    return sum((coefficient * x[j] for j, coefficient in terms.items()), ZERO)


def add_multiple(target: Terms, factor: Rational, source: Terms) -> None:
    for j, coefficient in source.items():
        if total := target.get(j, ZERO) + factor * coefficient:
            target[j] = total
        else:
            target.pop(j, None)


def distinct(numbers: Iterable[Rational]) -> list[Rational]:
    """Without most repeats. Hashing a rational is slow, but equal ones are usually one object."""
    listed = list(numbers)
    if listed and listed[0] is listed[-1] and listed.count(listed[0]) == len(listed):
        return listed[:1]
    return list({id(number): number for number in listed}.values())


def step_of(numbers: Iterable[Rational]) -> Rational:
    """The largest number of which all these are whole multiples; 1 if they are all 0."""
    few = distinct(numbers)
    if len(few) == 1 and few[0]:
        return abs(mpq(few[0]))
    return mpq(gcd(*(n.numerator for n in few)) or 1, lcm(*(n.denominator for n in few)))


def floor_to(bound: Bound, step: Rational = ONE) -> Bound:
    return bound - rest if is_finite(bound) and (rest := bound % step) else bound


def ceil_to(bound: Bound, step: Rational = ONE) -> Bound:
    return bound - rest + step if is_finite(bound) and (rest := bound % step) else bound


def without_fixed(row: Constraint, lower: Sequence[Bound], upper: Sequence[Bound]) -> Constraint:
    """The row, with the fixed variables' share moved into its limits."""
    free = {j: coefficient for j, coefficient in row.terms.items() if lower[j] != upper[j]}
    if len(free) == len(row.terms):
        return row
    share = sum((coefficient * lower[j] for j, coefficient in row.terms.items() if j not in free), ZERO)
    return Constraint(row.name, free, *(limit - share if is_finite(limit) else limit for limit in (row.low, row.high)))


def range_of_single(row: Constraint) -> tuple[int, Bound, Bound]:
    """The variable of a row that has one, and the bounds that the row puts on it."""
    ((j, coefficient),) = row.terms.items()
    sign = 1 if coefficient > 0 else -1
    low, high = (limit / coefficient if is_finite(limit) else sign * limit for limit in (row.low, row.high))
    return (j, low, high) if sign > 0 else (j, high, low)
