"""Diving: round what is nearly whole, solve the relaxation again, and so on until nothing is fractional."""

import time
from collections import deque
from collections.abc import Iterator

import numpy as np

from solvers.front.tolerances import INTEGRALITY
from solvers.kernels.jit import Flags, Floats
from solvers.mip.anytime.aimed import AimedProgram
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.guides import Guide
from solvers.mip.anytime.neighbourhoods import Release
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.patches import deliver
from solvers.mip.anytime.relaxing import Relaxations
from solvers.mip.highs import Status
from solvers.mip.linear_solver import Basis
from solvers.search.gains import Toss

SURE = 0.8  # fractions above this are rounded together
BATCH_SHARE = 0.08  # so is this share of all fractions
RECOVERY = 0.05  # of what failures have taken off that share, with each success
CAUTION = 4  # a dive that is not bold rounds so many times fewer
SOLVES_PER_DIVE = 3  # its patience, in the time of a whole relaxation
LEAST_PATIENCE_S, FIRST_PATIENCE_S = 0.3, 1.5  # the latter while there is no point
FIRST_URGENCY = 10  # its share is so many times larger, until then
MOST_DEAD_ENDS = 12

Bounds = tuple[Floats, Floats]


class Boldness(Toss):
    """Whether to round large batches, which is faster and loses more."""


class Diver(Release):
    """At a dead end it backtracks. Where it gives up, it frees a part of what it has fixed for a sub-MIP."""

    name = "diving"
    needs_points = False

    def __init__(self, board: Board, relaxations: Relaxations) -> None:
        super().__init__(board, relaxations)
        self._batch_share, self._boldness, self._is_bold = BATCH_SHARE, board.run.part(Boldness), True

    def is_ready(self) -> bool:
        return super().is_ready() and bool(self.board.guides) and not self._relaxations.is_too_slow

    def rank(self) -> float:
        return super().rank() / (1 if len(self.board.run.archive) else FIRST_URGENCY)

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        guide = self._relaxations.guide_for(self, aim, np.inf)
        if not guide or not guide.basis or not guide.suits_highs(self.program):
            return
        if root := self.root_for(aim, guide, guide.basis):
            self._dive_from(*root, aim, outlook)

    def root_for(self, aim: Aim, guide: Guide, basis: Basis) -> tuple[AimedProgram, Guide] | None:
        """The relaxation to dive in, and its optimum."""
        (relaxation := self._relaxations.for_nodes()).solver.set_basis(basis)
        relaxation.pose(guide.leading(aim), is_weighted=True)
        return relaxation, guide

    def _dive_from(self, relaxation: AimedProgram, guide: Guide, aim: Aim, outlook: Outlook) -> None:
        relaxations, start, submitted = self._relaxations, time.monotonic(), self.submitted
        self._is_bold = not len(outlook.points) or self._boldness.draw(self.random)
        patience_s = LEAST_PATIENCE_S if len(outlook.points) else FIRST_PATIENCE_S
        x = self._dive(relaxation, guide.x, self.deadline(SOLVES_PER_DIVE * relaxations.seconds + patience_s))
        if not (is_fractional := self._is_fractional(x)).any():
            deliver(self, x[None], aim)
        elif self.board.has_many_cliques:
            x = np.where(is_fractional, np.floor(x), x)
            self.search(aim, is_fractional | self.released(x, aim, guide), x, is_solution=False)
        else:
            self.search(aim, is_fractional | self.around(is_fractional), x, is_solution=False)
        self._boldness.note(self._is_bold, self.submitted - submitted, time.monotonic() - start)

    def _dive(self, relaxation: AimedProgram, x: Floats, deadline: float) -> Floats:
        """Return the last relaxed solution."""
        path, dead_ends = deque([self._steps(x, (self.program.lower, self.program.upper))], MOST_DEAD_ENDS), 0
        while path and dead_ends < MOST_DEAD_ENDS and self._is_fractional(x).any():
            if (bounds := next(path[-1], None)) is None:
                path.pop()
                dead_ends += 1
                continue
            relaxation.solver.set_bounds(*bounds)
            if (status := relaxation.solve(deadline)) is Status.OPTIMAL:
                path.append(self._steps(x := relaxation.solution(), bounds))
                self._batch_share += max(BATCH_SHARE - self._batch_share, 0) * RECOVERY
            elif status is Status.INFEASIBLE:
                self._batch_share /= 2
            else:
                self._batch_share = min(2 * self._batch_share + BATCH_SHARE / 8, 4 * BATCH_SHARE)
                break
        return x

    def _steps(self, x: Floats, bounds: Bounds) -> Iterator[Bounds]:
        """A 0-1 variable goes up, which decides the most, and any other to its nearest value. Followers come last.

        If a batch fails, its first variable is rounded alone, and then the other way.
        """
        program, fractional = self.program, np.flatnonzero(self._is_fractional(x))
        targets = np.where(program.upper - program.lower > 1, np.rint(x), np.ceil(x))
        nearness = 1 - abs(targets - x)[fractional] + self.random.uniform(0, 0.05, len(fractional))
        nearness -= self.board.matrix.leanings[fractional] != 0
        count = max(int((nearness > SURE).sum()), round(self._batch_share * len(fractional)), 1)
        chosen = fractional[np.argsort(-nearness)[: count if self._is_bold else count // CAUTION + 1]]
        first, goes_up = chosen[:1], targets > x
        for columns, is_reversed in [(chosen, False), (first, False), (first, True)][len(chosen) == 1 :]:
            (lower, upper), is_up = map(np.copy, bounds), goes_up[columns] != is_reversed
            lower[columns[is_up]], upper[columns[~is_up]] = np.ceil(x[columns[is_up]]), np.floor(x[columns[~is_up]])
            yield lower, upper

    def _is_fractional(self, x: Floats) -> Flags:
        return self.program.is_integer & (abs(x - np.rint(x)) > INTEGRALITY)
