"""What the engines of one run learn from each other. Its lists are replaced whole, so any thread may use it."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Flags, Floats, Ints, Ints2
from solvers.kinds.routing.column_generation import ColumnGeneration, DualBound
from solvers.kinds.routing.master.cuts import Cuts
from solvers.kinds.routing.master.rows import MasterRows
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.networks.routes import Routes
from solvers.kinds.routing.pricing.memory import Memory, nearest_memory

MOST_STARTS = 64
NEAR_SHARE = 0.1


class WarmStart(NamedTuple):
    """How a master ended, for the problems near its own."""

    level: int
    share: float  # of the second objective in its slopes
    routes: Routes
    cuts: Cuts
    memory: Memory
    gap: float  # that its slab reached


class Experience:
    def __init__(self, model: RoutingModel, every_route: Routes | None) -> None:
        self._model, self.every_route = model, every_route
        self._starts: list[WarmStart] = []
        self._cleared: list[tuple[Floats, float]] = []

    def note(self, generation: ColumnGeneration, relaxed: DualBound, gap: float) -> None:
        place = level_of(relaxed.rows), self._share_of(relaxed.prices.slopes)
        start = WarmStart(*place, generation.master.routes, generation.cuts, generation.memory, gap)
        self._starts = [start, *self._starts[:MOST_STARTS]]

    def warm_up(self, generation: ColumnGeneration, rows: MasterRows) -> float:
        """Start from the nearest problem on each side, and return the nearer one's gap.

        Cycles form among nodes that are close by the weighted costs, so a far problem's memory is of no use.
        """
        model, level = self._model, level_of(rows)
        ranked = sorted(self._starts, key=lambda start: abs(start.level - level))
        starts = [*ranked[:1], *[s for s in ranked if (s.level > level) != (ranked[0].level > level)][:1]]
        is_between = starts and rows.weights[0] and rows.box[1] < model.greatest[1]
        share = np.mean([start.share for start in starts]) if is_between else self._share_of(rows.weights)
        if starts:
            generation.restart([start.routes for start in starts], starts[0].cuts, starts[0].memory)
        if abs(share - (starts[0].share if starts else 0)) > NEAR_SHARE:
            generation.remember(nearest_memory(model, slopes=np.array([1 - share, share]) / model.reach.clip(min=1)))
        return starts[0].gap if starts else 0.0

    def clear(self, slopes: Floats, value: float) -> None:
        """Every point up to this line has been found."""
        self._cleared = [*self._cleared, (slopes, value)]

    def are_open(self, corners: Ints2) -> Flags:
        """This only steers."""
        beyond = (corners @ slopes > value for slopes, value in self._cleared)
        return np.all([np.ones(len(corners), np.bool_), *beyond], axis=0)

    def _share_of(self, slopes: Floats | Ints) -> float:
        weighted = slopes * self._model.reach.astype(np.float64) * self._model.is_summed.all()
        return float(weighted[1] / (weighted.sum() or 1))


def level_of(rows: MasterRows) -> int:
    """Where a query lies along the front: the limit on the second objective, or on the bottleneck."""
    model = rows.model
    if model.has_bottleneck:
        return model.bottleneck_of(rows.box)
    return int(min(rows.box[1], model.greatest[1]) if rows.weights[0] else model.least[1])
