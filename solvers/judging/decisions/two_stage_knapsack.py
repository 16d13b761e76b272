"""The decisions of a `two_stage_knapsack`: the first stage's items, then the chances of adding and of removing each.

Bags are no decisions, because plans that differ only in them are mostly worth the same.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import partial

import numpy as np
from msgspec.structs import replace

from schemas.errors import InputError, quote
from schemas.explaining import Contribution, Relaxation, Usage
from schemas.numbers import Exact, Number, exact, plain
from schemas.problems.base import Compact
from schemas.problems.two_stage_knapsack import REMOVED, StagedObjective, TwoStageKnapsack
from solvers.judging.decisions.base import Keys, Part, Search, Solutions, Taken, place_of
from solvers.judging.decisions.chances import Load, NormalLoad, ScenarioLoad, needs_of, usages_of
from solvers.judging.decisions.items import ENTRIES_PER_BATCH, Flags, Floats, ItemDecisions, are_safe, summable
from solvers.judging.decisions.loosening import Lever, Limits, lifted, loosenings
from solvers.judging.two_stage_knapsack import TwoStageJudge

_WORDS = ("{}", "chance of adding {}", "chance of removing {}")
CHANCE_DECIMALS = 12  # so that equal chances are equal in whatever order they were added up


class TwoStageDecisions(ItemDecisions[TwoStageKnapsack]):
    judge: TwoStageJudge

    def taken(self, solutions: Solutions) -> Taken:
        stages = solutions.reshape(len(solutions), len(self.judge.scenarios.chances) + 1, self.problem.item_count())
        chances = np.array(self.judge.scenarios.chances, np.float64)
        late = (np.einsum("s,psi->pi", chances, moves) for moves in (stages[:, 1:] > 0, stages[:, 1:] == REMOVED))
        amounts = np.hstack([stages[:, 0] > 0, *late])
        plans, keys = np.nonzero(amounts)
        return Taken(plans, keys, amounts[plans, keys].round(CHANCE_DECIMALS))

    def words(self, keys: Sequence[int]) -> list[str]:
        names = self.problem.item_names
        return [_WORDS[key // len(names)].format(names[key % len(names)]) for key in keys]

    def is_quantity(self, keys: Keys) -> Flags:
        return keys >= self.problem.item_count()

    def restricted(self, part: Part, is_kept: bool) -> TwoStageKnapsack:
        count, listed = self.problem.item_count(), part.get("decisions")
        late = [words for words in self.words(range(count, 3 * count)) if isinstance(listed, list) and words in listed]
        for refused in (*late, *sorted(part.keys() & {"bags", "recourse"})):
            remedy = 'The search picks the bags and the recourse. Give first-stage items, as {"items": [...]}.'
            raise InputError(f"{place_of(is_kept)}: {quote(refused)} cannot be fixed. {remedy}")
        return super().restricted(part, is_kept)

    def anchored(self, plan: Part) -> TwoStageKnapsack:
        packed, zeros = [item for items in plan["bags"].values() for item in items], [0] * self.problem.item_count()
        return self.counting_changes(packed, StagedObjective, late_values=zeros, removal_costs=zeros)

    def carried(self, earlier: TwoStageKnapsack, solutions: Solutions) -> Solutions:
        """A first stage that still holds keeps each recourse that does. Otherwise an overloaded bag is emptied."""
        problem, stage_count = self.problem, len(self.judge.scenarios.outcomes) + 1
        before = self.relaid(
            earlier, solutions.reshape(len(solutions), earlier.sizes()["scenarios"] + 1, earlier.item_count())
        )
        plans = np.zeros((len(before), stage_count, problem.item_count()), np.int8)
        plans[:, : before.shape[1]] = before[:, :stage_count]
        plans[plans > len(problem.capacities)], plans[:, 0, problem.excluded_items] = 0, 0
        plans = plans[plans[:, 0, problem.required_items].all(axis=1)]
        batches = np.array_split(plans, plans.size // ENTRIES_PER_BATCH + 1)
        return np.vstack([self._made_feasible(batch) for batch in batches]).reshape(
            -1, stage_count * problem.item_count()
        )

    def bulk(self) -> Floats:
        return np.mean([scenario.weights for scenario in self.judge.scenarios.outcomes], axis=0)

    def usages(self, solution: Compact) -> list[Usage]:
        loads = enumerate(zip(self._loads(solution), self.problem.capacities, strict=True), 1)
        return [
            u for bag, (load, size) in loads for u in usages_of(load, size, self.problem.probability, f" in bag {bag}")
        ]

    def breakdown(self, solution: Compact) -> list[Contribution]:
        plan, names = self.judge.plan_of(solution), ("first stage", "added", "removed")
        return [
            Contribution(o.name, dict(zip(names, map(plain, plan.parts(o)), strict=True)))
            for o in self.problem.objectives
        ]

    def repairs(self, search: Search) -> Iterator[list[Relaxation]]:
        problem, least = self.problem, 0 if self.problem.scenarios else 0.5
        whole = self._load(list(range(problem.item_count()))).capacity_for(problem.probability)
        ample = 2 * math.ceil(max(whole, *problem.capacities)) + 1
        capacities = [Lever(_capacity(bag), size, ample) for bag, size in enumerate(problem.capacities)]
        probability = [Lever("probability", problem.probability, least)] * (problem.probability > least)
        return loosenings([self.condition_levers(), capacities, probability], partial(self._needs, search))

    def _needs(self, search: Search, limits: Limits) -> dict[Hashable, Exact | float] | None:
        problem, probability = self.problem, limits.get("probability", self.problem.probability)
        zeros: list[Number] = [0] * problem.item_count()
        nothing = StagedObjective(name="0", sense="min", values=zeros, late_values=zeros, removal_costs=zeros)
        capacities = [limits.get(_capacity(bag), size) for bag, size in enumerate(problem.capacities)]
        solution = search(
            replace(self.loosened(limits), objectives=[nothing], capacities=capacities, probability=probability)
        )
        if solution is None:
            return None
        packed = {name for name, bag in zip(problem.item_names, solution, strict=False) if bag}
        loads = {_capacity(bag): load for bag, load in enumerate(self._loads(solution))}
        return lifted(problem.conditions(), packed) | needs_of(loads, problem.capacities, probability)

    def _loads(self, solution: Compact) -> list[Load]:
        return list(map(self._load, self.problem.stages(solution[: self.problem.item_count()])[0].added))

    def _load(self, items: list[int]) -> Load:
        problem, scenarios = self.problem, self.judge.scenarios
        if not problem.scenarios:
            return NormalLoad.of(problem.mean or [], problem.variance or [], items)
        return ScenarioLoad(
            [sum(exact(s.weights[item]) for item in items) for s in problem.scenarios], scenarios.chances
        )

    def _made_feasible(self, plans: Solutions) -> Solutions:
        """Those whose first stage surely holds, by stage and item."""
        problem, scenarios = self.problem, self.judge.scenarios
        weights, capacities, error = summable(
            np.array([s.weights for s in scenarios.outcomes], np.float64), problem.capacities
        )
        first, recourse, holds = plans[:, :1], plans[:, 1:], np.ones(len(plans), np.bool_)
        recourse[(recourse > 0) == (first > 0)] = 0  # added but there already, or removed but never packed
        for bag, capacity in enumerate(capacities, 1):
            is_in = first == bag
            rooms = capacity - is_in[:, 0] @ weights.T
            holds &= ((abs(rooms) >= error) | ~is_in.any(axis=2)).all(axis=1)
            if problem.scenarios:
                holds &= (rooms >= 0) @ np.array(scenarios.chances, np.float64) >= scenarios.least_chance
            else:
                means, variances = problem.mean or [], problem.variance or []
                holds &= are_safe(is_in[:, 0], means, variances, problem.capacities[bag - 1], problem.safety_factor)
            is_over, is_added = (rooms < 0)[..., None], recourse == bag
            added, removed = (
                np.einsum("psi,si->ps", moves, weights) for moves in (is_added, is_in & (recourse == REMOVED))
            )
            recourse[is_added & (rooms - added < error)[..., None]] = 0
            recourse[is_in & ~is_over] = 0
            recourse[is_in & is_over & (rooms + removed < error)[..., None]] = REMOVED
        return plans[holds]


def _capacity(bag: int) -> str:
    return f"capacities.{bag + 1}"
