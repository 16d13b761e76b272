"""Finding room in the first stage for the required items, which is a bin packing problem."""

import numpy as np

from schemas.problems.conditions import given
from solvers.kernels.jit import Bits, Ints, kernel
from solvers.kernels.lanes import is_raised
from solvers.kinds.stochastic.two_stage.model import TwoStageModel
from solvers.kinds.stochastic.two_stage.plan import (
    NOTHING,
    Instance,
    Plan,
    is_all_safe,
    is_safe,
    new_plan,
    put,
    settle,
    weigh_costs,
)
from solvers.search.endings import Infeasible
from solvers.search.run import Run


def barest_plan(model: TwoStageModel, run: Run) -> Bits:
    """A solution whose first stage has only the required items. Raise Infeasible if there is none."""
    data, plan = model.data, new_plan(model.data, np.zeros(model.size, np.int8))
    if not len(items := np.flatnonzero(data.is_required)):
        return plan.solution
    if len(positions := run.archive.positions()):
        plan = new_plan(data, run.archive.solutions[positions[0], : model.size] * data.is_required[:-1])
    elif _are_too_heavy(data, items) or not run.call(
        _place_all, data, plan, items[np.argsort(-data.means[items])], run.stop_flag
    ):
        fault = "The required items do not fit the bags with the probability that is asked for."
        raise Infeasible(fault + given(condition for condition in model.conditions if condition.is_required))
    settle(data, weigh_costs(data, 1 / np.maximum(model.reach, 1)), plan, np.empty(len(model.axes), np.int64))
    return plan.solution


def with_required(data: Instance, bags: Bits, barest: Bits) -> Bits:
    """The first stage, with its required items put back where the barest plan has them unless they are safe."""
    is_required = data.is_required[:-1]
    if not is_required.any() or (bags[is_required].all() and is_all_safe(data, new_plan(data, bags * is_required))):
        return bags
    return np.where(is_required, barest[: len(bags)], bags)


def _are_too_heavy(data: Instance, items: Ints) -> bool:
    """Whether that shows without a search: each bag needs room for every item's lightest weight."""
    lightest = data.means if data.is_normal else data.scenario_weights.min(axis=0) * (data.least_chance > 0)
    return bool(lightest[items].sum() > data.capacities.sum())


@kernel
def _place_all(data: Instance, plan: Plan, items: Ints, stop_flag: Ints) -> bool:
    """First fit with backtracking. Of neighbouring bags that are alike and loaded alike, only the first is tried."""
    depth = 0
    while 0 <= depth < len(items) and not is_raised(stop_flag):
        item, chosen = items[depth], 0
        tried = int(plan.solution[item])
        put(data, plan, item, 0)
        for bag in range(tried + 1, len(data.capacities)):
            is_twin = bag > 1 and data.capacities[bag] == data.capacities[bag - 1]
            for column in range(plan.loads.shape[1]):
                is_twin &= plan.loads[bag, column] == plan.loads[bag - 1, column]
            if not is_twin and is_safe(data, plan, bag, item, NOTHING):
                chosen = bag
                break
        put(data, plan, item, chosen)
        depth += 1 if chosen else -1
    return depth == len(items)
