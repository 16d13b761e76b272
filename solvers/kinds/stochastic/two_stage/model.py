"""A `two_stage_knapsack` problem as integer costs to minimise."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from schemas.numbers import exact
from schemas.problems.conditions import contradiction
from schemas.problems.two_stage_knapsack import StagedObjective, TwoStageKnapsack
from solvers.front.axes import Axis, direction
from solvers.front.decimals import common_step
from solvers.judging.scenarios import Scenarios
from solvers.kernels.jit import Bits2, Floats, Floats2, Ints, Ints2, kernel
from solvers.kinds.stochastic.lattice import (
    LARGEST_TOTAL,
    finest_step,
    whole_loads,
    whole_products,
    whole_variances,
    with_stand_ins,
)
from solvers.kinds.stochastic.two_stage.plan import MEAN, VARIANCE, Instance, add_up
from solvers.search.endings import Infeasible


class TwoStageModel:
    solution_type = np.int8

    def __init__(self, problem: TwoStageKnapsack) -> None:
        self.conditions, planning = problem.conditions(), Scenarios(problem)
        if fault := contradiction(self.conditions):
            raise Infeasible(fault)
        self.size, scenarios = len(problem.item_names), len(planning.outcomes)
        self.width = (scenarios + 1) * self.size
        scaled = [_whole_costs(objective, planning.chances) for objective in problem.objectives]
        self.axes = [
            replace(axis, offset=exact(o.constant)) for o, (_, axis) in zip(problem.objectives, scaled, strict=True)
        ]
        costs = np.stack([costs for costs, _ in scaled], axis=-1)
        self.reach: Floats = abs(costs).sum(axis=(0, 1))
        self.worst: Ints = costs.clip(min=0).sum(axis=(0, 1)).astype(np.int64)

        rows = [*(scenario.weights for scenario in planning.outcomes), problem.mean or [0] * self.size]
        loads, capacities, unit = whole_loads(rows, [0, *problem.capacities], must_fit=True)
        variances, variance_unit = whole_variances(problem.variance or [0] * self.size, problem.capacities)
        weights = np.zeros((self.size + 1, scenarios + 2))
        weights[:-1, :VARIANCE], weights[:-1, VARIANCE] = loads.T, variances
        chances, is_normal = np.array(planning.chances, np.float64), not problem.scenarios
        self.data = Instance(
            first=costs[0],
            late=costs[1 : scenarios + 1],
            removal=costs[scenarios + 1 :],
            weights=weights,
            scenario_weights=loads[:-1],
            means=weights[:-1, MEAN].copy() if is_normal else chances @ loads[:-1],
            capacities=np.minimum(
                capacities, 16 * (loads.sum(axis=1).max() + math.sqrt(variances.sum() * variance_unit) / unit)
            ),
            chances=chances,
            least_chance=planning.least_chance,
            is_normal=is_normal,
            safety=problem.safety_factor * math.sqrt(variance_unit) / unit,
            is_required=np.isin(np.arange(self.size + 1), problem.required_items),
            is_excluded=np.isin(np.arange(self.size + 1), problem.excluded_items),
        )

    def evaluate(self, solutions: Bits2) -> Ints2:
        points = np.empty((len(solutions), len(self.axes)), np.int64)
        _add_up_all(self.data, np.ascontiguousarray(solutions), points)
        return points


def _whole_costs(objective: StagedObjective, chances: list[Fraction]) -> tuple[Floats2, Axis]:
    """By item: one row for the first stage, one for each scenario's additions, and one for its removals."""
    sign, count = direction(objective), len(chances)
    rows = np.array([objective.values, objective.late_values, objective.removal_costs], np.float64)
    numbers = np.repeat(rows * [[sign], [sign], [-sign]], [1, count, count], axis=0)
    shares = [Fraction(1), *chances, *chances]
    return with_stand_ins(partial(_scaled, objective, shares), numbers, np.array(shares, np.float64)[:, None])


def _scaled(objective: StagedObjective, shares: list[Fraction], numbers: Floats2) -> tuple[Floats2, Axis]:
    sign, count = direction(objective), len(shares) // 2
    if (unit := common_step(shares)).denominator < LARGEST_TOTAL:
        odds = np.array([share / unit for share in shares], np.float64)
        if whole := whole_products(numbers, odds[:, None], unit):
            return whole[0], Axis(objective, sign * whole[1])
    costs = numbers * np.array(shares, np.float64)[:, None]
    step = finest_step(float(abs(costs).sum()))
    return np.rint(costs / float(step)), Axis(objective, sign * step, rounding=(count + 1) * numbers.shape[1])


@kernel
def _add_up_all(data: Instance, solutions: Bits2, points: Ints2) -> None:
    for i in range(len(solutions)):
        add_up(data, solutions[i], points[i])
