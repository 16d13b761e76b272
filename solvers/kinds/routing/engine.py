"""The exact solver of one query: branch, cut and price, with enumeration wherever the gap is small enough.

Its work is a generator that yields often, so that whoever drives it can share a thread and stop at any time.
"""

import heapq
import math
import time
from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import replace

from solvers.front.tolerances import FINEST_MASTER_GAP
from solvers.kernels.jit import Ints
from solvers.kinds.routing.branches import Branch, candidates, strongest, whole_routes
from solvers.kinds.routing.column_generation import MEMORY_ROUNDS, ROUGH_TOLERANCE, ColumnGeneration, DualBound
from solvers.kinds.routing.experience import Experience
from solvers.kinds.routing.master.rows import MasterRows
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.networks.routes import Routes, is_elementary
from solvers.kinds.routing.settings import RoutingSettings
from solvers.kinds.routing.slab_search import SlabSearch, Step
from solvers.kinds.routing.slabs import Slab, offer_slope
from solvers.search.endings import Stopped
from solvers.search.queries import Query

REMEMBERED_SLABS = 6
FIRST_GAP, WIDEST_FIRST_GAP = 0.005, 0.1  # of the bound
GAP_MEMORY = 0.6  # of the nearest problem's gap, where the next one starts
LEAST_BUDGET_S = 0.03
LEAST_CUT_GAIN = 0.02  # of the gap, for another round of cuts


