"""The run of a search for one target. Label setting needs no zones, which only serve its certificate."""

from dataclasses import dataclass

import numpy as np

from solvers.front.bounds import Bounds, extended
from solvers.front.zones import Zones
from solvers.kernels.jit import Floats, Ints, Ints2
from solvers.search.channel import Saved
from solvers.search.run import Model, Run

MOST_ZONES = 20_000
FEW_ZONES = 2000  # with more than three objectives, unless a gap is asked for


class CappedZones(Zones):
    """With many objectives there are far more zones than points. Left unsplit, they only overstate the gap."""

    def __init__(self, objective_count: int, has_target_gap: bool) -> None:
        super().__init__(objective_count)
        self._cap = MOST_ZONES if has_target_gap or objective_count <= 3 else FEW_ZONES
        self._batch = 4 ** max(6 - objective_count, 0)  # each further objective multiplies a point's zones

    def split(self, points: Ints2) -> None:
        while len(points) and len(self) < self._cap:
            super().split(points[: self._batch])
            points = points[self._batch :]


@dataclass
class RoughCut:
    """Every point that is below `level` on this axis is at most `slack` better than a found one."""

    axis: int
    slack: Ints
    level: float


class RoughCuts(Bounds):
    """Besides the exact cuts, those of searches that prune with slack. They narrow the gap, but close no zone."""

    def __init__(self, ceiling: Ints, tolerance: Ints, threads: int) -> None:
        super().__init__(ceiling, tolerance, threads)
        self.rough: list[RoughCut] = []

    def gaps(self, corners: Ints2, scale: Floats, enough: float = 0.0, only_widest: bool = False) -> Floats:
        gaps = super().gaps(corners, scale, enough, only_widest and not self.rough)
        for cut in self.rough:
            unswept = (extended(corners)[:, cut.axis] + 1 - cut.level) / scale[cut.axis]
            gaps = np.minimum(gaps, unswept.clip(min=(cut.slack / scale).max()))
        return gaps


class TargetRun(Run):
    def _restore(self, model: Model, saved: Saved) -> None:
        frontier = self.frontier
        self.cuts = frontier.cuts = RoughCuts(frontier.ceiling, frontier.tolerance, self.threads)
        frontier.zones = CappedZones(len(frontier.axes), self.target_gap > 0)
        super()._restore(model, saved)
