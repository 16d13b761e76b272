"""The compiled search through the first stages. The last dimension of each array runs over the weight vectors."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Bits2, Flags, Floats, Floats2, Floats3, Ints, inline, kernel, subroutine
from solvers.kinds.stochastic.dominance import Filter
from solvers.kinds.stochastic.proof import FINISHED, Targets, reachable
from solvers.kinds.stochastic.two_stage.plan import NOTHING, Instance, Plan, is_safe, put, take_first_stage
from solvers.kinds.stochastic.two_stage.recourse import Listing, list_recourse


class Tables(NamedTuple):
    """The relaxation of `bounds`."""

    order: Ints
    root: Floats
    regrets: Floats3  # by item and whether it is packed, what that adds to the bound
    unpacked: Floats3  # by scenario and item, the recourse terms
    packed: Floats3
    offsets: Floats2
    twins: Ints  # by bag, a later one of the same capacity, or 0


class Stack(NamedTuple):
    path: Ints
    clusters: Ints
    reachable: Ints  # by depth, how many of the clusters are
    bounds: Floats2  # by depth
    sizes: Ints  # by bag, its number of items


def new_stack(tables: Tables, cluster_count: int) -> Stack:
    size = len(tables.order)
    bounds = np.tile(tables.root, (size + 1, 1))
    return Stack(
        np.zeros(size, np.int64), np.arange(cluster_count), np.full(size + 1, cluster_count), bounds, 0 * tables.twins
    )


@inline
def _place(data: Instance, tables: Tables, targets: Targets, stack: Stack, plan: Plan, depth: int) -> bool:
    """Make the path's choice at this depth, unless that leads nowhere. Of two equal bags, the later opens first."""
    item, bag = tables.order[depth], stack.path[depth]
    if not bag and data.is_required[item]:
        return False
    if bag and (
        (tables.twins[bag] and not stack.sizes[tables.twins[bag]]) or not is_safe(data, plan, bag, item, NOTHING)
    ):
        return False
    bounds, regrets = stack.bounds[depth + 1], tables.regrets[item, min(bag, 1)]
    for lane in range(len(bounds)):
        bounds[lane] = stack.bounds[depth, lane] + regrets[lane]
    stack.reachable[depth + 1] = reachable(targets, stack.clusters, stack.reachable[depth], bounds)
    if not stack.reachable[depth + 1]:
        return False
    put(data, plan, item, bag)
    stack.sizes[bag] += 1
    return True


@subroutine
def _judge(
    data: Instance, tables: Tables, targets: Targets, stack: Stack, plan: Plan, listing: Listing, found: Filter
) -> tuple[bool, int]:
    """Replace each scenario's relaxation by its best recourse. Return whether a zone is in reach, and the work."""
    bounds, count, work = stack.bounds[-1], stack.reachable[-1], 0
    for scenario in range(len(data.chances)):
        work += len(stack.path) + count + list_recourse(data, plan, scenario, listing, False, found)
        for lane in range(len(bounds)):
            bounds[lane] += listing.least[lane] - tables.offsets[scenario, lane]
        for item in range(len(stack.path)):
            terms = (tables.packed if plan.solution[item] else tables.unpacked)[scenario, item]
            for lane in range(len(bounds)):
                bounds[lane] -= terms[lane]
        count = reachable(targets, stack.clusters, count, bounds)
        if not count:
            break
    return count > 0, work


@kernel
def descend(
    data: Instance,
    tables: Tables,
    targets: Targets,
    stack: Stack,
    plan: Plan,
    listing: Listing,
    fixed: int,
    budget: int,
    found: Filter,
    candidates: Bits2,
) -> tuple[int, int, int]:
    """Search below path[:fixed] for first stages whose recourse may reach a zone, and list them in `hopefuls`.

    Return the depth at which the search paused or FINISHED, the nodes searched, and the number listed.
    """
    path, size, last_bag = stack.path, len(stack.path), len(plan.loads) - 1
    depth = nodes = listed = 0
    while True:
        if depth == size:
            is_candidate, work = _judge(data, tables, targets, stack, plan, listing, found)
            for item in range(size if is_candidate else 0):
                candidates[listed, item] = plan.solution[item]
            listed, budget = listed + is_candidate, budget - work
        else:
            nodes, budget = nodes + 1, budget - 4 - stack.reachable[depth]
            if _place(data, tables, targets, stack, plan, depth):
                depth += 1
                if fixed <= depth < size:
                    path[depth] = last_bag
                continue
        while depth >= fixed and (depth == size or path[depth] == 0):
            depth -= 1
            if depth >= fixed:
                put(data, plan, tables.order[depth], 0)
                stack.sizes[path[depth]] -= 1
        if depth < fixed:
            return FINISHED, nodes, listed
        path[depth] -= 1
        if budget < 0 or listed == len(candidates):
            return depth + 1, nodes, listed


@kernel
def mark_hopeful(
    data: Instance,
    tables: Tables,
    targets: Targets,
    stack: Stack,
    plan: Plan,
    listing: Listing,
    found: Filter,
    stages: Bits2,
    marks: Flags,
) -> None:
    """For each first stage, whether its recourse may reach a zone."""
    bounds = stack.bounds[-1]
    for row in range(len(stages)):
        take_first_stage(data, plan, stages[row])
        for lane in range(len(bounds)):
            bounds[lane] = tables.root[lane]
            for item in range(len(stack.path)):
                bounds[lane] += tables.regrets[item, min(stages[row, item], 1), lane]
        marks[row] = _judge(data, tables, targets, stack, plan, listing, found)[0]


@kernel
def mark_reaching(targets: Targets, clusters: Ints, bounds: Floats2, marks: Flags) -> None:
    """For each row of bounds, whether a zone of these clusters is in its reach."""
    for i in range(len(bounds)):
        marks[i] = reachable(targets, clusters, len(clusters), bounds[i]) > 0
