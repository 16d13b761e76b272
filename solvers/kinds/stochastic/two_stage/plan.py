"""One plan in the making: the loads of its bags, and a greedy recourse for each scenario."""

import math
from typing import NamedTuple

import numpy as np

from schemas.problems.two_stage_knapsack import REMOVED
from solvers.front.tolerances import WEIGHT_EPSILON
from solvers.kernels.jit import (
    Bits,
    Flags,
    Floats,
    Floats2,
    Floats3,
    Ints,
    Ints2,
    inline,
    kernel,
    subroutine,
    vectorised,
)

NOTHING = -1  # as an item, the last row of Instance.weights, which is zero
MEAN, VARIANCE = -2, -1  # the columns that follow the scenarios, for a chance constraint on normal weights


class Instance(NamedTuple):
    """Whole costs to minimise, and whole weights. Bags count from 1; bag 0 holds whatever is not packed."""

    first: Floats2  # by item, then objective
    late: Floats3  # by scenario, item and objective, times the scenario's probability
    removal: Floats3
    weights: Floats2  # by item, then scenario
    scenario_weights: Floats2  # by scenario, then item
    means: Floats
    capacities: Floats
    chances: Floats
    least_chance: float
    is_normal: bool
    safety: float  # the factor on the root of a bag's variance
    is_required: Flags  # in the first stage; by item, and last for NOTHING
    is_excluded: Flags


class WeightedCosts(NamedTuple):
    """The costs under one weighting of the objectives, and the items from best to worst per unit of weight."""

    first: Floats
    late: Floats
    removal: Floats
    by_first: Ints
    by_late: Ints2  # by scenario
    by_removal: Ints2


class Plan(NamedTuple):
    solution: Bits
    loads: Floats2  # of the first stage, by bag, like the rows of Instance.weights
    rooms: Floats  # scratch, by bag
    listed: Ints  # scratch, by item


def new_plan(data: Instance, bags: Bits) -> Plan:
    scenarios, size = data.scenario_weights.shape
    solution = np.zeros((scenarios + 1) * size, np.int8)
    solution[:size] = bags[:size]
    loads = (np.arange(len(data.capacities))[:, None] == solution[:size]) @ data.weights[:size]
    return Plan(solution, loads, np.empty(len(data.capacities)), np.empty(size, np.int64))


def twins_of(data: Instance) -> Ints:
    """By bag, the next one of the same capacity, or 0."""
    capacities = data.capacities.tolist()
    twins = [
        next((later for later in range(bag + 1, len(capacities)) if capacities[later] == capacity), 0)
        for bag, capacity in enumerate(capacities)
    ]
    return np.array(twins)


def weigh_costs(data: Instance, weights: Floats) -> WeightedCosts:
    first = data.first @ weights
    late, removal = ((costs @ weights).sum(axis=0) for costs in (data.late, data.removal))
    sizes = data.scenario_weights + WEIGHT_EPSILON
    by_first = np.argsort(first / (data.means + WEIGHT_EPSILON), kind="stable")
    return WeightedCosts(first, late, removal, by_first, np.argsort(late / sizes), np.argsort(removal / sizes))


@inline
def put(data: Instance, plan: Plan, item: int, bag: int) -> None:
    source, target, weights = plan.loads[plan.solution[item]], plan.loads[bag], data.weights[item]
    for column in range(len(weights)):
        source[column] -= weights[column]
    for column in range(len(weights)):
        target[column] += weights[column]
    plan.solution[item] = bag


@inline
def take_first_stage(data: Instance, plan: Plan, bags: Bits) -> None:
    for item in range(len(bags)):
        if plan.solution[item] != bags[item]:
            put(data, plan, item, bags[item])


@inline
def fits_normally(data: Instance, room: float, variance: float) -> bool:
    return data.safety * math.sqrt(variance) <= room


