"""The weight vectors whose slabs are listed, and how far each has been searched."""

import numpy as np

from solvers.front.bounds import Measure, scan
from solvers.kernels.jit import Flags, Floats, Floats2, Ints, Ints2
from solvers.search.run import Run
from solvers.search.weights import LARGEST_WEIGHTED_SUM, simplex_lattice
from solvers.slabs.lister import Optima

EDGE_ALLOWANCE = 0.02

GRID_STEPS = {1: 1, 2: 400, 3: 36, 4: 14, 5: 9, 6: 7, 7: 6, 8: 5}


def grid_directions(objective_count: int, size: int) -> Floats2:
    """Directions all over the simplex, crowding towards its edges, where the front bends most."""
    steps = min(GRID_STEPS[objective_count], size * (4 if objective_count == 2 else 2))
    return np.asarray(simplex_lattice(objective_count, steps) ** 2, np.float64)


class WeightTable:
    """Every solution with weights @ y <= bound + done has been listed; each row keeps the run's bound up to date."""

    def __init__(self, run: Run, ranges: Floats) -> None:
        self._run, self.ranges = run, ranges
        self.weights: Ints2 = np.empty((0, len(ranges)), np.int64)
        self.states: Ints2 = np.empty((0, 0), np.int64)
        self.norms: Floats = np.empty(0)
        self.bounds, self.done, self._handles = np.empty((3, 0), np.int64)
        self.work, self.failed_budgets = np.empty((2, 0), np.int64)  # of the last listing, and the last that failed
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
        self.work = np.concatenate([self.work, np.zeros(count, np.int64)])
        self.is_suspended = np.concatenate([self.is_suspended, np.zeros(count, np.bool_)])
        self.failed_budgets = np.concatenate([self.failed_budgets, np.zeros(count, np.int64)])
        self._handles = np.concatenate([self._handles, self._run.offer_bound(weights, optima.bounds)])

    def mark_done(self, rows: Ints, depths: Ints) -> None:
        self.done[rows] = depths
        self._run.tighten_bound(self._handles[rows], self.bounds[rows] + depths + 1)

    def thinnest_slabs(self, corners: Ints2, among: Flags | None = None) -> tuple[Ints, Ints]:
        """For each bounded corner, the row whose slab covers its zone most cheaply, and the depth that takes."""
        usable, no_boxes = np.arange(len(self)) if among is None else np.flatnonzero(among), np.empty((0, 0))
        weights = np.ascontiguousarray(self.weights[usable].T, np.float64)
        offsets = self.bounds[usable].astype(np.float64)
        measure = Measure(no_boxes, self.ranges, weights, offsets, 1 / self.norms[usable])
        rows = usable[scan(measure, corners.astype(np.float64), 0.0, self._run.threads)[1]]
        return rows, np.einsum("ij,ij->i", self.weights[rows], corners) - self.bounds[rows]
