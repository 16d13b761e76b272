"""The patterns of a packed set: the parts of it that one bag may hold, each with a bound on that bag's recourse.

The bags compete only for the unpacked items. One that is light enough to find room anyway is credited to the whole
set, and the others to every bag that has room for them.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.bit_sets import WORD, leading_zeros
from solvers.kernels.jit import Floats, Floats2, Ints, inline, subroutine
from solvers.kinds.stochastic.two_stage.plan import Instance
from solvers.kinds.stochastic.two_stage.sums.loading import (
    Loading,
    add_safely,
    greatest_risk,
    limits_without,
    new_loading,
)
from solvers.kinds.stochastic.two_stage.sums.weighting import Allowance, Weighting, spend

MOST_CELLS = 2**14  # of the table of late gains
LIGHT_SHARE = 0.25  # of the room in all bags; a heavier item too often fits none of them


class Patterns(NamedTuple):
    """Of all bags, one after another."""

    members: Ints  # a bit for each position among the packed items
    costs: Floats
    slacks: Floats  # the mean room that is left
    ends: Ints  # by bag


class Lister(NamedTuple):
    by_weight: Ints  # all items, the heaviest first
    items: Ints  # the packed ones, in that order
    late_gains: Floats2  # by scenario and cell of room, the most that a bag's additions gain
    cell: float
    risk: float
    limits: Floats2  # by bag, the capacity and the risk of the others together
    inside: Ints  # the items in the bag
    slacks: Floats  # by their number
    own: Loading
    others: Loading
    overloaded: Ints  # scratch for scenarios


def new_patterns(data: Instance, capacity: int) -> Patterns:
    ends = np.zeros(len(data.capacities), np.int64)
    return Patterns(np.empty(capacity, np.int64), np.empty(capacity), np.empty(capacity), ends)


def new_lister(data: Instance) -> Lister:
    (scenarios, size), widest, cell = data.scenario_weights.shape, data.capacities.max(), 1.0
    while cell < widest and widest / cell * scenarios > MOST_CELLS:
        cell *= 2
    return Lister(
        by_weight=np.argsort(-data.means),
        items=np.zeros(size, np.int64),
        late_gains=np.zeros((scenarios, int(widest / cell) + 1)),
        cell=cell,
        risk=greatest_risk(data),
        limits=np.array([limits_without(data, bag) for bag in range(len(data.capacities))]),
        inside=np.zeros(size, np.int64),
        slacks=np.zeros(size + 1),
        own=new_loading(data),
        others=new_loading(data),
        overloaded=np.zeros(scenarios, np.int64),
    )


@subroutine
def tabulate_gains(data: Instance, costs: Weighting, lister: Lister, packed: int) -> float:
    """Bellman's recursion on the unpacked items, with weights rounded down. Return the credit for the light ones."""
    credit = 0.0
    for scenario in range(len(data.chances)):
        table, weights, room = lister.late_gains[scenario], data.scenario_weights[scenario], 0.0
        table[:] = 0.0
        for capacity in data.capacities:
            room += capacity
        for item in range(len(weights)):
            room -= weights[item] * (packed >> item & 1)
        for item in range(len(weights)):
            gain, cells = costs.gains[scenario, item], int(weights[item] / lister.cell)
            if packed >> item & 1 or gain <= 0:
                continue
            if weights[item] <= LIGHT_SHARE * room:
                credit += gain
                continue
            for cell in range(len(table) - 1, cells - 1, -1):
                table[cell] = max(table[cell], table[cell - cells] + gain)
    return credit


@inline
def _least_removal(removal: Floats, weights: Floats, items: Ints, excess: float) -> float:
    """Either one item clears the excess, or it takes two or more."""
    single = cheapest = second = np.inf
    refund = 0.0
    for item in items:
        cost, refund = max(removal[item], 0.0), refund + min(removal[item], 0.0)
        single = min(single, cost if weights[item] >= excess else np.inf)
        cheapest, second = min(cheapest, cost), min(second, max(cheapest, cost))
    return refund + min(single, cheapest + second)


@inline
def _recourse_bound(data: Instance, costs: Weighting, lister: Lister, count: int, capacity: float) -> float:
    cost, loads, per_cell, overloads = 0.0, lister.own.loads[count], 1 / lister.cell, 0
    for scenario in range(len(data.chances)):
        room = capacity - loads[scenario]
        cost -= lister.late_gains[scenario, int(max(room, 0.0) * per_cell)] * (room >= 0)
        lister.overloaded[overloads], overloads = scenario, overloads + (room < 0)
    for scenario in lister.overloaded[:overloads]:
        weights, excess = data.scenario_weights[scenario], loads[scenario] - capacity
        cost += _least_removal(costs.removal[scenario], weights, lister.inside[:count], excess)
    return float(cost)


@subroutine
def list_patterns(
    data: Instance, costs: Weighting, lister: Lister, size: int, bag: int, allowance: Allowance, found: Patterns
) -> bool:
    """Append those of the bag that are safe, and whose rest the other bags may hold. Return whether all had space."""
    capacity, other_capacity, other_risk = data.capacities[bag], lister.limits[bag, 0], lister.limits[bag, 1]
    depth, count, members, is_returning = 0, 0, 0, False
    found.ends[bag], lister.slacks[0] = found.ends[bag - 1], capacity
    while spend(allowance, 1):
        if depth == size:
            row = found.ends[bag]
            if row == len(found.members):
                return False
            found.members[row], found.slacks[row], found.ends[bag] = members, lister.slacks[count], row + 1
            found.costs[row] = _recourse_bound(data, costs, lister, count, capacity)
        else:
            item = lister.items[depth]
            if not is_returning and add_safely(data, lister.own, count, item, capacity, lister.risk):
                lister.inside[count], lister.slacks[count + 1] = item, lister.slacks[count] - data.means[item]
                depth, count, members = depth + 1, count + 1, members | 1 << depth
                continue
            if add_safely(data, lister.others, depth - count, item, other_capacity, other_risk):
                depth, is_returning = depth + 1, False
                continue
        if not members:
            break
        depth = WORD - 1 - leading_zeros(members)
        count, members, is_returning = count - 1, members ^ 1 << depth, True
    return True
