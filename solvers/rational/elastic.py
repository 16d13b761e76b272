"""A linear program whose constraints may be exceeded, each by a variable of its own (Chinneck, 2008)."""

from typing import NamedTuple

from schemas.expressions import Linear, Row
from schemas.numbers import Exact
from schemas.problems.base import Sense
from schemas.problems.linear import Variable


class Stretch(NamedTuple):
    """A variable by which one limit moves outwards. Without a side it is a binary, and waives the constraint."""

    constraint: str
    group: str  # shared by the constraints that one statement has made
    column: int
    side: Sense | None
    limit: Exact | None  # where the user has written it as one number
    size: float  # of the constraint's numbers, against which a stretch is large or small


class Elastic(NamedTuple):
    """The problem's decisions keep their columns."""

    variables: list[Variable]
    rows: list[Row]
    objectives: list[Linear]
    stretches: list[Stretch]
    decision_count: int  # the further variables are stretches and helpers


def size_of(row: Row, limit: Exact) -> float:
    return max((abs(float(number)) for number in (limit, *row.terms.values())), default=0.0) or 1.0


def limits_with_sides(row: Row) -> list[tuple[Sense, Exact]]:
    ends: list[tuple[Sense, Exact | None]] = [("min", row.low), ("max", row.high)]
    return [(side, limit) for side, limit in ends if limit is not None]


def bound_name(variable: str, side: Sense) -> str:
    return f"the {side} of {variable}"
