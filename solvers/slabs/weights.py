"""The weight vectors whose slabs are listed, and how far each has been searched."""

from itertools import combinations

import numpy as np

from solvers.front.bounds import Bounds, Measure, scan
from solvers.kernels.jit import Flags, Floats, Floats2, Ints, Ints2
from solvers.slabs.lister import Optima

LARGEST_WEIGHTED_SUM = 2.0**51
RESOLUTION = 2**14  # of a weight, relative to the largest
EDGE_ALLOWANCE = 0.02

GRID_STEPS = {1: 1, 2: 400, 3: 36, 4: 14, 5: 9, 6: 7, 7: 6, 8: 5}


def grid_directions(objective_count: int, size: int) -> Floats2:
    """Directions all over the simplex, crowding towards its edges, where the front bends most."""
    steps = min(GRID_STEPS[objective_count], size * (4 if objective_count == 2 else 2))
    dividers = np.array(list(combinations(range(steps + objective_count - 1), objective_count - 1)), np.int64)
    parts = np.diff(dividers, axis=1, prepend=-1, append=steps + objective_count - 1) - 1
    return np.asarray(parts**2, np.float64)


def whole_weights(directions: Floats2, ranges: Floats, reach: Ints, resolution: float = RESOLUTION) -> Ints2:
    """Whole weights close to direction / range, small enough that every weighted sum is an exact float."""
    size = min(resolution * ranges.max(), LARGEST_WEIGHTED_SUM / (np.maximum(reach, 1) / ranges).sum())
    weights = np.rint(directions / directions.max(axis=1, keepdims=True) * size / ranges)
    return np.maximum(weights, directions > 0).astype(np.int64)


class WeightTable:
    """Every solution with weights @ y <= bound + done has been listed; each row keeps that fact up to date in a cut."""

    def __init__(self, cuts: Bounds, ranges: Floats, threads: int) -> None:
        self._cuts, self.ranges, self._threads = cuts, ranges, threads
        self.weights: Ints2 = np.empty((0, len(ranges)), np.int64)
        self.states: Ints2 = np.empty((0, 0), np.int64)
        self.norms: Floats = np.empty(0)
        self.bounds, self.done, self._cut_indices = np.empty((3, 0), np.int64)
        self.work, self.failed_budgets = np.empty((2, 0), np.int64)  # of the last listing, and the last that failed
        self.is_suspended: Flags = np.empty(0, np.bool_)

    def __len__(self) -> int:
        return len(self.bounds)

    def add(self, weights: Ints2, optima: Optima) -> None:
        count = len(weights)
        # A slab's volume grows with the geometric mean of the weights, were it not cut off at the front's edges.
        scaled = weights * self.ranges
        norms = np.exp(np.log(scaled + EDGE_ALLOWANCE * scaled.sum(axis=1, keepdims=True)).mean(axis=1))
        inherited = (self._cuts.known_bounds(weights) - optima.bounds - 1).clip(-1, LARGEST_WEIGHTED_SUM)  # on a resume
        self.states = np.concatenate([self.states, optima.states]) if len(self) else optima.states
        self.weights, self.norms = np.concatenate([self.weights, weights]), np.concatenate([self.norms, norms])
        self.bounds = np.concatenate([self.bounds, optima.bounds])
        self.done = np.concatenate([self.done, inherited.astype(np.int64)])
        self.work = np.concatenate([self.work, np.zeros(count, np.int64)])
        self.is_suspended = np.concatenate([self.is_suspended, np.zeros(count, np.bool_)])
        self.failed_budgets = np.concatenate([self.failed_budgets, np.zeros(count, np.int64)])
        self._cut_indices = np.concatenate([self._cut_indices, self._cuts.add(weights, optima.bounds)])

    def mark_done(self, rows: Ints, depths: Ints) -> None:
        self.done[rows] = depths
        self._cuts.tighten(self._cut_indices[rows], self.bounds[rows] + depths + 1)

    def thinnest_slabs(self, corners: Ints2, among: Flags | None = None) -> tuple[Ints, Ints]:
        """For each bounded corner, the row whose slab covers its zone most cheaply, and the depth that takes."""
        usable, no_boxes = np.arange(len(self)) if among is None else np.flatnonzero(among), np.empty((0, 0))
        weights = np.ascontiguousarray(self.weights[usable].T, np.float64)
        measure = Measure(
            no_boxes, self.ranges, weights, self.bounds[usable].astype(np.float64), 1 / self.norms[usable]
        )
        rows = usable[scan(measure, corners.astype(np.float64), 0.0, self._threads)[1]]
        return rows, np.einsum("ij,ij->i", self.weights[rows], corners) - self.bounds[rows]
