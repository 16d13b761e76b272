"""One plan in the making: the loads of its bags, and a greedy recourse for each scenario."""

import math
from typing import NamedTuple

import numpy as np

from schemas.problems.two_stage_plan import REMOVED
from solvers.kernels.jit import (
    Bits,
    Bits2,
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

NOTHING = -1  # as an item, the last row of Cargo.weights, which is zero
MEAN, VARIANCE = -2, -1  # the columns that follow the scenarios, for a chance constraint on normal weights


class Cargo(NamedTuple):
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


class Taste(NamedTuple):
    """The costs under one weighting of the objectives, and the items from best to worst per unit of weight."""

    first: Floats
    late: Floats
    removal: Floats
    by_first: Ints
    by_late: Ints2  # by scenario
    by_removal: Ints2


class Plan(NamedTuple):
    solution: Bits
    loads: Floats2  # of the first stage, by bag, like the rows of Cargo.weights
    rooms: Floats  # scratch, by bag
    listed: Ints  # scratch, by item


def new_plan(cargo: Cargo, bags: Bits) -> Plan:
    scenarios, size = cargo.scenario_weights.shape
    solution = np.zeros((scenarios + 1) * size, np.int8)
    solution[:size] = bags[:size]
    loads = (np.arange(len(cargo.capacities))[:, None] == solution[:size]) @ cargo.weights[:size]
    return Plan(solution, loads, np.empty(len(cargo.capacities)), np.empty(size, np.int64))


def taste_for(cargo: Cargo, weights: Floats) -> Taste:
    first, late, removal = (
        cargo.first @ weights,
        (cargo.late @ weights).sum(axis=0),
        (cargo.removal @ weights).sum(axis=0),
    )
    sizes = cargo.scenario_weights + 1e-9
    by_first = np.argsort(first / (cargo.means + 1e-9), kind="stable")
    return Taste(first, late, removal, by_first, np.argsort(late / sizes), np.argsort(removal / sizes))


@inline
def put(cargo: Cargo, plan: Plan, item: int, bag: int) -> None:
    source, target, weights = plan.loads[plan.solution[item]], plan.loads[bag], cargo.weights[item]
    for column in range(len(weights)):
        source[column] -= weights[column]
    for column in range(len(weights)):
        target[column] += weights[column]
    plan.solution[item] = bag


@vectorised
def is_safe(cargo: Cargo, plan: Plan, bag: int, gained: int, lost: int) -> bool:
    """Whether the bag would meet its chance constraint with one item more and one less. Either may be NOTHING."""
    loads, more, less, capacity = plan.loads[bag], cargo.weights[gained], cargo.weights[lost], cargo.capacities[bag]
    if cargo.is_normal:
        reserve = cargo.safety * math.sqrt(loads[VARIANCE] + more[VARIANCE] - less[VARIANCE])
        return bool(reserve <= capacity - (loads[MEAN] + more[MEAN] - less[MEAN]))
    chance = 0.0
    for scenario in range(len(cargo.chances)):
        chance += cargo.chances[scenario] * (loads[scenario] + more[scenario] - less[scenario] <= capacity)
    return chance >= cargo.least_chance


@inline
def _unload(taste: Taste, plan: Plan, weights: Floats, order: Ints, bag: int, changes: Bits) -> None:
    """Remove items by their ratio, and finish with whichever single item then clears the overload most cheaply."""
    excess, cost, count = -plan.rooms[bag], 0.0, 0
    least, kept, last = np.inf, 0, NOTHING
    for item in order:
        if plan.solution[item] != bag:
            continue
        if taste.removal[item] < 0:
            changes[item], excess = REMOVED, excess - weights[item]
        elif excess > 0 and weights[item] < excess:
            plan.listed[count], count = item, count + 1
            excess, cost = excess - weights[item], cost + taste.removal[item]
        elif excess > 0 and cost + taste.removal[item] < least:
            least, kept, last = cost + taste.removal[item], count, item
    for item in plan.listed[:kept]:
        changes[item] = REMOVED
    if last != NOTHING:
        changes[last] = REMOVED


@inline
def _top_up(taste: Taste, weights: Floats, waiting: Ints, bag: int, room: float, changes: Bits) -> None:
    """Add items by their ratio, then trade the last for the best that fits in its place."""
    last = NOTHING
    for item in waiting:
        if weights[item] <= room and not changes[item]:
            changes[item], room, last = bag, room - weights[item], item
    if last == NOTHING:
        return
    changes[last], room = 0, room + weights[last]
    for item in waiting:
        if taste.late[item] < taste.late[last] and weights[item] <= room and not changes[item]:
            last = item
    changes[last] = bag


@subroutine
def _react(cargo: Cargo, taste: Taste, plan: Plan, scenario: int, changes: Bits) -> None:
    weights, rooms, widest = cargo.scenario_weights[scenario], plan.rooms, -1.0
    for item in range(len(changes)):
        changes[item] = 0
    for bag in range(1, len(rooms)):
        rooms[bag] = cargo.capacities[bag] - plan.loads[bag, scenario]
        widest = max(widest, rooms[bag])
        if rooms[bag] < 0:
            _unload(taste, plan, weights, taste.by_removal[scenario], bag, changes)
    count = 0
    for item in taste.by_late[scenario]:
        plan.listed[count] = item
        count += (weights[item] <= widest) & (plan.solution[item] == 0) & (taste.late[item] < 0)
    while count:
        tightest = 0
        for bag in range(1, len(rooms)):
            if rooms[bag] >= 0 and (not tightest or rooms[bag] < rooms[tightest]):
                tightest = bag
        if not tightest:
            return
        _top_up(taste, weights, plan.listed[:count], tightest, rooms[tightest], changes)
        rooms[tightest] = -1


@subroutine
def _add_up(cargo: Cargo, solution: Bits, point: Ints) -> None:
    size, count = cargo.first.shape
    for k in range(count):
        point[k] = 0
    for stage in range(len(cargo.chances) + 1):
        changes = solution[stage * size : (stage + 1) * size]
        for item in range(size):
            if changes[item]:
                costs = cargo.late if changes[item] > 0 else cargo.removal
                for k in range(count):
                    point[k] += int(costs[stage - 1, item, k] if stage else cargo.first[item, k])


@kernel
def settle(cargo: Cargo, taste: Taste, plan: Plan, point: Ints) -> None:
    """Give the first stage its recourse, and set the plan's point."""
    size = len(cargo.first)
    for scenario in range(len(cargo.chances)):
        _react(cargo, taste, plan, scenario, plan.solution[(scenario + 1) * size : (scenario + 2) * size])
    _add_up(cargo, plan.solution, point)


@kernel
def add_up_all(cargo: Cargo, solutions: Bits2, points: Ints2) -> None:
    for i in range(len(solutions)):
        _add_up(cargo, solutions[i], points[i])
