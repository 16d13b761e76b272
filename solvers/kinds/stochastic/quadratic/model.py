"""A `stochastic_knapsack` problem as integer costs to minimise.

An expected penalty is irrational. It is rounded to the finest step that the objective's integers can hold, and
proofs are about the rounded values. The rest of each value stays exact.
"""

import math
from fractions import Fraction
from functools import partial

import numpy as np

from schemas.problems.stochastic_knapsack import PairObjective, PreferredValues, StochasticKnapsack
from solvers.front.axes import Axis, direction
from solvers.front.decimals import whole_multiples
from solvers.judging.uncertainty import expected_overload
from solvers.kernels.jit import Bits2, Floats, Floats2, Ints, Ints2
from solvers.kinds.stochastic.lattice import finest_step, whole_loads, whole_products, whole_variances, with_stand_ins
from solvers.kinds.stochastic.quadratic.packing import Items, measure_all, new_packing

PENALTY_SAFETY = 4 / math.sqrt(2 * math.pi)  # see `tree`


class QuadraticModel:
    solution_type = np.int8

    def __init__(self, problem: StochasticKnapsack) -> None:
        self.size, self.has_pairs, self._problem = len(problem.mean), problem.has_pairs, problem
        self.is_per_unit_weight = problem.per_unit_weight
        means, (capacity,), load_unit = whole_loads(problem.mean, [problem.capacity], must_fit=not problem.penalty)
        variances, variance_unit = whole_variances(problem.variance, [problem.capacity])
        count, blocks = len(problem.objectives), self.size if self.has_pairs else 1
        singles, pairs = np.empty((count, self.size)), np.zeros((blocks, count, self.size))
        self.axes: list[Axis] = []
        rates, self.reach, worst = np.zeros((3, count))
        largest_penalty = self._largest_penalty()
        for k, objective in enumerate(problem.objectives):
            is_penalised = problem.penalty and not isinstance(objective, PreferredValues)
            costs, axis = self._whole_costs(objective, largest_penalty if is_penalised else None)
            self.axes.append(axis)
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
        self.items = Items(
            singles, pairs, means, variances, rates, float(capacity), variance_unit, safety, bool(problem.penalty)
        )

    def evaluate(self, solutions: Bits2) -> Ints2:
        points = np.empty((len(solutions), len(self.axes)), np.int64)
        measure_all(self.items, new_packing(self.items), np.ascontiguousarray(solutions), points)
        return points

    def weighted_pairs(self, weights: Floats) -> Floats2:
        return np.tensordot(self.items.pairs, weights, (1, 0))

    def _largest_penalty(self) -> float:
        """No efficient packing pays more: one that pays more than any objective can earn loses to the empty one."""
        problem = self._problem
        if not problem.penalty:
            return 0.0
        earnings = (abs(self._numbers(o) * self._factors(o, np.array(problem.mean))).sum() for o in problem.objectives)
        overload = expected_overload(problem.capacity - math.fsum(problem.mean), math.fsum(problem.variance))
        return 1.01 * min(problem.penalty * overload, float(max(earnings)) or 1.0)

    def _numbers(self, objective: PairObjective) -> Floats2:
        """The pair values above a diagonal of the items' values; without pairs, a row of those."""
        values = np.array(objective.values, np.float64)
        if not self.has_pairs:
            return values[None]
        return np.diag(values) + (np.triu(np.array(objective.pair_values, np.float64)) if objective.pair_values else 0)

    def _factors(self, objective: PairObjective, means: Floats) -> Floats2:
        """What multiplies each of those numbers."""
        if not self._is_per_unit(objective):
            return np.ones((1, 1))
        means = means.astype(np.float64)
        return means + means[:, None] - np.diag(means) if self.has_pairs else means[None]

    def _is_per_unit(self, objective: PairObjective) -> bool:
        return self._problem.per_unit_weight and not isinstance(objective, PreferredValues)

    def _whole_costs(self, objective: PairObjective, largest_penalty: float | None) -> tuple[Floats2, Axis]:
        numbers, factors = self._numbers(objective), self._factors(objective, np.array(self._problem.mean, np.float64))
        scaled = partial(self._scaled, objective, largest_penalty)
        return with_stand_ins(scaled, direction(objective) * numbers, factors, largest_penalty or 0)

    def _scaled(
        self, objective: PairObjective, largest_penalty: float | None, numbers: Floats2
    ) -> tuple[Floats2, Axis]:
        sign, means = direction(objective), np.array(self._problem.mean, np.float64)
        costs = numbers * self._factors(objective, means)
        step = finest_step(float(abs(costs).sum()) + (largest_penalty or 0))
        whole_means = whole_multiples(means, 1) if self._is_per_unit(objective) else (means, Fraction(1))
        whole = whole_means and whole_products(
            numbers, self._factors(objective, whole_means[0].astype(np.float64)), whole_means[1]
        )
        if whole and largest_penalty is None:
            return whole[0], Axis(objective, sign * whole[1])
        if whole and ((whole[1] / step).denominator == 1 or not numbers.any()):
            return whole[0] * float(whole[1] / step), Axis(objective, sign * step)
        return np.rint(costs / float(step)), Axis(objective, sign * step, rounding=int(np.count_nonzero(costs)))
