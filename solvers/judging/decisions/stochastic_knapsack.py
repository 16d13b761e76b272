"""The decisions of a `stochastic_knapsack`."""

import math
from collections.abc import Hashable, Iterator

import numpy as np
from msgspec.structs import replace

from schemas.explaining import Contribution, Relaxation, Usage
from schemas.numbers import Exact, plain
from schemas.problems.base import Compact
from schemas.problems.items import packed_items
from schemas.problems.stochastic_knapsack import PairObjective, StochasticKnapsack
from solvers.judging.decisions.base import Part, Search, Solutions
from solvers.judging.decisions.chances import NormalLoad, needs_of, usages_of
from solvers.judging.decisions.items import Flags, Floats, ItemDecisions, are_safe
from solvers.judging.decisions.loosening import Lever, Limits, lifted, loosenings
from solvers.judging.stochastic_knapsack import StochasticJudge


class StochasticDecisions(ItemDecisions[StochasticKnapsack]):
    judge: StochasticJudge

    def anchored(self, plan: Part) -> StochasticKnapsack:
        return self.counting_changes(plan["items"], PairObjective, plain=True)

    def fits(self, packings: Solutions) -> Flags:
        problem = self.problem
        if problem.probability is None:
            return np.ones(len(packings), np.bool_)
        return are_safe(packings, problem.mean, problem.variance, problem.capacity, problem.safety_factor)

    def bulk(self) -> Floats:
        return np.array(self.problem.mean, np.float64)

    def usages(self, solution: Compact) -> list[Usage]:
        """With a penalty, the capacity is no limit."""
        problem = self.problem
        load = NormalLoad.of(problem.mean, problem.variance, packed_items(solution))
        return [] if problem.probability is None else usages_of(load, problem.capacity, problem.probability)

    def breakdown(self, solution: Compact) -> list[Contribution]:
        contributions = []
        for objective in self.problem.objectives:
            amounts = zip(
                ("items", "pairs", "penalty"), self.judge.parts(objective, packed_items(solution)), strict=True
            )
            if len(parts := {name: plain(amount) for name, amount in amounts if amount}) > 1:
                contributions.append(Contribution(objective.name, parts))
        return contributions

    def repairs(self, search: Search) -> Iterator[list[Relaxation]]:
        """No search is needed: if any packing is feasible, then that of the required items is."""
        problem = self.problem
        families = [self.condition_levers()]
        if problem.probability is not None:
            families.append([Lever("capacity", problem.capacity, math.inf)])
            families.append([Lever("probability", problem.probability, 0.5)] * (problem.probability > 0.5))
        return loosenings(families, self._needs)

    def _needs(self, limits: Limits) -> dict[Hashable, Exact | float] | None:
        problem = self.loosened(limits)
        needs = lifted(self.problem.conditions(), set(problem.required))
        if set(problem.required) & set(problem.excluded):
            return None
        if problem.probability is None:
            return needs
        capacity, probability = limits.get("capacity", problem.capacity), limits.get("probability", problem.probability)
        if not StochasticJudge(replace(problem, capacity=capacity, probability=probability)).fits(
            problem.required_items
        ):
            return None
        load = NormalLoad.of(problem.mean, problem.variance, problem.required_items)
        return needs | needs_of({"capacity": load}, [problem.capacity], probability)
