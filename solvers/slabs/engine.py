"""The slab method.

Non-dominated points lie close to the convex hull, and the solutions close to a weighted-sum optimum can be listed in
nanoseconds each. So each zone goes to the weight vector whose slab covers it most thinly, and the slabs are listed
ever deeper, round by round, until no zone is left. Where a slab grows dear, more weights around it take its zones.

A slab may be given as much work as the fallback would need for its zones. One that needs more is suspended, and its
zones go to other slabs. The fallback gets as much time as such failures have wasted, so the faster one sets the pace.
"""

import time

import numpy as np

from solvers.kernels.jit import Ints, Ints2
from solvers.mip.exact.equivalents import list_equivalents
from solvers.search.endings import Stopped
from solvers.search.facets import settle_by_queries, walk_facets
from solvers.search.queries import Query
from solvers.search.run import Run
from solvers.search.stages import search_stages
from solvers.search.weights import LARGEST_WEIGHTED_SUM
from solvers.slabs.aiming import Aiming
from solvers.slabs.fallback import Fallback, Heuristic
from solvers.slabs.lister import FINISHED, OVER_BUDGET, Lister
from solvers.slabs.pending import Pending
from solvers.slabs.rounds import Round, SlabSettings
from solvers.slabs.sums import WeightedSums

FIRST_CAP = 1e-4  # as a share of the front's extent
GROWTH, BARREN_GROWTH = 1.5, 2.5  # of the cap; the second after a round that added under a tenth to the points
FRUITFUL = 1.1

SMALLEST_BUDGET = 1_000_000
TIED_GROWTH = 32  # a slab that grows faster from one round to the next has run into ties
SHORTEST_TURN_S = 0.05

AIM_ABOVE_POINTS = 30_000
AIM_ABOVE_GAP = 0.05
AIMING_SHARE = 0.2
SPREADING_AIMS = 1000  # in a round
WORTHWHILE_AIM = 0.3


