"""Comparisons as the rows that solvers take."""

import math
from collections.abc import Callable, Iterable, Iterator

from gmpy2 import mpq
from msgspec import Struct

from solvers.modelling.linear.statement import Interval
from solvers.modelling.runtime.algebra import Algebra
from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.numbers import Quantity, tidy
from solvers.modelling.runtime.terms import Comparison, Condition, Junction, Terms
from solvers.rational.system import Constraint, System, bound_of, rational_terms, step_of


class LinearRow(Struct, gc=False):
    name: str
    terms: Terms
    low: Quantity | None
    high: Quantity | None


def limits_of(comparison: Comparison, algebra: Algebra) -> Interval:
    """For any relation but !=. A strict one is moved to the next value that whole variables can give."""
    relation, limit = comparison.relation, comparison.limit
    if relation in ("<", ">"):
        if not algebra.continuous.isdisjoint(comparison.terms):
            raise Fault(algebra.why_inexact(comparison.terms))
        step = step_of(map(mpq, set(comparison.terms.values())))
        limit = tidy(step * (math.ceil(limit / step) - 1 if relation == "<" else math.floor(limit / step) + 1))
    return None if relation[0] == "<" else limit, None if relation[0] == ">" else limit


def either_side(comparison: Comparison) -> list[Condition]:
    """What != means."""
    return [Comparison(comparison.terms, relation, comparison.limit) for relation in "<>"]


def parts_of_all(is_all: bool, conditions: Iterable[Condition]) -> Iterator[Condition]:
    """With the nested junctions of that kind opened up, each once."""
    waiting, seen = list(conditions)[::-1], set()
    while waiting:
        if not isinstance(condition := waiting.pop(), Junction) or condition.is_all is not is_all:
            yield condition
        elif id(condition) not in seen:
            seen.add(id(condition))
            waiting += reversed(condition.parts)


def system_of(
    rows: list[LinearRow], bounds_of: Callable[[int], Interval], algebra: Algebra
) -> tuple[System, list[int]]:
    """The rows on their own variables, and the column of each of those."""
    columns = list(dict.fromkeys(column for row in rows for column in row.terms)) or [0]
    places, bounds = {column: place for place, column in enumerate(columns)}, list(map(bounds_of, columns))
    constraints = [
        Constraint(
            row.name,
            rational_terms({places[column]: coefficient for column, coefficient in row.terms.items()}),
            bound_of(row.low, -math.inf),
            bound_of(row.high, math.inf),
        )
        for row in rows
    ]
    lower, upper = [bound_of(low, -math.inf) for low, _ in bounds], [bound_of(high, math.inf) for _, high in bounds]
    return System(lower, upper, [column not in algebra.continuous for column in columns], constraints), columns
