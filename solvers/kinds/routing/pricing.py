"""Pricing: the ng-routes of least reduced cost, by labelling backwards from the depot.

An exact pass first labels forwards for half of the time or the capacity. Past that point, it extends only the labels
that such a half can complete cheaply enough. What it leaves are the enumeration's completion bounds.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Flags2, Indices2, Ints, Ints2
from solvers.kinds.routing.completions import Completions, empty_completions
from solvers.kinds.routing.labelling import NODE, PARENT, Paths, Pruning, extend_labels
from solvers.kinds.routing.memory import Memory
from solvers.kinds.routing.network import Network, Routes, reversed_network
from solvers.kinds.routing.prices import ArcCosts

NEVER = 2**62
FIRST_LABELS = 2**17


class Priced(NamedTuple):
    routes: Routes  # of negative reduced cost, cheapest first
    least: float  # at most 0


class Pricer:
    """Each method gives None if the labels do not fit. Completions last until the next call."""

    def __init__(self, size: int, most_labels: int, stop_flag: Ints) -> None:
        self._size, self._most_labels, self._stop_flag = size, most_labels, stop_flag
        self._paths, self._kept = self._new_paths(min(FIRST_LABELS, most_labels)), empty_completions(size, 0)
        self._unpruned = Pruning(0, 0, self._kept, NEVER, NEVER, 0.0)
        self._halves: tuple[ArcCosts, Pruning] | None = None

    def guess(
        self, network: Network, arc_costs: ArcCosts, memory: Memory, rivals: int, degree: int, most: int
    ) -> Priced | None:
        """A quick search that leaves each node by its `degree` cheapest arcs."""
        network = network._replace(arcs=_cheapest_arcs(network, arc_costs, degree))
        ignored_load = 0 if _is_split_by_load(network) else network.capacity
        pruning = self._unpruned._replace(rivals=rivals, ignored_load=ignored_load)
        return self._routes(self._backwards(network, arc_costs, memory, pruning), most)

    def price(self, network: Network, arc_costs: ArcCosts, memory: Memory, most: int) -> Priced | None:
        """No elementary route costs less than the result's `least`."""
        pruning = self._pruning(network, arc_costs, memory)
        return self._routes(self._backwards(network, arc_costs, memory, pruning), most) if pruning else None

    def completions(self, network: Network, arc_costs: ArcCosts, memory: Memory, gap: float) -> Completions | None:
        """Bounds on the ways home that hold for every elementary route within the gap."""
        pruning = self._pruning(network, arc_costs, memory)
        fits = pruning and self._backwards(network, arc_costs, memory, pruning._replace(gap=gap)) >= 0
        return self._kept if fits else None

    def _pruning(self, network: Network, arc_costs: ArcCosts, memory: Memory) -> Pruning | None:
        if self._halves and self._halves[0] is arc_costs:
            return self._halves[1]
        if _is_split_by_load(network):
            half = network._replace(capacity=network.capacity // 2)
            pruning = self._unpruned._replace(from_load=network.capacity - half.capacity)
        else:
            middle = int(np.median(network.ready[1:] + network.due[1:])) // 2
            half = network._replace(due=network.due.clip(max=middle))
            pruning = self._unpruned._replace(from_time=-middle)
        if self._run(half, arc_costs, memory, self._unpruned) < 0:
            return None
        costs, labels, counts = self._kept
        halves = Completions(costs[:, : counts.max()].copy(), labels[:, : counts.max()].copy(), counts.copy())
        self._halves = arc_costs, pruning._replace(halves=halves)
        return self._halves[1]

    def _backwards(self, network: Network, arc_costs: ArcCosts, memory: Memory, pruning: Pruning) -> int:
        return self._run(reversed_network(network), arc_costs._replace(arcs=arc_costs.arcs.T.copy()), memory, pruning)

    def _run(self, network: Network, arc_costs: ArcCosts, memory: Memory, pruning: Pruning) -> int:
        while True:
            room = len(self._paths.labels)
            if self._kept.costs.shape[1] != room // self._size:
                self._kept = empty_completions(self._size, room // self._size)
            self._kept.counts[:] = 0
            count = extend_labels(network, arc_costs, memory, pruning, self._kept, self._paths, self._stop_flag)
            if count >= 0 or self._stop_flag[0] or room >= self._most_labels:
                return count
            self._paths = self._new_paths(min(8 * room, self._most_labels))

    def _routes(self, count: int, most: int) -> Priced | None:
        if count < 0:
            return None
        labels, costs = self._paths.labels, self._paths.route_costs[:count]
        ends = np.flatnonzero(costs < 0)
        return Priced(_trace(labels, ends[np.argsort(costs[ends])[:most]]), float(costs.min(initial=0)))

    @staticmethod
    def _new_paths(count: int) -> Paths:
        labels, heap = np.empty((count, PARENT + 1), np.int64), np.empty((count, 2), np.int64)
        return Paths(labels, np.empty(count), np.empty(count), heap)


def _is_split_by_load(network: Network) -> bool:
    """Time windows usually divide a route more evenly, unless the load counts its stops."""
    return bool(network.capacity and (not network.due[0] or (network.demand[1:] == 1).all()))


def _cheapest_arcs(network: Network, arc_costs: ArcCosts, degree: int) -> Flags2:
    if degree >= len(network.due) - 1:
        return network.arcs
    touches = arc_costs.touches[:, None] >> np.arange(len(arc_costs.rewards)) & 1
    costs = np.where(network.arcs, arc_costs.arcs - (1 - touches) @ (touches * arc_costs.rewards).T, np.inf)
    is_cheap = costs <= np.partition(costs, degree, axis=1)[:, degree, None]
    is_cheap[0] = is_cheap[:, 0] = True
    return network.arcs & is_cheap


def _trace(labels: Ints2, ends: Ints) -> Indices2:
    """The nodes from each of these labels back to label 0, which is the depot."""
    steps = [labels[ends, NODE]]
    while ends.any():
        ends = labels[ends, PARENT]
        steps.append(labels[ends, NODE])
    return np.column_stack(steps).astype(np.int32)
