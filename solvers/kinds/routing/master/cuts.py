"""Rank-1 cuts on three nodes: at most one route visits two of them (Jepsen, Petersen, Spoorendonk and Pisinger, 2008).

Each has a limited memory, outside of which a route forgets a visit. That keeps labels comparable (Pecin et al., 2017).
"""

from dataclasses import dataclass

import numpy as np

from solvers.kernels.bit_sets import WORD
from solvers.kernels.jit import Flags, Flags2, Floats, Floats2, Indices2, Ints2, kernel
from solvers.kinds.routing.networks.routes import FIRST_STOP, Routes, heads_of

MOST_CUTS = WORD
MOST_NEW = 24
MOST_NEW_PER_NODE = 3
MOST_CANDIDATES = 4000
LEAST_VIOLATION = 0.05
LEAST_FLOW = 0.005


@dataclass(frozen=True)
class Cuts:
    members: Flags2  # by cut, then node
    recalled: Flags2  # the memory, which holds the members

    @classmethod
    def none(cls, size: int) -> "Cuts":
        return cls(*np.zeros((2, 0, size), np.bool_))

    def __len__(self) -> int:
        return len(self.members)

    def only(self, is_kept: Flags) -> "Cuts":
        return Cuts(self.members[is_kept], self.recalled[is_kept])


def with_violated(cuts: Cuts, routes: Routes, flows: Floats) -> Cuts | None:
    """With more cuts or longer memories against this fractional solution, or None if there are none or no room."""
    size, (routes, flows) = cuts.members.shape[1], (routes[flows > LEAST_FLOW], flows[flows > LEAST_FLOW])
    visits = np.zeros((size, len(routes)))
    np.add.at(visits, (heads_of(routes), np.arange(len(routes))[:, None]), 1)
    triples, violations = np.empty((MOST_CANDIDATES, 3), np.int64), np.empty(MOST_CANDIDATES)
    count = _find_triples(visits, flows, visits * flows @ visits.T, triples, violations)
    memories = {
        tuple(np.flatnonzero(nodes).tolist()): memory for nodes, memory in zip(cuts.members, cuts.recalled, strict=True)
    }
    uses, changes = np.zeros(size, np.int64), 0
    for triple in map(tuple, triples[np.argsort(-violations[:count])].tolist()):
        if uses[[*triple]].max() < MOST_NEW_PER_NODE and (triple in memories or len(memories) < MOST_CUTS):
            memory = memories[triple].copy() if triple in memories else np.zeros(size, np.bool_)
            _recall(routes, triple[0], triple[1], triple[2], memory)
            if triple not in memories or not np.array_equal(memory, memories[triple]):
                memories[triple], changes = memory, changes + 1
                uses[[*triple]] += 1
            if changes == MOST_NEW:
                break
    members = np.zeros((len(memories), size), np.bool_)
    members[np.arange(len(memories))[:, None], np.array(list(memories), np.int64).reshape(-1, 3)] = True
    return Cuts(members, np.array(list(memories.values()))) if changes else None


@kernel
def _find_triples(visits: Floats2, flows: Floats, together: Floats2, triples: Ints2, violations: Floats) -> int:
    """Each is met from the pair that shares the most flow."""
    count = 0
    for i in range(1, len(visits)):
        for j in range(i + 1, len(visits)):
            most = together[i, j]
            for k in range(1, len(visits) if 3 * most > 1 else 0):
                first, second = together[i, k], together[j, k]
                if (k == i) | (k == j) or max(first, second) > most or most + first + second < 1 + LEAST_VIOLATION:
                    continue
                activity = 0.0
                for r, flow in enumerate(flows):
                    activity += flow * np.floor((visits[i, r] + visits[j, r] + visits[k, r]) / 2)
                if activity > 1 + LEAST_VIOLATION and count < len(triples):
                    triples[count, 0], triples[count, 1], triples[count, 2] = min(i, k), max(i, min(j, k)), max(j, k)
                    violations[count], count = activity - 1, count + 1
    return count


@kernel
def _recall(routes: Indices2, i: int, j: int, k: int, memory: Flags) -> None:
    """Add the least to the memory with which the cut charges these routes in full."""
    memory[i] = memory[j] = memory[k] = True
    for route in routes:
        opened = 0
        for position in range(FIRST_STOP, len(route)):
            if route[position] == i or route[position] == j or route[position] == k:
                for between in range(opened or position, position):
                    memory[route[between]] = True
                opened = 0 if opened else position
