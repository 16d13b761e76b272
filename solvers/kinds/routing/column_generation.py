"""Column generation: the linear relaxation over all ng-routes."""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import NEGLIGIBLE_COST, NEGLIGIBLE_FLOW
from solvers.kernels.jit import Ints
from solvers.kinds.routing.completions import Completions
from solvers.kinds.routing.master import Master
from solvers.kinds.routing.memory import FIRST_NEIGHBOURS, forbid_cycles, nearest_memory, obey
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.network import Network, Routes, is_elementary, joined, runs_on
from solvers.kinds.routing.prices import Prices, prices_of, reduced_costs
from solvers.kinds.routing.pricing import Priced, Pricer
from solvers.kinds.routing.rows import FLEET, MasterRows
from solvers.search.endings import Stopped
from solvers.search.queries import Query

GUESSES = ((1, 8), (4, 24))  # rivals and arcs per node; pricing gets more thorough only when it finds nothing
SMOOTHING = 0.7  # of the duals, against their oscillation
KEPT_PER_ROW = 8
MOST_PER_ROW = 24
MEMORY_ROUNDS = 6


class DualBound(NamedTuple):
    bound: float
    prices: Prices


class ColumnGeneration:
    """Keeps its routes and its ng-memory from one problem to the next."""

    def __init__(self, model: RoutingModel, most_labels: int, stop_flag: Ints) -> None:
        self.master, self.memory = Master(model.size, stop_flag), nearest_memory(model)
        self._model, self._pricer, self._stop_flag = model, Pricer(model.size, most_labels, stop_flag), stop_flag
        self._neighbours = FIRST_NEIGHBOURS
        self._seeds = self.master.routes

    def seed(self, routes: Routes) -> None:
        """Feasible routes to start the next problem with."""
        self._seeds = routes

    def solve(
        self,
        network: Network,
        rows: MasterRows,
        query: Query,
        on_bound: Callable[[float], None],
        memory_rounds: int = MEMORY_ROUNDS,
    ) -> Generator[None, None, DualBound]:
        """Stop early once the bound passes the cutoff."""
        master = self.master
        routes = joined(master.routes, self._seeds)
        master.pose(rows, routes[runs_on(routes, network.arcs) & obey(self.memory, routes)])
        self._seeds, centre, batch = self._seeds[:0], np.zeros(len(rows)), len(rows) + 20
        while True:
            duals = master.solve()
            prices = prices_of(rows, duals)
            self._forget(prices, len(rows), rows.unit)
            query.count("pricing_rounds", 1)
            yield
            centre = SMOOTHING * centre + (1 - SMOOTHING) * duals
            attempts = [(prices_of(rows, centre), GUESSES[0]), *((prices, effort) for effort in GUESSES)]
            guesses = (self._pricer.guess(network, p.arc_costs, self.memory, *effort, batch) for p, effort in attempts)
            if any(self._add(guess, prices, rows) for guess in guesses):
                continue
            if (priced := self._pricer.price(network, prices.arc_costs, self.memory, batch)) is None:
                self._shrink_memory()
                continue
            has_grown = self._add(priced, prices, rows)
            relaxed = DualBound(prices.level + rows.upper[FLEET] * priced.least, prices)
            on_bound(relaxed.bound)
            if relaxed.bound > query.cutoff:
                return relaxed
            if has_grown or master.raise_penalty():
                continue
            used = master.routes[master.flows > NEGLIGIBLE_FLOW]
            memory_rounds -= 1
            may_remember_more = memory_rounds >= 0 and self._neighbours == FIRST_NEIGHBOURS
            if not (may_remember_more and forbid_cycles(self.memory, used[~is_elementary(used)])):
                return relaxed
            master.keep(obey(self.memory, master.routes))

    def completions(self, network: Network, prices: Prices, gap: float) -> Completions | None:
        return self._pricer.completions(network, prices.arc_costs, self.memory, gap)

    def _add(self, priced: Priced | None, prices: Prices, rows: MasterRows) -> bool:
        """Add the routes that pay at the master's own prices, and say whether there were any."""
        if priced is None:
            return False
        pays = reduced_costs(prices.arc_costs, priced.routes) * rows.unit < -NEGLIGIBLE_COST
        return self.master.add(priced.routes[pays]) > 0

    def _forget(self, prices: Prices, height: int, unit: float) -> None:
        if len(self.master.routes) > MOST_PER_ROW * height:
            reduced = reduced_costs(prices.arc_costs, self.master.routes)
            threshold = np.partition(reduced, KEPT_PER_ROW * height)[KEPT_PER_ROW * height]
            self.master.keep(reduced <= max(threshold, NEGLIGIBLE_COST / unit))

    def _shrink_memory(self) -> None:
        """A shorter memory gives a weaker bound from fewer labels."""
        if self._stop_flag[0]:
            return
        if not self._neighbours:
            raise Stopped("memory_limit", "Pricing needs more labels than fit in memory. Raise memory_limit_mb.")
        self._neighbours //= 2
        self.memory = nearest_memory(self._model, self._neighbours)
