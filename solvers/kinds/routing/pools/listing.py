"""Listing: one search finds all the points in a slab of the objective space, where a tree finds one."""

from collections.abc import Generator

import numpy as np

from solvers.front.tolerances import FLOAT_ERROR
from solvers.kernels.bit_sets import packed
from solvers.kernels.jit import Floats, Ints2
from solvers.kinds.routing.master.prices import Charges
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.networks.network import measured
from solvers.kinds.routing.networks.routes import VEHICLE, Routes
from solvers.kinds.routing.pools import exact_cover
from solvers.kinds.routing.pools.exact_cover import (
    DEPTH,
    EXHAUSTED,
    PAUSED,
    POINTS,
    TOUCHED,
    WORK,
    Points,
    Pool,
    Stack,
    Table,
)
from solvers.search.queries import Query

WORK_PER_STEP = 4_000_000
STACK_PER_ROUTE = 6
MOST_POINTS = 1024
MOST_SLOTS = 2**18


class Listing:
    """For a model that is a partition. The reduced costs may not be negative."""

    def __init__(self, model: RoutingModel, routes: Routes, reduced: Floats, charges: Charges, gap: float) -> None:
        """The reduced costs must have the cuts' charges in full, whatever their memory."""
        order = np.flatnonzero(reduced <= gap)
        order = order[np.argsort(reduced[order])]
        routes, count, fleet = routes[order], len(order), model.fleet
        customers, room = packed(model.is_required[None]), STACK_PER_ROUTE * count + 2**12
        levels, slots = int(model.is_required.sum()), min(2 ** (16 * count).bit_length(), MOST_SLOTS)
        measures, vehicles = measured(fleet.networks, routes), routes[:, VEHICLE].astype(np.int64)
        self._model, self._routes = model, routes
        shares, singles = np.empty(count), np.empty(count, np.int64)
        self._pool = Pool(measures, vehicles, shares, singles, charges, model.is_bottleneck, FLOAT_ERROR * gap)
        self._points = Points(np.empty((MOST_POINTS, 2), np.int64), np.empty((MOST_POINTS, levels + 1), np.int32))
        self._stack = stack = Stack(
            routes=np.empty(room, np.int32),
            costs=np.empty(room),
            visits=np.empty((customers.size, room), np.int64),
            levels=np.zeros((levels + 1, TOUCHED + 1), np.int64),
            amounts=np.full((levels + 1, 2), gap, np.float64),
            unserved=np.tile(customers, (levels + 1, 1)),
            spare=fleet.counts.copy(),
            by_customer=np.empty((2, model.size)),
            table=Table(np.zeros((slots, customers.size), np.int64), np.empty(slots)),
            state=np.zeros(WORK + 1, np.int64),
        )
        stack.routes[:count], stack.costs[:count] = np.arange(count), reduced[order]
        if not exact_cover.begin(routes, self._pool, stack):
            stack.state[DEPTH] = -1

    @property
    def points(self) -> Ints2:
        return self._points.values[: self._stack.state[POINTS]]

    @property
    def work(self) -> int:
        return int(self._stack.state[WORK])

    def search(self, query: Query, most_work: float) -> Generator[None, None, bool]:
        """Report the points. Return whether they dominate or equal every solution within the gap."""
        while True:
            work = int(min(self.work + WORK_PER_STEP, most_work))
            status = exact_cover.search(self._pool, self._stack, self._points, work)
            if status != PAUSED or self.work >= most_work:
                break
            yield
        chosen = self._points.routes[: self._stack.state[POINTS]].tolist()
        if found := [self._model.checked(self._routes[routes[: routes.index(-1)]]) for routes in chosen]:
            values, solutions = map(np.vstack, zip(*found, strict=True))
            query.report(values, solutions)
            query.consider(values)
        return status == EXHAUSTED
