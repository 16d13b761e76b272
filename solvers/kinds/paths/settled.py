"""The nodes and costs of settled labels. The search drops them, so they are worked out again where they are needed."""

import numpy as np

from solvers.kernels.jit import Flags, Indices, Ints, Ints2, kernel
from solvers.kinds.paths.labels import COSTS, HALF_BITS, HEAD, LOW_HALF, Rules
from solvers.kinds.paths.search import LabelSearch, grow
from solvers.kinds.paths.shortest import extended


@kernel
def _replay(rules: Rules, origins: Ints, start: int, end: int, nodes: Indices, costs: Ints2) -> None:
    for label in range(start, end):
        parent, arc = origins[label] >> HALF_BITS, origins[label] & LOW_HALF
        nodes[label] = rules.arcs[arc, HEAD]
        for k in range(costs.shape[1]):
            costs[label, k] = extended(costs[parent, k], rules.arcs[arc, COSTS + k], k < rules.sum_count)


@kernel
def _mark_dominated(nodes: Indices, costs: Ints2, order: Ints, is_dominated: Flags) -> None:
    """`order` groups the labels by node, each group in the order in which it settled."""
    for i in range(len(order)):
        label = order[i]
        for later in order[i + 1 :]:
            if is_dominated[label] or nodes[later] != nodes[label] or costs[later, 0] > costs[label, 0]:
                break
            signs = 0
            for k in range(1, costs.shape[1]):
                signs |= costs[label, k] - costs[later, k]
            is_dominated[label] = signs >= 0


class Settled:
    """Rows beyond the search's length are not set. A view of the arrays holds only until `catch_up`."""

    def __init__(self, search: LabelSearch) -> None:
        self.search, self._count = search, 1
        self.nodes: Indices = np.full(1, search.network.source, np.int32)
        self.costs: Ints2 = np.zeros((1, len(search.network.costs)), np.int64)
        self.catch_up()

    def catch_up(self) -> None:
        start, self._count = self._count, max(len(self.search), 1)
        grow(self.nodes, self._count)
        grow(self.costs, self._count)
        _replay(self.search.rules, self.search.origins, start, self._count, self.nodes, self.costs)

    def final_count(self) -> int:
        """How many labels, from the first on, no label that is still to settle can dominate."""
        if not self.search.rules.tie_shift:
            return self._count
        return int(np.searchsorted(self.costs[: self._count, 0], self.search.level))

    def efficient(self, start: int, end: int) -> Ints:
        """Those of these final labels that none dominates. One can only where ties were broken roughly."""
        nodes, is_dominated = self.nodes[start:end], np.zeros(end - start, np.bool_)
        if self.search.rules.tie_shift:
            _mark_dominated(nodes, self.costs[start:end], np.argsort(nodes, kind="stable"), is_dominated)
        return start + np.flatnonzero(~is_dominated)
