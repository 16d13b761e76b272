"""Column generation: the linear relaxation over all ng-routes, and the cuts that tighten it."""

import math
import time
from collections.abc import Callable, Generator, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import FRACTIONAL, MASTER_GAP, NEGLIGIBLE_COST
from solvers.kernels.jit import Flags2, Floats, Ints
from solvers.kinds.routing.master.cuts import Cuts, with_violated
from solvers.kinds.routing.master.prices import Prices, prices_of, reduced_costs
from solvers.kinds.routing.master.restricted import CentralMaster, Master, SimplexMaster
from solvers.kinds.routing.master.rows import FLEET, MasterRows
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.networks.network import Networks, runs_on
from solvers.kinds.routing.networks.routes import Routes, by_vehicle, is_elementary, joined
from solvers.kinds.routing.pricing.memory import FIRST_NEIGHBOURS, Memory, nearest_memory, obey, without_cycles
from solvers.kinds.routing.pricing.pricer import Effort, Priced, Pricer, Terms
from solvers.search.endings import Stopped
from solvers.search.queries import Query

GUESSES = Effort(3, 12, 1), Effort(6, 24, 6), Effort(12, 36, 16)
SMOOTHING = 0.7  # of a simplex method's duals, against their oscillation
MOST_PER_ROW = 12  # routes in the master
DROPPED_PER_ROW = 5
MEMORY_ROUNDS = 6
FIRST_TOLERANCE = 0.02  # the master's relative gap
ROUGH_TOLERANCE = 0.01  # at the end, where a bound is all that is wanted
GAP_SHARE = 0.3  # of the gap that pricing suggests, to which the next master is solved
CYCLING_FLOW = 0.02
SLACK_CUT = 0.02


class DualBound(NamedTuple):
    bound: float
    prices: Prices
    rows: MasterRows
    least: Floats  # by first stop, the reduced cost of its routes or 0. No two routes of a solution share that stop.


OnBound = Callable[[DualBound], None]


