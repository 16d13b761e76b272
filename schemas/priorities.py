"""Ranked objectives, each of which may give up a little for those after it."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Annotated, Any, NamedTuple

from msgspec import Meta

from schemas.checks import require_distinct
from schemas.errors import InputError, quote, unknown
from schemas.numbers import LARGEST_NUMBER, Exact, exact
from schemas.problems.base import Objective
from schemas.problems.ranked import RankedObjective

Order = Annotated[list[str], Meta(description="Objective names by priority.")]
Tolerances = Annotated[
    dict[str, Any], Meta(description='What each objective in order may give up: {"cost": "2%"}, or a number.')
]

_AMOUNT = re.compile(r"\s*(\d{1,20}(?:\.\d{0,20})?|\.\d{1,20})\s*(%?)\s*")


class Tolerance(NamedTuple):
    """The larger of the two applies."""

    amount: Exact = 0
    share: Exact = 0

    def around(self, best: Exact) -> Exact:
        return max(self.amount, self.share * max(best, -best))


def ranking(objectives: Sequence[Objective], order: Sequence[str] | None) -> list[str]:
    """The order and then the others as listed; without one, all by their own priorities."""
    names = [objective.name for objective in objectives]
    if not order:
        return [o.name for o in sorted(objectives, key=lambda o: -o.priority if isinstance(o, RankedObjective) else 0)]
    for i, name in enumerate(order):
        if name not in names:
            raise unknown(f"$.order[{i}]", "objective", name, names)
    require_distinct(order, "$.order")
    return [*order, *(name for name in names if name not in order)]


def own_tolerances(objectives: Sequence[Objective]) -> dict[str, Tolerance]:
    ranked = (objective for objective in objectives if isinstance(objective, RankedObjective))
    return {o.name: Tolerance(exact(o.absolute_tolerance), exact(o.relative_tolerance)) for o in ranked}


def read_tolerances(given: Mapping[str, object], ranked: list[str]) -> dict[str, Tolerance]:
    for name in given.keys() - set(ranked):
        raise unknown("$.tolerances", "ranked objective", name, ranked)
    return {name: _tolerance(value, f"$.tolerances.{name}") for name, value in given.items()}


def _tolerance(value: object, place: str) -> Tolerance:
    if isinstance(value, Tolerance):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < LARGEST_NUMBER:
        return Tolerance(exact(value))
    if isinstance(value, str) and (parts := _AMOUNT.fullmatch(value)):
        return Tolerance(share=Fraction(parts[1]) / 100) if parts[2] else Tolerance(Fraction(parts[1]))
    raise InputError(f'{place}: {quote(value)} is no tolerance. Give a share such as "2%", or a number of at least 0.')
