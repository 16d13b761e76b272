"""Enumeration: the elementary routes whose reduced cost is within a gap (Baldacci, Christofides and Mingozzi, 2008).

A path gives way only to one with the same nodes and the same end, which is no later and no dearer on either objective.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.bit_sets import WORD, sum_over
from solvers.kernels.jit import Floats, Indices, Indices2, Ints, Ints2, inline, kernel
from solvers.kernels.lanes import is_raised
from solvers.kernels.random_numbers import scrambled
from solvers.kinds.routing.completions import Completions, holds_one, narrow
from solvers.kinds.routing.memory import Memory
from solvers.kinds.routing.network import Network, Routes
from solvers.kinds.routing.prices import ArcCosts

TIME, FIRST, SECOND, LOAD, TOUCHED, PARENT, STOPS, NEXT, NODE, VISITED = range(10)  # VISITED takes the rest
BEATEN = -1  # as a label's STOPS


class RouteFilter(NamedTuple):
    """Which routes are wanted."""

    arc_costs: ArcCosts
    memory: Memory
    ways: Completions  # used up
    gap: float
    uses: Ints  # by node, the cover sets that it serves as bits, or -1 if it is needed anyway; empty if all are


class Labels(NamedTuple):
    """Paths in the order of their stops. A finished route is a path that ends at the depot."""

    fields: Ints2
    costs: Floats
    buckets: Indices  # by hash, the last label; 0 if there is none


@inline
def _has_visited(label: Ints, node: int) -> int:
    return label[VISITED + (node >> 6)] >> (node & 63) & 1


@inline
def _has_needless_stop(network: Network, uses: Ints, fields: Ints2, parent: int, head: int) -> bool:
    """Whether the path, once extended to the head, is no longer and of no less use without one of its stops."""
    once, twice, label = max(uses[head], 0), 0, parent
    while label:
        twice |= once & max(uses[fields[label, NODE]], 0)
        once |= max(uses[fields[label, NODE]], 0)
        label = fields[label, PARENT]
    after, label, lengths = head, parent, network.costs[0]
    while label:
        node, label = fields[label, NODE], fields[label, PARENT]
        before = fields[label, NODE]
        is_idle = not uses[node] & ~twice and (before == after or network.arcs[before, after])
        if is_idle and lengths[before, after] <= lengths[before, node] + lengths[node, after]:
            return True
        after = node
    return False


@inline
def _admit(labels: Labels, position: int) -> bool:
    """Enter the label in its bucket unless another beats it, and mark those that it beats."""
    new, key = labels.fields[position], 0
    for field in range(NODE, len(new)):
        key = scrambled(key ^ new[field] ^ key >> 29)
    bucket = key >> 32 & len(labels.buckets) - 1
    rival = np.int64(labels.buckets[bucket])
    while rival:
        old, is_alike = labels.fields[rival], True
        for field in range(NODE, len(new)):
            is_alike &= old[field] == new[field]
        if is_alike:
            if old[TIME] <= new[TIME] and old[FIRST] <= new[FIRST] and old[SECOND] <= new[SECOND]:
                return False
            if new[TIME] <= old[TIME] and new[FIRST] <= old[FIRST] and new[SECOND] <= old[SECOND]:
                old[STOPS] = BEATEN
        rival = old[NEXT]
    new[NEXT], labels.buckets[bucket] = labels.buckets[bucket], position
    return True


@kernel
def _enumerate(network: Network, wanted: RouteFilter, labels: Labels, stop_flag: Ints) -> int:
    """Return the number of labels, or -1 if room or time ran out."""
    (fields, costs, _), (arc_costs, memory, ways, gap, uses) = labels, wanted
    fields[0] = 0
    fields[0, TIME], costs[0] = network.ready[0], 0.0
    count, parent, next_level = 1, -1, 1
    while parent + 1 < count:
        parent += 1
        if parent == next_level:  # longer paths have fewer ways home to look through
            earliest, lightest, next_level = network.due[0], network.capacity, count
            for other in fields[parent:count]:
                if other[NODE]:
                    earliest, lightest = min(earliest, other[TIME]), min(lightest, other[LOAD])
            narrow(ways, -earliest, network.capacity - lightest)
        label, node = fields[parent], fields[parent, NODE]
        if label[STOPS] == BEATEN or (parent and node == 0):
            continue
        if count + len(network.due) > len(fields) or is_raised(stop_flag):
            return -1
        for head in range(len(network.due)):
            time = max(label[TIME] + network.durations[node, head], network.ready[head])
            if not network.arcs[node, head] or time > network.due[head] or _has_visited(label, head):
                continue
            cost, room = costs[parent] + arc_costs.arcs[node, head], network.capacity - label[LOAD]
            if head and (not ways.counts[head] or cost + ways.costs[head, 0] > gap or network.demand[head] > room):
                continue
            if len(uses) and _has_needless_stop(network, uses, fields, parent, head):
                continue
            if head:
                taboo = 0
                for bit in range(memory.counts[head]):
                    taboo |= _has_visited(label, memory.neighbours[head, bit]) << bit
                if not holds_one(ways, head, -time, room, taboo, label[TOUCHED], arc_costs.rewards, gap - cost):
                    continue
            elif cost > gap:
                continue
            new = fields[count]
            for field in range(VISITED, len(new)):
                new[field] = label[field]
            new[VISITED + (head >> 6)] |= (head > 0) << (head & 63)
            new[TIME], new[LOAD] = time if head else 0, label[LOAD] + network.demand[head]
            new[FIRST] = label[FIRST] + network.costs[0, node, head]
            new[SECOND] = label[SECOND] + network.costs[1, node, head]
            new[TOUCHED] = label[TOUCHED] | arc_costs.touches[head]
            new[PARENT], new[STOPS], new[NODE] = parent, label[STOPS] + 1, head
            costs[count] = cost - sum_over(arc_costs.touches[head] & ~label[TOUCHED], arc_costs.rewards)
            count += _admit(labels, count)
    return count


@kernel
def _spell(fields: Ints2, ends: Ints, routes: Indices2) -> None:
    for r in range(len(ends)):
        label = ends[r]
        for position in range(fields[label, STOPS] - 1, -1, -1):
            routes[r, position], label = fields[label, NODE], fields[label, PARENT]


def label_bytes(size: int) -> int:
    return 8 * (VISITED + -(-size // WORD) + 2)


def enumerate_routes(network: Network, wanted: RouteFilter, most_labels: int, stop_flag: Ints) -> Routes | None:
    """None if the labels do not fit."""
    width = VISITED + -(-len(network.due) // WORD)
    buckets = np.zeros(1 << max(most_labels // 4, 1).bit_length(), np.int32)
    labels = Labels(np.empty((most_labels, width), np.int64), np.empty(most_labels), buckets)
    count = _enumerate(network, wanted, labels, stop_flag)
    if count < 0:
        return None
    fields = labels.fields[:count]
    ends = np.flatnonzero((fields[:, NODE] == 0) & (fields[:, STOPS] > 0))
    routes = np.zeros((len(ends), fields[ends, STOPS].max(initial=1)), np.int32)
    _spell(fields, ends, routes)
    return routes
