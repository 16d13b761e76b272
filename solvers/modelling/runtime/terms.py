"""Values that depend on decisions: linear terms, and conditions on them. None is ever changed once it is made."""

import operator
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, NoReturn, TypeAlias

from msgspec import Struct

from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.numbers import Quantity, tidy

Terms = dict[int, Quantity]
"""Coefficients by column, none of them 0. A decision's column is its position, and a helper's is negative."""

RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "==": operator.eq,
    "!=": operator.ne,
}
MIRRORED = {"<=": ">=", ">=": "<=", "<": ">", ">": "<", "==": "==", "!=": "!="}
NEGATED = {"<=": ">", ">=": "<", "<": ">=", ">": "<=", "==": "!=", "!=": "=="}


class Symbolic(Struct, eq=False):
    """Its value is not known yet, so whatever Python would do with that value by itself is refused."""

    def __bool__(self) -> NoReturn:
        raise Fault(
            "an `if` statement or a filter cannot test a decision, whose value is not known yet. Write "
            "require(implies(condition, constraint)), or `a if condition else b`. Only within show is it known."
        )

    def __hash__(self) -> NoReturn:
        raise Fault(
            "a decision cannot be an index, a key or a member of a set. "
            "Make a binary for each choice, and write sum(value[k] * chosen[k] for k in choices)."
        )

    def __lt__(self, other: object) -> NoReturn:
        raise Fault(
            "decisions cannot be sorted, searched or compared within a collection. "
            "Compare them one by one, as in all(a == b for a, b in zip(xs, ys))."
        )

    __eq__ = __ne__ = __le__ = __gt__ = __ge__ = __lt__


class Monomial(Symbolic, gc=False):
    column: int
    coefficient: Quantity
    constant: ClassVar[int] = 0
    size: ClassVar[int] = 1

    @property
    def terms(self) -> Terms:
        return {self.column: self.coefficient}


class Variable(Monomial):
    """Its coefficient is 1."""


class Sum(Symbolic):
    """`own`, plus the terms of `base`. They are merged only when they are read, so `total += x` stays linear."""

    own: Terms
    constant: Quantity
    size: int  # at most so many terms
    base: "Sum | None" = None

    @property
    def terms(self) -> Terms:
        if self.base is not None:
            parts, link = [self.own], self.base
            while link.base is not None:
                parts.append(link.own)
                link = link.base
            merged = link.own.copy()
            for part in reversed(parts):
                accumulate(merged, part)
            self.own, self.size, self.base = merged, len(merged), None
        return self.own


Term = Monomial | Sum
Affine: TypeAlias = Any
"""A term, or a number. They are told apart by their exact types, which is much the fastest way."""
TERMS = frozenset({Monomial, Variable, Sum})


class Comparison(Symbolic):
    """The sum of the terms, in some relation to a limit."""

    terms: Terms
    relation: str
    limit: Quantity


class Junction(Symbolic):
    """All of the parts, or any of them."""

    is_all: bool
    parts: list["Condition"]
    opposite: "Junction | None" = None  # kept, so that a part which is used twice is negated once
    identity: int | None = None  # see `Algebra.identity`


Condition = Comparison | Junction
CONDITIONS = frozenset({Comparison, Junction})
SYMBOLIC = TERMS | CONDITIONS


def linear(terms: Terms, constant: Quantity = 0) -> Affine:
    return Sum(terms, constant, len(terms)) if terms else constant


def parts_of(value: Affine) -> tuple[Terms, Quantity]:
    return (value.terms, value.constant) if type(value) in TERMS else ({}, value)


def accumulate(total: Terms, terms: Terms) -> None:
    if total.keys().isdisjoint(terms.keys()):
        total.update(terms)
        return
    for column, coefficient in terms.items():
        if column not in total:
            total[column] = coefficient
        elif merged := tidy(total[column] + coefficient):
            total[column] = merged
        else:
            del total[column]


def plus(left: Affine, right: Affine) -> Affine:
    if type(left) not in TERMS or (type(right) in TERMS and right.size > left.size):
        left, right = right, left
    if type(left) not in TERMS:
        return tidy(left + right)
    base = left if type(left) is Sum else Sum(left.terms, 0, 1)
    if type(right) not in TERMS:
        return Sum(base.own, tidy(base.constant + right), base.size, base.base)
    terms = right.terms
    return Sum(terms, tidy(base.constant + right.constant), base.size + len(terms), base)


def times(value: Affine, factor: Quantity) -> Affine:
    if type(value) not in TERMS:
        return tidy(value * factor)
    if not factor:
        return 0
    if type(value) is not Sum:
        return Monomial(value.column, tidy(value.coefficient * factor))
    terms = {column: tidy(coefficient * factor) for column, coefficient in value.terms.items()}
    return linear(terms, tidy(value.constant * factor))


def minus(left: Affine, right: Affine) -> Affine:
    return plus(left, times(right, -1))


def compared(left: Affine, relation: str, right: Affine) -> Any:
    """A Comparison, or True or False if no decision is left in it."""
    if type(left) not in TERMS:
        left, relation, right = right, MIRRORED[relation], left
    if type(right) in TERMS:
        left, right = minus(left, right), 0
    terms, constant = parts_of(left)
    return Comparison(terms, relation, tidy(right - constant)) if terms else RELATIONS[relation](constant, right)


def negation(condition: Condition | bool) -> Condition | bool:
    if isinstance(condition, bool):
        return not condition
    return opposite_of(condition)


def opposite_of(condition: Condition) -> Condition:
    if isinstance(condition, Comparison):
        return Comparison(condition.terms, NEGATED[condition.relation], condition.limit)
    if condition.opposite is None:
        condition.opposite = Junction(not condition.is_all, list(map(opposite_of, condition.parts)), condition)
    return condition.opposite


def junction(is_all: bool, conditions: Iterable[Condition | bool]) -> Condition | bool:
    parts: list[Condition] = []
    for condition in conditions:
        if not isinstance(condition, bool):
            parts.append(condition)
        elif condition is not is_all:
            return condition
    return Junction(is_all, parts) if len(parts) > 1 else parts[0] if parts else is_all


def implication(premise: Condition | bool, conclusion: Condition | bool) -> Condition | bool:
    return junction(False, [negation(premise), conclusion])
