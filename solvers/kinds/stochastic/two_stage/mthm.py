"""The heuristic MTHM (Martello and Toth, 1981) and Guerrouma's variant."""

import numpy as np

from solvers.front.tolerances import FLOAT_MARGIN
from solvers.kernels.jit import Ints, kernel, subroutine
from solvers.kernels.lanes import is_raised
from solvers.kinds.stochastic.two_stage.filling import fill
from solvers.kinds.stochastic.two_stage.plan import NOTHING, Instance, Plan, WeightedCosts, is_safe, put

EMPTIED_SHARE = 1 / 12  # of a bag, by MTHMn


@subroutine
def _rearrange(data: Instance, costs: WeightedCosts, plan: Plan, bags: Ints) -> None:
    """Deal the packed items out again in turn, worst ratio first, and refill."""
    count = turn = 0
    for item in costs.by_first[::-1]:
        if plan.solution[item] and not data.is_required[item]:
            put(data, plan, item, 0)
            plan.listed[count], count = item, count + 1
    for item in plan.listed[:count]:
        for tried in range(len(bags)):
            if is_safe(data, plan, bags[(turn + tried) % len(bags)], item, NOTHING):
                put(data, plan, item, bags[(turn + tried) % len(bags)])
                turn += tried + 1
                break
    for bag in bags:
        fill(data, costs, plan, bag, 0)


@subroutine
def _best_waiting(data: Instance, costs: WeightedCosts, plan: Plan, bag: int) -> int:
    """The most profitable unpacked item that fits the bag; for bag 0, the lightest of all."""
    best, least = NOTHING, np.inf
    for item in range(len(costs.first)):
        key = costs.first[item] if bag else data.means[item]
        is_better = not (plan.solution[item] or data.is_excluded[item]) and costs.first[item] < 0 and key < least
        if is_better and (not bag or is_safe(data, plan, bag, item, NOTHING)):
            best, least = item, key
    return best


@subroutine
def _swap_and_insert(data: Instance, costs: WeightedCosts, plan: Plan, stop_flag: Ints) -> bool:
    """Swap two items between bags wherever that makes room for another. Return whether any did."""
    size, has_improved = len(costs.first), False
    lightest = _best_waiting(data, costs, plan, 0)
    for one in range(size):
        for other in range(one + 1, size if plan.solution[one] and not is_raised(stop_flag) else 0):
            heavy, light = (one, other) if data.means[one] > data.means[other] else (other, one)
            freed, filled = int(plan.solution[heavy]), int(plan.solution[light])
            if lightest == NOTHING or not plan.solution[other] or freed == filled:
                continue
            if not is_safe(data, plan, filled, heavy, light):
                continue
            put(data, plan, light, freed)
            if is_safe(data, plan, freed, lightest, heavy):
                put(data, plan, heavy, filled)
                put(data, plan, _best_waiting(data, costs, plan, freed), freed)
                lightest, has_improved = _best_waiting(data, costs, plan, 0), True
            else:
                put(data, plan, light, filled)
    return has_improved


@subroutine
def _replace(data: Instance, costs: WeightedCosts, plan: Plan, bag: int, count: int) -> bool:
    """Take the first `count` listed items out of the bag and refill it. Keep that only if it gains."""
    change = scale = 0.0
    for item in plan.listed[:count]:
        put(data, plan, item, 0)
        change, scale = change - costs.first[item], scale + abs(costs.first[item])
    end = fill(data, costs, plan, bag, count)
    for item in plan.listed[count:end]:
        change += costs.first[item]
    if change < -FLOAT_MARGIN * scale:
        return True
    for i in range(end):
        put(data, plan, plan.listed[i], bag if i < count else 0)
    return False


@subroutine
def _replace_each(data: Instance, costs: WeightedCosts, plan: Plan, stop_flag: Ints) -> bool:
    has_improved = False
    for item in costs.by_first[::-1]:
        if plan.solution[item] and not data.is_required[item] and not is_raised(stop_flag):
            plan.listed[0] = item
            has_improved |= _replace(data, costs, plan, plan.solution[item], 1)
    return has_improved


@subroutine
def _replace_worst(data: Instance, costs: WeightedCosts, plan: Plan, bags: Ints) -> bool:
    has_improved = False
    for bag in bags:
        count, emptied = 0, 0.0
        for item in costs.by_first[::-1]:
            if (
                plan.solution[item] == bag
                and not data.is_required[item]
                and emptied < EMPTIED_SHARE * data.capacities[bag]
            ):
                plan.listed[count], count, emptied = item, count + 1, emptied + data.means[item]
        has_improved |= _replace(data, costs, plan, bag, count)
    return has_improved


@kernel
def improve(data: Instance, costs: WeightedCosts, plan: Plan, bags: Ints, is_variant: bool, stop_flag: Ints) -> None:
    """Steps 2 to 4 of MTHM on a safe first stage, with the bags by rising capacity."""
    _rearrange(data, costs, plan, bags)
    while _swap_and_insert(data, costs, plan, stop_flag):
        pass
    while _replace_worst(data, costs, plan, bags) if is_variant else _replace_each(data, costs, plan, stop_flag):
        pass
