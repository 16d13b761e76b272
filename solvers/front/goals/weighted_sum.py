"""Goal `best` on an infinite front, for weights that favour each objective's better side.

Whatever dominates an optimum of such a sum is an optimum too. So one solve finds the value, and a further one is needed
only for an objective whose weight is 0, or so small that it drowns in noise.
"""

from functools import cached_property

import numpy as np

from solvers.front.goals.preference import BestByWeights
from solvers.front.goals.staged import Stage, Staged
from solvers.front.tolerances import FLOAT_ERROR
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Ints, Ints2

LARGEST_WHOLE_WEIGHT = 2**50


class WeightedSum(BestByWeights, Staged):
    def pending(self, corners: Ints2) -> Ints2:
        if not len(answer := self.answer()):
            return corners
        below = self.frontier.open_boxes_below(self.frontier.archive.values[answer])
        return below if self._is_optimal(answer[0]) else np.vstack([below, corners])

    def open_stages(self) -> list[Stage]:
        frontier, units = self.frontier, np.eye(len(self.frontier.axes), dtype=np.int64)
        incumbent = next(iter(self.answer().tolist()), None)
        if incumbent is None or not self._is_optimal(incumbent):
            weighted = Stage(0, "minimising the weighted sum", self._aim, np.full(len(units), UNBOUNDED), incumbent)
            return [weighted] if len(frontier.open_corners()) else []
        point = frontier.archive.values[incumbent].copy()
        axes = {int((box - point).argmin()) for box in frontier.open_boxes_below(point[None])}
        return [Stage(1 + k, "breaking ties", units[k], point, incumbent) for k in sorted(axes)]

    @cached_property
    def _aim(self) -> Ints:
        """An inexact objective's lattice is so fine that whole weights can be huge. Floats then serve as well."""
        (row,) = self.rows
        if not any(row):
            return np.eye(len(row), dtype=np.int64)[0]
        if max(row) <= LARGEST_WHOLE_WEIGHT:
            return np.array(row, np.int64)
        least = min(filter(None, row))
        return np.array([weight / least for weight in row])

    def _is_optimal(self, position: int) -> bool:
        if not any(self.rows[0]):
            return True
        frontier, weights = self.frontier, self._aim.astype(np.float64)
        point = frontier.archive.values[position]
        noise = weights @ frontier.tolerance + FLOAT_ERROR * (weights @ abs(point))
        return bool(frontier.bounds.known_values(self._aim[None])[0] >= weights @ point - noise)
