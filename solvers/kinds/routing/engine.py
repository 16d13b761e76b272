"""The exact solver of one query: bound by column generation, enumerate within the gap, and search that pool.

Its work is a generator that yields often, so that whoever drives it can share a thread and stop at any time.
"""

import heapq
import math
from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import FLOAT_ERROR
from solvers.kernels.jit import Ints
from solvers.kinds.routing.branches import Branch, whole_routes
from solvers.kinds.routing.column_generation import ColumnGeneration, DualBound
from solvers.kinds.routing.enumeration import RouteFilter, enumerate_routes
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.network import Network, Routes, is_elementary
from solvers.kinds.routing.pool import PoolSearch
from solvers.kinds.routing.prices import Prices, reduced_costs
from solvers.kinds.routing.rows import MasterRows
from solvers.search.endings import Stopped
from solvers.search.queries import Query

REMEMBERED_SLABS = 6
GAP_GROWTH = 1.6
FIRST_GAP = 0.01  # of the bound
GAP_DRIFT = 1.2  # from one point of the front to the next
SPARE_DEPTH = 1.05  # so that a pool may serve the next point too


class RoutingSettings(NamedTuple):
    reuses_pools: bool = True
    listing_labels: int = 15_000  # for the shortcut of listing every route
    pool_labels: int = 600_000  # a problem that needs more is split
    pricing_labels: int = 4_000_000
    combining_steps: int = 1  # of a short search among the master's own routes, which often gives a good solution
    most_easy_nodes: int = 60  # beyond, proofs are rare
    pool_search: type[PoolSearch] = PoolSearch


@dataclass(frozen=True)
class Slab:
    """The routes of every solution with slopes @ y <= floor + depth. Duals stay feasible when the box moves."""

    prices: Prices
    floor: float
    depth: float
    routes: Routes
    radius: int

    def holds(self, rows: MasterRows, cutoff: float) -> bool:
        """A stop that is needless at one radius may not be so at another."""
        return self.depth_for(rows, cutoff) <= self.depth and rows.model.radius_of(rows.box) == self.radius

    def depth_for(self, rows: MasterRows, cutoff: float) -> float:
        """How deep a query's solutions can lie."""
        if rows.model.radius_of(rows.box) > self.radius:
            return math.inf  # a larger radius has other cover sets
        corner, slopes = np.minimum(rows.box, rows.model.greatest), self.prices.slopes
        if np.count_nonzero(rows.weights) == 1:
            axis = rows.weights.argmax()
            corner[axis] = min(corner[axis], cutoff // rows.weights[axis])
        return float(slopes @ corner + FLOAT_ERROR * (slopes @ abs(corner)) - self.floor)


class Engine:
    """One for each thread."""

    def __init__(
        self, model: RoutingModel, settings: RoutingSettings, every_route: Routes | None, stop_flag: Ints
    ) -> None:
        self.generation = ColumnGeneration(model, settings.pricing_labels, stop_flag)
        self._model, self._settings, self._every_route, self._stop_flag = model, settings, every_route, stop_flag
        self._search = settings.pool_search(model.size, stop_flag).search
        self._slabs: deque[Slab] = deque(maxlen=REMEMBERED_SLABS if settings.reuses_pools else 0)
        self._last_gap = 0.0

    def bound(self, query: Query) -> Iterator[None]:
        """The linear relaxation alone."""
        rows = MasterRows.of(self._model, query)
        relaxed = yield from self.generation.solve(self._model.network, rows, query, query.raise_bound, memory_rounds=0)
        if relaxed.bound <= query.cutoff:
            yield from self._combine(rows, query)

    def settle(self, query: Query) -> Iterator[None]:
        """Find the optimum, or prove that nothing is within the cutoff."""
        query.count("subproblems", 1)
        rows = MasterRows.of(self._model, query)
        routes = self._every_route
        slab = next((slab for slab in self._slabs if slab.holds(rows, query.cutoff)), None)
        if routes is None and slab:
            query.count("pools_reused", 1)
            routes = self._filtered(slab.routes, rows, query)
        if routes is None or not (yield from self._search(routes, rows, query)):
            branches = [Branch(rows, query.bound)]
            while branches and branches[0].bound <= query.cutoff:
                query.raise_bound(branches[0].bound)
                for child in (yield from self._explore(heapq.heappop(branches), query, is_alone=not branches)):
                    heapq.heappush(branches, child)
        query.settle()

    def _explore(self, branch: Branch, query: Query, is_alone: bool) -> Generator[None, None, list[Branch]]:
        """Settle the branch, or return its parts. The gap grows in steps, because a pool grows much faster."""
        network, rows, master = branch.network(), branch.rows, self.generation.master
        on_bound = query.raise_bound if is_alone else lambda _: None
        relaxed = yield from self.generation.solve(network, rows, query, on_bound)
        if relaxed.bound <= query.cutoff:
            yield from self._combine(rows, query)
        bound = max(branch.bound, math.ceil(relaxed.bound))
        drifted = GAP_DRIFT * self._last_gap if is_alone else 0
        gap = max(drifted, FIRST_GAP * abs(relaxed.bound), bound - relaxed.bound, 1)
        while bound <= query.cutoff:
            is_last = relaxed.bound + GAP_GROWTH * gap >= query.cutoff or branch.depth > 0
            ceiling = query.cutoff if is_last else math.floor(relaxed.bound + gap)
            routes = self._pool(network, rows, relaxed, query, ceiling, is_root=not branch.depth)
            yield
            if routes is None or not (yield from self._search(routes, rows, query, ceiling)):
                query.count("branches", 1)
                if children := replace(branch, bound=bound).split(master.routes, master.flows):
                    return children
                if (routes := whole_routes(master.routes, master.flows)) is not None:
                    yield from self._search(routes[is_elementary(routes)], rows, query)
                if bound > query.cutoff:
                    break
                raise Stopped("memory_limit", "Too many routes tie for a proof. Round the costs, or ask for a gap.")
            bound, gap = max(bound, ceiling + 1), gap * GAP_GROWTH
            on_bound(bound)
        if not branch.depth:
            self._last_gap = min(query.cutoff - relaxed.bound, 10 * FIRST_GAP * abs(relaxed.bound))
        return []

    def _combine(self, rows: MasterRows, query: Query) -> Iterator[None]:
        routes = self.generation.master.routes
        yield from self._search(routes[is_elementary(routes)], rows, query, steps=self._settings.combining_steps)

    def _pool(
        self, network: Network, rows: MasterRows, relaxed: DualBound, query: Query, ceiling: float, is_root: bool
    ) -> Routes | None:
        prices, depth = relaxed.prices, ceiling - relaxed.bound
        if is_root and self._settings.reuses_pools:
            depth *= SPARE_DEPTH
        memory, most = self.generation.memory, self._settings.pool_labels
        if (ways := self.generation.completions(network, prices, depth)) is None:
            return None
        wanted = RouteFilter(prices.arc_costs, memory, ways, depth, rows.uses())
        if (routes := enumerate_routes(network, wanted, most, self._stop_flag)) is None:
            return None
        query.count("routes_enumerated", len(routes))
        if is_root:
            floor = prices.intercept + relaxed.bound - prices.level
            self._slabs.appendleft(Slab(prices, floor, depth, routes, self._model.radius_of(rows.box)))
        return self._filtered(routes, rows, query)

    def _filtered(self, routes: Routes, rows: MasterRows, query: Query) -> Routes:
        for slab in self._slabs:
            if (depth := slab.depth_for(rows, query.cutoff)) < math.inf:
                routes = routes[reduced_costs(slab.prices.arc_costs, routes) <= depth]
        return routes
