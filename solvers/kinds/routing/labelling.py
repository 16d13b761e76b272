"""The labelling algorithm for ng-routes, in whichever direction the network runs."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.bit_sets import lowest_bit, sum_over
from solvers.kernels.jit import Floats, Ints, Ints2, inline, kernel
from solvers.kernels.lanes import is_raised
from solvers.kinds.routing.completions import LOAD, REMEMBERED, TIME, TOUCHED, Completions, holds_one, is_outdone, keep
from solvers.kinds.routing.memory import Memory
from solvers.kinds.routing.network import Network
from solvers.kinds.routing.prices import ArcCosts

NODE, PARENT = TOUCHED + 1, TOUCHED + 2  # a label's further fields


class Paths(NamedTuple):
    labels: Ints2
    costs: Floats
    route_costs: Floats  # of the labels that were kept and can close a route
    heap: Ints2  # of the resources used, and the label


class Pruning(NamedTuple):
    rivals: int  # if not 0, a label also gives way to so many that do not dominate it
    ignored_load: int  # by which such a rival may be heavier
    halves: Completions  # in the opposite direction, and all there from either of the next two on
    from_time: int
    from_load: int
    gap: float  # the dearest route that matters


@inline
def _push(heap: Ints2, size: int, key: int, label: int) -> None:
    while size and heap[(size - 1) >> 1, 0] > key:
        heap[size, 0], heap[size, 1] = heap[(size - 1) >> 1, 0], heap[(size - 1) >> 1, 1]
        size = (size - 1) >> 1
    heap[size, 0], heap[size, 1] = key, label


@inline
def _pop(heap: Ints2, size: int) -> int:
    """`size` is the heap's size afterwards."""
    first, hole = heap[0, 1], 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += child + 1 < size and heap[child + 1, 0] < heap[child, 0]
        if heap[child, 0] >= heap[size, 0]:
            break
        heap[hole, 0], heap[hole, 1] = heap[child, 0], heap[child, 1]
        hole = child
    heap[hole, 0], heap[hole, 1] = heap[size, 0], heap[size, 1]
    return first


@inline
def _remembered_at(memory: Memory, node: int, remembered: int, head: int) -> int:
    carried = 0
    while remembered:
        bit = memory.bits[head, memory.neighbours[node, lowest_bit(remembered)]]
        carried |= 1 << bit if bit >= 0 else 0
        remembered &= remembered - 1
    return carried


@inline
def _is_dominated(kept: Completions, label: Ints, cost: float, rewards: Floats, pruning: Pruning) -> bool:
    """A cheaper label must stay so after the other has earned the rewards that only it can still earn."""
    node, time, load = label[NODE], label[TIME], label[LOAD]
    if pruning.rivals and is_outdone(kept, node, time, load + pruning.ignored_load, cost, pruning.rivals):
        return True
    return pruning.rivals != 1 and holds_one(kept, node, time, load, ~label[REMEMBERED], ~label[TOUCHED], rewards, cost)


@kernel
def extend_labels(
    network: Network,
    arc_costs: ArcCosts,
    memory: Memory,
    pruning: Pruning,
    kept: Completions,
    paths: Paths,
    stop_flag: Ints,
) -> int:
    """Extend the labels in the order of their resources. Return their number, or -1 if room or time ran out."""
    labels, costs, route_costs, heap = paths
    labels[0] = 0
    labels[0, TIME], costs[0], route_costs[0] = network.ready[0], 0.0, np.inf
    count = waiting = 1
    _push(heap, 0, 0, 0)
    while waiting:
        waiting -= 1
        parent = _pop(heap, waiting)
        label, node = labels[parent], labels[parent, NODE]
        if parent:
            if _is_dominated(kept, label, costs[parent], arc_costs.rewards, pruning):
                continue
            if kept.counts[node] == kept.costs.shape[1]:
                return -1
            keep(kept, node, label, costs[parent])
            if network.arcs[node, 0] and label[TIME] + network.durations[node, 0] <= network.due[0]:
                route_costs[parent] = costs[parent] + arc_costs.arcs[node, 0]
        if count + len(network.due) > len(labels) or is_raised(stop_flag):
            return -1
        room = network.capacity - label[LOAD]
        for head in range(1, len(network.due)):
            if not network.arcs[node, head]:
                continue
            time, bit = max(label[TIME] + network.durations[node, head], network.ready[head]), memory.bits[node, head]
            if time > network.due[head] or network.demand[head] > room or (bit >= 0 and label[REMEMBERED] >> bit & 1):
                continue
            cost = costs[parent] + arc_costs.arcs[node, head]
            carried = _remembered_at(memory, node, label[REMEMBERED], head)
            if (time >= pruning.from_time or label[LOAD] >= pruning.from_load) and not holds_one(
                pruning.halves, head, -time, room, carried, label[TOUCHED], arc_costs.rewards, pruning.gap - cost
            ):
                continue
            new = labels[count]
            new[TIME], new[LOAD], new[NODE], new[PARENT] = time, label[LOAD] + network.demand[head], head, parent
            new[REMEMBERED] = carried | (1 << memory.bits[head, head] if memory.bits[head, head] >= 0 else 0)
            new[TOUCHED] = label[TOUCHED] | arc_costs.touches[head]
            costs[count] = cost - sum_over(arc_costs.touches[head] & ~label[TOUCHED], arc_costs.rewards)
            route_costs[count] = np.inf
            if not _is_dominated(kept, new, costs[count], arc_costs.rewards, pruning):
                _push(heap, waiting, time + new[LOAD], count)
                count, waiting = count + 1, waiting + 1
    return count
