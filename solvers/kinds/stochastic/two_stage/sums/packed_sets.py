"""The sets of items that the first stage may pack, listed as if the bags were one."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Floats, Floats2, Ints, inline, kernel
from solvers.kernels.octets import OCTET, any_less, load, store
from solvers.kinds.stochastic.two_stage.bounds import recourse_terms
from solvers.kinds.stochastic.two_stage.plan import Instance
from solvers.kinds.stochastic.two_stage.sums.best_recourse import Knapsacks, merged_cost
from solvers.kinds.stochastic.two_stage.sums.loading import Loading, add_safely, limits_without, new_loading
from solvers.kinds.stochastic.two_stage.sums.weighting import Allowance, Weighting, spend

PRICE_FACTORS = np.array([0, 0.3, 0.45, 0.6, 0.8, 1, 1.25, 1.6])  # one for each lane
NO_SPACE, PAUSED = -1, -2


class SetTree(NamedTuple):
    """The lanes are Lagrangian bounds, each with its own price on a unit of weight."""

    capacity: float
    risk: float
    progress: Ints  # where the search goes on: its depth, its set, and the number listed
    order: Ints  # of the free items
    terms: Floats2  # by position in the order and lane, what packing the item adds
    rests: Floats2  # likewise, the least that the items from there on add
    positions: Ints  # by depth, of the next item to try
    loading: Loading
    bounds: Floats2  # by depth and lane


class PackedSets(NamedTuple):
    members: Ints  # a bit for each item
    bounds: Floats


def by_bound(parts: list[PackedSets]) -> PackedSets:
    members, bounds = map(np.concatenate, zip(*parts, strict=True))
    order = bounds.argsort()
    return PackedSets(members[order], bounds[order])


def new_set_tree(data: Instance, costs: Weighting, price: float) -> SetTree:
    (capacity, risk), loading = limits_without(data, 0), new_loading(data)
    required, prices = np.flatnonzero(data.is_required), price * PRICE_FACTORS
    free = np.flatnonzero(~(data.is_required | data.is_excluded)[:-1])
    order = free[np.argsort(-data.means[free])]
    lanes = np.stack([recourse_terms(data, -costs.gains, costs.removal, lane).sum(axis=0) for lane in prices], axis=-1)
    terms = costs.first[:, None] + lanes[:, 1] - lanes[:, 0]
    rests = np.vstack([terms[order[::-1]].clip(max=0).cumsum(axis=0)[::-1], np.zeros(OCTET)])
    root = lanes[:, 0].sum(axis=0) + terms[required].sum(axis=0) - prices * capacity * data.chances.sum()
    loading.loads[0], progress = loading.weights[required].sum(axis=0), np.array([0, (1 << required).sum(), 0])
    positions, bounds = np.zeros(len(rests), np.int64), np.tile(root, (len(rests), 1))
    return SetTree(capacity, risk, progress, order, terms[order], rests, positions, loading, bounds)


@inline
def _extend(data: Instance, tree: SetTree, depth: int, ceiling: float) -> bool:
    """Pack the next item in the order that may fit and leaves hope of the ceiling. Return whether there is one."""
    bound = load(tree.bounds, (depth, 0))
    for position in range(tree.positions[depth], len(tree.order)):
        if any_less(ceiling, bound + load(tree.rests, (position, 0))):
            break
        item, extended = tree.order[position], bound + load(tree.terms, (position, 0))
        is_hopeless = any_less(ceiling, extended + load(tree.rests, (position + 1, 0)))
        if not is_hopeless and add_safely(data, tree.loading, depth, item, tree.capacity, tree.risk):
            store(tree.bounds, (depth + 1, 0), extended)
            tree.positions[depth] = tree.positions[depth + 1] = position + 1
            return True
    return False


@inline
def _bound(data: Instance, costs: Weighting, members: int, sacks: Knapsacks, allowance: Allowance) -> float:
    bound = 0.0
    for item in range(len(costs.first)):
        bound += costs.first[item] * (members >> item & 1)
    for scenario in range(len(data.chances)):
        bound += merged_cost(data, costs, members, scenario, sacks, allowance)
    return bound


@kernel
def list_packed_sets(
    data: Instance,
    costs: Weighting,
    tree: SetTree,
    ceiling: float,
    sacks: Knapsacks,
    found: PackedSets,
    allowance: Allowance,
) -> int:
    """List those whose bound is at most the ceiling. Return how many there are, or PAUSED or NO_SPACE."""
    depth, members, count = tree.progress[0], tree.progress[1], tree.progress[2]
    while True:
        is_near = not any_less(ceiling, load(tree.bounds, (depth, 0)))
        bound = _bound(data, costs, members, sacks, allowance) if is_near else np.inf
        if not spend(allowance, 1):
            tree.progress[0], tree.progress[1], tree.progress[2] = depth, members, count
            return PAUSED
        if bound <= ceiling:
            if count == len(found.members):
                return NO_SPACE
            found.members[count], found.bounds[count], count = members, bound, count + 1
        while not _extend(data, tree, depth, ceiling):
            if not depth:
                return int(count)
            depth -= 1
            members ^= 1 << tree.order[tree.positions[depth] - 1]
        members, depth = members | 1 << tree.order[tree.positions[depth] - 1], depth + 1
