"""Kind `stochastic_knapsack`."""

from functools import cached_property
from statistics import NormalDist
from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from schemas.checks import require_matrix, require_one_each
from schemas.errors import InputError
from schemas.numbers import Number, require_moderate
from schemas.problems.base import PREFERENCE, Preference, Strict, preferred_values
from schemas.problems.items import ItemObjective, Packing, require_item_values, require_normal_chance, require_weights

_PAIRS = "What two items add when both are packed: a matrix with a zero diagonal, symmetric or zero below it."
_PENALTY = "The cost of each unit of expected overload, which worsens the objectives. Give this or probability."
_PER_UNIT = "Whether values are per unit of the item's weight, and pair values per unit of both items' weights."


class PairObjective(ItemObjective, kw_only=True):
    pair_values: Annotated[list[list[Number]] | None, Meta(description=_PAIRS)] = None
    plain: Annotated[bool, Meta(description="It pays no penalty, and is never per unit of weight.")] = False


class PreferredValues(PairObjective, kw_only=True):
    """A preference on the items, which makes no packing efficient."""

    plain: bool = True


class Selection(Strict, kw_only=True):
    items: list[str | int]


class StochasticKnapsack(Packing, kw_only=True, tag="stochastic_knapsack"):
    """Pick items before their normal weights are known, such as projects with uncertain costs that interact."""

    mean: Annotated[list[Number], Meta(description="Each item's expected weight.")]
    variance: Annotated[list[Number], Meta(description="The variance of each weight. Weights are independent.")]
    capacity: Number
    penalty: Annotated[Number | None, Meta(description=_PENALTY)] = None
    probability: Annotated[Number | None, Meta(description="The least chance of fitting, from 0.5 to 1.")] = None
    per_unit_weight: Annotated[bool, Meta(description=_PER_UNIT)] = False
    objectives: list[PairObjective]

    @cached_property
    def has_pairs(self) -> bool:
        return any(any(row) for objective in self.objectives for row in objective.pair_values or ())

    @cached_property
    def safety_factor(self) -> float:
        """How many standard deviations of the load must be left free."""
        return NormalDist().inv_cdf(self.probability) if self.probability and any(self.variance) else 0.0

    def penalty_on(self, objective: PairObjective) -> Number:
        return 0 if objective.plain else self.penalty or 0

    def is_per_unit(self, objective: PairObjective) -> bool:
        return self.per_unit_weight and not objective.plain

    def item_count(self) -> int:
        return len(self.mean)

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

    def preferring(self, preference: Preference) -> "StochasticKnapsack":
        values = preferred_values(preference, list[Number])
        require_one_each(values, len(self.mean), "item", "$.preference.values")
        objective = PreferredValues(name=PREFERENCE, sense=preference.sense, values=values)
        return replace(self, objectives=[*self.objectives, objective])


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
