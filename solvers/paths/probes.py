"""Single-criterion searches, whose points and bounds lie all over the front.

Label setting finds the front from one end. On its own, an early stop would say nothing of the other.
"""

import numpy as np

from solvers.core.jit import Floats, Ints, Ints2
from solvers.core.run import Run
from solvers.paths.network import Network
from solvers.paths.radix import NONE
from solvers.paths.shortest import FAR, arcs_between, dijkstra

LARGEST_SUM = 2**52  # up to which cuts are exact
FINEST_WEIGHT = 1000
MOST_PROBES = 500
STRIDES = np.sqrt([2, 3, 5, 7, 11, 13, 17])  # irrational steps spread the weights evenly, however many are drawn


class Probes:
    """Works on a guided network, where Dijkstra's method heads straight for the target."""

    def __init__(self, network: Network, run: Run) -> None:
        self._network, self._run, self._count = network, run, 0
        self._reach = np.array([network.model.reach[k] for k in network.objectives], np.float64).clip(min=1)

    @property
    def are_useful(self) -> bool:
        return self._network.sum_count > 1 and self._count < MOST_PROBES

    def offer_extremes(self) -> None:
        """The best path for each objective, with ties broken by the sums, and the ideal point."""
        network = self._network
        sums = network.costs[: network.sum_count]
        blend = self._weights(1 / sums.mean(axis=1).clip(min=1)) @ sums if sums.size else 0
        for costs in network.costs:
            self._offer_shortest(np.where(costs == 0, blend, FAR))
        unit_weights = np.eye(len(network.costs), dtype=np.int64)[network.objectives]
        self._run.frontier.cuts.add(unit_weights, network.offsets[network.target])

    def offer_next(self) -> Ints2:
        """The optimum of one more weighted sum. Return its point, if that is within the limits."""
        network, frontier = self._network, self._run.frontier
        self._count += 1
        sums = network.objectives[: network.sum_count]
        shares = np.diff(np.sort(self._count * STRIDES[: len(sums) - 1] % 1), prepend=0, append=1)
        weights = np.zeros((1, len(network.costs)), np.int64)
        weights[0, sums] = self._weights(shares / frontier.scale()[sums])
        point = self._offer_shortest(weights[0, sums] @ network.costs[: len(sums)])
        frontier.cuts.add(weights, point @ weights[0])
        self._run.count("weighted_sums")
        return point[(point <= frontier.ceiling).all(axis=1)]

    def _weights(self, proportions: Floats) -> Ints:
        """Whole numbers, not all 0, in about these proportions."""
        proportions = proportions / proportions.max()
        largest = min(FINEST_WEIGHT, LARGEST_SUM / (4 * proportions @ self._reach[: len(proportions)]))
        return (proportions * max(largest, 1)).astype(np.int64)

    def _offer_shortest(self, costs: Ints) -> Ints2:
        network = self._network
        tree = dijkstra(network.forward, costs, network.source, network.target)
        arcs = arcs_between(network.forward, tree, network.source, network.target)
        path = network.positions[arcs][None] if arcs else np.full((1, 1), NONE, np.int32)
        point = network.model.evaluate(path)
        self._run.offer(point, path)
        return point