class SlabSearch:
    def __init__(self, lister: Lister, run: Run, heuristic: Heuristic | None = None) -> None:
        self._lister, self._run, self._settings = lister, run, run.part(SlabSettings)
        run.enter("weighted sums")
        self._sums = WeightedSums(lister, run)
        self._table = self._sums.table
        self._aiming = Aiming(self._sums, run)
        self._fallback = Fallback(lister, self._table, run, heuristic)
        self._cap, self._steps_per_zone = FIRST_CAP, self._settings.first_steps_per_zone
        self._wasted_s = self._aiming_credit_s = 0.0
        self._turn_s = SHORTEST_TURN_S

    def search(self) -> None:
        self._sums.add_grid()
        walk_facets(self._run, self._settle)
        self._search_stages()
        is_aiming, pending = bool(self._run.target_gap), Pending(self._run)
        while len(corners := pending.corners()):
            start = time.monotonic()
            if is_aiming or self._needs_spreading(corners):
                self._run.enter("filling the widest zones")
                known = self._run.archive.next_id
                served = self._aiming.aim(corners, len(corners) if is_aiming else SPREADING_AIMS)
                is_aiming &= served >= WORTHWHILE_AIM and self._run.archive.next_id > known
                self._aiming_credit_s -= time.monotonic() - start
            else:
                self._advance(np.minimum(corners, self._run.ceiling))
                self._aiming_credit_s += AIMING_SHARE * (time.monotonic() - start)
        list_equivalents(self._run, self._fallback.oracle.formulate)

    def _needs_spreading(self, corners: Ints2) -> bool:
        """A large front that is still far from done may never be, so its widest holes get a share of the time."""
        if self._aiming_credit_s <= 0 or len(self._run.archive) < AIM_ABOVE_POINTS or self._run.options.goal != "front":
            return False
        return bool(self._run.gaps(corners[::16], only_widest=True).max() > AIM_ABOVE_GAP)

    def _settle(self, weights: Ints2) -> bool:
        if (weights @ self._lister.reach.astype(np.float64)).max() > LARGEST_WEIGHTED_SUM:
            return False
        optima = self._sums.offer_optima(weights)
        is_attained = optima.is_feasible & ((weights * optima.values).sum(axis=1) == optima.bounds)
        is_attained &= (optima.values <= self._run.ceiling).all(axis=1)
        return settle_by_queries(self._fallback.oracle.solve)(weights[~is_attained])

    def _search_stages(self) -> None:
        """A slab would list every trade-off within a stage's box, so it is left for numbers that defeat the oracle."""
        try:
            search_stages(self._run, lambda query, _: self._answer(query))
        except Stopped as stopped:
            if stopped.ending.stop_reason != "numerics":
                raise

    def _answer(self, query: Query) -> None:
        """The tighter the box, the thinner its slab, and the fewer variables the oracle has."""
        points, axis = self._run.archive.points(), query.weights.argmax()
        query.box[axis] = points[(points <= query.box).all(axis=1), axis].min(initial=query.box[axis])
        self._fallback.oracle.solve([query])

    def _advance(self, corners: Ints2) -> None:
        table = self._table
        if self._wasted_s > SHORTEST_TURN_S or table.is_suspended.all():
            self._fall_back(corners)
            return
        rows, slacks = table.thinnest_slabs(corners, among=~table.is_suspended)
        if len(dear := self._sums.refine_grid(self._next_depths(self._deepest(rows, slacks)))):
            moved = np.flatnonzero(np.isin(rows, dear))
            rows[moved], slacks[moved] = table.thinnest_slabs(corners[moved], among=~table.is_suspended)
        wanted = self._deepest(rows, slacks)
        allowed = self._steps_per_zone * np.bincount(rows, minlength=len(table))
        budgets = np.minimum(allowed, np.maximum(SMALLEST_BUDGET, TIED_GROWTH * table.effort.work)).astype(np.int64)
        candidates = np.flatnonzero(wanted > table.done)
        is_hopeless = budgets[candidates] < 2 * table.failed_budgets[candidates]
        table.is_suspended[candidates[is_hopeless]] = True
        if len(candidates := candidates[~is_hopeless]):
            self._cap = max(self._cap, ((table.done + 1) / table.norms)[candidates].min() * 1.001)
            depths, known = self._next_depths(wanted), self._run.archive.next_id
            chosen = candidates[(depths > table.done)[candidates]]
            self._list_round(chosen, depths, budgets[chosen])
            growth = GROWTH if self._run.archive.next_id > FRUITFUL * known else BARREN_GROWTH
            self._cap = min(self._cap * growth, (wanted / table.norms).max())

    def _deepest(self, rows: Ints, slacks: Ints) -> Ints:
        """The depth that each slab needs for its zones."""
        wanted = np.full(len(self._table), -1)
        np.maximum.at(wanted, rows, slacks)
        return wanted

    def _next_depths(self, wanted: Ints) -> Ints:
        return self._table.effort.limited(np.minimum(wanted, self._cap * self._table.norms))

    def _fall_back(self, corners: Ints2) -> None:
        table, seconds = self._table, max(self._wasted_s, self._turn_s)
        self._wasted_s, known = 0.0, self._run.archive.next_id
        self._fallback.seed(corners, seconds)
        self._fallback.explore(seconds)
        crowded = corners[table.failed_budgets[table.thinnest_slabs(corners)[0]] > 0]
        if self._run.archive.next_id > known + len(crowded) // 8 or not (len(crowded) or table.is_suspended.all()):
            return
        seconds_per_zone = self._fallback.consult(crowded if len(crowded) else corners, seconds)
        self._turn_s = max(4 * seconds_per_zone, SHORTEST_TURN_S) if table.is_suspended.all() else self._turn_s
        steps_per_zone = seconds_per_zone * self._run.threads / self._settings.step_s
        if steps_per_zone > 2 * self._steps_per_zone:
            self._steps_per_zone, self._turn_s = steps_per_zone, max(self._turn_s, seconds_per_zone)
            table.is_suspended[:] = False
        # A quick oracle takes work away from the slabs, but by degrees: the next zones may be harder for it.
        self._steps_per_zone = max(min(self._steps_per_zone, steps_per_zone), self._steps_per_zone / 4, 1)

    def _list_round(self, rows: Ints, depths: Ints, budgets: Ints) -> None:
        self._run.enter("listing slabs")
        table = self._table
        outcomes, work = Round(self._lister, table, self._run, rows, depths).play(budgets)
        finished, failed = outcomes == FINISHED, outcomes == OVER_BUDGET
        table.effort.record(rows[finished], depths[rows[finished]], work[finished])
        table.effort.work[rows[failed]] = 4 * budgets[failed] // TIED_GROWTH
        table.failed_budgets[rows[failed]] = budgets[failed]
        self._wasted_s += self._settings.step_s * budgets[failed].sum() / self._run.threads
        self._run.count("slabs", len(rows))
        self._run.count("steps", int(work.sum()))
