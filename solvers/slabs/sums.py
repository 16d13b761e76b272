"""Weighted sums on the run's threads: the grid that the search starts from, and more where slabs are dear."""

import numpy as np

from solvers.kernels.jit import Ints, Ints2
from solvers.kernels.threads import batches
from solvers.search.run import Run
from solvers.search.weights import whole_weights
from solvers.slabs.grid import Grid
from solvers.slabs.lister import Lister, Optima
from solvers.slabs.weights import WeightTable

TIE_BREAK = 1e-7  # the weight of the other objectives, beside one
CHOICES_PER_BATCH = 2000
MOST_BATCHES = 16
MOST_HALVINGS = 4
STEPS_PER_WEIGHT, STEPS_PER_CHOICE = 5000, 100  # what one more weight costs: to solve, to set up and to scan


class WeightedSums:
    def __init__(self, lister: Lister, run: Run) -> None:
        self._lister, self._run, self.reach = lister, run, lister.reach
        # Each objective's optimum, with ties broken by the others, gives the ranges by which weights are scaled.
        directions = np.eye(len(lister.reach)) + TIE_BREAK
        weights = whole_weights(directions, np.maximum(lister.reach, 1.0), lister.reach, resolution=1 / TIE_BREAK)
        extremes = self.offer_optima(weights).values
        self.ideal = extremes.min(axis=0)
        self._grid = Grid(len(lister.reach), lister.size)
        self.table = WeightTable(run, np.ptp(extremes, axis=0).clip(min=1.0), lister.size)

    def add_grid(self) -> None:
        weights = whole_weights(self._grid.directions(), self.table.ranges, self.reach)
        self.table.add(weights, self.offer_optima(weights))

    def refine_grid(self, depths: Ints) -> Ints:
        """Halve the grid's steps wherever a slab of this depth costs more than the weights around it, which may
        cover its zones more thinly. Return those slabs' rows."""
        table, count = self.table, self._grid.neighbour_count
        is_refinable = (depths > table.done) & (table.halvings < MOST_HALVINGS) & (table.failed_budgets == 0)
        price = count * (STEPS_PER_WEIGHT + STEPS_PER_CHOICE * self._lister.size) if count else np.inf
        if len(rows := np.flatnonzero(is_refinable & (table.effort.expected_work(depths) > price))):
            table.halvings[rows] += 1
            directions, parents = self._grid.around(table.weights[rows] * table.ranges, table.halvings[rows])
            weights = whole_weights(directions, table.ranges, self.reach)
            firsts = np.unique(np.vstack([table.weights, weights]), axis=0, return_index=True)[1] - len(table)
            if len(new := np.sort(firsts[firsts >= 0])):
                table.add_beside(rows[parents[new]], weights[new], self.offer_optima(weights[new]))
        return rows

    def offer_optima(self, weights: Ints2) -> Optima:
        optima = self.optimise(weights)
        self._run.offer(optima.values[optima.is_feasible], optima.solutions[optima.is_feasible])
        return optima

    def optimise(self, weights: Ints2) -> Optima:
        self._run.count("weighted_sums", len(weights))
        parts = batches(weights, min(len(weights) * self._lister.size // CHOICES_PER_BATCH + 1, MOST_BATCHES))
        optima = self._run.map(lambda part: self._lister.optimise(part, self._run.stop_flag), parts)
        return Optima(*map(np.concatenate, zip(*optima, strict=True)))
