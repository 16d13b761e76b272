"""What the kinds that pack items share."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Any, cast

from msgspec import Meta

from schemas.checks import names_or_numbers, positions_of, require_one_each
from schemas.errors import InputError
from schemas.numbers import Number, require_moderate
from schemas.problems.base import Cell, Compact, Objective, Problem
from schemas.problems.conditions import Condition, conditions_of


class ItemObjective(Objective, kw_only=True):
    values: Annotated[list[Number], Meta(description="What each item adds.")]
    constant: Annotated[Number, Meta(description="Added to every solution's value.")] = 0


class Packing(Problem, kw_only=True):
    """Unless a kind says otherwise, a compact solution holds 1 for each item that is packed, and 0 for the others."""

    items: Annotated[list[str] | None, Meta(description='Names of the items; by default "1", "2", ...')] = None
    required: Annotated[list[str], Meta(description="Items that must be packed.")] = []  # noqa: RUF012 (msgspec copies it)
    excluded: Annotated[list[str], Meta(description="Items that may not be packed.")] = []  # noqa: RUF012

    @cached_property
    def item_names(self) -> list[str]:
        return names_or_numbers(self.items, self.item_count(), "problem.items")

    @cached_property
    def required_items(self) -> list[int]:
        return sorted(set(positions_of(self.required, self.item_names, "item", "problem.required")))

    @cached_property
    def excluded_items(self) -> list[int]:
        return sorted(set(positions_of(self.excluded, self.item_names, "item", "problem.excluded")))

    @cached_property
    def free_items(self) -> list[int]:
        return sorted(set(range(len(self.item_names))).difference(self.required_items, self.excluded_items))

    def conditions(self) -> list[Condition]:
        return conditions_of(self.names_of(self.required_items), self.names_of(self.excluded_items))

    def validate(self) -> None:
        super().validate()
        self.conditions()

    def item_count(self) -> int:
        return len(cast(ItemObjective, self.criteria()[0]).values)

    def sums(self) -> list[tuple[list[Number], int]]:
        return [(cast(ItemObjective, objective).values, self.item_count()) for objective in self.criteria()]

    def named(self, solution: Compact) -> dict[str, Any]:
        return {"items": self.names_of(packed_items(solution))}

    def names_of(self, items: list[int]) -> list[str]:
        return [self.item_names[item] for item in items]

    def sheet_header(self) -> list[str]:
        return self.item_names

    def sheet_row(self, solution: Compact) -> list[Cell]:
        return list(solution)


def packed_items(solution: Compact) -> list[int]:
    return [item for item, is_packed in enumerate(solution) if is_packed]


def require_item_values(objectives: Sequence[ItemObjective], count: int, fields: Sequence[str] = ("values",)) -> None:
    if not count:
        raise InputError("problem.objectives[0].values: there are no items. Give one value for each.")
    for k, objective in enumerate(objectives):
        require_moderate([objective.constant], f"problem.objectives[{k}].constant")
        for field in fields:
            require_one_each(getattr(objective, field), count, "item", f"problem.objectives[{k}].{field}")


def require_weights(numbers: Sequence[Number], count: int, place: str) -> None:
    require_one_each(numbers, count, "item", place)
    if numbers and (least := min(numbers)) < 0:
        raise InputError(f"{place}[{numbers.index(least)}]: {least} is negative. Give 0 or more.")


def require_normal_chance(probability: Number, variances: Sequence[Number]) -> None:
    if not 0.5 <= probability <= 1:
        raise InputError(f"problem.probability: {probability} is out of range. Give 0.5 to 1, such as 0.95 for 95 %.")
    if probability == 1 and any(variances):
        raise InputError("problem.probability: a weight with a variance never fits for certain. Give less than 1.")
