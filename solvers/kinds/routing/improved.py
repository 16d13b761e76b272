"""Glize's improved stepwise method (2019, section 4.3): what it adds to the engine's reuse of pools."""

import math
from collections.abc import Generator

import numpy as np

from solvers.kernels.jit import Ints
from solvers.kinds.routing.branches import Branch
from solvers.kinds.routing.column_generation import DualBound
from solvers.kinds.routing.engine import Engine
from solvers.kinds.routing.experience import Experience, level_of
from solvers.kinds.routing.master.rows import MasterRows
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.networks.routes import Routes
from solvers.kinds.routing.settings import RoutingSettings
from solvers.kinds.routing.slabs import Slab
from solvers.search.queries import Query

SHARES = (0.5, 0.0, 1.0, 0.25, 0.75)  # of the second objective; the first gives the duals that lead the enumeration
SAME_SLOPE = 0.1  # of the gap, by which saved duals may bound less than new ones


class ImprovedEngine(Engine):
    def __init__(self, model: RoutingModel, settings: RoutingSettings, experience: Experience, stop_flag: Ints) -> None:
        super().__init__(model, settings, experience, stop_flag)
        self._flagged: set[int] = set()  # the levels of the queries that were put off
        self._repaired: tuple[Ints, Routes] | None = None  # a box, and the routes of its solutions

    def _slab_for(self, relaxed: DualBound, query: Query) -> Slab:
        """T_save: while the duals stay about as good, the last enumeration goes on from the paths that it cut off."""
        rows, saved = relaxed.rows, self._slabs[0] if self._slabs else None
        if saved and saved.can_go_on_for(rows) and relaxed.bound - saved.bound_for(rows) <= SAME_SLOPE * saved.depth:
            query.count("enumerations_resumed", 1)
            return saved
        return super()._slab_for(relaxed, query)

    def _known_pool(self, rows: MasterRows, query: Query) -> Routes | None:
        if self._repaired and (rows.corner(query.cutoff) <= self._repaired[0]).all():
            return self._repaired[1]
        return super()._known_pool(rows, query)

    def _explore(self, branch: Branch, query: Query) -> Generator[None, None, list[Branch]]:
        """T_mult_dual: a query whose pool is too large is put off until the sweep has ended, and then repaired."""
        is_first_try = self._may_put_off(branch)
        self._search.most_routes = self._settings.pool_routes if is_first_try else math.inf
        if not is_first_try and not branch.depth and self._model.is_summed.all():
            routes = yield from self._pool_under_five_duals(branch.rows.corner(query.cutoff), query)
            if routes is not None and (yield from self._search.by_tree(routes, branch.rows, query)):
                return []
        return (yield from super()._explore(branch, query))

    def _split(self, branch: Branch, relaxed: DualBound, query: Query) -> Generator[None, None, list[Branch]]:
        if not self._may_put_off(branch):
            return (yield from super()._split(branch, relaxed, query))
        self._flagged.add(level_of(branch.rows))
        query.deadline = -math.inf
        return [branch]

    def _may_put_off(self, branch: Branch) -> bool:
        return not branch.depth and bool(self._model.is_summed.all()) and level_of(branch.rows) not in self._flagged

    def _pool_under_five_duals(self, corner: Ints, query: Query) -> Generator[None, None, Routes | None]:
        """The routes of the solutions in a box, if they fit. Each path must stay within all five gaps."""
        model, gaps = self._model, []
        query.count("boxes_repaired", 1)
        for share in SHARES:
            weights = model.whole_weights(np.array([1 - share, share]) / model.reach.clip(min=1))
            weighted = Query(weights, corner, cutoff=int(weights @ corner), count=query.count)
            relaxed = yield from self._relax(Branch(MasterRows.of(model, weighted), -math.inf), weighted)
            if relaxed.bound > weighted.cutoff:
                return self.generation.master.routes[:0]
            gaps.append((relaxed, weighted.cutoff - relaxed.bound))
        (leading, gap), *others = gaps
        slab = Slab(self.generation, leading, others)
        if not slab.deepen(gap, self._settings.pool_labels, self._stop_flag):
            return None
        query.count("routes_enumerated", len(slab.routes))
        self._repaired = corner, slab.routes
        return slab.routes
