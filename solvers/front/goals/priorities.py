"""Goal `priorities`: each objective in turn is optimised, and then held within its tolerance of that optimum.

The answer is that rule applied to the points found. It is proven once no level's box has room for a better value.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from schemas.jobs import Level
from schemas.numbers import Number, plain
from schemas.priorities import Tolerance
from solvers.front.axes import Axis
from solvers.front.bounds import EVIDENCE, VALUE, extended
from solvers.front.frontier import Frontier
from solvers.front.goals.front import Findings
from solvers.front.goals.staged import Stage, Staged
from solvers.front.tolerances import FLOAT_ERROR
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Ints, Ints2

OWN_CLAIM, TIE_CLAIM = 2.0, 0.25  # on the time left: of the current stage, and of a tie-break; a later level's is 1
ROUND_STEPS = 100  # an inexact value that is a multiple of this is taken to be exact


class Standing(NamedTuple):
    """How one stage stands."""

    number: int
    axis: int
    allowed: Ints  # by the earlier stages
    incumbent: int | None
    better: Ints  # the box of the points that would beat the incumbent


class Priorities(Staged):
    def __init__(self, frontier: Frontier, ranking: Sequence[str], tolerances: Mapping[str, Tolerance]) -> None:
        super().__init__(frontier)
        names = [axis.objective.name for axis in frontier.axes]
        *earlier, (last, _) = [(names.index(name), tolerances.get(name, Tolerance())) for name in ranking]
        tie_breaks = [(axis, Tolerance()) for axis, tolerance in earlier if any(tolerance)]
        self._steps, self._level_count = [*earlier, (last, Tolerance()), *tie_breaks], len(ranking)

    def pending(self, corners: Ints2) -> Ints2:
        frontier = self.frontier
        boxes = np.array([standing.better for standing in self._standings()][self._first :]).reshape(
            -1, len(frontier.axes)
        )
        if self._hides_points():
            return np.vstack([self._visible_parts(boxes, corners), self._rivals(self._incumbents())])
        return boxes[~frontier.bounds.close(boxes)]

    def open_stages(self) -> list[Stage]:
        """None while points are hidden: a level's optimum may be one of those."""
        return [] if self._hides_points() else list(map(self._stage, self._open_standings()))

    def doubted(self) -> Ints:
        incumbents = self._incumbents().tolist() if self._hides_points() else []
        return np.array([i for i in incumbents if len(self._rivals(np.array([i])))], np.int64)

    def answer(self) -> Ints:
        *_, last = self._standings()
        return np.array([] if last.incumbent is None else [last.incumbent], np.int64)

    def findings(self, answer: Ints, is_complete: bool) -> Findings:
        if is_complete or not (standings := self._unproven_standings()):
            return {}
        standing = standings[0]
        if is_breaking_ties := standing.number >= self._level_count:
            standing = list(self._standings())[self._level_count - 1]
        name = self.frontier.axes[standing.axis].objective.name
        return {
            "level": Level(number=standing.number + 1, objective=name, bound=self._bound(standing, is_breaking_ties))
        }

    def _next_box(self) -> Ints:
        standings = [] if self._hides_points() else self._open_standings()
        return standings[0].better if standings else super()._next_box()

    def _standings(self) -> Iterator[Standing]:
        """Without a point there is only the first. Boxes count as closed up to the noise, so that is added here."""
        frontier, candidates = self.frontier, self.frontier.visible()
        values, allowed = frontier.archive.values, np.full(len(frontier.axes), UNBOUNDED)
        for number, (axis, tolerance) in enumerate(self._steps):
            better = np.minimum(allowed + frontier.tolerance, UNBOUNDED)
            if not len(candidates := candidates[(values[candidates] <= better).all(axis=1)]):
                yield Standing(number, axis, allowed, None, better)
                return
            incumbent = int(candidates[values[candidates, axis].argmin()])
            best = int(values[incumbent, axis])
            better[axis] = best - 1
            yield Standing(number, axis, allowed, incumbent, better)
            allowed = allowed.copy()
            allowed[axis] = min(int(allowed[axis]), _worst_allowed(frontier.axes[axis], best, tolerance))

    def _open_standings(self) -> list[Standing]:
        standings = list(self._standings())[self._first :]
        return [standing for standing in standings if not self.frontier.bounds.close(standing.better[None])[0]]

    def _unproven_standings(self) -> list[Standing]:
        frontier, standings = self.frontier, list(self._standings())
        if frontier.bounds.weakest > self.believed or any(axis.is_coarsened for axis in frontier.axes):
            return standings
        if not self._hides_points():
            return [standing for standing in standings if not frontier.bounds.close(standing.better[None])[0]]
        corners, doubted = frontier.zones.corners(), self.doubted()
        return [s for s in standings if s.incumbent in doubted or len(self._visible_parts(s.better[None], corners))]

    def _stage(self, standing: Standing) -> Stage:
        number, axis, box, incumbent, _ = standing
        frontier, level_count = self.frontier, self._level_count
        if incumbent is not None:
            box = np.maximum(box, frontier.archive.values[incumbent])  # noise may have put it just outside
        phase = f"optimising {frontier.axes[axis].objective.name}" if number < level_count else "breaking ties"
        later = sum(1 if n < level_count else TIE_CLAIM for n in range(number + 1, len(self._steps)))
        return Stage(
            number, phase, np.eye(len(box), dtype=np.int64)[axis], box, incumbent, OWN_CLAIM / (OWN_CLAIM + later)
        )

    def _hides_points(self) -> bool:
        """A hidden point still dominates, so the levels are then optima over the front and not over all solutions."""
        return self.frontier.has_floor or self.frontier.withholds_points()

    def _incumbents(self) -> Ints:
        return np.unique(np.array([s.incumbent for s in self._standings() if s.incumbent is not None], np.int64))

    def _rivals(self, positions: Ints) -> Ints2:
        return self.frontier.open_boxes_below(self.frontier.archive.values[positions])

    def _visible_parts(self, boxes: Ints2, corners: Ints2) -> Ints2:
        """Where these boxes meet the zones, within the limits."""
        parts = np.minimum(boxes[:, None], corners).reshape(-1, boxes.shape[1])
        parts = np.unique(parts[(parts >= self.frontier.floor).all(axis=1)], axis=0)
        return parts[~self.frontier.bounds.close(parts)]

    def _bound(self, standing: Standing, is_attained: bool) -> Number | None:
        frontier, axis = self.frontier, self.frontier.axes[standing.axis]
        best = (
            UNBOUNDED if standing.incumbent is None else int(frontier.archive.values[standing.incumbent, standing.axis])
        )
        least = best if is_attained else min(self._least(standing), best)
        if abs(least) >= UNBOUNDED or frontier.is_distorted():
            return None
        return plain(axis.to_user(np.array([int(least) - axis.rounding]))[0].item())

    def _least(self, standing: Standing) -> float:
        """The least value that the believed bounds leave to a better point."""
        frontier, count, axis = self.frontier, len(self.frontier.axes), standing.axis
        records = frontier.bounds.records()
        corner = extended(np.minimum(np.minimum(standing.allowed, standing.better), frontier.ceiling))
        applies = (corner <= records[:count].T).all(axis=1) & (records[count + axis] > 0)
        records = records[:, applies & (records[EVIDENCE] <= self.believed)]
        corner[axis] = 0
        weights = records[count:VALUE]
        rests = records[VALUE] - corner @ weights - FLOAT_ERROR * (abs(corner) @ weights)
        return float(np.ceil(rests / weights[axis]).max(initial=-UNBOUNDED))


def _worst_allowed(axis: Axis, best: int, tolerance: Tolerance) -> int:
    value = axis.value_at(best)
    if not (slack := tolerance.around(value)):
        return best
    steps = axis.from_user(value + (slack if axis.step > 0 else -slack))
    if not axis.is_continuous:
        return max(math.floor(steps), best)
    # The optimum was rounded to a step. That must not shut out a plan that lies exactly on the boundary.
    return math.ceil(steps + (tolerance.share / 2 if best % ROUND_STEPS else 0))
