"""Closing a gap: enumerate a slab's routes, then list all its solutions, or search it by branch and bound for one."""

import math
import time
from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Ints
from solvers.kinds.routing.experience import Experience
from solvers.kinds.routing.master.rows import MasterRows
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.networks.network import runs_on
from solvers.kinds.routing.networks.routes import Routes
from solvers.kinds.routing.pools.listing import Listing
from solvers.kinds.routing.settings import RoutingSettings
from solvers.kinds.routing.slabs import Slab, offer_slope
from solvers.search.queries import Query

LISTING_GROWTH, TREE_GROWTH = 1.3, 1.6  # of the gap from one step to the next
SPARE_DEPTH = 1.05  # so that a pool for the tree may serve the next point too
SPARE_STEP = 0.1  # of the objective, so that rounding does not leave a zone open
STEEPNESS = 4.5  # a step's time grows with about this power of its depth
OVERRUN = 3.0  # of its budget, which a step may take once it has begun
CURVATURE = 0.25  # of the depth: where the hull has bent away by less, other duals would need as deep a slab
NEEDED = 4.0  # times the budget, which a step may take for such zones


class Step(NamedTuple):
    rows: MasterRows
    ceiling: float
    budget_s: float
    may_fail: bool  # rather than go far over the budget
    is_root: bool  # whether its slab holds the solutions of the whole problem


class SlabSearch:
    def __init__(
        self,
        model: RoutingModel,
        settings: RoutingSettings,
        experience: Experience,
        earlier: Sequence[Slab],
        stop_flag: Ints,
    ) -> None:
        self._model, self._settings, self._experience, self._stop_flag = model, settings, experience, stop_flag
        self._earlier, self._tree = earlier, settings.pool_search(model.size + len(model.fleet.counts) + 1, stop_flag)
        self.lists = model.is_partition and settings.listing_work > 0
        self.most_routes = math.inf  # in a pool
        self.growth = LISTING_GROWTH if self.lists else TREE_GROWTH
        self._last_step: tuple[Slab, float] | None = None  # the last that was listed, and its seconds

    def ceiling(self, bound: float, gap: float, cutoff: float) -> float:
        """Of the next step. A short one at the end would repeat most of the work."""
        return (
            cutoff if bound + math.sqrt(self.growth) * gap >= cutoff else max(math.floor(bound + gap), math.ceil(bound))
        )

    def clear(self, slab: Slab, step: Step, query: Query) -> Generator[None, None, bool]:
        """Report the best solution up to the step's ceiling. Return whether that was done."""
        rows, ceiling, budget_s, may_fail, is_root = step
        depth = ceiling - slab.bound_for(rows)
        most_labels = self._labels_for(OVERRUN * budget_s if may_fail else math.inf)
        if may_fail and self._forecast(slab, depth) > budget_s:
            return False
        start = time.perf_counter()
        fits = slab.deepen(depth * (SPARE_DEPTH if is_root and not self.lists else 1), most_labels, self._stop_flag)
        seconds = time.perf_counter() - start
        yield
        if not fits or len(slab.routes) > self.most_routes:
            return False
        query.count("routes_enumerated", len(slab.routes))
        if self.lists and slab.is_listed:
            allowed = OVERRUN * (budget_s if may_fail else max(budget_s, seconds) * OVERRUN)
            if (yield from self._list(slab, query, seconds, allowed, is_root)):
                return True
            if may_fail:
                return False
        slab.is_listed = False
        return (yield from self.by_tree(slab.routes, rows, query, ceiling))

    def go_on(self, slab: Slab, query: Query, budget_s: float) -> Iterator[None]:
        """List a slab further for the neighbouring zones, while that takes less than new duals would."""
        model, slopes = self._model, slab.relaxed.prices.slopes
        if not self.lists or len(model.axes) < 2 or not slopes[model.is_summed].all() or not slopes.any():
            return
        while slab.is_listed and 0 < slab.depth < slopes @ model.greatest - slab.floor:
            depth, needed = self.growth * slab.depth, self._needed_depth(slab)
            if self._forecast(slab, depth) > budget_s:
                depth = min(depth, needed)
                if depth <= slab.depth + SPARE_STEP or self._forecast(slab, depth) > NEEDED * budget_s:
                    return
            start, allowed = time.perf_counter(), OVERRUN * NEEDED * budget_s
            if not slab.deepen(depth, self._labels_for(allowed), self._stop_flag):
                return
            if not (yield from self._list(slab, query, time.perf_counter() - start, allowed, True)):
                return
            yield

    def by_tree(
        self, routes: Routes, rows: MasterRows, query: Query, ceiling: float = math.inf, steps: float = math.inf
    ) -> Generator[None, None, bool]:
        """The duals of earlier slabs thin the pool out first."""
        for slab in self._earlier:
            if (depth := slab.depth_for(rows, query.cutoff)) < math.inf:
                routes = routes[slab.reduced_costs(routes) <= depth]
        return self._tree.search(routes[runs_on(routes, rows.fleet.networks)], rows, query, ceiling, steps)

    def _list(
        self, slab: Slab, query: Query, spent_s: float, allowed_s: float, is_root: bool
    ) -> Generator[None, None, bool]:
        prices, pace = slab.relaxed.prices, self._settings.listing_work
        start = time.perf_counter()
        listing = Listing(
            self._model, slab.routes, slab.reduced_costs(slab.routes), prices.arc_costs[0].charges, slab.depth
        )
        spent_s += time.perf_counter() - start
        if not (yield from listing.search(query, allowed_s * pace)):
            return False
        self._last_step, slab.points = (slab, spent_s + listing.work / pace), listing.points
        if is_root:
            offer_slope(query, slab.relaxed, slab.depth)
            if not self._model.has_bottleneck:
                self._experience.clear(prices.slopes, slab.floor + slab.depth)
        return True

    def _labels_for(self, seconds: float) -> int:
        return int(min(self._settings.pool_labels, seconds * self._settings.labels_per_s))

    def _forecast(self, slab: Slab, depth: float) -> float:
        """The seconds that a step would take, if there is telling."""
        if not self._last_step or self._last_step[0] is not slab or slab.depth <= 0:
            return 0.0
        return float(self._last_step[1] * (depth / slab.depth) ** STEEPNESS)

    def _needed_depth(self, slab: Slab) -> float:
        """That of the deepest open zone for which these duals are about as good as its own."""
        points = slab.points[np.argsort(slab.points[:, 0])]
        if len(points) < 2 or self._model.has_bottleneck:
            return 0.0
        slopes, corners = slab.relaxed.prices.slopes, np.column_stack([points[1:, 0], points[:-1, 1]]) - 1
        values, depths = points @ slopes, corners @ slopes - slab.floor
        before, after = np.minimum.accumulate(values)[:-1], np.minimum.accumulate(values[::-1])[-2::-1]
        bend = np.maximum(before, after) - values.min()
        is_near = self._experience.are_open(corners) & (bend <= CURVATURE * slab.depth)
        return float(depths[is_near].max(initial=0)) + SPARE_STEP
