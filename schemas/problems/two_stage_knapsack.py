"""Kind `two_stage_knapsack`.

A compact solution has a number for each item in the first stage, and again in each scenario: the bag that it goes
into then, counted from 1, or 0 for none, or REMOVED.
"""

import math
from functools import cached_property
from statistics import NormalDist
from typing import Annotated, Any, NamedTuple

from msgspec import Meta

from schemas.errors import InputError, listing
from schemas.numbers import Number
from schemas.problems.base import Cell, Compact, Strict
from schemas.problems.items import ItemObjective, Packing, require_item_values, require_normal_chance, require_weights

REMOVED = -1
MOST_BAGS = 100
MOST_DECISIONS = 10**6  # items times scenarios
DEFAULT_SCENARIO_COUNT = 20
PROBABILITY_SLACK = 1e-6  # by which the scenarios' may miss a sum of 1, as thirds do

_SCENARIOS = "The weights that may occur. Give these, or mean and variance to sample them from."
_REMOVAL = "What is taken off the objective, whatever its sense, when a packed item is removed again."

Bags = list[list[int]]
NamedBags = dict[str, list[str | int]]


class Scenario(Strict, kw_only=True):
    probability: Number
    weights: Annotated[list[Number], Meta(description="What each item weighs in this scenario.")]


class NamedRecourse(Strict, kw_only=True):
    add: NamedBags = {}  # noqa: RUF012 (msgspec copies it)
    remove: list[str | int] = []  # noqa: RUF012


class NamedPlan(Strict, kw_only=True):
    bags: NamedBags
    recourse: list[NamedRecourse]


class Stage(NamedTuple):
    added: Bags
    removed: list[int]


class StagedObjective(ItemObjective, kw_only=True):
    late_values: Annotated[list[Number], Meta(description="What each item adds if packed once weights are known.")]
    removal_costs: Annotated[list[Number], Meta(description=_REMOVAL)]


