"""Zones whose slabs are too crowded to list, as with many ties. A zone needs only one solution, not all of them."""

import time
from collections.abc import Callable, Iterator
from importlib import import_module

import numpy as np

from solvers.front.archive import Solutions
from solvers.kernels.boxtree import BoxTree
from solvers.kernels.jit import Ints, Ints2
from solvers.kernels.threads import batches
from solvers.mip.exact.oracle import Formulation, ModelOracle
from solvers.search.queries import Query
from solvers.search.run import Run
from solvers.slabs.lister import Lister
from solvers.slabs.sink import Candidates, drain, new_sink
from solvers.slabs.weights import WeightTable

SOLUTIONS_PER_BATCH = 16
MOST_SEEDED_ZONES = 64
LARGEST_QUERY_WEIGHT = 30  # small weights keep the sums within what a floating-point solver can tell apart

Heuristic = Callable[[Ints, int], tuple[Ints2, Solutions]]
"""From weights and a seed to good solutions, with their values."""


class Fallback:
    def __init__(self, lister: Lister, table: WeightTable, run: Run, heuristic: Heuristic | None) -> None:
        self._lister, self._table, self._run, self._heuristic = lister, table, run, heuristic
        self.oracle = ModelOracle(self._formulate, run)
        self._last_explored = 0  # an id
        self._random = np.random.default_rng(0)

    def _formulate(self, box: Ints) -> Formulation:
        """The small program that holds the thinnest slab around a box."""
        table = self._table
        (row,), (depth,) = table.thinnest_slabs(box[None])
        return self._lister.restrict(table.weights[row], table.states[row], max(int(depth), 0))

    def seed(self, corners: Ints2, seconds: float) -> None:
        """Aim the family's heuristic at some of the zones, the wide ones first."""
        deadline, table, run = time.monotonic() + seconds, self._table, self._run
        if (heuristic := self._heuristic) is None:
            return
        run.enter("searching cores")
        corners = self._random.permutation(corners)[:MOST_SEEDED_ZONES]
        widest = corners[np.argsort(-run.gaps(corners), kind="stable")]
        for zones in np.array_split(widest, -(-len(widest) // run.threads)):
            seeds = self._random.integers(2**31, size=len(zones))
            aims = zip(table.weights[table.thinnest_slabs(zones)[0]], seeds, strict=True)
            for found in run.map(lambda aim: heuristic(*aim), aims):
                run.offer(*found)
            if time.monotonic() > deadline:
                return

    def explore(self, seconds: float) -> None:
        """Pareto local search from the points not yet explored. Where solutions abound, it finds most points."""
        archive, deadline = self._run.archive, time.monotonic() + seconds
        self._run.enter("searching neighbours")
        while time.monotonic() < deadline:
            fresh = archive.newer_than(self._last_explored)[: 32 * SOLUTIONS_PER_BATCH]
            if not len(fresh):
                return
            self._last_explored, zones = archive.ids[fresh].max(), self._run.zone_tree()

            def neighbours(solutions: Solutions, zones: BoxTree = zones) -> Candidates:
                sink = new_sink(zones, self._run, self._lister.size)
                self._lister.list_neighbours(solutions, sink)
                return drain(sink, len(self._run.ceiling))

            for found in self._run.map(neighbours, batches(archive.solutions[fresh], 4 * self._run.threads)):
                self._run.offer(found.values, self._lister.solutions_of(found.listed))

    def consult(self, corners: Ints2, seconds: float) -> float:
        """Give zones to the oracle for about so long. Return the seconds that it took for each one settled."""
        self._run.call(import_module, "solvers.mip.branching.oracle")  # its compilation must not count as its cost
        table, start = self._table, time.monotonic()
        self._run.enter("searching crowded zones")
        posed: list[Query] = []

        def queries() -> Iterator[Query]:
            for corner in self._random.permutation(corners):
                if posed and time.monotonic() > start + seconds:
                    return
                if self._run.is_open(corner):
                    weights = table.weights[table.thinnest_slabs(corner[None])[0][0]]
                    largest = min(LARGEST_QUERY_WEIGHT, weights.max())
                    small = np.rint(weights / weights.max() * largest).clip(min=1).astype(np.int64)
                    posed.append(Query(small, corner, deadline=time.monotonic() + seconds, is_optional=True))
                    yield posed[-1]

        self.oracle.solve(queries())
        return (time.monotonic() - start) / max(sum(query.is_settled for query in posed), 0.5)
