"""Goals `best` and `nadir`: optimising over the efficient set, without listing it.

The best point found is the incumbent. A zone matters only if it could beat the incumbent, or holds a point that
dominates it. If one does, the incumbent goes, and the zones that it had ruled out matter again.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from schemas.numbers import Exact, Number, exact, plain
from solvers.front.decimals import common_step
from solvers.front.frontier import Frontier
from solvers.front.goals.front import Findings, Goal
from solvers.front.lifted import BEATEN
from solvers.front.tolerances import FLOAT_ERROR
from solvers.kernels.jit import Flags, Ints, Ints2


class Optimising(Goal):
    """Minimises each row of whole coefficients, of any sign, over the visible non-dominated points."""

    def __init__(self, frontier: Frontier, rows: Sequence[Sequence[int]]) -> None:
        super().__init__(frontier)
        self.rows = rows

    def pending(self, corners: Ints2) -> Ints2:
        frontier = self.frontier
        if frontier.has_floor:
            corners = corners[(corners >= frontier.floor).all(axis=1)]
        if not len(incumbents := self._incumbents()):
            return corners
        values = frontier.archive.values[incumbents]
        return np.vstack([frontier.open_boxes_below(values), self._promising(corners, values)])

    def doubted(self) -> Ints:
        frontier = self.frontier
        doubted = [i for i in self.answer() if len(frontier.open_boxes_below(frontier.archive.values[[i]]))]
        return np.array(doubted, np.int64)

    def answer(self) -> Ints:
        return np.unique(self._incumbents())

    def _incumbents(self) -> Ints:
        """For each row, the position of its best visible point."""
        positions = self.frontier.visible()
        if not len(positions):
            return positions
        values = self.frontier.archive.values[positions]
        return positions[[_exact_argmin(values, row) for row in self.rows]]

    def _promising(self, corners: Ints2, incumbents: Ints2) -> Ints2:
        may_win: Flags = np.zeros(len(corners), np.bool_)
        for row, incumbent in zip(self.rows, incumbents, strict=True):
            coefficients = np.array(row, np.float64)
            least, size = self.frontier.bounds.least_sums(corners, coefficients)
            may_win |= least <= coefficients @ incumbent - 1 + FLOAT_ERROR * (size + abs(coefficients) @ abs(incumbent))
        return corners[may_win]


class Nadir(Optimising):
    def __init__(self, frontier: Frontier) -> None:
        super().__init__(frontier, (-np.eye(len(frontier.axes), dtype=np.int64)).tolist())

    def findings(self, answer: Ints, is_complete: bool) -> Findings:
        if not (is_complete and len(answer)):
            return {}
        worst = self.frontier.archive.values[answer].max(axis=0)
        return {"nadir": [plain(axis.to_user(worst[[k]])[0].item()) for k, axis in enumerate(self.frontier.axes)]}


class BestByWeights(Optimising):
    def __init__(self, frontier: Frontier, weights: Sequence[Number], sign: int) -> None:
        self._weights = [exact(weight) for weight in weights]
        row: list[Exact] = [
            sign * weight * axis.step for weight, axis in zip(self._weights, frontier.axes, strict=True)
        ]
        step = common_step(row)
        super().__init__(frontier, [[int(coefficient / step) for coefficient in row]])

    def is_misled_by_tiers(self) -> bool:
        seeks_penalty = any(axis.tiers and c < 0 for axis, c in zip(self.frontier.axes, self.rows[0], strict=True))
        return seeks_penalty or self.frontier.is_distorted()

    def findings(self, answer: Ints, is_complete: bool) -> Findings:
        if not len(answer):
            return {}
        terms = zip(self._weights, self.frontier.axes, self.frontier.archive.values[answer[0]].tolist(), strict=True)
        return {"preference_value": plain(sum((w * axis.value_at(y) for w, axis, y in terms), Fraction(0)))}


class BestByLastAxis(Optimising):
    """For a preference on the solutions themselves, which a LiftedFrontier carries as its last axis."""

    def __init__(self, frontier: Frontier) -> None:
        super().__init__(frontier, [[0] * frontier.objective_count + [1]])

    def findings(self, answer: Ints, is_complete: bool) -> Findings:
        values = self.frontier.axes[-1].to_user(self.frontier.archive.values[answer, -1]).tolist()
        return {"preference_value": plain(values[0])} if values else {}

    def _promising(self, corners: Ints2, incumbents: Ints2) -> Ints2:
        better = corners[corners[:, -1] > BEATEN]
        better[:, -1] = np.minimum(better[:, -1], incumbents[0, -1] - 1)
        return better[~self.frontier.bounds.close(better)]


def _exact_argmin(values: Ints2, row: Sequence[int]) -> int:
    coefficients = np.array(row, np.float64)
    sums, errors = values @ coefficients, FLOAT_ERROR * (abs(values) @ abs(coefficients))
    close = np.flatnonzero(sums - errors <= (sums + errors).min())
    return int(close[(values[close].astype(object) @ np.array(row, object)).argmin()])
