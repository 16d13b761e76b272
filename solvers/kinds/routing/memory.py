"""What an ng-route remembers at each node, and so may not visit next (Baldacci, Mingozzi and Roberti, 2011)."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Bits2, Flags, Indices2, Ints, Ints2, kernel
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.network import Routes

FIRST_NEIGHBOURS = 8
MOST_NEIGHBOURS = 16


class Memory(NamedTuple):
    neighbours: Ints2  # by node, then bit
    counts: Ints
    bits: Bits2  # by node, then other node: its bit there, or -1


def nearest_memory(model: RoutingModel, count: int = FIRST_NEIGHBOURS) -> Memory:
    size, network = model.size, model.network
    memory = Memory(
        np.zeros((size, MOST_NEIGHBOURS), np.int64), np.zeros(size, np.int64), np.full((size, size), -1, np.int8)
    )
    distance = abs(network.costs[0] + network.costs[0].T).astype(np.float64)
    distance[~(network.arcs & network.arcs.T)] += distance.max()  # a cycle through these is less likely
    np.fill_diagonal(distance, -1)
    candidates = np.flatnonzero(model.may_repeat_profitably)
    for node in range(1, size):
        for other in candidates[np.argsort(distance[node, candidates])[:count]].tolist():
            _remember(memory, node, other)
    return memory


def forbid_cycles(memory: Memory, routes: Routes) -> bool:
    """Remember enough to rule out these routes' cycles where there is room. Return whether anything changed."""
    before = memory.counts.sum()
    for route in routes.tolist():
        last_seen: dict[int, int] = {}
        for position, node in enumerate(route[: route.index(0)]):
            cycle = route[last_seen.get(node, position) : position]
            if all(memory.bits[on, node] >= 0 or memory.counts[on] < MOST_NEIGHBOURS for on in cycle):
                for on in cycle:
                    _remember(memory, on, node)
            last_seen[node] = position
    return bool(memory.counts.sum() > before)


@kernel
def _check(bits: Bits2, routes: Indices2, obeys: Flags) -> None:
    for r in range(len(routes)):
        for first in range(routes.shape[1]):
            node, later = routes[r, first], first
            while routes[r, later] and bits[routes[r, later], node] >= 0:
                later += 1
                if routes[r, later] == node:
                    obeys[r] = False


def obey(memory: Memory, routes: Routes) -> Flags:
    obeys = np.ones(len(routes), np.bool_)
    _check(memory.bits, routes, obeys)
    return obeys


def _remember(memory: Memory, node: int, other: int) -> None:
    if memory.bits[node, other] < 0:
        memory.neighbours[node, memory.counts[node]], memory.bits[node, other] = other, memory.counts[node]
        memory.counts[node] += 1
