"""Turns conditions and helpers into rows.

A helper is defined only from the side on which a row or an objective would gain by its being wrong. So a maximum that
is minimised takes no binary. Every solution of the rows is then one of the model, with values no worse; and every
solution of the model, with the helpers at their true values, is one of the rows.
"""

import math
from collections.abc import Sequence
from functools import cached_property

from schemas.numbers import LARGEST_NUMBER
from solvers.modelling.linear.bounds import HIGH, LOW, Bounds
from solvers.modelling.linear.inequalities import LinearRow, either_side, limits_of, parts_of_all
from solvers.modelling.linear.names import helper_name, variable_name
from solvers.modelling.linear.statement import Aim, Interval, Requirement, Statement, require_room
from solvers.modelling.runtime.algebra import Maximum, Product, Truth
from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.machine import Machine
from solvers.modelling.runtime.numbers import Quantity
from solvers.modelling.runtime.terms import (
    Affine,
    Comparison,
    Condition,
    Junction,
    Terms,
    Variable,
    compared,
    linear,
    minus,
    opposite_of,
    parts_of,
    plus,
    times,
)

Excuse = Affine
"""A sum of terms that are 0 or 1. A condition need not hold where it is 1 or more."""


class Lineariser:
    def __init__(self, machine: Machine, statement: Statement, requirements: Sequence[Requirement]) -> None:
        self.rows: list[LinearRow] = []
        self.helpers: set[int] = set()  # those that are in a row or an objective
        self.disjunctions: set[int] = set()
        self._machine, self._algebra, self._statement = machine, machine.algebra, statement
        self._requirements, self._nonzeros = requirements, 0
        self._name, self._own = "", frozenset[int]()  # of the rows being made: their name, and the helpers they define
        self._demanded: set[tuple[int, int]] = set()  # a helper, and the side to which it must not stray
        self._waiting: list[tuple[int, int]] = []
        for requirement in requirements:
            self._add(requirement)

    @cached_property
    def bounds(self) -> Bounds:
        return Bounds.propagated(self._algebra, self._statement.bounds, self._requirements)

    @property
    def is_plain(self) -> bool:
        """Whether the rows need neither helpers nor propagated bounds."""
        return not self.helpers and "bounds" not in vars(self)

    def bounds_of(self, column: int) -> Interval:
        return self._statement.bounds[column] if self.is_plain else self.bounds.of(column)

    def pursue(self, aim: Aim) -> None:
        self._machine.line, self._own = aim.line, frozenset()
        terms, constant = parts_of(aim.value)
        _require_moderate(constant, *terms.values())
        self._demand(terms, LOW if aim.objective.sense == "min" else HIGH)
        self._define_demanded()

    def _add(self, requirement: Requirement) -> None:
        self._machine.line, self._name, self._own = requirement.line, requirement.label, frozenset()
        try:
            if isinstance(requirement.condition, bool):
                self._emit({}, 1, None)
            else:
                self._enforce(requirement.condition, 0)
            self._define_demanded()
        except Fault as fault:
            fault.loop_values = requirement.loop_values if self._machine.line == requirement.line else ""
            raise

    def _enforce(self, condition: Condition, excuse: Excuse) -> None:
        for part in parts_of_all(True, [condition]) if isinstance(condition, Junction) else [condition]:
            if isinstance(part, Comparison) and part.relation != "!=" and type(excuse) is int:
                self._emit(part.terms, *limits_of(part, self._algebra))
            else:
                self._enforce_any(part, excuse)

    def _enforce_any(self, condition: Condition, excuse: Excuse) -> None:
        """Each alternative but the last gets a binary that implies it, and that excuses the last."""
        alternatives = []
        for part in parts_of_all(False, [condition]):
            if (literal := self._literal(part)) is not None:
                excuse = plus(excuse, literal)
            else:
                alternatives += either_side(part) if isinstance(part, Comparison) and part.relation == "!=" else [part]
        verdicts = list(map(self._verdict, alternatives))
        terms, constant = parts_of(excuse)
        if True in verdicts or constant + sum(min(coefficient, 0) for coefficient in terms.values()) >= 1:
            return
        alternatives = [each for each, verdict in zip(alternatives, verdicts, strict=True) if verdict is None]
        if not alternatives:
            self._at_least(excuse, 1)
            return
        *others, last = alternatives
        for other in others:
            excuse = plus(excuse, truth := self._algebra.truth(other))
            if self._relates_amounts(other) and self._relates_amounts(last):
                self.disjunctions.update(parts_of(truth)[0])
        if type(excuse := linear(*parts_of(excuse))) is int and excuse:
            return
        if isinstance(last, Junction) or type(excuse) is int:
            self._enforce(last, excuse)
            return
        total = linear(last.terms)
        for side, limit in enumerate(limits_of(last, self._algebra)):
            big_m = 0 if limit is None else self._end(total, side) - limit
            if big_m > 0 if side == HIGH else big_m < 0:
                self._limit(minus(total, times(excuse, big_m)), side, limit)

    def _literal(self, condition: Condition) -> Affine | None:
        if (literal := self._algebra.literal(condition)) is None and isinstance(condition, Comparison):
            return self.bounds.cliques.literal(condition)
        return literal

    def _verdict(self, condition: Condition) -> bool | None:
        """Whether the bounds alone make it hold, or fail."""
        if isinstance(condition, Junction):
            return None
        least, most = self._span(linear(condition.terms))
        low, high = _endless(limits_of(condition, self._algebra))
        return False if most < low or least > high else (low <= least and most <= high) or None

    def _span(self, value: Affine) -> tuple[Quantity, Quantity]:
        return _endless((self.bounds.end_of(value, LOW), self.bounds.end_of(value, HIGH)))

    def _relates_amounts(self, condition: Condition) -> bool:
        return isinstance(condition, Comparison) and len(condition.terms.keys() - self._algebra.binaries) > 1

    def _define_demanded(self) -> None:
        while self._waiting:
            column, side = self._waiting.pop()
            self._machine.line, helper = self._algebra.lines[~column], Variable(column, 1)
            self._name, self._own = helper_name(self._algebra, column), frozenset({column})
            match self._algebra.definitions[~column]:
                case Truth(condition=condition) if side == HIGH:
                    self._enforce(condition, minus(1, helper))
                case Truth(condition=condition):
                    self._enforce(opposite_of(condition), helper)
                case Maximum(operands=operands) if side == LOW:
                    for operand in self.bounds.cliques.merged(operands):
                        if parts_of(operand)[0]:  # a number is the helper's bound
                            self._at_least(minus(helper, operand), 0)
                case Maximum(operands=operands):
                    self._attain(helper, operands)
                case Product(switch=switch, amount=amount):
                    near, far = self._end(amount, side), self._end(amount, 1 - side)
                    if near:  # otherwise this is the helper's bound
                        self._limit(minus(helper, times(switch, near)), side, 0)
                    self._limit(plus(minus(helper, amount), times(minus(1, switch), far)), side, 0)

    def _attain(self, helper: Variable, operands: list[Affine]) -> None:
        """A maximum is at most one of its operands, which binaries select."""
        spans = list(map(self._span, operands))
        surest = max(range(len(operands)), key=spans.__getitem__)
        rivals = [each for k, each in enumerate(operands) if k == surest or spans[k][1] > spans[surest][0]]
        selected = rivals if len(rivals) > 2 else rivals[:-1]  # of two, the second is the first one's opposite
        selectors: list[Affine] = [self._algebra.new_truth(compared(helper, "<=", rival)) for rival in selected]
        self._own |= {selector.column for selector in selectors}
        if len(rivals) > 2:
            self._at_least(linear({selector.column: 1 for selector in selectors}), 1)
            gaps = [self._end(helper, HIGH) - self._end(rival, LOW) for rival in rivals]
        else:
            selectors.append(minus(1, selectors[0]) if selectors else 1)
            gaps = [self._end(minus(other, rival), HIGH) for rival, other in zip(rivals, rivals[::-1], strict=True)]
        for rival, selector, gap in zip(rivals, selectors, gaps, strict=True):
            self._limit(minus(minus(helper, rival), times(minus(1, selector), max(gap, 0))), HIGH, 0)

    def _end(self, value: Affine, side: int) -> Quantity:
        if (end := self.bounds.end_of(value, side)) is not None:
            return end
        column, side = self.bounds.culprit(value.terms, side)
        name, (word, sign) = variable_name(self._statement, column), (("min", ">="), ("max", "<="))[side]
        raise Fault(
            f"making this linear needs a bound that {name} lacks. "
            f"Declare it with {word}=…, or write require({name} {sign} …)."
        )

    def _at_least(self, value: Affine, limit: Quantity) -> None:
        self._limit(value, LOW, limit)

    def _limit(self, value: Affine, side: int, limit: Quantity) -> None:
        terms, constant = parts_of(value)
        self._emit(terms, *((limit - constant, None) if side == LOW else (None, limit - constant)))

    def _emit(self, terms: Terms, low: Quantity | None, high: Quantity | None) -> None:
        if self._algebra.definitions:
            for side, limit in ((HIGH, low), (LOW, high)):
                if limit is not None:
                    self._demand(terms, side)
        most = max(terms.values()) if terms else 0
        _require_moderate(most, min(terms.values()) if terms else 0, low or 0, high or 0)
        last = self.rows[-1] if self.rows else None
        if last and last.terms is terms and last.name is self._name and last.high is None and low is None:
            last.high = high  # the second half of 3 <= x + y <= 5
            return
        if most < 0:  # solvers look for cliques and covers with positive coefficients
            terms, low, high = {j: -c for j, c in terms.items()}, high and -high, low and -low
        self.rows.append(LinearRow(self._name, terms, low, high))
        self._nonzeros += len(terms)
        self._machine.spend(len(terms) + 1)
        require_room(len(self.rows), self._nonzeros)

    def _demand(self, terms: Terms, side: int) -> None:
        """The sum must not stray to this side of its true value."""
        for column in [column for column in terms if column < 0] if min(terms, default=0) < 0 else ():
            self.helpers.add(column)
            demand = column, side if terms[column] > 0 else 1 - side
            if column not in self._own and demand not in self._demanded:
                self._demanded.add(demand)
                self._waiting.append(demand)


def _endless(interval: Interval) -> tuple[Quantity, Quantity]:
    return -math.inf if interval[LOW] is None else interval[LOW], math.inf if interval[HIGH] is None else interval[HIGH]


def _require_moderate(*numbers: Quantity) -> None:
    if max(numbers) >= LARGEST_NUMBER or min(numbers) <= -LARGEST_NUMBER:
        raise Fault(f"a coefficient or a limit reaches {LARGEST_NUMBER:g}. Use larger units, or tighter bounds.")
