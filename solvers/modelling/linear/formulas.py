"""Linear forms and helpers' definitions as a job stores them."""

import math
from collections.abc import Collection, Iterator
from itertools import count, repeat
from operator import mul

from schemas.problems.model import CompiledRow, Form, Formula, Operation
from solvers.front.tolerances import FEASIBILITY
from solvers.modelling.linear.bounds import operands_of
from solvers.modelling.linear.inequalities import LinearRow, either_side, limits_of, parts_of_all
from solvers.modelling.runtime.algebra import Algebra, Maximum, Truth
from solvers.modelling.runtime.numbers import Quantity, decimal
from solvers.modelling.runtime.terms import (
    Affine,
    Comparison,
    Condition,
    Junction,
    Term,
    Terms,
    linear,
    minus,
    parts_of,
    times,
)
from solvers.rational.system import distinct


class Numbering:
    """The helpers that are variables follow the decisions. Any other gets a column beyond them when it is first met."""

    def __init__(self, algebra: Algebra, helpers: Collection[int]) -> None:
        self._algebra, self._next = algebra, count(algebra.decision_count)
        self.columns = {helper: next(self._next) for helper in sorted(helpers, reverse=True)}
        self._formulas: list[Formula] = []
        self._breaches: dict[int, Term] = {}

    def form(self, value: Affine) -> Form:
        return self._form(*parts_of(value), ())

    def row(self, row: LinearRow) -> CompiledRow:
        form = self._form(row.terms, 0, (row.low or 0, row.high or 0))
        low = None if row.low is None else int(row.low * form.denominator)
        return CompiledRow(row.name, form, low, None if row.high is None else int(row.high * form.denominator))

    def formulas(self) -> list[Formula]:
        """Of the helpers that are variables, and of all that they rest on."""
        definitions, needed = self._algebra.definitions, set(self.columns)
        for helper in range(-len(definitions), 0):
            if helper in needed:
                definition = definitions[~helper]
                needed.update(_columns_of(definition.condition) if isinstance(definition, Truth) else ())
                needed.update(*(parts_of(operand)[0] for operand in operands_of(definition)))
        for helper in sorted((column for column in needed if column < 0), reverse=True):
            operation: Operation
            if isinstance(definition := definitions[~helper], Truth):
                operation, operands = "nonpositive", [self._breach(definition.condition)]
            else:
                operation, operands = "max" if isinstance(definition, Maximum) else "product", operands_of(definition)
            column = self.columns.get(helper) or self.columns.setdefault(helper, next(self._next))
            self._formulas.append(Formula(column, operation, list(map(self.form, operands))))
        return self._formulas

    def _breach(self, condition: Condition) -> Term:
        """A term that is positive where the condition fails."""
        if isinstance(condition, Junction):
            if (identity := self._algebra.identity(condition)) not in self._breaches:
                parts = parts_of_all(condition.is_all, condition.parts)
                self._breaches[identity] = self._extreme(condition.is_all, list(map(self._breach, parts)))
            return self._breaches[identity]
        if condition.relation == "!=":
            return self._extreme(False, list(map(self._breach, either_side(condition))))
        total, (low, high) = linear(condition.terms), self._limits(condition)
        sides = [minus(low, total)] if high is None else [minus(total, high)]
        return self._extreme(True, sides if None in (low, high) else [*sides, minus(low, total)])

    def _limits(self, comparison: Comparison) -> tuple[Quantity | None, Quantity | None]:
        if self._algebra.continuous.isdisjoint(comparison.terms):
            return limits_of(comparison, self._algebra)
        relation, limit = comparison.relation, comparison.limit
        leeway = decimal(-FEASIBILITY if relation in ("<", ">") else FEASIBILITY)
        return None if relation[0] == "<" else limit - leeway, None if relation[0] == ">" else limit + leeway

    def _extreme(self, is_max: bool, values: list[Term]) -> Term:
        if len(values) == 1:
            return values[0]
        column, sign = next(self._next), 1 if is_max else -1
        self._formulas.append(Formula(column, "max", [self.form(times(value, sign)) for value in values]))
        return linear({column: sign})

    def _form(self, terms: Terms, constant: Quantity, others: Collection[Quantity]) -> Form:
        columns, numbers = list(terms), [*terms.values(), constant]
        if self._algebra.definitions:
            columns = [column if column >= 0 else self.columns[column] for column in columns]
        denominator = 1
        if {*map(type, numbers), *map(type, others)} != {int}:
            denominator = math.lcm(*(number.denominator for number in distinct((*numbers, *others))))
            numbers = list(map(int, map(mul, numbers, repeat(denominator))))
        constant = numbers.pop()
        return Form(columns, numbers, constant, denominator)


def _columns_of(condition: Condition) -> Iterator[int]:
    waiting, seen = [condition], set()
    while waiting:
        if isinstance(part := waiting.pop(), Comparison):
            yield from part.terms
        elif id(part) not in seen:
            seen.add(id(part))
            waiting += part.parts
