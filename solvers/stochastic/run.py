"""A run whose zones stay few, however many points a heuristic finds."""

from solvers.channel import Saved
from solvers.core.endings import Stopped
from solvers.core.jit import Ints2
from solvers.core.run import Model, Run
from solvers.core.zones import Zones

MOST_ZONES = 20_000
POINTS_PER_SPLIT = 64


class SparingZones(Zones):
    """Stops splitting once there are many. The zones then cover more than is open, which can only widen a gap."""

    has_skipped = False

    def split(self, points: Ints2) -> None:
        for start in range(0, len(points), POINTS_PER_SPLIT):
            if len(self) >= MOST_ZONES:
                self.has_skipped = True
                return
            super().split(points[start : start + POINTS_PER_SPLIT])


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