class TwoStageKnapsack(Packing, kw_only=True, tag="two_stage_knapsack"):
    """Fill several bags before the weights are known, then add or remove items once they are."""

    capacities: Annotated[list[Number], Meta(description='One for each bag. The bags are "1", "2", ...')]
    scenarios: Annotated[list[Scenario] | None, Meta(description=_SCENARIOS)] = None
    mean: Annotated[list[Number] | None, Meta(description="Each item's expected weight, for sampling.")] = None
    variance: Annotated[list[Number] | None, Meta(description="The variance of each normal weight.")] = None
    scenario_count: Annotated[int, Meta(ge=1, description="How many to sample; by default 20.")] | None = None
    scenario_seed: Annotated[int, Meta(ge=0, description="Fixes the sample; by default 0.")] | None = None
    probability: Annotated[Number, Meta(description="The least chance, for each bag, that its first load fits.")]
    objectives: list[StagedObjective]
    required: Annotated[list[str], Meta(description="Items that the first stage must pack.")] = []  # noqa: RUF012
    excluded: Annotated[list[str], Meta(description="Items that the first stage may not pack.")] = []  # noqa: RUF012

    @cached_property
    def safety_factor(self) -> float:
        """With normal weights, how many standard deviations of a bag's load must be left free."""
        return NormalDist().inv_cdf(self.probability) if any(self.variance or ()) else 0.0

    def validate(self) -> None:
        super().validate()
        require_item_values(self.objectives, count := len(self.item_names), ("values", "late_values", "removal_costs"))
        if not 1 <= len(self.capacities) <= MOST_BAGS:
            raise InputError(f"problem.capacities: there are {len(self.capacities)}. Give 1 to {MOST_BAGS} bags.")
        require_weights(self.capacities, len(self.capacities), "problem.capacities")
        if count * self._scenario_count() > MOST_DECISIONS:
            place = "scenarios" if self.scenarios else "scenario_count"
            raise InputError(f"problem.{place}: items times scenarios exceed {MOST_DECISIONS:,}. Use fewer scenarios.")
        if self.scenarios is not None:
            self._validate_scenarios(self.scenarios, count)
        elif self.mean is None or self.variance is None:
            raise InputError('problem: the weights are missing. Give "scenarios", or both "mean" and "variance".')
        else:
            require_weights(self.mean, count, "problem.mean")
            require_weights(self.variance, count, "problem.variance")
            require_normal_chance(self.probability, self.variance)

    def sizes(self) -> dict[str, int]:
        return {"items": len(self.item_names), "bags": len(self.capacities), "scenarios": self._scenario_count()}

    def warnings(self) -> list[str]:
        warnings = []
        for objective in (objective for objective in self.objectives if objective.sense == "max"):
            rows = list(zip(self.item_names, objective.values, objective.late_values, strict=True))
            if late := [name for name, value, late_value in rows if late_value > value > 0]:
                warnings.append(f"{objective.name}: these items earn more when packed late: {listing(late)}.")
            costs = zip(rows, objective.removal_costs, strict=True)
            if cheap := [name for (name, value, _), cost in costs if cost < value]:
                warnings.append(f"{objective.name}: these items still earn after their removal: {listing(cheap)}.")
        return warnings

    def why_no_alternatives(self) -> str:
        return "the plans of a two_stage_knapsack are not listed, as every change of bags in any scenario makes one"

    def stages(self, solution: Compact) -> list[Stage]:
        """The first, and then each scenario's."""
        count, stages = len(self.item_names), []
        for start in range(0, len(solution), count):
            stages.append(stage := Stage([[] for _ in self.capacities], []))
            for item, bag in enumerate(solution[start : start + count]):
                if bag:
                    (stage.removed if bag == REMOVED else stage.added[bag - 1]).append(item)
        return stages

    def named(self, solution: Compact) -> dict[str, Any]:
        def by_bag(bags: Bags) -> dict[str, list[str]]:
            return {str(bag): self.names_of(items) for bag, items in enumerate(bags, 1) if items}

        first, *later = self.stages(solution)
        recourse = [{"add": by_bag(added), "remove": self.names_of(removed)} for added, removed in later]
        return {"bags": by_bag(first.added), "recourse": recourse}

    def sheet_header(self) -> list[str]:
        stages = range(1, self._scenario_count() + 1)
        return [*self.item_names, *(f"scenario {number} {action}" for number in stages for action in ("add", "remove"))]

    def sheet_row(self, solution: Compact) -> list[Cell]:
        count = len(self.item_names)
        row: list[Cell] = list(solution[:count])
        for start in range(count, len(solution), count):
            changes = list(zip(self.item_names, solution[start : start + count], strict=True))
            row.append("; ".join(f"{name} to bag {bag}" for name, bag in changes if bag > 0))
            row.append("; ".join(name for name, bag in changes if bag == REMOVED))
        return row

    def _scenario_count(self) -> int:
        return len(self.scenarios) if self.scenarios else self.scenario_count or DEFAULT_SCENARIO_COUNT

    def _validate_scenarios(self, scenarios: list[Scenario], count: int) -> None:
        for field in ("mean", "variance", "scenario_count", "scenario_seed"):
            if getattr(self, field) is not None:
                raise InputError(f'problem.{field}: it is for sampling, but "scenarios" are given. Leave one out.')
        for i, scenario in enumerate(scenarios):
            require_weights(scenario.weights, count, f"problem.scenarios[{i}].weights")
            if not 0 < scenario.probability <= 1:
                raise InputError(
                    f"problem.scenarios[{i}].probability: {scenario.probability} is out of range. "
                    "Give more than 0 and at most 1."
                )
        if abs((total := math.fsum(scenario.probability for scenario in scenarios)) - 1) > PROBABILITY_SLACK:
            raise InputError(f"problem.scenarios: the probabilities add up to {total:.9g}. Make them add up to 1.")
        if not 0 <= self.probability <= 1:
            raise InputError(f"problem.probability: {self.probability} is out of range. Give 0 to 1, such as 0.9.")
