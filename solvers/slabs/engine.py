"""The slab method.

Non-dominated points lie close to the convex hull, and the solutions close to a weighted-sum optimum can be listed in
nanoseconds each. So each zone goes to the weight vector whose slab covers it most thinly, and the slabs are listed
ever deeper, round by round, until no zone is left.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import NamedTuple, TypeVar

import numpy as np

from solvers.core.archive import Solutions
from solvers.core.boxtree import Tree
from solvers.core.jit import Flags, Floats, Ints, Ints2
from solvers.core.queries import TICK_S, Dispatcher, Query
from solvers.core.run import Run
from solvers.slabs.fallback import SlabOracle
from solvers.slabs.lister import Lister, Optima
from solvers.slabs.net import FINISHED, INTERRUPTED, NET_FULL, OVER_BUDGET, Slabs, new_net
from solvers.slabs.weights import WeightTable, grid_directions, whole_weights

T = TypeVar("T")
R = TypeVar("R")

FIRST_CAP = 1e-4  # as a share of the front's extent
GROWTH = 1.5
BATCHES_PER_ROUND = 32
NET_CAPACITY = 4096
TIE_BREAK = 1e-7

# A slab may take about as long as the oracle would for its zones. A step takes some 10 ns.
STEPS_PER_ZONE = 1_000_000


class Catch(NamedTuple):
    values: Ints2
    solutions: Solutions
    proven: Flags


class SlabSearch:
    def __init__(self, lister: Lister, run: Run) -> None:
        self._lister, self._run, self._frontier = lister, run, run.frontier
        self._objective_count = len(run.frontier.axes)
        self._pool = ThreadPoolExecutor(run.threads)

    def search(self) -> None:
        with self._pool:
            try:
                self._run.enter("weighted sums")
                self._table = WeightTable(self._frontier.cuts, self._measure_ranges())
                self._add_weights(grid_directions(self._objective_count, self._lister.size))
                self._close_zones()
            except BaseException:
                self._run.stop_flag[0] = 1
                raise

    def _measure_ranges(self) -> Floats:
        """Optimise each objective, breaking ties by the others, and return the ranges over those points."""
        reach = self._lister.reach
        directions = np.eye(self._objective_count) + TIE_BREAK
        weights = whole_weights(directions, np.maximum(reach, 1.0), reach, resolution=1 / TIE_BREAK)
        return np.asarray(np.ptp(self._optimise(weights).values, axis=0).clip(min=1), np.float64)

    def _add_weights(self, directions: Floats) -> None:
        weights = whole_weights(directions, self._table.ranges, self._lister.reach)
        self._table.add(weights, self._optimise(weights))

    def _optimise(self, weights: Ints2) -> Optima:
        parts = []
        for optima in self._map(lambda part: self._lister.optimise(part, self._run.stop_flag), _batches(weights)):
            self._run.offer(optima.values, optima.solutions)
            parts.append(optima)
        return Optima(*map(np.concatenate, zip(*parts, strict=True)))

    def _close_zones(self) -> None:
        table, cap = self._table, FIRST_CAP
        while len(corners := self._run.pending_zones()):
            self._run.enter("listing slabs")
            corners = np.minimum(corners, self._frontier.ceiling)
            rows, slacks = table.thinnest_slabs(corners)
            wanted = np.full(len(table), -1)
            np.maximum.at(wanted, rows, slacks)
            budgets = STEPS_PER_ZONE * np.bincount(rows, minlength=len(table))
            is_affordable = (table.done + 1 < table.failed_depths) & (table.failed_budgets == 0) | (
                budgets >= 2 * table.failed_budgets
            )
            candidates = np.flatnonzero((wanted > table.done) & is_affordable)
            if not len(candidates):
                self._consult_oracle(corners[np.argsort(-slacks / table.norms[rows], kind="stable")])
                continue
            cap = max(cap, ((table.done + 1) / table.norms)[candidates].min() * 1.001)
            depths = np.minimum(wanted, cap * table.norms).astype(np.int64)
            chosen = candidates[(depths > table.done)[candidates]]
            self._list_round(chosen, depths[chosen], budgets[chosen])
            cap *= GROWTH

    def _list_round(self, rows: Ints, depths: Ints, budgets: Ints) -> None:
        """Threads list against the zones as they stand now, while this one takes in their catches in order."""
        table, zones = self._table, self._frontier.zones.snapshot()
        outcomes = np.full(len(rows), INTERRUPTED)
        slabs = Slabs(table.weights[rows], table.states[rows], table.done[rows], depths, budgets.copy(), outcomes)
        batches = [Slabs(*parts) for parts in zip(*map(_batches, slabs), strict=True)]
        listings = self._map(lambda batch: self._list_batch(batch, zones), batches)
        for batch, batch_rows, catches in zip(batches, _batches(rows), listings, strict=True):
            for catch in catches:
                self._run.offer(*catch)
            finished = batch.outcomes == FINISHED
            table.mark_done(batch_rows[finished], batch.depths[finished])
        failed = outcomes == OVER_BUDGET
        table.failed_depths[rows[failed]], table.failed_budgets[rows[failed]] = depths[failed], budgets[failed]
        self._run.count("slabs", len(rows))
        self._run.count("steps", int((budgets - slabs.budgets).sum()))

    def _list_batch(self, slabs: Slabs, zones: Tree) -> list[Catch]:
        catches, capacity = [], NET_CAPACITY
        while True:
            net = new_net(zones, self._frontier.ceiling, capacity, self._lister.size, self._run.stop_flag)
            self._lister.list_slabs(slabs, net)
            kept = np.flatnonzero(net.alive)
            # Whatever dominates a point of a slab lies in that slab too.
            proven = slabs.outcomes[net.origins[kept]] == FINISHED
            values = net.values[kept, : self._objective_count]
            catches.append(Catch(values, self._lister.solutions_of(net.solutions[kept]), proven))
            overflowed = np.flatnonzero(slabs.outcomes == NET_FULL)
            if not len(overflowed):
                return catches
            slabs, capacity = Slabs(*(array[overflowed[0] :] for array in slabs)), 4 * capacity

    def _consult_oracle(self, corners: Ints2) -> None:
        frontier, table = self._frontier, self._table

        def queries() -> Iterator[Query]:
            for corner in corners:
                if frontier.zones.hold(corner[None])[0] and not frontier.cuts.close(corner[None])[0]:
                    weights = table.weights[table.thinnest_slabs(corner[None])[0][0]]
                    yield Query(np.rint(weights / weights.max() * 30).clip(min=1).astype(np.int64), corner)

        self._run.enter("searching crowded zones")
        with Dispatcher(self._run, lambda: SlabOracle(self._lister, table, self._run.stop_flag)) as dispatcher:
            dispatcher.solve(queries())

    def _map(self, function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """Results in order, so that the outcome does not depend on the number of threads."""
        if self._run.threads == 1:
            futures: Iterable[Future[R]] = (self._pool.submit(function, item) for item in items)
        else:
            queue = deque(self._pool.submit(function, item) for item in items)
            futures = (queue.popleft() for _ in range(len(queue)))
        for future in futures:
            while wait([future], TICK_S).not_done:
                self._run.tick()
            self._run.tick()
            yield future.result()


def _batches(rows: Ints2) -> list[Ints2]:
    size = -(-len(rows) // BATCHES_PER_ROUND) or 1
    return [rows[start : start + size] for start in range(0, len(rows), size)]