@vectorised
def is_safe(data: Instance, plan: Plan, bag: int, gained: int, lost: int) -> bool:
    """Whether the bag would meet its chance constraint with one item more and one less. Either may be NOTHING.

    An excluded item is never safe to gain.
    """
    if data.is_excluded[gained]:
        return False
    loads, more, less, capacity = plan.loads[bag], data.weights[gained], data.weights[lost], data.capacities[bag]
    if data.is_normal:
        room = capacity - (loads[MEAN] + more[MEAN] - less[MEAN])
        return fits_normally(data, room, loads[VARIANCE] + more[VARIANCE] - less[VARIANCE])
    chance = 0.0
    for scenario in range(len(data.chances)):
        chance += data.chances[scenario] * (loads[scenario] + more[scenario] - less[scenario] <= capacity)
    return chance >= data.least_chance


@kernel
def is_all_safe(data: Instance, plan: Plan) -> bool:
    are_safe = True
    for bag in range(1, len(data.capacities)):
        are_safe &= is_safe(data, plan, bag, NOTHING, NOTHING)
    return are_safe


@inline
def _unload(costs: WeightedCosts, plan: Plan, weights: Floats, order: Ints, bag: int, changes: Bits) -> None:
    """Remove items by their ratio, and finish with whichever single item then clears the overload most cheaply."""
    excess, cost, count = -plan.rooms[bag], 0.0, 0
    least, kept, last = np.inf, 0, NOTHING
    for item in order:
        if plan.solution[item] != bag:
            continue
        if costs.removal[item] < 0:
            changes[item], excess = REMOVED, excess - weights[item]
        elif excess > 0 and weights[item] < excess:
            plan.listed[count], count = item, count + 1
            excess, cost = excess - weights[item], cost + costs.removal[item]
        elif excess > 0 and cost + costs.removal[item] < least:
            least, kept, last = cost + costs.removal[item], count, item
    for item in plan.listed[:kept]:
        changes[item] = REMOVED
    if last != NOTHING:
        changes[last] = REMOVED


@inline
def _top_up(costs: WeightedCosts, weights: Floats, waiting: Ints, bag: int, room: float, changes: Bits) -> None:
    """Add items by their ratio, then trade the last for the best that fits in its place."""
    last = NOTHING
    for item in waiting:
        if weights[item] <= room and not changes[item]:
            changes[item], room, last = bag, room - weights[item], item
    if last == NOTHING:
        return
    changes[last], room = 0, room + weights[last]
    for item in waiting:
        if costs.late[item] < costs.late[last] and weights[item] <= room and not changes[item]:
            last = item
    changes[last] = bag


@subroutine
def _react(data: Instance, costs: WeightedCosts, plan: Plan, scenario: int, changes: Bits) -> None:
    weights, rooms, widest = data.scenario_weights[scenario], plan.rooms, -1.0
    changes[:] = 0
    for bag in range(1, len(rooms)):
        rooms[bag] = data.capacities[bag] - plan.loads[bag, scenario]
        widest = max(widest, rooms[bag])
        if rooms[bag] < 0:
            _unload(costs, plan, weights, costs.by_removal[scenario], bag, changes)
    count = 0
    for item in costs.by_late[scenario]:
        plan.listed[count] = item
        count += (weights[item] <= widest) & (plan.solution[item] == 0) & (costs.late[item] < 0)
    while count:
        tightest = 0
        for bag in range(1, len(rooms)):
            if rooms[bag] >= 0 and (not tightest or rooms[bag] < rooms[tightest]):
                tightest = bag
        if not tightest:
            return
        _top_up(costs, weights, plan.listed[:count], tightest, rooms[tightest], changes)
        rooms[tightest] = -1


@subroutine
def add_up(data: Instance, solution: Bits, point: Ints) -> None:
    size, count = data.first.shape
    point[:] = 0
    for stage in range(len(data.chances) + 1):
        changes = solution[stage * size : (stage + 1) * size]
        for item in range(size):
            if changes[item]:
                costs = data.late if changes[item] > 0 else data.removal
                for k in range(count):
                    point[k] += int(costs[stage - 1, item, k] if stage else data.first[item, k])


@kernel
def settle(data: Instance, costs: WeightedCosts, plan: Plan, point: Ints) -> None:
    """Give the first stage its recourse, and set the plan's point."""
    size = len(data.first)
    for scenario in range(len(data.chances)):
        _react(data, costs, plan, scenario, plan.solution[(scenario + 1) * size : (scenario + 2) * size])
    add_up(data, plan.solution, point)
