"""How large and how small each variable and each sum can be. Big-Ms are worked out from this."""

import math
from collections.abc import Iterator, Sequence
from typing import Self

from schemas.numbers import LARGEST_NUMBER
from solvers.modelling.linear.cliques import Cliques
from solvers.modelling.linear.inequalities import LinearRow, limits_of, parts_of_all, system_of
from solvers.modelling.linear.statement import Interval, Requirement
from solvers.modelling.runtime.algebra import Algebra, Definition, Maximum, Product
from solvers.modelling.runtime.numbers import Quantity, tidy
from solvers.modelling.runtime.terms import Affine, Comparison, Terms, Variable, minus, parts_of, plus
from solvers.rational.presolve import presolved
from solvers.rational.system import Bound

LOW, HIGH = 0, 1


class Bounds:
    """They hold for every solution. The program must enforce them, as rows are left out on their strength."""

    def __init__(
        self, algebra: Algebra, declared: Sequence[Interval], cliques: Cliques, tightened: dict[int, Interval] | None
    ) -> None:
        """`tightened` is None if there is no solution. Any bound is then true."""
        self._algebra, self._declared, self.cliques = algebra, declared, cliques
        self._is_void, self._tightened = tightened is None, tightened or {}
        self._of_helpers: list[Interval] = []

    @classmethod
    def propagated(cls, algebra: Algebra, declared: Sequence[Interval], requirements: Sequence[Requirement]) -> Self:
        conditions = (each.condition for each in requirements if not isinstance(each.condition, bool))
        plain = [part for part in parts_of_all(True, conditions) if isinstance(part, Comparison)]
        cliques, rows = Cliques(algebra, plain), list(_bounding_rows(algebra, plain))
        bounds, missing = cls(algebra, declared, cliques, {}), math.inf
        while rows and missing:  # one bound may lead to another, down a chain or through a helper
            system, columns = system_of(rows, bounds.of, algebra)
            if (reduced := presolved(system)) is None:
                return cls(algebra, declared, cliques, None)
            tightened = {
                column: (_moderate(low), _moderate(high))
                for column, low, high in zip(columns, reduced.lower, reduced.upper, strict=True)
                if column >= 0 and column not in algebra.binaries
            }
            bounds, before = cls(algebra, declared, cliques, tightened), missing
            if (missing := sum(ends.count(None) for ends in tightened.values())) >= before:
                break
            rows.reverse()
        return bounds

    def of(self, column: int) -> Interval:
        if column < 0:
            while len(self._of_helpers) <= ~column:
                self._of_helpers.append(self._of_definition(self._algebra.definitions[len(self._of_helpers)]))
            return self._of_helpers[~column]
        low, high = self._tightened.get(column) or self._declared[column]
        if self._is_void and (low is None or high is None):
            return (low or high or 0,) * 2
        return low, high

    def end(self, terms: Terms, side: int, constant: Quantity = 0) -> Quantity | None:
        """The least or the most that a sum can be, or None if it has no such bound."""
        if len(terms) > 1 and (values := self.cliques.values_of(terms)):
            return tidy(constant + (min, max)[side](values))
        for column, coefficient in terms.items():
            if (bound := self.of(column)[side if coefficient > 0 else 1 - side]) is None:
                return None
            constant += coefficient * bound
        return tidy(constant)

    def end_of(self, value: Affine, side: int) -> Quantity | None:
        terms, constant = parts_of(value)
        return self.end(terms, side, constant)

    def culprit(self, terms: Terms, side: int) -> tuple[int, int]:
        """The decision, and its side, for lack of whose bound a sum has none."""
        while True:
            sides = ((column, side if coefficient > 0 else 1 - side) for column, coefficient in terms.items())
            column, side = next((column, side) for column, side in sides if self.of(column)[side] is None)
            if column >= 0:
                return column, side
            operands = operands_of(self._algebra.definitions[~column])
            terms = next(operand.terms for operand in operands if self.end_of(operand, side) is None)

    def _of_definition(self, definition: Definition) -> Interval:
        if not isinstance(definition, Maximum | Product):
            return 0, 1
        lows, highs = ([self.end_of(each, side) for each in operands_of(definition)] for side in (LOW, HIGH))
        if isinstance(definition, Product):
            return lows[-1] and min(lows[-1], 0), highs[-1] and max(highs[-1], 0)
        known_lows, known_highs = ([end for end in ends if end is not None] for ends in (lows, highs))
        if len(lows) == 2 and parts_of(plus(*definition.operands)) == ({}, 0):  # it is an abs
            known_lows.append(0)
        return max(known_lows, default=None), None if None in highs else max(known_highs)


def _moderate(bound: Bound) -> Quantity | None:
    return tidy(bound) if abs(bound) < LARGEST_NUMBER else None


def operands_of(definition: Definition) -> list[Affine]:
    if isinstance(definition, Product):
        return [definition.switch, definition.amount]
    return definition.operands if isinstance(definition, Maximum) else []


def _bounding_rows(algebra: Algebra, comparisons: list[Comparison]) -> Iterator[LinearRow]:
    """Those that can bound an amount, and what is always true of the maxima in them."""
    helpers: list[int] = []
    for each in comparisons:
        is_row = each.relation in ("<=", ">=", "==") or (
            each.relation != "!=" and algebra.continuous.isdisjoint(each.terms)
        )
        if is_row and not algebra.binaries.issuperset(each.terms):
            yield LinearRow("", each.terms, *limits_of(each, algebra))
            helpers += (column for column in each.terms if column < 0)
    seen: set[int] = set()
    while helpers:
        if (column := helpers.pop()) not in seen and isinstance(definition := algebra.definitions[~column], Maximum):
            seen.add(column)
            for terms, constant in (parts_of(minus(Variable(column, 1), each)) for each in definition.operands):
                yield LinearRow("", terms, -constant, None)
                helpers += (other for other in terms if other < 0)
