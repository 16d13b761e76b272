"""Kind `knapsack`."""

from functools import cached_property
from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from schemas.checks import require_distinct, require_one_each
from schemas.errors import InputError, listing, unknown
from schemas.expressions import Row
from schemas.numbers import Number, exact, require_moderate
from schemas.problems.base import PREFERENCE, Preference, Strict, preferred_values
from schemas.problems.items import ItemObjective, Packing, require_item_values


class Resource(Strict, kw_only=True):
    """The packed items' weights add up to at most `max` (a capacity) and at least `min` (a demand)."""

    name: str = ""
    weights: list[Number]
    max: Number | None = None
    min: Number | None = None


class Selection(Strict):
    items: list[str]


class Knapsack(Packing, kw_only=True, tag="knapsack"):
    """Pick a subset of items under budgets, such as a portfolio of projects."""

    objectives: list[ItemObjective]
    constraints: list[Resource] = []  # noqa: RUF012 (msgspec copies it)
    conflicts: Annotated[list[list[str]], Meta(description="Pairs of items that exclude each other.")] = []  # noqa: RUF012
    choose_one: Annotated[list[list[str]], Meta(description="Groups: exactly one item of each is packed.")] = []  # noqa: RUF012

    @cached_property
    def rows(self) -> list[Row]:
        """The resources, then the conflicts, then the groups."""
        rows = [
            Row(
                resource.name or f"constraint {i + 1}",
                {j: exact(weight) for j, weight in enumerate(resource.weights) if weight},
                *(None if bound is None else exact(bound) for bound in (resource.min, resource.max)),
            )
            for i, resource in enumerate(self.constraints)
        ]
        return rows + self._group_rows

    @cached_property
    def _group_rows(self) -> list[Row]:
        """Validation needs these alone. Making the weights exact can wait until the problem is solved."""
        rows: list[Row] = []
        positions = {name: j for j, name in enumerate(self.item_names)} if self.conflicts or self.choose_one else {}
        for field, label, least in (("conflicts", "conflict", None), ("choose_one", "choose one", 1)):
            for i, group in enumerate(getattr(self, field)):
                require_distinct(group, f"problem.{field}[{i}]")
                for name in (name for name in group if name not in positions):
                    raise unknown(f"problem.{field}[{i}]", "item", name, positions)
                rows.append(Row(f"{label} of {listing(group)}", {positions[name]: 1 for name in group}, least, 1))
        return rows

    def condition_rows(self) -> list[Row]:
        positions = {name: j for j, name in enumerate(self.item_names)}
        return [
            Row(
                str(condition), {positions[condition.decision]: 1}, *((1, None) if condition.is_required else (None, 0))
            )
            for condition in self.conditions()
        ]

    def validate(self) -> None:
        super().validate()
        require_item_values(self.objectives, count := len(self.item_names))
        for i, resource in enumerate(self.constraints):
            require_one_each(resource.weights, count, "item", f"problem.constraints[{i}].weights")
            require_moderate([resource.min, resource.max], f"problem.constraints[{i}]")
            if resource.min is None and resource.max is None:
                raise InputError(f'problem.constraints[{i}]: it has no bound. Give "max", "min" or both.')
        for i, pair in enumerate(self.conflicts):
            if len(pair) != 2:
                raise InputError(f"problem.conflicts[{i}]: expected 2 items, got {len(pair)}. List each pair.")
        for i, row in enumerate(self._group_rows[len(self.conflicts) :]):
            if not row.terms:
                raise InputError(f"problem.choose_one[{i}]: the group is empty. Name its items, or remove it.")

    def sizes(self) -> dict[str, int]:
        return {
            "items": len(self.item_names),
            "constraints": len(self.constraints),
            "conflicts": len(self.conflicts),
            "groups": len(self.choose_one),
        }

    def warnings(self) -> list[str]:
        capacities = [r for r in self.constraints if r.max is not None and min(r.weights) >= 0]
        capacities = [r for r in capacities if max(r.weights) > (r.max or 0)]
        if not capacities:
            return []
        heavy = [name for j, name in enumerate(self.item_names) if any(r.weights[j] > (r.max or 0) for r in capacities)]
        return [f"These items exceed a capacity on their own: {listing(heavy)}."]

    def is_packing(self) -> bool:
        """Whether leaving an item out never breaks a row."""
        return all(
            (row.low or 0) <= 0 <= (row.high or 0) and min(row.terms.values(), default=0) >= 0 for row in self.rows
        )

    def preferring(self, preference: Preference) -> "Knapsack":
        values = preferred_values(preference, list[Number])
        require_one_each(values, len(self.item_names), "item", "$.preference.values")
        objective = ItemObjective(name=PREFERENCE, sense=preference.sense, values=values)
        return replace(self, objectives=[*self.objectives, objective])

    def coefficients(self) -> list[list[Number]]:
        return [objective.values for objective in self.objectives]

    def front_growth(self) -> float:
        return 1.4 * len(self.item_names)
