"""The labelling algorithm for ng-routes, in whichever direction the network runs."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Flags2, Floats, Indices, Indices2, Ints, Ints2, inline, kernel, subroutine
from solvers.kernels.lanes import is_raised
from solvers.kinds.routing.master.prices import ArcCosts, touch
from solvers.kinds.routing.networks.network import NEVER, Network, arrive
from solvers.kinds.routing.pricing.completions import (
    LATE,
    LOAD,
    NONE,
    REMEMBERED,
    SPAN,
    TIME,
    TOUCHED,
    Completions,
    Room,
    Ways,
    bucket_of,
    holds_one,
    is_outdone,
    keep,
)
from solvers.kinds.routing.pricing.memory import Memory

NODE, PARENT = TOUCHED + 1, TOUCHED + 2  # a label's further fields


class Paths(NamedTuple):
    labels: Ints2
    costs: Floats
    route_costs: Floats  # of the labels that were kept and can close a route
    keys: Floats  # a heap of the labels that wait
    waiting: Indices
    successors: Indices2  # by node, the customers that may follow, then a 0
    is_used: Flags2  # the arcs by which a label went on that was not pruned


class Pruning(NamedTuple):
    resource: int  # the field in whose order labels are extended
    rivals: int  # if not 0, a label also gives way to so many that do not dominate it
    leeway: Ints  # by resource, how much more such a rival may use
    ways: Ways  # in the opposite direction
    start: int  # from this much of the resource on, those are all there
    gap: float  # the dearest route that matters


@inline
def _push(paths: Paths, size: int, key: float, label: int) -> None:
    keys, waiting = paths.keys, paths.waiting
    while size and keys[(size - 1) >> 1] > key:
        keys[size], waiting[size] = keys[(size - 1) >> 1], waiting[(size - 1) >> 1]
        size = (size - 1) >> 1
    keys[size], waiting[size] = key, label


@inline
def _pop(paths: Paths, size: int) -> int:
    """`size` is the heap's size afterwards."""
    keys, waiting, first, hole = paths.keys, paths.waiting, paths.waiting[0], 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += (child + 1 < size) & (keys[child + 1] < keys[child])
        if keys[child] >= keys[size]:
            break
        keys[hole], waiting[hole] = keys[child], waiting[child]
        hole = child
    keys[hole], waiting[hole] = keys[size], waiting[size]
    return first


@inline
def _is_dominated(
    network: Network, kept: Completions, label: Ints, cost: float, arc_costs: ArcCosts, pruning: Pruning
) -> bool:
    """A cheaper label must stay so after the charges and the waiting that only it may have to bear."""
    block, span = kept.newest[label[NODE]], label[SPAN] if network.longest < NEVER else NEVER
    room = Room(label[TIME], label[LOAD], span, label[LATE], ~label[REMEMBERED], ~label[TOUCHED], cost)
    if pruning.rivals:
        leeway = pruning.leeway
        rough = Room(room.time + leeway[TIME], room.load + leeway[LOAD], span + leeway[SPAN], room.late, 0, 0, cost)
        if is_outdone(kept, block, rough, pruning.rivals, network.waits):
            return True
    return pruning.rivals != 1 and holds_one(kept, block, room, arc_costs, network.waits)


@subroutine
def _list_successors(network: Network, arc_costs: ArcCosts, successors: Indices2) -> float:
    """Return a cost that few paths exceed in absolute value."""
    total = 1.0
    for tail in range(len(network.due)):
        count, dearest = 0, 0.0
        for head in range(1, len(network.due)):
            successors[tail, count] = head
            count += network.arcs[tail, head]
            dearest = max(dearest, abs(arc_costs.arcs[tail, head]))
        successors[tail, count], total = 0, total + dearest
    return total


@subroutine
def _end_of_waiting(network: Network) -> int:
    """Starts from here on are all alike, since every window is open.

    It is no earlier than the first due time, where the opposite direction draws its line, or a join would see a wait.
    """
    last_ready, first_due = network.ready[0], network.due[0]
    for node in range(len(network.due)):
        last_ready, first_due = max(last_ready, network.ready[node]), min(first_due, network.due[node])
    return max(last_ready, first_due)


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
    """Extend the labels in the order of their resource. Return their number, or -1 if room or time ran out."""
    labels, costs, route_costs, ways = paths.labels, paths.costs, paths.route_costs, pruning.ways
    charges = arc_costs.charges
    tie_break, never_waits = 0.5 / _list_successors(network, arc_costs, paths.successors), _end_of_waiting(network)
    for node in range(len(network.due)):
        kept.newest[node], kept.counts[node] = NONE, 0
    labels[0] = 0
    labels[0, TIME], labels[0, LATE], costs[0], route_costs[0] = network.ready[0], network.due[0], 0.0, np.inf
    count, waiting, blocks = 1, 1, 0
    _push(paths, 0, 0.0, 0)
    while waiting:
        waiting -= 1
        parent = _pop(paths, waiting)
        label, node = labels[parent], labels[parent, NODE]
        if parent:
            if _is_dominated(network, kept, label, costs[parent], arc_costs, pruning):
                continue
            blocks = keep(kept, blocks, node, label, costs[parent])
            is_on_time = label[TIME] + network.durations[node, 0] <= network.due[0]
            if network.arcs[node, 0] and is_on_time and label[SPAN] + network.durations[node, 0] <= network.longest:
                route_costs[parent] = costs[parent] + arc_costs.arcs[node, 0]
                paths.is_used[node, 0] |= route_costs[parent] <= pruning.gap
        if count + len(network.due) > len(labels) or is_raised(stop_flag):
            return -1
        spare = network.capacity - label[LOAD]
        for head in paths.successors[node]:
            if head == 0:
                break
            time = max(label[TIME] + network.durations[node, head], network.ready[head])
            carried = label[REMEMBERED] & memory.shared[node, head]
            if (time > network.due[head]) | (network.demand[head] > spare) | (carried & memory.own[head] != 0):
                continue
            cost, span, late = costs[parent] + arc_costs.arcs[node, head], 0, 0
            if network.waits:
                wait, late = arrive(network, node, head, label[LATE])
                cost, span = cost + arc_costs.wage * wait, label[SPAN] + network.durations[node, head] + wait
                if span + network.homeward[head] > network.longest:
                    continue
            if (
                time if pruning.resource == TIME else label[LOAD] if pruning.resource == LOAD else span
            ) >= pruning.start:
                bucket = bucket_of(ways.buckets, -time, spare, network.longest - span)
                if cost + ways.buckets.least[head, bucket] > pruning.gap:
                    continue
                charged = label[TOUCHED] & charges.recalls[head]
                room = Room(
                    -time, spare, network.longest - span, -max(late, time), carried, charged, pruning.gap - cost
                )
                if not holds_one(ways.kept, ways.buckets.newest[head, bucket], room, arc_costs, network.waits):
                    continue
            paths.is_used[node, head], new = True, labels[count]
            new[TIME], new[LOAD], new[NODE], new[PARENT] = time, label[LOAD] + network.demand[head], head, parent
            new[SPAN], new[LATE], new[REMEMBERED] = span, min(late, never_waits), carried | memory.own[head]
            new[TOUCHED], paid = touch(charges, label[TOUCHED], head)
            costs[count], route_costs[count] = cost + paid, np.inf
            if not _is_dominated(network, kept, new, cost + paid, arc_costs, pruning):
                _push(paths, waiting, new[pruning.resource] + tie_break * (cost + paid), count)
                count, waiting = count + 1, waiting + 1
    return count