class ColumnGeneration:
    """Keeps its routes, its cuts and its ng-memory from one problem to the next."""

    def __init__(self, model: RoutingModel, most_labels: int, stop_flag: Ints) -> None:
        self.master: Master = (SimplexMaster if model.has_covers else CentralMaster)(model.size, stop_flag)
        self.memory, self.cuts = nearest_memory(model), Cuts.none(model.size)
        self.pricer = Pricer(model.size, most_labels, stop_flag)
        self._model, self._stop_flag, self._neighbours = model, stop_flag, FIRST_NEIGHBOURS
        self._seeds = self.master.routes
        self._batch, self.seconds = 2 * model.size + 20, 0.0  # routes in a round, and the time of the last solve
        self._room, self._level = MOST_PER_ROW, math.inf  # the master's routes per row, and the value that it must beat

    def seed(self, routes: Routes) -> None:
        """Feasible routes to start the next problem with."""
        self._seeds = joined(self._seeds, routes)

    def keep_only_seeds(self, networks: Networks) -> None:
        """Those that run on these networks."""
        self.master.routes, self._seeds = self._seeds[:0], self._seeds[runs_on(self._seeds, networks)]

    def restart(self, routes: list[Routes], cuts: Cuts, memory: Memory) -> None:
        """From where other problems ended."""
        self.master.routes, self.cuts = joined(*routes), cuts
        self.remember(memory)

    def remember(self, memory: Memory) -> None:
        """A memory that had to be shortened stays so."""
        self.memory = memory if self._neighbours == FIRST_NEIGHBOURS else self.memory

    def terms(self, rows: MasterRows, prices: Prices) -> list[Terms]:
        return [Terms(*own, self.memory) for own in zip(rows.fleet.networks, prices.arc_costs, strict=True)]

    def solve(
        self, rows: MasterRows, query: Query, on_bound: OnBound, memory_rounds: int, tolerance: float | None = None
    ) -> Generator[None, None, DualBound]:
        """Stop within a relative tolerance of the optimum, or once the bound passes the cutoff.

        Past the query's deadline, the first fair Lagrangian bound will do.
        """
        rounds = self._rounds(rows.with_cuts(self.cuts), query, memory_rounds, tolerance or MASTER_GAP)
        self.seconds = 0.0
        while True:
            start = time.perf_counter()
            relaxed, is_last = next(rounds)
            self.seconds += time.perf_counter() - start
            query.count("pricing_rounds", 1)
            if relaxed:
                on_bound(relaxed)
                if is_last or relaxed.bound > query.cutoff:
                    return relaxed
            yield

    def useful_arcs(self, relaxed: DualBound, gap: float) -> list[Flags2]:
        """By type of vehicle, those that a route within the gap may have."""
        found = ((t, self.pricer.useful_arcs(t, gap)) for t in self.terms(relaxed.rows, relaxed.prices))
        return [terms.network.arcs if arcs is None else arcs for terms, arcs in found]

    def _rounds(
        self, rows: MasterRows, query: Query, memory_rounds: int, final: float
    ) -> Iterator[tuple[DualBound | None, bool]]:
        """Each gives a bound if it has priced exactly, and whether it is the last."""
        master, routes = self.master, joined(self.master.routes, self._seeds)
        master.pose(rows, routes[runs_on(routes, rows.fleet.networks) & obey(self.memory, routes)])
        self._seeds, self._room, self._level = self._seeds[:0], MOST_PER_ROW, math.inf
        centre, tolerance = np.zeros(len(rows)), max(FIRST_TOLERANCE, final) if master.is_central else final
        while True:
            if time.monotonic() > query.deadline and final < ROUGH_TOLERANCE:
                final, memory_rounds = ROUGH_TOLERANCE, min(memory_rounds, 1)
                tolerance = max(tolerance, ROUGH_TOLERANCE)
            duals, relaxed, is_last = master.solve(tolerance), None, False
            prices, centre = prices_of(rows, duals), SMOOTHING * centre + (1 - SMOOTHING) * duals
            self._forget(prices)
            negligible = final / 4 if master.is_central and tolerance <= final else 0
            if (suggested := self._guess(prices, centre, negligible)) > negligible:
                tolerance = min(max(GAP_SHARE * suggested, final), tolerance)
            elif tolerance > final:
                tolerance = final
            elif memory_rounds > 0 and self._remember_more():
                memory_rounds -= 1
            elif (priced := self._each(partial(self.pricer.price, most=self._batch), prices)) is None:
                self._ease_pricing()
                master.pose(rows := rows.with_cuts(self.cuts), master.routes)
                centre = np.zeros(len(rows))
            else:
                shortfall = np.sort(priced.least)[: int(rows.upper[FLEET])].sum()
                relaxed = DualBound(prices.level + shortfall, prices, rows, priced.least)
                is_close = master.is_central and prices.level - relaxed.bound <= final * abs(prices.level)
                is_last = not master.raise_penalty() and (is_close or not self._add(priced, prices))
            yield relaxed, is_last

    def cut(self) -> bool:
        """Swap the slack cuts for violated ones, if there are any. The next solve has them."""
        master, columns = self.master, self.master.rows.columns(self.master.routes)
        if not master.is_central or self._neighbours < FIRST_NEIGHBOURS:
            return False
        flows = np.repeat(master.flows, np.diff(columns.starts))
        activities = np.bincount(columns.rows, columns.coefficients * flows, len(master.rows))
        tight = master.rows.cuts.only(activities[master.rows.layout.first_cut :] > 1 - SLACK_CUT)
        cuts = with_violated(tight, master.routes, master.flows)
        self.cuts = tight if cuts is None else cuts
        return cuts is not None

    def _guess(self, prices: Prices, centre: Floats, negligible: float) -> float:
        """Add the routes that a quick search finds, and return the master's relative gap that they suggest.

        It gets more thorough while that is negligible. With waiting it goes further, as exact pricing is then slow.
        """
        master, suggested = self.master, 0.0
        efforts = GUESSES if any(network.waits for network in master.rows.fleet.networks) else GUESSES[:-1]
        smoothed = [] if master.is_central else [(prices_of(master.rows, centre), efforts[0])]
        for at, effort in [*smoothed, *((prices, effort) for effort in efforts)]:
            priced = self._each(partial(self.pricer.guess, effort=effort, most=self._batch), at)
            if priced and self._add(priced, prices):
                suggested = float(-priced.least.min() * max(master.flows.sum(), 1) / (abs(prices.level) + 1))
                if suggested > negligible:
                    break
        return suggested

    def _each(self, price: Callable[[Terms], Priced | None], prices: Prices) -> Priced | None:
        """Price every type of vehicle."""
        found = []
        for terms in self.terms(self.master.rows, prices):
            if (priced := price(terms)) is None:
                return None
            found.append(priced)
        routes, least = zip(*found, strict=True)
        return Priced(by_vehicle(routes), np.min(least, axis=0))

    def _add(self, priced: Priced, prices: Prices) -> bool:
        """Add the routes that pay at the master's own prices, and say whether there were any."""
        rows = self.master.rows
        pays = reduced_costs(rows.fleet.networks, prices, priced.routes) * rows.unit < -NEGLIGIBLE_COST
        return self.master.add(priced.routes[pays]) > 0

    def _forget(self, prices: Prices) -> None:
        master, rows = self.master, self.master.rows
        height = rows.layout.first_cut + len(rows.cuts) // 2
        if len(master.routes) > self._room * height:
            value = master.value()
            self._room += value >= self._level  # or else the same routes could come and go for ever
            self._level = value - MASTER_GAP * abs(value)
            reduced = reduced_costs(rows.fleet.networks, prices, master.routes)
            kept = (self._room - DROPPED_PER_ROW) * height
            threshold = np.partition(reduced, kept)[kept]
            master.keep((reduced <= max(threshold, NEGLIGIBLE_COST / rows.unit)) | (master.flows > 10 * FRACTIONAL))

    def _remember_more(self) -> bool:
        """Rule out the cycles of the routes in use."""
        used = self.master.routes[self.master.flows > CYCLING_FLOW]
        memory = without_cycles(self.memory, used[~is_elementary(used)])
        if memory is None or self._neighbours < FIRST_NEIGHBOURS:
            return False
        self.memory = memory
        self.master.keep(obey(memory, self.master.routes))
        return True

    def _ease_pricing(self) -> None:
        """Fewer cuts, or else a shorter memory, give a weaker bound from fewer labels."""
        if self._stop_flag[0]:
            return
        if len(self.cuts):
            self.cuts = self.cuts.only(np.arange(len(self.cuts)) < len(self.cuts) // 2)
            return
        if not self._neighbours:
            raise Stopped("memory_limit", "Pricing needs more labels than fit in memory. Raise memory_limit_mb.")
        self._neighbours //= 2
        self.memory = nearest_memory(self._model, self._neighbours)
