"""Pricing: the ng-routes of least reduced cost, by labelling backwards from the depot.

An exact pass leaves the cheapest ways home from every node. These are the enumeration's completion bounds.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.jit import Floats, Floats2, Indices2, Ints, Ints2, Ints3, inline, kernel
from solvers.core.lanes import is_raised
from solvers.routing.bits import lowest_bit, sum_over
from solvers.routing.memory import Memory
from solvers.routing.network import Network, Routes, reversed_network
from solvers.routing.prices import Tariff

TIME, LOAD, REMEMBERED, TOUCHED, NODE, PARENT = range(6)  # of a label
KEPT_FIELDS = 4
EXACT = 2**62  # as the number of rivals that it takes to discard a label
FIRST_LABELS = 2**16


class Completions(NamedTuple):
    """Each node's undominated labels, cheapest first. Their times are negated latest starts."""

    costs: Floats2
    labels: Ints3
    counts: Ints


class Paths(NamedTuple):
    labels: Ints2
    costs: Floats
    route_costs: Floats  # of the labels that were kept and can start a route
    heap: Ints2  # of the resources used, and the label


class Priced(NamedTuple):
    routes: Routes  # of negative reduced cost, cheapest first
    least: float  # at most 0
    completions: Completions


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
def _is_dominated(kept: Completions, label: Ints, cost: float, rewards: Floats, rivals: int) -> bool:
    """A cheaper label must stay so after the other has earned the rewards that only it can still earn."""
    node, time, load, remembered, touched = label[NODE], label[TIME], label[LOAD], label[REMEMBERED], label[TOUCHED]
    costs, others = kept.costs[node], kept.labels[node]
    for i in range(kept.counts[node]):
        if costs[i] > cost:
            break
        if others[i, TIME] <= time and others[i, LOAD] <= load:
            rivals -= 1
            if rivals == 0:
                return True
            is_freer = not others[i, REMEMBERED] & ~remembered
            if is_freer and costs[i] + sum_over(others[i, TOUCHED] & ~touched, rewards) <= cost:
                return True
    return False


@inline
def _keep(kept: Completions, label: Ints, cost: float) -> None:
    costs, labels, hole = kept.costs[label[NODE]], kept.labels[label[NODE]], kept.counts[label[NODE]]
    while hole and costs[hole - 1] > cost:
        costs[hole] = costs[hole - 1]
        for field in range(KEPT_FIELDS):
            labels[hole, field] = labels[hole - 1, field]
        hole -= 1
    costs[hole] = cost
    for field in range(KEPT_FIELDS):
        labels[hole, field] = label[field]
    kept.counts[label[NODE]] += 1


@inline
def _remembered_at(memory: Memory, node: int, remembered: int, head: int) -> int:
    carried = 1 << memory.bits[head, head] if memory.bits[head, head] >= 0 else 0
    while remembered:
        bit = memory.bits[head, memory.neighbours[node, lowest_bit(remembered)]]
        carried |= 1 << bit if bit >= 0 else 0
        remembered &= remembered - 1
    return carried


@kernel
def _label(
    network: Network, tariff: Tariff, memory: Memory, rivals: int, kept: Completions, paths: Paths, stop_flag: Ints
) -> int:
    """Extend the labels in the order of their resources. Return their number, or -1 if room or time ran out."""
    labels, costs, route_costs, heap = paths
    for field in range(labels.shape[1]):
        labels[0, field] = 0
    labels[0, TIME], costs[0], route_costs[0] = network.ready[0], 0.0, np.inf
    count = waiting = 1
    _push(heap, 0, 0, 0)
    while waiting:
        waiting -= 1
        parent = _pop(heap, waiting)
        label, node = labels[parent], labels[parent, NODE]
        if parent:
            if _is_dominated(kept, label, costs[parent], tariff.rewards, rivals):
                continue
            if kept.counts[node] == kept.costs.shape[1]:
                return -1
            _keep(kept, label, costs[parent])
            if network.arcs[node, 0] and label[TIME] + network.durations[node, 0] <= network.due[0]:
                route_costs[parent] = costs[parent] + tariff.arcs[node, 0]
        if count + len(network.due) > len(labels) or is_raised(stop_flag):
            return -1
        for head in range(1, len(network.due)):
            time = max(label[TIME] + network.durations[node, head], network.ready[head])
            load, bit = label[LOAD] + network.demand[head], memory.bits[node, head]
            if not network.arcs[node, head] or time > network.due[head] or load > network.capacity:
                continue
            if bit >= 0 and label[REMEMBERED] >> bit & 1:
                continue
            new = labels[count]
            new[TIME], new[LOAD], new[NODE], new[PARENT] = time, load, head, parent
            new[REMEMBERED] = _remembered_at(memory, node, label[REMEMBERED], head)
            new[TOUCHED] = label[TOUCHED] | tariff.touches[head]
            earned = sum_over(tariff.touches[head] & ~label[TOUCHED], tariff.rewards)
            costs[count], route_costs[count] = costs[parent] + tariff.arcs[node, head] - earned, np.inf
            if not _is_dominated(kept, new, costs[count], tariff.rewards, rivals):
                _push(heap, waiting, time + load, count)
                count, waiting = count + 1, waiting + 1
    return count


def trace(nodes: Ints, parents: Ints, ends: Ints) -> Indices2:
    """The nodes from each of these labels back to label 0, which is the depot."""
    steps = [nodes[ends]]
    while ends.any():
        ends = parents[ends]
        steps.append(nodes[ends])
    return np.column_stack(steps).astype(np.int32)


class Pricer:
    """Its completions last until its next call."""

    def __init__(self, size: int, most_labels: int, stop_flag: Ints) -> None:
        self._size, self._most_labels, self._stop_flag = size, most_labels, stop_flag
        self._allocate(min(FIRST_LABELS, most_labels))

    def price(self, network: Network, tariff: Tariff, memory: Memory, rivals: int, most: int) -> Priced | None:
        """Up to `most` routes, or None if the labels do not fit."""
        backward, mirrored = reversed_network(network), tariff._replace(arcs=tariff.arcs.T.copy())
        while True:
            self._kept.counts[:] = 0
            count = _label(backward, mirrored, memory, rivals, self._kept, self._paths, self._stop_flag)
            if count >= 0:
                break
            if self._stop_flag[0] or len(self._paths.labels) >= self._most_labels:
                return None
            self._allocate(min(8 * len(self._paths.labels), self._most_labels))
        labels, costs = self._paths.labels, self._paths.route_costs[:count]
        ends = np.flatnonzero(costs < 0)
        ends = ends[np.argsort(costs[ends])[:most]]
        return Priced(trace(labels[:, NODE], labels[:, PARENT], ends), float(costs.min(initial=0)), self._kept)

    def _allocate(self, count: int) -> None:
        size, each = self._size, max(count // self._size, 1)
        self._paths = Paths(
            np.empty((count, 6), np.int64), np.empty(count), np.empty(count), np.empty((count, 2), np.int64)
        )
        self._kept = Completions(
            np.empty((size, each)), np.empty((size, each, KEPT_FIELDS), np.int64), np.zeros(size, np.int64)
        )


def free_completions(network: Network) -> Completions:
    """Bounds that rule nothing out."""
    size = len(network.due)
    labels = np.zeros((size, 1, KEPT_FIELDS), np.int64)
    labels[:, 0, TIME], labels[:, 0, LOAD] = -network.due, network.demand
    return Completions(np.zeros((size, 1)), labels, np.ones(size, np.int64))
