"""What an ng-route remembers at each node, and so may not visit next (Baldacci, Mingozzi and Roberti, 2011).

A node's bit is its number modulo 64, and no node remembers two others that share one. So a label's memory is one word.
"""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import TIE_BREAK
from solvers.kernels.bit_sets import WORD, packed
from solvers.kernels.jit import Flags, Flags2, Floats, Indices2, Ints, Ints2, kernel
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.networks.routes import FIRST_STOP, Routes, as_list

FIRST_NEIGHBOURS = 8
MOST_NEIGHBOURS = 16


class Memory(NamedTuple):
    holds: Flags2  # by node, then the one that it remembers
    members: Ints2  # the same as bits
    shared: Ints2  # by arc, the bits that both ends remember
    own: Ints  # by node, its bit if it remembers itself


def nearest_memory(model: RoutingModel, count: int = FIRST_NEIGHBOURS, slopes: Floats | None = None) -> Memory:
    """By the first objective, or by both with these slopes."""
    networks, holds = model.fleet.networks, np.zeros((model.size, model.size), np.bool_)
    costs = networks[0].durations if networks[0].is_timed else networks[0].costs[0]
    if slopes is not None and model.is_summed.all() and not networks[0].is_timed:
        costs = np.tensordot(slopes, networks[0].costs, 1) + TIE_BREAK * slopes.max() * costs
    distance, arcs = abs(costs + costs.T).astype(np.float64), np.any([network.arcs for network in networks], axis=0)
    distance[~(arcs & arcs.T)] += distance.max()  # a cycle through these is less likely
    np.fill_diagonal(distance, -1)
    candidates = np.flatnonzero(model.may_repeat_profitably)
    for node in range(1, model.size):
        nearest = candidates[np.argsort(distance[node, candidates])[: 2 * count]]
        holds[node, nearest[np.sort(np.unique(nearest % WORD, return_index=True)[1])[:count]]] = True
    return _memory_of(holds)


def without_cycles(memory: Memory, routes: Routes) -> Memory | None:
    """A memory that rules out these routes' cycles where there is room, or None if it would be the same."""
    holds = memory.holds.copy()
    for route in as_list(routes):
        last_seen: dict[int, int] = {}
        for position, node in enumerate(route.stops):
            cycle = route.stops[last_seen.get(node, position) : position]
            if all(holds[on, node] or _has_room(holds[on], on, node) for on in cycle):
                holds[cycle, node] = True
            last_seen[node] = position
    return None if np.array_equal(holds, memory.holds) else _memory_of(holds)


@kernel
def _check(holds: Flags2, routes: Indices2, obeys: Flags) -> None:
    for r in range(len(routes)):
        for first in range(FIRST_STOP, routes.shape[1]):
            node, later = routes[r, first], first
            while routes[r, later] and holds[routes[r, later], node]:
                later += 1
                if routes[r, later] == node:
                    obeys[r] = False


def obey(memory: Memory, routes: Routes) -> Flags:
    obeys = np.ones(len(routes), np.bool_)
    _check(memory.holds, routes, obeys)
    return obeys


def _has_room(held: Flags, holder: int, node: int) -> bool:
    is_bit_taken = held[node % WORD :: WORD].any() or (holder != node and holder % WORD == node % WORD)
    return not is_bit_taken and int(held.sum()) < MOST_NEIGHBOURS


def _memory_of(holds: Flags2) -> Memory:
    bits, shared = np.int64(1) << np.arange(len(holds)) % WORD, np.zeros(holds.shape, np.int64)
    for node, bit in enumerate(bits):
        holders = np.flatnonzero(holds[:, node])
        shared[holders[:, None], holders] |= bit
    return Memory(holds, packed(holds), shared, bits * holds.diagonal())
