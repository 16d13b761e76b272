"""Short searches along weighted sums, whose points and bounds lie all over the front.

The sweep finds the front from one end, so an early stop would say nothing of the other. A probe is the same label
search with a weighted sum put before the criteria. It finds the points next to the convex hull in one direction, and
proves that no other lies that close.
"""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Indices2, Ints, Ints2
from solvers.kinds.paths.network import Network
from solvers.kinds.paths.radix import NONE
from solvers.kinds.paths.search import LabelSearch, Slices
from solvers.kinds.paths.shortest import FAR, arcs_between, dijkstra
from solvers.search.queries import Query
from solvers.search.run import Run
from solvers.search.weights import LARGEST_WEIGHTED_SUM

FINEST_WEIGHT = 1000
DEEPENING = 1.4
MOST_TILT = 6  # the logarithm of the factor on a weight, for a zone that is a whole range away on its axis
GOLDEN_RATIO = (1 + 5**0.5) / 2  # its multiples spread evenly between whole numbers, so no tilt is tried twice


@dataclass
class Probe:
    weights: Ints  # by objective
    steps: int
    optimum: Ints  # the point that it aims at, and then the first that it found
    bound: float = -EMPTY  # that it has proven for the weighted sum


class Probes:
    """Works on a guided network. Only `search` and `minimise` may be called from another thread."""

    def __init__(self, network: Network, run: Run) -> None:
        self._network, self._run, self._slices = network, run, run.part(Slices)
        self._sums = network.objectives[: network.sum_count]
        self._probes: list[Probe] = []
        self._turn = 0

    def offer_extremes(self) -> None:
        """The best path for each objective, with ties broken by the sums, and the ideal point."""
        network = self._network
        sums = network.costs[: network.sum_count]
        blend = self._whole(1 / sums.mean(axis=1).clip(min=1)) @ sums if sums.size else 0
        for costs in network.costs:
            tree = dijkstra(network.forward, np.where(costs == 0, blend, FAR), network.source, network.target)
            arcs = arcs_between(network.forward, tree, network.source, network.target)
            path = network.positions[arcs][None] if arcs else np.full((1, 1), NONE, np.int32)
            self._run.offer(network.model.evaluate(path), path)
        unit_weights = np.eye(len(network.costs), dtype=np.int64)[network.objectives]
        self._run.offer_bound(unit_weights, network.offsets[network.target])

    def plan(self, corners: Ints2) -> Probe:
        """For the widest of these zones: the probe that bounds it best so far, tilted towards it and deeper."""
        scale, self._turn = self._run.scale(), self._turn + 1
        corner = corners[self._run.gaps(corners).argmax()]
        # A weight on an axis that the zone leaves unbounded would bound nothing.
        is_weighed = np.isin(np.arange(len(corner)), self._sums)
        if (corner[is_weighed] < UNBOUNDED).any():
            is_weighed &= corner < UNBOUNDED
        proportions, steps = is_weighed / scale, self._slices.first_probe + self._network.model.node_count // 4
        if kin := [probe for probe in self._probes if np.array_equal(probe.weights > 0, is_weighed)]:
            best = min(kin, key=lambda probe: (probe.weights @ (corner + 1.0) - probe.bound) / (probe.weights @ scale))
            tilt = MOST_TILT * (self._turn * GOLDEN_RATIO % 1) * ((best.optimum - corner) / scale).clip(-1, 1)
            proportions = best.weights * np.exp(tilt)
            steps = best.steps = math.ceil(best.steps * DEEPENING)
        weights = np.zeros(len(corner), np.int64)
        weights[self._sums] = self._whole(proportions[self._sums])
        return Probe(weights, steps, corner)

    def search(self, probe: Probe) -> tuple[Indices2, float]:
        """The paths found, and the least weighted sum of any point that they leave uncovered."""
        network, run = self._along(probe.weights[self._sums]), self._run
        search, offsets = LabelSearch(network, np.zeros(len(network.costs), np.int64)), network.offsets[network.target]
        if run.has_ceiling:
            search.stay_within(np.append(0, run.ceiling[self._network.objectives] - offsets[1:]))
        arrivals = [np.empty(0, np.int64)]
        while search.work < probe.steps and not search.is_exhausted and not run.stop_flag[0]:
            arrivals.append(search.advance(min(probe.steps - search.work, self._slices.otherwise)))
        bound = EMPTY if search.is_exhausted else float(search.level + offsets[0])
        return search.paths(np.concatenate(arrivals)), bound

    def record(self, probe: Probe, paths: Indices2, bound: float) -> Ints2:
        """Give the run what a search found, and return those of its points that are within the limits."""
        run, points, probe.bound = self._run, self._network.model.evaluate(paths), bound
        probe.optimum = points[0] if len(points) else probe.optimum
        self._probes.append(probe)
        run.offer(points, paths)
        run.offer_bound(probe.weights, bound)
        run.count("probes")
        return points[(points <= run.ceiling).all(axis=1)]

    def minimise(self, query: Query) -> None:
        """An oracle for one objective within a box. Each arrival lowers the limit on that objective."""
        axis, box, model = int(query.weights.argmax()), query.box.copy(), self._network.model
        is_sum, order = axis in self._sums, self._network.objectives
        network = self._along(query.weights[self._sums] if is_sum else np.ones(len(self._sums), np.int64))
        is_free = (box >= UNBOUNDED) & (query.weights == 0)
        network.costs[1 + np.flatnonzero(is_free[self._sums])] = 0  # they would only keep more labels alive
        search, offsets = LabelSearch(network, np.zeros(len(network.costs), np.int64)), network.offsets[network.target]
        points = model.evaluate(query.start[None]) if query.start is not None else np.empty((0, len(box)), np.int64)
        while not self._run.stop_flag[0] and time.monotonic() < query.deadline:
            query.consider(points)
            box[axis] = min(box[axis], query.cutoff)
            least = float(search.level + offsets[0]) if is_sum else -EMPTY
            if search.is_exhausted or least > box[axis]:
                query.settle()
                return
            query.raise_bound(least)
            search.stay_within(np.append(0, box[order] - offsets[1:]))
            paths = search.paths(search.advance(self._slices.otherwise))
            query.report(points := model.evaluate(paths), paths)

    def _along(self, weights: Ints) -> Network:
        """The network with this weighted sum, guided, as a further criterion before the others."""
        network, count = self._network, len(weights)
        blend = weights @ network.costs[:count]
        remaining = dijkstra(network.backward, blend, network.target).distances
        least = weights @ network.offsets[network.target, :count] + remaining[network.source]
        offsets = np.append(least, network.offsets[network.target])
        return replace(
            network,
            objectives=[NONE, *network.objectives],
            sum_count=count + 1,
            reach=[int(weights @ network.reach[:count]), *network.reach],
            costs=np.vstack([blend + remaining.take(network.heads) - remaining.take(network.tails), network.costs]),
            offsets=np.broadcast_to(offsets, (len(remaining), len(offsets))),
        )

    def _whole(self, proportions: Floats) -> Ints:
        """Weights for the sums, not all 0, in about these proportions."""
        proportions = proportions / proportions.max()
        reach = proportions @ self._network.reach[: len(proportions)]
        return np.ceil(proportions * np.clip(LARGEST_WEIGHTED_SUM / (4 * reach + 1), 1, FINEST_WEIGHT)).astype(np.int64)
