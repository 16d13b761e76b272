"""Which query to work on next. Only the run's thread uses these."""

from collections.abc import Sequence
from itertools import count, pairwise

import numpy as np

from solvers.front.archive import Solutions
from solvers.front.goals.staged import Stage, Staged
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Floats, Ints, Ints2
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.network import paired
from solvers.search.queries import Query
from solvers.search.run import Run

FIRST, SECOND = np.eye(2, dtype=np.int64)
LARGEST_SUM = 2**52
WEIGHT_STEPS = 1000


class Stepwise:
    """The epsilon-constraint method: for each zone, the least first objective under its bound on the second."""

    def __init__(self, model: RoutingModel, run: Run) -> None:
        self.model, self.run, self.ceiling = model, run, paired(run.ceiling)

    def next_query(self, zones: Ints2, taken: Sequence[Query], previous: Query | None) -> Query | None:
        """A sweep goes on from its previous query, whose routes and pools then still serve."""
        corners = paired(zones)
        corners = corners[np.argsort(-corners[:, 1])]
        levels = np.where(self._is_past_the_end(corners), -UNBOUNDED, np.minimum(corners[:, 1], self.ceiling[1]))
        if not len(free := corners[~np.isin(levels, [self._level_of(query) for query in taken])]):
            return None
        if self.run.target_gap and len(self.run.archive):
            gaps = self.run.gaps(free[:, : zones.shape[1]])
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
        size = len(self.model.axes)
        return Query(weights[:size], box[:size], cutoff=int(weights @ box) if cutoff is None else cutoff)

    def query_at(self, share: float) -> Query:
        query = self._query_along(share)
        query.start = next(iter(self.solutions_near(query, 1)), None)
        return query

    def whole_weights(self, weights: Floats) -> Ints:
        steps = min(WEIGHT_STEPS, LARGEST_SUM // max(int(self.model.reach.sum()), 1))
        whole = np.rint(weights / weights.max() * steps).astype(np.int64)
        return whole // np.gcd.reduce(whole)

    def solutions_near(self, query: Query, most: int) -> Solutions:
        """Found solutions, by how little they leave the box, then by value."""
        archive, points = self.run.archive, self.run.archive.points()
        excess = (points - query.box).clip(min=0).sum(axis=1)
        return archive.solutions[archive.positions()[np.lexsort((points @ query.weights, excess))[:most]]]

    def _query_along(self, share: float) -> Query:
        model, points = self.model, self.run.archive.points()
        if len(model.axes) == 1:
            return self.query(FIRST, self.ceiling)
        if model.has_radius:
            widest = points[:, 1].max() if len(points) and share else self.ceiling[1]
            radius = model.least[1] + (widest - model.least[1]) * (1 - share) ** 2
            return self.query(FIRST, np.array([self.ceiling[0], min(int(radius), self.ceiling[1])]))
        spans = np.ptp(points, axis=0) if len(points) > 1 else model.reach.clip(min=1)
        return self.query(self.whole_weights(np.array([1 - share, share]) / spans), self.ceiling)

    def _level_of(self, query: Query) -> int:
        return int(paired(query.box)[1]) if query.weights[0] else -UNBOUNDED

    def _is_past_the_end(self, corners: Ints2) -> Flags:
        has_second_sum = len(self.model.axes) == 2 and not self.model.has_radius
        return (corners[..., 0] >= UNBOUNDED) & (corners[..., 1] < UNBOUNDED) & has_second_sum


class TwoPhase(Stepwise):
    """First the hull's corners by dichotomy, then each zone under the weights of the hull's edge below it."""

    def __init__(self, model: RoutingModel, run: Run) -> None:
        super().__init__(model, run)
        self._tried: set[tuple[int, ...]] = set()  # weights

    def next_query(self, zones: Ints2, taken: Sequence[Query], previous: Query | None) -> Query | None:
        corners = paired(zones)
        if (corners >= UNBOUNDED).any() or len(hull := _lower_hull(self.run.archive.points())) < 2:
            return self.query_for(corners[corners.max(axis=1).argmax()])
        edges = [self.whole_weights(np.array([a[1] - b[1], b[0] - a[0]], np.float64)) for a, b in pairwise(hull)]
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
        axis, box = int(stage.weights.argmax()), np.minimum(paired(stage.box), self.ceiling)
        if stage.incumbent is not None:
            box[axis] = self.run.archive.values[stage.incumbent, axis] - 1
        if axis and not self.model.has_radius:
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