class Engine:
    """One for each thread.

    Cuts make pricing slower and pools smaller. Not knowing which will pay, it gives a pool about the time that the
    linear programs have taken, and cuts again if that is not enough.
    """

    def __init__(self, model: RoutingModel, settings: RoutingSettings, experience: Experience, stop_flag: Ints) -> None:
        self.generation = ColumnGeneration(model, settings.pricing_labels, stop_flag)
        self._model, self._settings, self._experience, self._stop_flag = model, settings, experience, stop_flag
        self._slabs: deque[Slab] = deque(maxlen=REMEMBERED_SLABS if settings.reuses_pools else 0)
        self._search = SlabSearch(model, settings, experience, self._slabs, stop_flag)
        self._trial = type(self.generation.master)(model.size, stop_flag)
        self._last_gap = self._cut_s = 0.0

    def bound(self, query: Query, is_rough: bool = False) -> Iterator[None]:
        """The linear relaxation alone. A rough one stops at its first fair Lagrangian bound."""
        root = Branch(MasterRows.of(self._model, query), query.bound)
        relaxed = yield from self._relax(root, query, 0, ROUGH_TOLERANCE if is_rough else None)
        if relaxed.bound <= query.cutoff:
            yield from self._combine(relaxed.rows, query)

    def settle(self, query: Query) -> Iterator[None]:
        """Find the optimum, or prove that nothing is within the cutoff, unless the query's patience runs out."""
        query.count("subproblems", 1)
        rows = MasterRows.of(self._model, query)
        routes = self._known_pool(rows, query)
        if routes is None or not (yield from self._search.by_tree(routes, rows, query)):
            if self._search.lists:
                self._last_gap = self._experience.warm_up(self.generation, rows)
            branches, query.deadline = [Branch(rows, query.bound)], time.monotonic() + query.patience_s
            while branches and branches[0].bound <= query.cutoff:
                query.raise_bound(branches[0].bound)
                if time.monotonic() > query.deadline:
                    return
                for child in (yield from self._explore(heapq.heappop(branches), query)):
                    heapq.heappush(branches, child)
        query.settle()

    def _known_pool(self, rows: MasterRows, query: Query) -> Routes | None:
        if self._experience.every_route is not None:
            return self._experience.every_route
        if slab := next((slab for slab in self._slabs if slab.holds(rows, query.cutoff)), None):
            query.count("pools_reused", 1)
        return slab.routes if slab else None

    def _explore(self, branch: Branch, query: Query) -> Generator[None, None, list[Branch]]:
        """Settle the branch, or return its parts. The gap grows in steps, because a pool grows much faster."""
        generation, search, is_root, may_cut = self.generation, self._search, not branch.depth, self._settings.cuts
        relaxed = yield from self._relax(branch, query)
        spent_s, bound = generation.seconds, max(branch.bound, math.ceil(relaxed.bound))
        if bound <= query.cutoff and not search.lists:
            yield from self._combine(relaxed.rows, query)
        slab = self._slab_for(relaxed, query) if is_root else Slab(generation, relaxed)
        gap = max(GAP_MEMORY * self._last_gap * is_root, FIRST_GAP * abs(relaxed.bound), bound - relaxed.bound, 1)
        while bound <= query.cutoff and time.monotonic() <= query.deadline:
            ceiling = search.ceiling(slab.bound_for(relaxed.rows), gap, query.cutoff)
            step = Step(relaxed.rows, ceiling, self._budget(spent_s), may_cut, is_root)
            if (yield from search.clear(slab, step, query)):
                bound, gap = max(bound, ceiling + 1), search.growth * max(gap, ceiling + 1 - relaxed.bound)
                if is_root:
                    query.raise_bound(bound)
            elif not may_cut:
                break
            elif may_cut := generation.cut():
                query.count("cut_rounds", 1)
                before, relaxed = relaxed.bound, (yield from self._relax(branch, query))
                spent_s, self._cut_s, gain = spent_s + generation.seconds, generation.seconds, relaxed.bound - before
                bound, slab = max(bound, math.ceil(relaxed.bound)), Slab(generation, relaxed)
                may_cut, gap = gain > LEAST_CUT_GAIN * gap, max(gap - gain, bound - relaxed.bound, gap / 2)
        if is_root:
            if bound > query.cutoff:
                yield from search.go_on(slab, query, self._budget(spent_s))
            self._remember(slab)
        if bound > query.cutoff:
            return []
        branch = Branch(relaxed.rows, bound, branch.depth)
        return [branch] if time.monotonic() > query.deadline else (yield from self._split(branch, relaxed, query))

    def _budget(self, spent_s: float) -> float:
        """What a round of cuts may be expected to take."""
        return max(spent_s, self._cut_s, LEAST_BUDGET_S)

    def _relax(
        self, branch: Branch, query: Query, memory_rounds: int = MEMORY_ROUNDS, tolerance: float | None = None
    ) -> Generator[None, None, DualBound]:
        def on_bound(relaxed: DualBound) -> None:
            if not branch.depth:
                query.raise_bound(relaxed.bound)

        relaxed = yield from self.generation.solve(branch.rows, query, on_bound, memory_rounds, tolerance)
        if not branch.depth:
            offer_slope(query, relaxed)
        return relaxed

    def _combine(self, rows: MasterRows, query: Query) -> Iterator[None]:
        routes = self.generation.master.routes
        yield from self._search.by_tree(
            routes[is_elementary(routes)], rows, query, steps=self._settings.combining_steps
        )

    def _slab_for(self, relaxed: DualBound, query: Query) -> Slab:
        return Slab(self.generation, relaxed)

    def _remember(self, slab: Slab) -> None:
        """A slab that was not listed may hold the next query's solutions too."""
        if slab.depth > 0:
            self._last_gap = min(slab.depth, WIDEST_FIRST_GAP * abs(slab.relaxed.bound))
        if self._search.lists:
            self._experience.note(self.generation, slab.relaxed, self._last_gap)
        if slab.depth > 0 and not (self._search.lists and slab.is_listed) and slab not in self._slabs:
            for older in self._slabs:
                older.freeze()
            self._slabs.appendleft(slab)

    def _split(self, branch: Branch, relaxed: DualBound, query: Query) -> Generator[None, None, list[Branch]]:
        """The parts lose the arcs that are on no route within the gap."""
        generation, master = self.generation, self.generation.master
        query.count("branches", 1)
        if not master.is_clearly_fractional():
            relaxed = yield from self._relax(replace(branch, depth=1), query, tolerance=FINEST_MASTER_GAP)
            if (routes := whole_routes(master.routes, master.flows)) is not None:
                yield from self._search.by_tree(routes[is_elementary(routes)], relaxed.rows, query)
            if max(branch.bound, relaxed.bound) > query.cutoff:
                return []
        if not (splits := candidates(relaxed.rows, master.routes, master.flows)):
            raise Stopped("memory_limit", "Too many routes tie for a proof. Round the costs, or ask for a gap.")
        split = yield from strongest(splits, self._trial, master.routes, master.value(), query.cutoff)
        useful = generation.useful_arcs(relaxed, query.cutoff - relaxed.bound)
        sides = (
            rows.with_arcs([n.arcs & own for n, own in zip(rows.fleet.networks, useful, strict=True)]) for rows in split
        )
        return [Branch(rows, branch.bound, branch.depth + 1) for rows in sides]
