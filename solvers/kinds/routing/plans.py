"""Which query to work on next. Only the run's thread uses these.

They see a bottleneck as the second objective, and turn points and queries round where it is the first.
"""

import math
from collections.abc import Sequence
from itertools import count, pairwise

import numpy as np

from solvers.front.archive import Solutions
from solvers.front.goals.staged import Stage, Staged
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Floats, Ints, Ints2
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.networks.network import paired
from solvers.search.queries import Query
from solvers.search.run import Run

FIRST, SECOND = np.eye(2, dtype=np.int64)
WIDE_ZONE = 0.25  # of the front; it is split in the middle
PATIENCE_S = 0.06  # divided by the share of the front around a query that no other has bounded
LEAST_PATIENCE_S = 0.7
SURVEY = 6  # queries, after which every other one goes to the widest gap, if that is wide
WIDE_GAP = 0.03
LEAST_SHARE = 0.03


class Stepwise:
    """The epsilon-constraint method: for each zone, the least first objective under its bound on the second."""

    def __init__(self, model: RoutingModel, run: Run) -> None:
        self._order = [1, 0] if model.is_bottleneck[0] and model.is_summed[1] else [0, 1]
        self.model, self.run, self.ceiling = model, run, self._turned(run.ceiling)
        self.missed_limit = -UNBOUNDED  # the highest on the bottleneck under which local search found nothing

    def next_query(self, zones: Ints2, taken: Sequence[Query], previous: Query | None) -> Query | None:
        corners = self._turned(zones)
        corners = corners[np.argsort(-corners[:, 1])]
        levels = np.where(self._is_past_the_end(corners), -UNBOUNDED, np.minimum(corners[:, 1], self.ceiling[1]))
        if not len(free := corners[~np.isin(levels, [self._level_of(query) for query in taken])]):
            return None
        if self.run.target_gap and len(self.run.archive):
            return self._for_the_gap(free[self._gaps(free).argmax()])
        return self._choose(free, taken, previous)

    def query_for(self, corner: Ints) -> Query:
        """Past the last point, the second objective is minimised: that zone has no bound on the first."""
        box = np.minimum(corner, self.ceiling)
        if self._is_past_the_end(corner):
            return self.query(SECOND, np.array([box[0], self.ceiling[1]]), int(box[1]))
        return self.query(FIRST, np.array([self.ceiling[0], box[1]]), int(box[0]))

    def query(self, weights: Ints, box: Ints, cutoff: int | None = None) -> Query:
        size, cutoff = len(self.model.axes), int(weights @ box) if cutoff is None else cutoff
        return Query(self._turned(weights)[:size], self._turned(box)[:size], cutoff=cutoff)

    def query_at(self, share: float) -> Query:
        query = self._query_along(share)
        query.start = next(iter(self.solutions_near(query, 1)), None)
        return query

    def solutions_near(self, query: Query, most: int) -> Solutions:
        """Found solutions, by how little they leave the box, then by value."""
        archive, points = self.run.archive, self.run.archive.points()
        excess = (points - query.box).clip(min=0).sum(axis=1)
        return archive.solutions[archive.positions()[np.lexsort((points @ query.weights, excess))[:most]]]

    def _choose(self, free: Ints2, taken: Sequence[Query], previous: Query | None) -> Query:
        """A sweep goes on from its previous query, whose routes and pools then still serve, or past one left open."""
        level = None if previous is None else self._level_of(previous) - (not previous.is_settled)
        if self._is_past_the_end(free[-1]) and (level is None or level >= -UNBOUNDED):
            return self.query_for(free[-1])
        onward = free[:0] if level is None else free[free[:, 1] <= level]
        return self.query_for(onward[0] if len(onward) else free[len(free) // 2 if taken else 0])

    def _for_the_gap(self, corner: Ints) -> Query:
        return self.query_for(corner)

    def _query_along(self, share: float) -> Query:
        model, points = self.model, self._turned(self.run.archive.points())
        if not model.is_summed.any():
            limit = self._limit_at(points[:, 0], 0.5 + share / 2) - bool(len(points))
            return self.query(FIRST, np.minimum(self.ceiling, limit))
        if len(model.axes) == 1:
            return self.query(FIRST, self.ceiling)
        if model.has_bottleneck:
            return self.query(FIRST, np.array([self.ceiling[0], self._limit_at(points[:, 1], share)]))
        spans = np.ptp(points, axis=0) if len(points) > 1 else model.reach.clip(min=1)
        return self.query(self.model.whole_weights(np.array([1 - share, share]) / spans), self.ceiling)

    def _limit_at(self, known: Ints, share: float) -> int:
        """On the bottleneck. Points lie closer together at its low end."""
        highest = self.model.bottleneck_of(self._turned(self.ceiling))
        lowest = self.model.least[self.model.is_bottleneck][0]
        if not len(known) or not share:
            return highest
        if lowest <= self.missed_limit < known.min():
            lowest = (self.missed_limit + known.min()) // 2
        return min(int(lowest + (known.max() - lowest) * (1 - share) ** 2), highest)

    def _gaps(self, corners: Ints2) -> Floats:
        return self.run.gaps(self._turned(corners)[:, : len(self.model.axes)])

    def _turned(self, vectors: Ints | Ints2) -> Ints:
        return np.ascontiguousarray(paired(vectors)[..., self._order])

    def _level_of(self, query: Query) -> int:
        return int(self._turned(query.box)[1]) if self._turned(query.weights)[0] else -UNBOUNDED

    def _is_past_the_end(self, corners: Ints2) -> Flags:
        return (corners[..., 0] >= UNBOUNDED) & (corners[..., 1] < UNBOUNDED) & self.model.is_summed.all()


class Bisecting(Stepwise):
    """Each query goes where the front is farthest from what is closed or has been tried.

    A listed slab closes the zones on both sides of its own. And a hard zone is given up until the whole front has
    bounds, which keeps the gap small.
    """

    def __init__(self, model: RoutingModel, run: Run) -> None:
        super().__init__(model, run)
        self._tried: list[Ints] = []  # corners
        self._open_levels: Ints = np.zeros(0, np.int64)

    def next_query(self, zones: Ints2, taken: Sequence[Query], previous: Query | None) -> Query | None:
        if len(taken) == 1 and not len(self.run.archive) and self.model.is_summed.all() and len(self._tried) == 1:
            return self._attempt(np.array([UNBOUNDED, self.ceiling[1]]), 1)  # the other end need not wait for a point
        self._open_levels = self._turned(zones)[:, 1]
        return super().next_query(zones, taken, previous)

    def _choose(self, free: Ints2, taken: Sequence[Query], previous: Query | None) -> Query:
        points = self._turned(self.run.archive.points())
        tried = np.array(self._tried).reshape(-1, 2)
        for end, axis in ((free[0], 1), (free[-1], 0)):
            is_untried = end[axis] >= UNBOUNDED and not (tried[:, axis] >= UNBOUNDED).any()
            if is_untried and (self.model.is_summed.all() or axis):
                return self._attempt(end, WIDE_ZONE if len(self.model.axes) > 1 else 0)
        if len(points) < 2:
            return self._attempt(free[0], 0)
        if len(tried) > SURVEY and len(tried) % 2 and (gaps := self._gaps(free)).max() > WIDE_GAP:
            return self._for_the_gap(free[gaps.argmax()])
        return self._farthest(free, points[np.argsort(points[:, 0])], tried)

    def _farthest(self, free: Ints2, points: Ints2, tried: Ints2) -> Query:
        """Places run from 0 to 1 along the front. Once every zone has been tried, the least tried is next."""
        places = (points - points[0]) @ ([0.5, -0.5] / np.ptp(points, axis=0))
        borders = np.concatenate([places[:1] - WIDE_ZONE / 8, places, places[-1:] + WIDE_ZONE / 8])
        middles = (borders[1:] + borders[:-1]) / 2

        def zones_at(levels: Ints) -> Ints:
            return np.searchsorted(-points[:, 1], -levels)

        own, is_closed = zones_at(free[:, 1]), ~np.isin(np.arange(len(middles)), zones_at(self._open_levels))
        is_closed[np.where(tried[:, 0] >= UNBOUNDED, len(points), zones_at(tried[:, 1]))] = True
        room = abs(middles[own, None] - middles[is_closed]).min(axis=1, initial=1)
        corner, zone = free[room.argmax()].copy(), own[room.argmax()]
        if room.max() and borders[zone + 1] - borders[zone] > WIDE_ZONE and self.model.is_summed.all():
            corner[1] = (corner[1] + points[zone, 1] + 1) // 2
        if not room.max():
            counts = np.bincount(zones_at(tried[:, 1]), minlength=len(middles))
            corner = free[counts[own].argmin()]
        return self._attempt(corner, room.max())

    def _for_the_gap(self, corner: Ints) -> Query:
        return self._attempt(corner, WIDE_ZONE / 3 ** (1 + sum(tried[1] == corner[1] for tried in self._tried)))

    def _attempt(self, corner: Ints, room: float) -> Query:
        self._tried.append(corner)
        query = self.query_for(corner)
        query.patience_s = LEAST_PATIENCE_S + PATIENCE_S / room if room > LEAST_SHARE else math.inf
        return query


class TwoPhase(Stepwise):
    """First the hull's corners by dichotomy, then each zone under the weights of the hull's edge below it."""

    def __init__(self, model: RoutingModel, run: Run) -> None:
        super().__init__(model, run)
        self._tried: set[tuple[int, ...]] = set()  # weights

    def next_query(self, zones: Ints2, taken: Sequence[Query], previous: Query | None) -> Query | None:
        corners = paired(zones)
        if (corners >= UNBOUNDED).any() or len(hull := _lower_hull(self.run.archive.points())) < 2:
            return self.query_for(corners[corners.max(axis=1).argmax()])
        edges = [self.model.whole_weights(np.array([a[1] - b[1], b[0] - a[0]], np.float64)) for a, b in pairwise(hull)]
        for weights in edges:
            if tuple(weights) not in self._tried:
                self._tried.add(tuple(weights))
                return self.query(weights, self.ceiling)
        corner = corners[corners[:, 0].argmin()]
        edge = np.searchsorted([point[0] for point in hull[1:-1]], corner[0], side="right")
        return self.query(edges[edge], corner)


class ByStages(Stepwise):
    """One query for each stage of the goal. Searches and bounds aim at the stages in turn, and then along the front."""

    def __init__(self, model: RoutingModel, run: Run, goal: Staged) -> None:
        super().__init__(model, run)
        self._goal, self._turns = goal, count()

    def next_query(self, zones: Ints2, taken: Sequence[Query], previous: Query | None) -> Query | None:
        if not (stages := self._goal.open_stages()):
            return super().next_query(zones, taken, previous)
        aims = {(*query.weights, *query.box) for query in taken}
        return next((q for q in map(self._stage_query, stages) if (*q.weights, *q.box) not in aims), None)

    def _query_along(self, share: float) -> Query:
        stages = self._goal.open_stages()
        turn = next(self._turns) % (len(stages) + 1)
        return self._stage_query(stages[turn]) if turn < len(stages) else super()._query_along(share)

    def _stage_query(self, stage: Stage) -> Query:
        axis, box = int(self._turned(stage.weights).argmax()), np.minimum(self._turned(stage.box), self.ceiling)
        if stage.incumbent is not None:
            box[axis] = self._turned(self.run.archive.values[stage.incumbent])[axis] - 1
        if axis and not self.model.has_bottleneck:
            return self.query(SECOND, np.array([box[0], self.ceiling[1]]), int(box[1]))
        return self.query_for(box)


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
