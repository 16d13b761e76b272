"""The cheapest plan of a weighted sum, among some first stages."""

from operator import mul

import numpy as np

from solvers.kernels.jit import Bits, Bits2, Floats, Ints
from solvers.kinds.stochastic.two_stage.bounds import bound_errors
from solvers.kinds.stochastic.two_stage.model import TwoStageModel
from solvers.kinds.stochastic.two_stage.plan import Instance, new_plan
from solvers.kinds.stochastic.two_stage.recourse import efficient_recourses
from solvers.kinds.stochastic.two_stage.sums.best_recourse import least_costs, new_knapsacks
from solvers.kinds.stochastic.two_stage.sums.weighting import Allowance, weigh

ENDLESS_WORK = 2**62


def best_plans(model: TwoStageModel, weights: Ints, stages: Bits2, stop_flag: Ints) -> Bits2:
    """Where floats cannot tell which first stage is the cheapest, there is a plan for each that may be."""
    data, costs = model.data, weigh(model, weights)
    plan, allowance = new_plan(data, stages[0]), Allowance(np.array([ENDLESS_WORK]), stop_flag)

    def costs_of(rows: Bits2) -> Floats:
        totals = np.empty(len(rows))
        least_costs(data, costs, rows, plan, new_knapsacks(data), allowance, totals)
        return totals

    totals = costs_of(stages)
    if not costs.step:
        near = stages[totals <= totals.min() + bound_errors(model, weights[None].astype(np.float64))]
        return np.array([_in_whole_numbers(data, weights.tolist(), bags, stop_flag) for bags in near])
    costs_of(stages[[totals.argmin()]])
    return plan.solution[None]


def _in_whole_numbers(data: Instance, weights: list[int], bags: Bits, stop_flag: Ints) -> Bits:
    plan = [bags]
    for costs, changes in efficient_recourses(data, new_plan(data, bags), stop_flag):
        sums = [sum(map(mul, weights, point)) for point in costs.tolist()]
        plan.append(changes[sums.index(min(sums))] if sums else 0 * bags)  # there are none if the run has stopped
    return np.concatenate(plan)
