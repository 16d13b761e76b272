"""The weight vectors whose slabs are listed, and how far each has been searched."""

import numpy as np

from solvers.front.scanning import Measure, scan
from solvers.kernels.jit import Flags, Floats, Ints, Ints2
from solvers.search.run import Run
from solvers.search.weights import LARGEST_WEIGHTED_SUM
from solvers.slabs.effort import Effort
from solvers.slabs.lister import Optima

EDGE_ALLOWANCE = 0.02


class WeightTable:
    """Every solution with weights @ y <= bound + done has been listed; each row keeps the run's bound up to date."""

    def __init__(self, run: Run, ranges: Floats, size: int) -> None:
        self._run, self.ranges = run, ranges
        self.weights: Ints2 = np.empty((0, len(ranges)), np.int64)
        self.states: Ints2 = np.empty((0, 0), np.int64)
        self.norms: Floats = np.empty(0)
        self.bounds, self.done, self._handles = np.empty((3, 0), np.int64)
        self.effort = Effort(size)
        self.failed_budgets: Ints = np.empty(0, np.int64)  # of the last listing that failed
        self.halvings: Ints = np.empty(0, np.int64)  # of the grid's steps around each
        self.is_suspended: Flags = np.empty(0, np.bool_)

    def __len__(self) -> int:
        return len(self.bounds)

    def add(self, weights: Ints2, optima: Optima) -> None:
        count = len(weights)
        # A slab's volume grows with the geometric mean of the weights, were it not cut off at the front's edges.
        scaled = weights * self.ranges
        norms = np.exp(np.log(scaled + EDGE_ALLOWANCE * scaled.sum(axis=1, keepdims=True)).mean(axis=1))
        inherited = (self._run.best_bounds(weights) - optima.bounds - 1).clip(-1, LARGEST_WEIGHTED_SUM)  # on a resume
        self.states = np.concatenate([self.states, optima.states]) if len(self) else optima.states
        self.weights, self.norms = np.concatenate([self.weights, weights]), np.concatenate([self.norms, norms])
        self.bounds = np.concatenate([self.bounds, optima.bounds])
        self.done = np.concatenate([self.done, inherited.astype(np.int64)])
        self.effort.add(inherited.astype(np.int64))
        self.halvings = np.concatenate([self.halvings, np.zeros(count, np.int64)])
        self.is_suspended = np.concatenate([self.is_suspended, np.zeros(count, np.bool_)])
        self.failed_budgets = np.concatenate([self.failed_budgets, np.zeros(count, np.int64)])
        self._handles = np.concatenate([self._handles, self._run.offer_bound(weights, optima.bounds)])

    def add_beside(self, parents: Ints, weights: Ints2, optima: Optima) -> None:
        """Add weights so close to these rows that their slabs will take about as much work."""
        rows = len(self) + np.arange(len(parents))
        self.add(weights, optima)
        self.halvings[rows] = self.halvings[parents]
        self.effort.inherit(rows, parents, self.norms[rows] / self.norms[parents])

    def mark_done(self, rows: Ints, depths: Ints) -> None:
        self.done[rows] = depths
        self._run.tighten_bound(self._handles[rows], self.bounds[rows] + depths + 1)

    def thinnest_slabs(self, corners: Ints2, among: Flags | None = None) -> tuple[Ints, Ints]:
        """For each bounded corner, the row whose slab covers its zone most cheaply, and the depth that takes."""
        usable, no_boxes = np.arange(len(self)) if among is None else np.flatnonzero(among), np.empty((0, 0))
        weights = np.ascontiguousarray(self.weights[usable].T, np.float64)
        # Sums come in layers, and even the first may be crowded: for one objective alone, it holds all of its ties.
        offsets = (self.bounds[usable] - np.gcd.reduce(self.weights[usable], axis=1) + 1).astype(np.float64)
        measure = Measure(no_boxes, self.ranges, weights, offsets, 1 / self.norms[usable])
        rows = usable[scan(measure, corners.astype(np.float64), 0.0, self._run.threads)[1]]
        return rows, np.einsum("ij,ij->i", self.weights[rows], corners) - self.bounds[rows]
