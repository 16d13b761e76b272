"""The points that a search works from. Unlike the run's, they include those beyond the user's limits."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from solvers.front.archive import Archive
from solvers.kernels import boxtree
from solvers.kernels.jit import Bits, Bits2, Floats, Floats2, Ints2
from solvers.kinds.stochastic.dominance import Filter, contents, new_filter
from solvers.search.run import Model, Run

T = TypeVar("T")
R = TypeVar("R")

MOST_POINTS = 20_000
MOST_SOLUTION_BYTES = 16 * 2**20
LEAST_SHARE = 1e-6  # of a weight, so that no objective is ignored
FILTER_SHARE = 16  # a filter holds this fraction of the most points


class Elite(Archive):
    def __init__(self, model: Model, run: Run, width: int, barest: Bits | None = None) -> None:
        """Start from what the run has, and from a feasible solution: by default the empty one."""
        super().__init__(len(model.axes))
        self.run, self.random = run, np.random.default_rng([run.options.seed, run.archive.next_id])
        self.most_points = min(MOST_POINTS, max(MOST_SOLUTION_BYTES // width, 2 * FILTER_SHARE))
        self.coarseness = 0.0  # the share of each range by which a new point must stand out
        self._width, held = width, run.archive
        first = np.zeros((1, width), np.int8) if barest is None else barest[None]
        self.offer(model.evaluate(first), first)
        if len(positions := held.positions()):
            self.add(held.values[positions], held.solutions[positions], held.proven[positions])

    def offer(self, values: Ints2, solutions: Bits2) -> int:
        """Return how many points were new."""
        first_id = self.next_id
        if len(values) and len(self.add(values, solutions, np.zeros(len(values), np.bool_))):
            new = self.newer_than(first_id - 1)
            self.run.offer(self.values[new], self.solutions[new])
        return self.next_id - first_id

    def ranges(self, reach: Floats) -> Floats:
        """Each objective's range, or where it has none yet, a share of how far it can reach."""
        ranges = np.ptp(self.points(), axis=0)
        return np.where(ranges > 0, ranges, np.maximum(reach / 16, 1))

    def draw_weights(self, count: int, reach: Floats) -> Floats2:
        """Random weights on the objectives, crowded towards the edges, where few weights would reach otherwise."""
        shares = self.random.dirichlet(np.full(len(reach), 0.6), count) + LEAST_SHARE
        return shares / self.ranges(reach)

    def best_for(self, weights: Floats2) -> Bits2:
        positions = self.positions()
        return self.solutions[positions[(weights @ self.values[positions].T).argmin(axis=1)]]

    def search_all(self, work: Callable[[T, Filter], R], tasks: Iterable[T]) -> list[R]:
        """Do the tasks side by side, each with a filter of the present points, so that only their order counts."""
        known = boxtree.snapshot(self._tree)
        margin = (self.coarseness * np.ptp(self.points(), axis=0)).astype(np.int64)

        def filtered(task: T) -> tuple[R, tuple[Ints2, Bits2]]:
            found = new_filter(known, margin, self.most_points // FILTER_SHARE, self._width)
            return work(task, found), contents(found, len(margin))

        results = []
        for result, points in self.run.map(filtered, tasks):
            self.offer(*points)
            results.append(result)
        return results
