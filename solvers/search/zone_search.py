"""The exact method that needs only an oracle: one single-objective solve per zone, widest zone first."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Ints
from solvers.search.queries import Query, Solve
from solvers.search.run import Run
from solvers.search.weights import moderate_weights
from solvers.search.zone_groups import GroupSearch

# One zone in this many is cut through its middle. That costs a solve, but spreads an unfinished front.
BISECTED_SHARE = 8
BISECTED_GAP = 0.1  # narrower zones are spread well enough
HALVED_GAP = 0.02  # a narrower zone is taken to the working gap in one step
FIRST_PATIENCE = 1 / 16  # with one query, as a share of the time limit
LONG_SEARCH_S = 1.0


class ZoneSearch:
    """`largest_weights` caps each objective's weight, to keep weighted sums within what the oracle solves exactly.

    `takes_groups` says that the oracle also answers queries on several zones at once. `avoids_preference` is for one
    that can improve without end among dominated solutions: it is then only optimised at a proven point.
    """

    def __init__(
        self,
        run: Run,
        solve: Solve,
        largest_weights: Floats,
        takes_groups: bool = False,
        avoids_preference: bool = False,
    ) -> None:
        self._run, self._answer, self._largest_weights = run, solve, largest_weights
        self._frontier = run.frontier
        is_exhaustive = run.options.goal == "front" and not run.target_gap
        self._groups = GroupSearch(run, solve) if takes_groups and is_exhaustive else None
        self._units = np.eye(len(largest_weights), dtype=np.int64)
        self._everywhere = np.full(len(largest_weights), UNBOUNDED)
        self._patience_s = run.options.time_limit_s * FIRST_PATIENCE if len(self._units) > 1 else math.inf
        # A preference, or an inexact objective, is better minimised than bounded.
        is_lifted = self._frontier.objective_count < len(self._units)
        self._avoids_preference, self._optimised_ids = avoids_preference, set[int]()
        inexact_axis = int(self._frontier.tolerance[: self._frontier.objective_count].argmax())
        self._swept_axis = -1 if is_lifted and not avoids_preference else inexact_axis

    def search(self, add_bounds: Callable[[], object] | None = None) -> None:
        """`add_bounds` is called once, if the search turns out to be long."""
        start = time.monotonic()
        if not len(self._run.pending_zones()):
            return
        self._run.enter("finding the extremes")
        has_extremes = self._solve(self._optimum_queries()) == 1
        if len(self._units) > 1 and not self._avoids_preference:
            self._solve(self._tie_break_queries())
        if has_extremes:
            self._run.lattices.require_fit()
        self._run.enter("searching zones")
        while True:
            self._run.tick()
            self.test_efficiency()
            if self._avoids_preference:
                self._answer(self._preference_queries())
            if not len(corners := self._run.pending_zones()):
                return
            if add_bounds and time.monotonic() - start > LONG_SEARCH_S:
                add_bounds()
                add_bounds = None
            elif not self._search_groups(corners) and self._solve(self._zone_queries()) < 1 / 2:
                self._patience_s *= 2

    def test_efficiency(self) -> None:
        """Prove the points that the goal rests on, or replace them with those that dominate them."""
        archive, is_objective = self._run.archive, np.arange(len(self._units)) < self._frontier.objective_count
        tested: set[int] = set()
        while doubted := [i for i in self._run.goal.doubted().tolist() if archive.ids[i] not in tested]:
            tested.update(archive.ids[doubted].tolist())
            weights = self._weights(self._frontier.scale()) * is_objective
            boxes = np.where(is_objective, archive.values[doubted], UNBOUNDED)
            self._answer(map(partial(Query, weights), boxes, archive.solutions[doubted]))

    def _preference_queries(self) -> Iterator[Query]:
        archive = self._run.archive
        for i in np.setdiff1d(self._run.goal.answer(), self._run.goal.doubted()).tolist():
            if archive.ids[i] not in self._optimised_ids:
                self._optimised_ids.add(archive.ids[i])
                yield Query(self._units[-1], np.append(archive.values[i, :-1], UNBOUNDED), archive.solutions[i].copy())

    def _search_groups(self, corners: Ints) -> bool:
        return self._groups is not None and self._groups.search(corners, self._weights(self._frontier.scale()))

    def _solve(self, queries: Iterator[Query]) -> float:
        """Return the share that were settled. A hard zone is put off, so that a short run still spans the front."""
        posed: list[Query] = []

        def impatient() -> Iterator[Query]:
            for query in queries:
                query.patience_s = self._patience_s
                posed.append(query)
                yield query

        self._answer(impatient())
        if posed and self._groups:
            self._groups.note_single_zones(posed)
        return sum(query.is_settled for query in posed) / len(posed) if posed else 1.0

    def _best_positions(self) -> Ints:
        archive = self._run.archive
        positions = archive.positions()
        return positions[archive.values[positions].argmin(axis=0)] if len(positions) else positions

    def _optimum_queries(self) -> Iterator[Query]:
        for axis, unit in enumerate(self._units[: len(self._units) - self._avoids_preference]):
            better = self._everywhere.copy()
            if len(best := self._best_positions()):
                better[axis] = self._run.archive.values[best[axis], axis] - 1
            if self._frontier.is_open(better):
                yield Query(unit, self._everywhere)

    def _tie_break_queries(self) -> Iterator[Query]:
        """Among each objective's optima, find a non-dominated one. These points set the gap's scale."""
        archive = self._run.archive
        for axis, unit in enumerate(self._units):
            if len(best := self._best_positions()) and not archive.proven[best[axis]]:
                box = np.where(unit, archive.values[best[axis]], UNBOUNDED)
                yield Query(self._weights(self._frontier.scale()), box, archive.solutions[best[axis]].copy())

    def _zone_queries(self) -> Iterator[Query]:
        corners = self._run.pending_zones()
        scale, working_gap = self._frontier.scale(), self._run.working_gap
        gaps = self._frontier.bounds.gaps(corners, scale)
        for rank, zone in enumerate(np.argsort(-gaps, kind="stable")):
            corner = corners[zone]
            if not self._frontier.is_open(corner):
                continue
            if working_gap:
                # Search only where a point would narrow the gap. If there is none, the gap narrows all the same.
                margin = max(working_gap, min(gaps[zone] / 2, 0.25) if gaps[zone] > HALVED_GAP else 0.0)
                margins = np.floor(np.minimum(margin * scale, UNBOUNDED / 2))
                is_resolvable = (margins >= self._frontier.tolerance).all()  # or else only closing it helps
                if self._frontier.bounds.gaps(corner[None], scale)[0] > working_gap:
                    yield self._bisection(corner, scale, margins * is_resolvable)
            elif self._avoids_preference:
                yield self._sweep(corner)
            elif rank * BISECTED_SHARE < len(corners) and gaps[zone] > BISECTED_GAP and len(self._units) > 1:
                yield self._bisection(corner, scale, np.zeros_like(scale))
            else:
                yield self._sweep(corner)

    def _sweep(self, corner: Ints) -> Query:
        """Minimise one objective within the zone's bounds on the others: all that is better is then proven empty."""
        box = self._shrunk(corner, self._frontier.tolerance)
        box[self._swept_axis] = UNBOUNDED
        archive = self._run.archive
        inside = archive.one_within(box[None])[0]
        return Query(self._units[self._swept_axis], box, archive.solutions[inside].copy() if inside >= 0 else None)

    def _bisection(self, corner: Ints, scale: Floats, margin: Floats) -> Query:
        """Minimise inside the zone, along the normal of the points that define its corner."""
        archive = self._run.archive
        neighbours = archive.one_within(corner + self._units)
        lowest = archive.values[neighbours[neighbours >= 0]].min(axis=0, initial=UNBOUNDED)
        extent = np.where((corner < UNBOUNDED) & (lowest <= corner), corner + 1 - lowest, scale)
        margins = np.maximum(margin.astype(np.int64), self._frontier.tolerance)
        return Query(self._weights(extent), self._shrunk(corner, margins))

    def _weights(self, extent: Floats) -> Ints:
        return moderate_weights(np.ones(len(extent)), extent, self._largest_weights)

    @staticmethod
    def _shrunk(corner: Ints, margins: Ints) -> Ints:
        return np.where(corner < UNBOUNDED, corner - margins, UNBOUNDED)
