"""A run whose zones stay few, however many points a heuristic finds."""

from solvers.front.zones import Zones
from solvers.kernels.jit import Ints2
from solvers.search.channel import Saved
from solvers.search.endings import Stopped
from solvers.search.run import Model, Run

# By the number of objectives. With many, each point splits thousands of zones, and they serve only the gap.
MOST_ZONES = {1: 2, 2: 100_000, 3: 100_000, 4: 10_000, 5: 3000, 6: 2000, 7: 1000, 8: 1000}


class SparingZones(Zones):
    """Stops splitting once there are many. The zones then cover more than is open, which can only widen a gap."""

    def __init__(self, objective_count: int, generosity: int = 1) -> None:
        super().__init__(objective_count)
        self.has_skipped, self._most = False, generosity * MOST_ZONES[objective_count]

    def split(self, points: Ints2) -> None:
        batch = 4 ** max(7 - points.shape[1], 0)
        for start in range(0, len(points), batch):
            if len(self) >= self._most:
                self.has_skipped = True
                return
            super().split(points[start : start + batch])


class SparingRun(Run):
    def _restore(self, model: Model, saved: Saved) -> None:
        self.frontier.zones = SparingZones(len(model.axes))
        super()._restore(model, saved)


def has_reached_gap(run: Run) -> bool:
    """Whether the cuts certify the gap that was asked for, or with one objective the optimum."""
    is_worth_asking = run.target_gap or len(run.frontier.axes) == 1
    return bool(is_worth_asking and len(run.frontier.cuts) and not len(run.pending_zones()))


def end_heuristic(run: Run, message: str | None = None) -> None:
    if len(run.pending_zones()) or run.options.all_solutions:
        raise Stopped("converged", message)
