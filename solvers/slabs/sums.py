"""Weighted sums on the run's threads: the grid that the search starts from, and more where the front is thin."""

import numpy as np

from solvers.front.bounds import extended
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Floats2, Ints2
from solvers.kernels.threads import batches
from solvers.search.run import Run
from solvers.search.weights import whole_weights
from solvers.slabs.lister import Lister, Optima
from solvers.slabs.weights import WeightTable, grid_directions

TIE_BREAK = 1e-7  # the weight of the other objectives, beside one
CHOICES_PER_BATCH = 2000
MOST_BATCHES = 16
AIMING_STEPS = 6
AIMED_ZONES = 256  # at least; and at most one for each few points, since zones close together want the same point
POINTS_PER_AIMED_ZONE = 4
NEAR_IDEAL = 0.03


class WeightedSums:
    def __init__(self, lister: Lister, run: Run) -> None:
        self._lister, self._run = lister, run
        self._random = np.random.default_rng(0)
        # Each objective's optimum, with ties broken by the others, gives the ranges by which weights are scaled.
        directions = np.eye(len(lister.reach)) + TIE_BREAK
        weights = whole_weights(directions, np.maximum(lister.reach, 1.0), lister.reach, resolution=1 / TIE_BREAK)
        extremes = self.offer_optima(weights).values
        self._ideal = extremes.min(axis=0)
        self.table = WeightTable(run, np.ptp(extremes, axis=0).clip(min=1.0))

    def add_grid(self) -> None:
        directions = grid_directions(len(self._ideal), self._lister.size)
        weights = whole_weights(directions, self.table.ranges, self._lister.reach)
        self.table.add(weights, self.offer_optima(weights))

    def offer_optima(self, weights: Ints2) -> Optima:
        optima = self._optimise(weights)
        self._run.offer(optima.values[optima.is_feasible], optima.solutions[optima.is_feasible])
        return optima

    def aim(self, corners: Ints2) -> float:
        """Steer a weight vector at each of some wide zones. Return the share of them that this has narrowed well.

        If the hull passes through a zone, this finds a point there. If not, it finds the bound that says so.
        """
        scale, count = self._run.scale(), max(AIMED_ZONES, len(self._run.archive) // POINTS_PER_AIMED_ZONE)
        corners = self._random.permutation(corners)[: 16 * count]
        gaps = self._run.gaps(corners)
        widest = self._random.permutation(np.argsort(-gaps, kind="stable")[: 4 * count])[:count]
        corners, gaps = corners[widest], gaps[widest]
        weights, optima = self._steer(corners, scale)

        depths = ((extended(corners) - optima.values) / scale).min(axis=2)  # how far inside its zone each point lies
        depths[~optima.is_feasible] = -np.inf
        deepest, zones = depths.argmax(axis=0), np.arange(len(corners))
        is_hit = depths[deepest, zones] >= 0
        chosen = deepest[is_hit], zones[is_hit]
        self._run.offer(optima.values[chosen], optima.solutions[chosen])

        new_gaps = _gaps_under(weights, optima.bounds, corners, scale)
        tightest = new_gaps.argmin(axis=0)
        is_narrowed = ~is_hit & (new_gaps[tightest, zones] < 0.9 * gaps) & (gaps > 0)
        chosen = tightest[is_narrowed], zones[is_narrowed]
        self.table.add(weights[chosen], Optima(*(field[chosen] for field in optima)))
        return float(np.mean(is_hit | is_narrowed))

    def _steer(self, corners: Ints2, scale: Floats) -> tuple[Ints2, Optima]:
        """The weights tried and their optima, by step and zone. An objective that overshoots gets more weight."""
        table, is_bounded = self.table, corners < UNBOUNDED
        is_bounded |= ~is_bounded.any(axis=1, keepdims=True)
        rows, _ = table.thinnest_slabs(np.minimum(corners, self._run.ceiling))
        directions: Floats2 = table.weights[rows] * table.ranges
        directions = (directions / directions.max(axis=1, keepdims=True) + 0.01) * is_bounded
        tried, found = [], []
        for step in range(AIMING_STEPS):
            tried.append(whole_weights(directions, table.ranges, self._lister.reach))
            found.append(self._optimise(tried[-1]))
            gaps = _gaps_under(tried[-1], found[-1].bounds, corners, scale)
            targets = ((corners - self._ideal) / scale - gaps[:, None]).clip(min=0) + NEAR_IDEAL
            reached = ((found[-1].values - self._ideal) / scale).clip(min=0) + NEAR_IDEAL
            directions = directions * (reached / targets).clip(1 / 4, 4) ** (1.2 / (1 + step / 3))
        return np.array(tried), Optima(*map(np.array, zip(*found, strict=True)))

    def _optimise(self, weights: Ints2) -> Optima:
        self._run.count("weighted_sums", len(weights))
        parts = batches(weights, min(len(weights) * self._lister.size // CHOICES_PER_BATCH + 1, MOST_BATCHES))
        optima = self._run.map(lambda part: self._lister.optimise(part, self._run.stop_flag), parts)
        return Optima(*map(np.concatenate, zip(*optima, strict=True)))


def _gaps_under(weights: Ints2, bounds: Ints2, corners: Ints2, scale: Floats) -> Floats:
    return ((weights * (corners + 1.0)).sum(axis=-1) - bounds) / (weights @ scale)
