"""Kind `stochastic_knapsack`. A compact solution holds 1 for each item that is packed, and 0 for the others."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from statistics import NormalDist
from typing import Annotated, Any

from msgspec import Meta
from msgspec.structs import replace

from schemas.decoding import decode_bulk
from schemas.errors import InputError, listing
from schemas.numbers import Exact, Number, exact, plain, require_moderate
from schemas.problems.base import (
    PREFERENCE,
    Assessment,
    Cell,
    Compact,
    Preference,
    Problem,
    Strict,
    Table,
    names_or_numbers,
    positions_of,
    preferred_values,
    require_matrix,
    require_one_each,
)
from schemas.problems.items import ItemNames, ItemObjective, require_item_values
from schemas.problems.uncertainty import (
    brief,
    expected_overload,
    overload_probability,
    repeated,
    require_normal_chance,
    require_weights,
    room_left,
)

_PAIRS = "What two items add when both are packed: a matrix with a zero diagonal, symmetric or zero below it."
_PENALTY = "The cost of each unit of expected overload, which worsens every objective. Give this or probability."
_PER_UNIT = "Whether values are per unit of the item's weight, and pair values per unit of both items' weights."


class PairObjective(ItemObjective, kw_only=True):
    pair_values: Annotated[list[list[Number]] | None, Meta(description=_PAIRS)] = None


class PreferredValues(PairObjective, kw_only=True):
    """A preference on the items, which pays no penalty and is never per unit of weight."""


class Selection(Strict, kw_only=True):
    items: list[str | int]


class StochasticKnapsack(Problem, kw_only=True, tag="stochastic_knapsack"):
    """Pick items before their normal weights are known, such as projects with uncertain costs that interact."""

    items: ItemNames = None
    mean: Annotated[list[Number], Meta(description="Each item's expected weight.")]
    variance: Annotated[list[Number], Meta(description="The variance of each weight. Weights are independent.")]
    capacity: Number
    penalty: Annotated[Number | None, Meta(description=_PENALTY)] = None
    probability: Annotated[Number | None, Meta(description="The least chance of fitting, from 0.5 to 1.")] = None
    per_unit_weight: Annotated[bool, Meta(description=_PER_UNIT)] = False
    objectives: list[PairObjective]

    @cached_property
    def item_names(self) -> list[str]:
        return names_or_numbers(self.items, len(self.mean), "problem.items")

    @cached_property
    def has_pairs(self) -> bool:
        return any(any(row) for objective in self.objectives for row in objective.pair_values or ())

    @cached_property
    def safety_factor(self) -> float:
        """How many standard deviations of the load must be left free."""
        return NormalDist().inv_cdf(self.probability) if self.probability and any(self.variance) else 0.0

    def criteria(self) -> list[PairObjective]:
        return self.objectives

    def validate(self) -> None:
        super().validate()
        if not (count := len(self.item_names)):
            raise InputError("problem.mean: there are no items. Give one expected weight for each.")
        require_weights(self.mean, count, "problem.mean")
        require_weights(self.variance, count, "problem.variance")
        require_moderate([self.capacity], "problem.capacity")
        require_moderate([self.penalty], "problem.penalty")
        if self.capacity < 0:
            raise InputError(f"problem.capacity: {self.capacity} is negative. Give 0 or more.")
        if (self.penalty is None) == (self.probability is None):
            raise InputError(
                'problem: give exactly one of "penalty" (per unit of overload) and "probability" (of fitting).'
            )
        if self.penalty is not None and self.penalty <= 0:
            raise InputError(f"problem.penalty: {self.penalty} makes overload free. Give a positive cost.")
        if self.probability is not None:
            require_normal_chance(self.probability, self.variance)
        require_item_values(self.objectives, count)
        for k, objective in enumerate(self.objectives):
            if objective.pair_values is not None:
                _require_pair_matrix(objective.pair_values, count, f"problem.objectives[{k}].pair_values")

    def sizes(self) -> dict[str, int]:
        matrices = [objective.pair_values for objective in self.objectives if objective.pair_values]
        rows = (zip(*(row[i + 1 :] for row in rows), strict=True) for i, rows in enumerate(zip(*matrices, strict=True)))
        return {"items": len(self.mean), "pairs": sum(sum(map(any, row)) for row in rows)}

    def warnings(self) -> list[str]:
        if self._fits(list(range(len(self.mean)))):
            return ["The capacity holds the expected weight of all items together."]
        if self.probability is None:
            return []
        heavy = [name for item, name in enumerate(self.item_names) if not self._fits([item])]
        return [f"These items are too likely to exceed the capacity on their own: {listing(heavy)}."] if heavy else []

    def preferring(self, preference: Preference) -> "StochasticKnapsack":
        values = preferred_values(preference, list[Number])
        require_one_each(values, len(self.mean), "item", "$.preference.values")
        objective = PreferredValues(name=PREFERENCE, sense=preference.sense, values=values)
        return replace(self, objectives=[*self.objectives, objective])

    def named(self, solution: Compact) -> dict[str, Any]:
        return {"items": [self.item_names[item] for item in _packed(solution)]}

    def explain(self, solution: Compact) -> list[Table]:
        packed = _packed(solution)
        items: list[list[Cell]] = [
            [
                self.item_names[i],
                self.mean[i],
                brief(math.sqrt(self.variance[i])),
                *(plain(self._item_value(o, i)) for o in self.objectives),
            ]
            for i in packed
        ]
        columns = ["item", "mean", "deviation", *(objective.name for objective in self.objectives)]
        return [self._risk_table(packed), self._value_table(packed), Table("Items", columns, items)]

    def assess(self, solution: dict[str, Any]) -> Assessment:
        names = decode_bulk(solution, Selection, "$.solution").items
        packed = sorted(positions_of(names, self.item_names, "item", "$.solution.items"))
        if violations := repeated(packed, self.item_names):
            return Assessment(None, violations)
        if self.probability is not None and not self._fits(packed):
            chance = 1 - overload_probability(*self._room_and_variance(packed))
            violations.append(f"The load fits with probability {chance:.6g}, which is below {self.probability}.")
        values = [plain(sum(self._parts(objective, packed))) for objective in self.objectives]
        return Assessment(values, violations, [self._risk_table(packed), self._value_table(packed)])

    def precision(self, values: Sequence[Number]) -> list[float]:
        return [0.0 if self.penalty is None else 1e-9 * max(abs(value), 1) for value in values]

    def sheet_header(self) -> list[str]:
        return self.item_names

    def sheet_row(self, solution: Compact) -> list[Cell]:
        return list(solution)

    def _room_and_variance(self, packed: list[int]) -> tuple[float, float]:
        return room_left(self.capacity, self.mean, packed), math.fsum(self.variance[item] for item in packed)

    def _fits(self, packed: list[int]) -> bool:
        room, variance = self._room_and_variance(packed)
        return self.safety_factor * math.sqrt(variance) <= room

    def _item_value(self, objective: PairObjective, item: int) -> Exact:
        return exact(objective.values[item]) * (exact(self.mean[item]) if self.per_unit_weight else 1)

    def _parts(self, objective: PairObjective, packed: list[int]) -> tuple[Exact, Exact, Exact]:
        """What the items, their pairs and the overload add to an objective."""
        pairs: Exact = 0
        if matrix := objective.pair_values:
            means = [exact(mean) for mean in self.mean]
            pairs = sum(
                exact(matrix[i][j]) * (means[i] + means[j] if self.per_unit_weight else 1)
                for i, j in combinations(packed, 2)
                if matrix[i][j]
            )
        room, variance = self._room_and_variance(packed)
        overload = exact(float(f"{expected_overload(room, variance):.14g}"))
        cost = exact(self.penalty or 0) * overload * (1 if objective.sense == "min" else -1)
        return sum(self._item_value(objective, item) for item in packed), pairs, cost

    def _risk_table(self, packed: list[int]) -> Table:
        room, variance = self._room_and_variance(packed)
        rows: list[list[Cell]] = [
            ["capacity", self.capacity],
            ["expected load", plain(sum(exact(self.mean[item]) for item in packed))],
            ["standard deviation", brief(math.sqrt(variance))],
            ["probability of overload", brief(overload_probability(room, variance))],
            ["expected overload", brief(expected_overload(room, variance))],
        ]
        return Table("Risk", ["measure", "value"], rows)

    def _value_table(self, packed: list[int]) -> Table:
        parts = {objective.name: self._parts(objective, packed) for objective in self.objectives}
        rows: list[list[Cell]] = [
            [name, plain(items), plain(pairs), brief(float(cost)), plain(items + pairs + cost)]
            for name, (items, pairs, cost) in parts.items()
        ]
        return Table("Values", ["objective", "items", "pairs", "penalty", "total"], rows)


def _packed(solution: Compact) -> list[int]:
    return [item for item, is_packed in enumerate(solution) if is_packed]


def _require_pair_matrix(matrix: list[list[Number]], count: int, place: str) -> None:
    require_matrix(matrix, count, count, place, "Give one for each item.")
    for i, row in enumerate(matrix):
        if row[i]:
            raise InputError(f'{place}[{i}][{i}]: the diagonal must be 0. Put an item\'s own value in "values".')
    if not any(any(row[:i]) for i, row in enumerate(matrix)):
        return
    for i, (row, column) in enumerate(zip(matrix, zip(*matrix, strict=True), strict=True)):
        if tuple(row) != column:
            j = next(j for j in range(count) if row[j] != column[j])
            raise InputError(
                f"{place}[{i}][{j}]: it is {row[j]}, but [{j}][{i}] is {column[j]}. "
                "Make the matrix symmetric, or zero below the diagonal."
            )
