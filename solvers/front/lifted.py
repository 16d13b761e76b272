"""A frontier whose last axis is a preference: it breaks ties between equal points, and decides nothing else."""

from collections.abc import Sequence

import numpy as np

from schemas.options import Limit
from solvers.front.archive import Archive, Solutions
from solvers.front.axes import Axis
from solvers.front.frontier import Frontier
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Ints, Ints2

BEATEN = -UNBOUNDED // 2  # below every preference, so a zone that ends under it holds nothing


class LiftedFrontier(Frontier):
    """A found point rules out whatever it strictly dominates on the objectives, however well that is preferred."""

    def __init__(self, axes: Sequence[Axis], limits: Sequence[Limit], worst: Ints | None, threads: int) -> None:
        super().__init__(axes, limits, worst, threads)
        self.objective_count = len(axes) - 1
        self._projection = Archive(self.objective_count)

    def visible(self) -> Ints:
        positions = super().visible()
        points = self.archive.values[positions, :-1]
        return positions[(self._projection.values[self._projection.one_within(points)] == points).all(axis=1)]

    def _admit(self, values: Ints2, solutions: Solutions, proven: Flags, ids: Ints | None) -> int:
        unproven = np.zeros_like(proven)  # a method's proofs are of dominance on every axis
        new = self.archive.add(values, solutions, unproven, ids)
        efficient = self._projection.add(new[:, :-1], new[:, :0], unproven[: len(new)])
        self._split_zones(new, efficient)
        return len(new)

    def _reopen_zones(self) -> None:
        self.zones.reopen()
        self._split_zones(self.archive.points(), self._projection.points())

    def _split_zones(self, points: Ints2, efficient: Ints2) -> None:
        steps = np.eye(self.objective_count, dtype=np.int64) * (1 + self.tolerance[:-1])
        beaten = (efficient[:, None] + steps).reshape(-1, self.objective_count)
        self.zones.split(np.vstack([np.column_stack([beaten, np.full(len(beaten), BEATEN)]), points]))
