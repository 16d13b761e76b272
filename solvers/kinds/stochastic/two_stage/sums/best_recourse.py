"""The cheapest recourse of a first stage. In each scenario, an overloaded bag is a knapsack for the items that it may
keep, and the other bags are a multiple knapsack for the unpacked items."""

from typing import NamedTuple

import numpy as np

from schemas.problems.two_stage_knapsack import REMOVED
from solvers.kernels.jit import Bits2, Floats, Ints, inline, kernel, subroutine
from solvers.kinds.stochastic.two_stage.plan import Instance, Plan, take_first_stage
from solvers.kinds.stochastic.two_stage.sums.weighting import Allowance, Weighting, spend


class Knapsacks(NamedTuple):
    """Scratch for one multiple knapsack. Its bins count from 1."""

    items: Ints  # from most to least gain per unit of weight
    bags: Ints  # by bin
    rooms: Floats
    path: Ints  # by position among the items, a bin or 0
    best: Ints
    values: Floats  # by item


def new_knapsacks(data: Instance) -> Knapsacks:
    (items, path, best), bags = np.zeros((3, len(data.first)), np.int64), len(data.capacities)
    return Knapsacks(items, np.zeros(bags, np.int64), np.zeros(bags), path, best, np.zeros(len(items)))


@inline
def _is_richer(gains: Floats, weights: Floats, item: int, other: int) -> bool:
    return bool(gains[item] * weights[other] > gains[other] * weights[item])


@inline
def _most_gain(sacks: Knapsacks, gains: Floats, weights: Floats, start: int, count: int, bins: int) -> float:
    """Dantzig's bound for the merged bins, on the items that fit one of them."""
    room = widest = gain = 0.0
    for place in range(1, bins + 1):
        room, widest = room + sacks.rooms[place], max(widest, sacks.rooms[place])
    for position in range(start, count):
        item = sacks.items[position]
        if weights[item] <= widest:
            if weights[item] > room:
                return float(gain + gains[item] * room / weights[item])
            gain, room = gain + gains[item], room - weights[item]
    return gain


@subroutine
def _pack(
    sacks: Knapsacks, gains: Floats, weights: Floats, count: int, bins: int, step: float, allowance: Allowance
) -> float:
    """Return the most that the first `count` items gain in the bins, and leave their places in `best`."""
    depth, place, gain, most = 0, bins, 0.0, -1.0
    while spend(allowance, 1):
        if depth == count and gain > most:
            most = gain
            for position in range(count):
                sacks.best[position] = sacks.path[position]
        if depth < count and (
            most < 0 or gain + _most_gain(sacks, gains, weights, depth, count, bins) > most + step / 2
        ):
            item = sacks.items[depth]
            while place and weights[item] > sacks.rooms[place]:
                place -= 1
            sacks.rooms[place] -= weights[item] if place else 0.0
            sacks.path[depth], gain = place, gain + (gains[item] if place else 0.0)
            depth, place = depth + 1, bins
            continue
        depth -= 1
        while depth >= 0 and not sacks.path[depth]:
            depth -= 1
        if depth < 0:
            break
        item, place = sacks.items[depth], sacks.path[depth] - 1
        sacks.rooms[place + 1] += weights[item]
        gain -= gains[item]
    return most


@inline
def _unload(
    data: Instance, costs: Weighting, plan: Plan, scenario: int, bag: int, sacks: Knapsacks, allowance: Allowance
) -> float:
    removal, changes = costs.removal[scenario], plan.solution[(scenario + 1) * len(costs.first) :]
    cost, count = 0.0, 0
    for item in costs.by_removal[scenario]:
        if plan.solution[item] == bag:
            sacks.items[count], changes[item] = item, REMOVED
            cost, count = cost + removal[item], count + (removal[item] > 0)
    sacks.rooms[1] = data.capacities[bag]
    cost -= _pack(sacks, removal, data.scenario_weights[scenario], count, 1, costs.step, allowance)
    for position in range(count):
        if sacks.best[position]:
            changes[sacks.items[position]] = 0
    return cost


@inline
def _top_up(
    data: Instance, costs: Weighting, plan: Plan, scenario: int, sacks: Knapsacks, allowance: Allowance
) -> float:
    gains, weights = costs.gains[scenario], data.scenario_weights[scenario]
    bins, count, widest = 0, 0, -1.0
    for bag in range(1, len(data.capacities)):
        room = data.capacities[bag] - plan.loads[bag, scenario]
        if room >= 0:
            bins, widest = bins + 1, max(widest, room)
            sacks.bags[bins], sacks.rooms[bins] = bag, room
    for item in costs.by_gain[scenario]:
        sacks.items[count] = item
        count += (weights[item] <= widest) & (plan.solution[item] == 0) & (gains[item] > 0)
    if not count:
        return 0.0
    gain = _pack(sacks, gains, weights, count, bins, costs.step, allowance)
    for position in range(count):
        plan.solution[(scenario + 1) * len(gains) + sacks.items[position]] = sacks.bags[sacks.best[position]]
    return -gain


@subroutine
def merged_cost(
    data: Instance, costs: Weighting, packed: int, scenario: int, sacks: Knapsacks, allowance: Allowance
) -> float:
    """A bound on a scenario's recourse, however the packed items are split: one large bag keeps and adds at will."""
    weights, values = data.scenario_weights[scenario], sacks.values
    cost, count = 0.0, 0
    for item in costs.by_removal[scenario]:
        if packed >> item & 1:
            values[item], sacks.items[count] = costs.removal[scenario, item], item
            cost, count = cost + values[item], count + (values[item] > 0)
    for item in costs.by_gain[scenario]:
        if not packed >> item & 1 and costs.gains[scenario, item] > 0:
            values[item], position = costs.gains[scenario, item], count
            while position and _is_richer(values, weights, item, sacks.items[position - 1]):
                sacks.items[position], position = sacks.items[position - 1], position - 1
            sacks.items[position], count = item, count + 1
    sacks.rooms[1] = 0.0
    for capacity in data.capacities:
        sacks.rooms[1] += capacity
    return cost - _pack(sacks, values, weights, count, 1, costs.step, allowance)


@subroutine
def least_cost(data: Instance, costs: Weighting, plan: Plan, sacks: Knapsacks, allowance: Allowance) -> float:
    """Give the plan's first stage its cheapest recourse, and return the cost of both."""
    cost, size = 0.0, len(costs.first)
    plan.solution[size:] = 0
    for item in range(size):
        cost += costs.first[item] if plan.solution[item] else 0.0
    for scenario in range(len(data.chances)):
        cost += _top_up(data, costs, plan, scenario, sacks, allowance)
        for bag in range(1, len(data.capacities)):
            if plan.loads[bag, scenario] > data.capacities[bag]:
                cost += _unload(data, costs, plan, scenario, bag, sacks, allowance)
    spend(allowance, 4 * len(data.chances))
    return cost


@kernel
def least_costs(
    data: Instance, costs: Weighting, stages: Bits2, plan: Plan, sacks: Knapsacks, allowance: Allowance, totals: Floats
) -> None:
    """The plan is left with the last of the first stages, and its recourse."""
    for row in range(len(stages)):
        take_first_stage(data, plan, stages[row])
        totals[row] = least_cost(data, costs, plan, sacks, allowance)
