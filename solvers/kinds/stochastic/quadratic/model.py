"""A `stochastic_knapsack` problem as integer costs to minimise, over the items that are free: see `search.fixing`.

An expected penalty is irrational. It is rounded to the finest step that the objective's integers can hold, and
proofs are about the rounded values. The rest of each value stays exact.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from schemas.numbers import Number
from schemas.problems.conditions import given
from schemas.problems.stochastic_knapsack import PairObjective, PreferredValues, StochasticKnapsack
from solvers.front.axes import Axis, direction
from solvers.front.decimals import whole_multiples
from solvers.judging.stochastic_knapsack import StochasticJudge
from solvers.judging.uncertainty import expected_overload
from solvers.kernels.jit import Bits2, Floats, Floats2, Ints, Ints2
from solvers.kinds.stochastic.lattice import finest_step, whole_loads, whole_products, whole_variances, with_stand_ins
from solvers.kinds.stochastic.quadratic.packing import Items, measure_all, new_packing
from solvers.search.endings import Infeasible, require_no_contradiction

PENALTY_SAFETY = 4 / math.sqrt(2 * math.pi)  # see `tree`


class QuadraticModel:
    solution_type = np.int8

    def __init__(self, problem: StochasticKnapsack) -> None:
        require_no_contradiction(problem.conditions())
        free, required = problem.free_items, problem.required_items
        self.size, self.has_pairs, self._problem = len(free) or 1, problem.has_pairs, problem
        self.is_per_unit_weight = problem.per_unit_weight
        means, (capacity,), load_unit = whole_loads(
            self._unless_excluded(problem.mean), [problem.capacity], must_fit=not problem.penalty
        )
        variances, variance_unit = whole_variances(self._unless_excluded(problem.variance), [problem.capacity])
        count, blocks = len(problem.objectives), self.size if self.has_pairs else 1
        singles, pairs = np.empty((count, self.size)), np.zeros((blocks, count, self.size))
        self.axes: list[Axis] = []
        rates, self.reach, worst = np.zeros((3, count))
        largest_penalty = self._largest_penalty()
        for k, objective in enumerate(problem.objectives):
            is_penalised = problem.penalty_on(objective)
            costs, axis = self._whole_costs(objective, largest_penalty if is_penalised else None)
            self.axes.append(replace(axis, offset=sum(StochasticJudge(problem).parts(objective, required)[:2])))
            singles[k] = costs.diagonal() if self.has_pairs else costs[0]
            if self.has_pairs:
                pairs[:, k] = np.triu(costs, 1) + np.triu(costs, 1).T
            step = float(abs(axis.step))
            rates[k] = (problem.penalty or 0) * load_unit / step if is_penalised else 0
            room_for_penalty = math.ceil(largest_penalty / step) + 1 if is_penalised else 0
            self.reach[k], worst[k] = abs(costs).sum() + room_for_penalty, costs.clip(min=0).sum() + room_for_penalty
        self.worst: Ints = worst.astype(np.int64)
        safety = PENALTY_SAFETY if problem.penalty else problem.safety_factor
        variance_unit /= load_unit**2
        room, base_variance = float(capacity - means[required].sum()), float(variances[required].sum())
        if not problem.penalty and safety * math.sqrt(base_variance * variance_unit) > room:
            fault = f"The required items do not fit the capacity with probability {problem.probability}."
            blamed = [condition for condition in problem.conditions() if condition.is_required]
            raise Infeasible(fault + given(blamed), ["capacity", "probability", *map(str, blamed)])
        means, variances = (numbers[free] if free else np.zeros(1) for numbers in (means, variances))
        self.items = Items(
            singles, pairs, means, variances, rates, room, base_variance, variance_unit, safety, bool(problem.penalty)
        )

    def evaluate(self, solutions: Bits2) -> Ints2:
        points = np.empty((len(solutions), len(self.axes)), np.int64)
        measure_all(self.items, new_packing(self.items), np.ascontiguousarray(solutions), points)
        return points

    def weighted_pairs(self, weights: Floats) -> Floats2:
        return np.tensordot(self.items.pairs, weights, (1, 0))

    def _unless_excluded(self, numbers: list[Number]) -> list[Number]:
        excluded = set(self._problem.excluded_items)
        return [0 if item in excluded else number for item, number in enumerate(numbers)]

    def _largest_penalty(self) -> float:
        """No efficient packing pays more: one that pays more than any objective can earn loses to the empty one.

        That does not hold beside an objective that pays no penalty.
        """
        problem = self._problem
        if not problem.penalty:
            return 0.0
        earnings = (abs(self._numbers(o) * self._factors(o, np.array(problem.mean))).sum() for o in problem.objectives)
        least, most = (
            problem.penalty * expected_overload(*StochasticJudge(problem).room_and_variance(items))
            for items in (problem.required_items, problem.required_items + problem.free_items)
        )
        if any(o.plain and not isinstance(o, PreferredValues) for o in problem.objectives):
            return 1.01 * most
        return 1.01 * min(most, least + (float(max(earnings)) or 1.0))

    def _numbers(self, objective: PairObjective) -> Floats2:
        """The pair values above a diagonal of the items' values; without pairs, a row of those.

        Those on which no choice bears are 0.
        """
        values, problem = np.array(objective.values, np.float64), self._problem
        values[problem.required_items + problem.excluded_items] = 0
        if not self.has_pairs:
            return values[None]
        numbers = np.diag(values) + (
            np.triu(np.array(objective.pair_values, np.float64)) if objective.pair_values else 0
        )
        numbers[np.ix_(problem.required_items, problem.required_items)] = 0
        numbers[problem.excluded_items], numbers[:, problem.excluded_items] = 0, 0
        return numbers

    def _factors(self, objective: PairObjective, means: Floats) -> Floats2:
        """What multiplies each of those numbers."""
        if not self._problem.is_per_unit(objective):
            return np.ones((1, 1))
        means = means.astype(np.float64)
        return means + means[:, None] - np.diag(means) if self.has_pairs else means[None]

    def _whole_costs(self, objective: PairObjective, largest_penalty: float | None) -> tuple[Floats2, Axis]:
        numbers, factors = self._numbers(objective), self._factors(objective, np.array(self._problem.mean, np.float64))
        scaled = partial(self._scaled, objective, largest_penalty)
        costs, axis = with_stand_ins(scaled, direction(objective) * numbers, factors, largest_penalty or 0)
        return self._of_free_items(costs), axis

    def _of_free_items(self, costs: Floats2) -> Floats2:
        """A pair with a required item counts as the other item's own. A placeholder only costs."""
        free, required = self._problem.free_items, self._problem.required_items
        if not free:
            return np.ones((1, 1))
        if not self.has_pairs:
            return costs[:, free]
        beside = costs[required].sum(axis=0) + costs[:, required].sum(axis=1)
        return costs[np.ix_(free, free)] + np.diag(beside[free])

    def _scaled(
        self, objective: PairObjective, largest_penalty: float | None, numbers: Floats2
    ) -> tuple[Floats2, Axis]:
        sign, means = direction(objective), np.array(self._problem.mean, np.float64)
        costs = numbers * self._factors(objective, means)
        step = finest_step(float(abs(costs).sum()) + (largest_penalty or 0))
        whole_means = whole_multiples(means, 1) if self._problem.is_per_unit(objective) else (means, Fraction(1))
        whole = whole_means and whole_products(
            numbers, self._factors(objective, whole_means[0].astype(np.float64)), whole_means[1]
        )
        if whole and largest_penalty is None:
            return whole[0], Axis(objective, sign * whole[1])
        if whole and ((whole[1] / step).denominator == 1 or not numbers.any()):
            return whole[0] * float(whole[1] / step), Axis(objective, sign * step)
        return np.rint(costs / float(step)), Axis(objective, sign * step, rounding=int(np.count_nonzero(costs)))
