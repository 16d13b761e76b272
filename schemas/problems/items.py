"""What the kinds that pack items share."""

from collections.abc import Sequence
from typing import Annotated

from msgspec import Meta

from schemas.errors import InputError
from schemas.numbers import Number
from schemas.problems.base import Objective, require_one_each

ItemNames = Annotated[list[str] | None, Meta(description='Names of the items; by default "1", "2", ...')]


class ItemObjective(Objective, kw_only=True):
    values: Annotated[list[Number], Meta(description="What each item adds.")]


def require_item_values(objectives: Sequence[ItemObjective], count: int, fields: Sequence[str] = ("values",)) -> None:
    if not count:
        raise InputError("problem.objectives[0].values: there are no items. Give one value for each.")
    for k, objective in enumerate(objectives):
        for field in fields:
            require_one_each(getattr(objective, field), count, "item", f"problem.objectives[{k}].{field}")
