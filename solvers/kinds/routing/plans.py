"""Which query to work on next. Only the run's thread uses these."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count, pairwise

import numpy as np

from solvers.front.archive import Solutions
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Floats, Ints, Ints2
from solvers.kinds.routing.query import Outbox, Query
from solvers.search.run import Run

FIRST, SECOND = np.eye(2, dtype=np.int64)
LARGEST_SUM = 2**52
WEIGHT_STEPS = 1000


def spread_shares() -> Iterator[float]:
    """0, 1, 1/2, 1/4, 3/4, ...: each halves one of the widest intervals left."""
    yield from (0.0, 1.0)
    for level in count(1):
        yield from (odd / 2**level for odd in range(1, 2**level, 2))


class Stepwise:
    """The epsilon-constraint method: for each zone, the least first objective under its bound on the second."""

    def __init__(self, outbox: Outbox, run: Run) -> None:
        self.outbox, self.model, self.run = outbox, outbox.model, run
        self.ceiling = self._paired(run.frontier.ceiling[None])[0]

    def next_query(self, zones: Ints2, taken: Sequence[Query], previous: Query | None) -> Query | None:
        """A sweep goes on from its previous query, whose routes and pools then still serve."""
        corners = self._paired(zones)
        corners = corners[np.argsort(-corners[:, 1])]
        levels = np.where(self._is_past_the_end(corners), -UNBOUNDED, np.minimum(corners[:, 1], self.ceiling[1]))
        if not len(free := corners[~np.isin(levels, [self._level_of(query) for query in taken])]):
            return None
        if self.run.target_gap and len(self.run.frontier.archive):
            gaps = self.run.frontier.cuts.gaps(free[:, : zones.shape[1]], self.run.frontier.scale())
            return self.query_for(free[gaps.argmax()])
        if self._is_past_the_end(free[-1]):
            return self.query_for(free[-1])
        onward = free[:0] if previous is None else free[free[:, 1] <= self._level_of(previous)]
        return self.query_for(onward[0] if len(onward) else free[len(free) // 2 if taken else 0])

    def query_for(self, corner: Ints) -> Query:
        """Past the last point, the second objective is minimised: that zone has no bound on the first."""
        box = np.minimum(corner, self.ceiling)
        if self._is_past_the_end(corner):
            return self.query(SECOND, np.array([box[0], self.ceiling[1]]), int(box[1]))
        return self.query(FIRST, np.array([self.ceiling[0], box[1]]), int(box[0]))

    def query(self, weights: Ints, box: Ints, cutoff: int | None = None) -> Query:
        query = Query(self.outbox, weights, box, int(weights @ box) if cutoff is None else cutoff)
        query.consider(self.points())
        return query

    def query_at(self, share: float) -> Query:
        """A query whose optimum lies about this far along the front."""
        model, points = self.model, self.points()
        if len(model.axes) == 1:
            return self.query(FIRST, self.ceiling)
        if model.summed == 1:
            widest = points[:, 1].max() if len(points) and share else self.ceiling[1]
            radius = model.least[1] + (widest - model.least[1]) * (1 - share) ** 2
            return self.query(FIRST, np.array([self.ceiling[0], min(int(radius), self.ceiling[1])]))
        spans = np.ptp(points, axis=0) if len(points) > 1 else model.reach.clip(min=1)
        return self.query(self.whole_weights(np.array([1 - share, share]) / spans), self.ceiling)

    def whole_weights(self, weights: Floats) -> Ints:
        steps = min(WEIGHT_STEPS, LARGEST_SUM // max(int(self.model.reach.sum()), 1))
        whole = np.rint(weights / weights.max() * steps).astype(np.int64)
        return whole // np.gcd.reduce(whole)

    def points(self) -> Ints2:
        archive = self.run.frontier.archive
        return archive.values[archive.positions()]

    def solutions_near(self, query: Query, most: int) -> Solutions:
        """Found solutions, by how little they leave the box, then by value."""
        archive, axes = self.run.frontier.archive, len(self.model.axes)
        points = self.points()
        excess = (points - query.box[:axes]).clip(min=0).sum(axis=1)
        return archive.solutions[archive.positions()[np.lexsort((points @ query.weights[:axes], excess))[:most]]]

    def _level_of(self, query: Query) -> int:
        return int(query.box[1]) if query.weights[0] else -UNBOUNDED

    def _is_past_the_end(self, corners: Ints2) -> Flags:
        return (corners[..., 0] >= UNBOUNDED) & (corners[..., 1] < UNBOUNDED) & (self.model.summed == 2)

    def _paired(self, corners: Ints2) -> Ints2:
        """A single objective gets a second one, which is always 0."""
        return np.pad(corners, ((0, 0), (0, 2 - corners.shape[1])))


class TwoPhase(Stepwise):
    """First the hull's corners by dichotomy, then each zone under the weights of the hull's edge below it."""

    def next_query(self, zones: Ints2, taken: Sequence[Query], previous: Query | None) -> Query | None:
        corners = self._paired(zones)
        if (corners >= UNBOUNDED).any() or len(hull := _lower_hull(self.points())) < 2:
            return self.query_for(corners[corners.max(axis=1).argmax()])
        edges = [self.whole_weights(np.array([a[1] - b[1], b[0] - a[0]], np.float64)) for a, b in pairwise(hull)]
        for weights in edges:
            if tuple(weights) not in self._tried:
                self._tried.add(tuple(weights))
                return self.query(weights, self.ceiling)
        corner = corners[corners[:, 0].argmin()]
        edge = np.searchsorted([point[0] for point in hull[1:-1]], corner[0], side="right")
        return self.query(edges[edge], corner)

    @cached_property
    def _tried(self) -> set[tuple[int, ...]]:
        return set()


def _lower_hull(points: Ints2) -> list[list[int]]:
    hull: list[list[int]] = []
    for x, y in sorted(points.tolist()) if points.shape[1] == 2 else ():
        while len(hull) > 1:
            (ax, ay), (bx, by) = hull[-2:]
            if (bx - ax) * (y - ay) > (by - ay) * (x - ax):
                break
            hull.pop()
        hull.append([x, y])
    return hull
