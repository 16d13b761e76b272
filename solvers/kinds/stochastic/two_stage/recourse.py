"""Every recourse of one first stage in one scenario, but for those that are plainly dominated."""

from typing import NamedTuple

import numpy as np

from schemas.problems.two_stage_knapsack import REMOVED
from solvers.front.buffer import HAS_LOST, REFUSED
from solvers.kernels.boxtree import empty_tree
from solvers.kernels.jit import Bits, Bits2, Floats, Floats2, Ints, Ints2, inline, kernel
from solvers.kernels.lanes import is_raised, lane_count
from solvers.kinds.stochastic.dominance import Filter, contents, new_filter, offer
from solvers.kinds.stochastic.two_stage.plan import Instance, Plan

UNTRIED = -2


class Listing(NamedTuple):
    weights: Floats2  # by objective, then lane
    least: Floats  # by lane, the least weighted cost of a recourse
    sums: Floats
    changes: Bits  # by item
    choices: Ints  # by depth
    stop_flag: Ints


def new_listing(weights: Floats2, size: int, stop_flag: Ints) -> Listing:
    least, sums = np.empty((2, len(weights)))
    return Listing(weights.T.copy(), least, sums, np.zeros(size, np.int8), np.empty(size + 1, np.int64), stop_flag)


def recourse_filter(data: Instance, capacity: int) -> Filter:
    size, count = data.first.shape
    return new_filter(empty_tree(lane_count(count), 0), np.zeros(count, np.int64), capacity, size)


def efficient_recourses(data: Instance, plan: Plan, stop_flag: Ints, capacity: int = 64) -> list[tuple[Ints2, Bits2]]:
    """By scenario, the non-dominated costs with their changes. The capacity for them grows as needed."""
    size, count = data.first.shape
    listing = new_listing(np.empty((0, count)), size, stop_flag)
    fronts: list[tuple[Ints2, Bits2]] = []
    while len(fronts) < len(data.chances):
        found = recourse_filter(data, capacity)
        list_recourse(data, plan, len(fronts), listing, True, found)
        if found.buffer.state[HAS_LOST]:
            capacity *= 4
        else:
            fronts.append(contents(found, count))
    return fronts


@inline
def _may_pay(costs: Floats) -> bool:
    pays = False
    for cost in costs:
        pays |= cost < 0
    return pays


@inline
def _list_movable(data: Instance, plan: Plan, scenario: int) -> tuple[int, int]:
    """List the items of overloaded bags, then the unpacked ones that fit somewhere. Return where each group ends."""
    widest, count = -1.0, 0
    for bag in range(1, len(plan.rooms)):
        plan.rooms[bag] = data.capacities[bag] - plan.loads[bag, scenario]
        widest = max(widest, plan.rooms[bag])
    for item in range(len(plan.listed)):
        if plan.solution[item] and plan.rooms[plan.solution[item]] < 0:
            plan.listed[count], count = item, count + 1
    removable = count
    for item in range(len(plan.listed)):
        if not plan.solution[item] and data.weights[item, scenario] <= widest and _may_pay(data.late[scenario, item]):
            plan.listed[count], count = item, count + 1
    return removable, count


@inline
def _apply(data: Instance, plan: Plan, scenario: int, item: int, change: int, sign: int, point: Ints) -> None:
    costs = data.late[scenario, item] if change > 0 else data.removal[scenario, item]
    for k in range(len(costs)):
        point[k] += sign * int(costs[k])
    if change > 0:
        plan.rooms[change] -= sign * data.weights[item, scenario]
    else:
        plan.rooms[plan.solution[item]] += sign * data.weights[item, scenario]


@inline
def _next_change(data: Instance, plan: Plan, scenario: int, item: int, tried: int) -> int:
    """A removal, or each bag with room from the last down, then 0 for no change."""
    if plan.solution[item]:
        is_useful = plan.rooms[plan.solution[item]] < 0 or _may_pay(data.removal[scenario, item])
        return REMOVED if tried == UNTRIED and is_useful else 0
    for bag in range(len(plan.rooms) - 1 if tried == UNTRIED else tried - 1, 0, -1):
        if data.weights[item, scenario] <= plan.rooms[bag] and plan.loads[bag, scenario] <= data.capacities[bag]:
            return bag
    return 0


@inline
def _record(listing: Listing, is_listing: bool, found: Filter) -> None:
    listing.sums[:] = 0.0
    for k in range(len(listing.weights)):
        cost = float(found.point[k])
        for lane in range(len(listing.sums)):
            listing.sums[lane] += listing.weights[k, lane] * cost
    for lane in range(len(listing.sums)):
        listing.least[lane] = min(listing.least[lane], listing.sums[lane])
    row = offer(found) if is_listing else REFUSED
    for item in range(len(listing.changes) if row != REFUSED else 0):
        found.solutions[row, item] = listing.changes[item]


@kernel
def list_recourse(data: Instance, plan: Plan, scenario: int, listing: Listing, is_listing: bool, found: Filter) -> int:
    """Find the least weighted costs, and if asked offer the recourses to the filter. Return the steps taken."""
    removable, count = _list_movable(data, plan, scenario)
    listing.least[:], found.point[:] = np.inf, 0
    depth, steps, listing.choices[0] = 0, 0, UNTRIED
    while depth >= 0 and not is_raised(listing.stop_flag):
        steps += 1
        tried, is_overloaded = listing.choices[depth], False
        for bag in range(1, len(plan.rooms) if depth == removable and tried == UNTRIED else 0):
            is_overloaded |= plan.rooms[bag] < 0
        if depth == count and not is_overloaded:
            _record(listing, is_listing, found)
        if depth == count or is_overloaded or tried == 0:
            depth -= 1
            continue
        item = plan.listed[depth]
        if tried != UNTRIED:
            _apply(data, plan, scenario, item, tried, -1, found.point)
        change = _next_change(data, plan, scenario, item, tried)
        if change:
            _apply(data, plan, scenario, item, change, 1, found.point)
        listing.choices[depth] = listing.changes[item] = change
        depth += 1
        listing.choices[depth] = UNTRIED
    return steps
