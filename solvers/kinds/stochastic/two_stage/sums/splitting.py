"""Splitting packed sets among the bags. One item after another gets its bag, and each bag follows in its trie."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Bits, Floats, Ints, Ints2, inline, kernel, subroutine
from solvers.kernels.octets import OCTET, any_less, load, store
from solvers.kinds.stochastic.two_stage.plan import Instance, Plan, is_all_safe, new_plan, take_first_stage, twins_of
from solvers.kinds.stochastic.two_stage.sums.best_recourse import (
    Knapsacks,
    least_cost,
    new_knapsacks,
)
from solvers.kinds.stochastic.two_stage.sums.cheapest import Cheapest, admit, ceiling_of
from solvers.kinds.stochastic.two_stage.sums.packed_sets import NO_SPACE, PackedSets
from solvers.kinds.stochastic.two_stage.sums.patterns import Lister, Patterns, list_patterns, tabulate_gains
from solvers.kinds.stochastic.two_stage.sums.tries import Tries, plant, root_of, sieve
from solvers.kinds.stochastic.two_stage.sums.weighting import Allowance, Weighting, spend


class Splitter(NamedTuple):
    twins: Ints
    base: Floats  # by lane, the bound without the patterns
    path: Ints  # by depth, a bag
    nodes: Ints2  # by depth and bag
    bags: Bits  # by item
    plan: Plan
    sacks: Knapsacks


def new_splitter(data: Instance) -> Splitter:
    size = len(data.first)
    path, nodes = np.zeros(size + 1, np.int64), np.zeros((size + 1, len(data.capacities)), np.int64)
    bags = np.zeros(size, np.int8)
    return Splitter(twins_of(data), np.zeros(OCTET), path, nodes, bags, new_plan(data, bags), new_knapsacks(data))


@inline
def _place(tries: Tries, splitter: Splitter, depth: int, ceiling: float) -> bool:
    """Make the path's choice at this depth, unless that leads nowhere. Of two equal bags, the later opens first."""
    chosen, nodes, bounds = splitter.path[depth], splitter.nodes[depth], load(splitter.base, (0,))
    if splitter.twins[chosen] and not tries.members[nodes[splitter.twins[chosen]]] & (1 << depth) - 1:
        return False
    for bag in range(1, len(nodes)):
        node, side = nodes[bag], int(bag == chosen)
        if tries.splits[node] == depth:
            node = tries.children[node, side]
        elif tries.members[node] >> depth & 1 != side:
            return False
        splitter.nodes[depth + 1, bag], bounds = node, bounds + load(tries.bounds, (node, 0))
    return not any_less(ceiling, bounds)


@subroutine
def _search(
    data: Instance,
    costs: Weighting,
    items: Ints,
    floor: float,
    tries: Tries,
    splitter: Splitter,
    allowance: Allowance,
    cheapest: Cheapest,
) -> None:
    """No split costs less than the floor."""
    path, depth, last_bag = splitter.path, 0, len(data.capacities) - 1
    splitter.bags[:], path[0] = 0, last_bag
    while floor <= ceiling_of(cheapest) and spend(allowance, 1):
        if depth == len(items):
            take_first_stage(data, splitter.plan, splitter.bags)
            cost = least_cost(data, costs, splitter.plan, splitter.sacks, allowance)
            if cost < cheapest.threshold[0] and spend(allowance, 0) and is_all_safe(data, splitter.plan):
                admit(cheapest, splitter.bags, cost)
        elif _place(tries, splitter, depth, ceiling_of(cheapest)):
            splitter.bags[items[depth]], depth = path[depth], depth + 1
            path[depth] = last_bag
            continue
        while depth == len(items) or path[depth] == 1:
            if not depth:
                return
            depth -= 1
        path[depth] -= 1


@inline
def _take_up(data: Instance, costs: Weighting, packed: int, lister: Lister, tries: Tries, splitter: Splitter) -> int:
    """Prepare for a packed set, and return its size."""
    size, slack, cost = 0, 0.0, -tabulate_gains(data, costs, lister, packed)
    for capacity in data.capacities:
        slack += capacity
    for item in lister.by_weight:
        if packed >> item & 1:
            lister.items[size] = item
            size, slack, cost = size + 1, slack - data.means[item], cost + costs.first[item]
    store(splitter.base, (0,), load(tries.prices, (0,)) * -slack + cost)
    return size


@kernel
def split_all(
    data: Instance,
    costs: Weighting,
    sets: PackedSets,
    lister: Lister,
    patterns: Patterns,
    tries: Tries,
    splitter: Splitter,
    allowance: Allowance,
    cheapest: Cheapest,
) -> int:
    """The sets come by rising bound. Return how many were done within the allowance, or NO_SPACE."""
    for row in range(len(sets.members)):
        if sets.bounds[row] > ceiling_of(cheapest):
            break
        size = _take_up(data, costs, sets.members[row], lister, tries, splitter)
        for bag in range(1, len(data.capacities)):
            if not list_patterns(data, costs, lister, size, bag, allowance, patterns):
                return NO_SPACE
        if spend(allowance, 0) and sieve(tries, patterns, splitter.base, ceiling_of(cheapest)):
            for bag in range(1, len(data.capacities)):
                plant(tries, patterns, bag, size)
                splitter.nodes[0, bag] = root_of(patterns, bag)
            _search(data, costs, lister.items[:size], sets.bounds[row], tries, splitter, allowance, cheapest)
        if not spend(allowance, len(data.chances) * lister.late_gains.shape[1] // 4):
            return row
    return len(sets.members)
