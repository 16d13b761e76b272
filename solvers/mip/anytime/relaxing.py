"""The relaxation's front, coarse to fine. Each solve gives a bound, a guide and reduced costs."""

import time
from collections import deque
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solvers.front.tolerances import LARGEST_SOUND_BOUND, TIE_BREAK
from solvers.kernels.jit import Floats
from solvers.kernels.threads import per_thread
from solvers.mip.anytime.aimed import AimedProgram, linear
from solvers.mip.anytime.board import Board, Guide, Operator
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.patches import exactly, with_chords
from solvers.mip.anytime.tangents import Tangent, on_highs_word, tangent_of
from solvers.mip.highs import Status

FIRST_PATIENCE_S = 1.0


class Relaxations:
    """One warm linear program for each thread."""

    def __init__(self, board: Board) -> None:
        program = board.program
        self._board = board
        self._own = per_thread(lambda: linear(program, np.zeros(len(program.units)), board.run.stop_flag))
        self.ends = list(range(len(program.units)))  # the objectives whose own optima are still to be found
        self.vertices: deque[Floats] = deque(maxlen=board.guides.maxlen)  # of a linear program
        self.seconds = 0.0  # that a solve has lately taken
        self.is_too_slow = self.is_hopeless = False
        self._patience_s, self._can_nudge = FIRST_PATIENCE_S, True

    def guide_for(self, finder: Operator, aim: Aim, seconds: float) -> Guide | None:
        """A new one if that takes no longer than this, or else the nearest."""
        is_quick = self.seconds < seconds and not self.is_too_slow
        return (self.solve(finder, aim) if is_quick else None) or self._board.nearest_guide(aim)

    def solve(self, finder: Operator, aim: Aim) -> Guide | None:
        board, relaxation, start = self._board, self._own(), time.monotonic()
        if (tangent := self._tangent(finder, relaxation, aim, breaks_ties=True)) is None:
            return None
        x = relaxation.solution()
        guide = Guide(x, relaxation.values_of(x), tangent)
        if board.guides:
            self.seconds += (time.monotonic() - start - self.seconds) / 4
        board.guides.append(guide)
        if np.isinf(aim.corner).any():  # only a bound with no weight on these axes says anything of the zone
            board.submit_tangent(finder, tangent, replace(aim, corner=np.full(len(aim.corner), np.inf), is_hard=aim.is_hard & False))
            tangent = self._tangent(finder, relaxation, aim, breaks_ties=False)
        if tangent:
            board.submit_tangent(finder, tangent, aim)
        return guide

    def _tangent(self, finder: Operator, relaxation: AimedProgram, aim: Aim, breaks_ties: bool) -> Tangent | None:
        program, is_nudged = self._board.program, self._can_nudge and breaks_ties
        relaxation.pose(aim, breaks_ties=breaks_ties, is_nudged=is_nudged)
        status = relaxation.solve(finder.deadline(self._patience_s))
        if status is Status.UNBOUNDED and is_nudged:
            self._can_nudge = False
            return self._tangent(finder, relaxation, aim, breaks_ties)
        self.is_too_slow = status is Status.INTERRUPTED
        self._patience_s *= 1.5 if self.is_too_slow else 1
        self.is_hopeless |= status in (Status.UNBOUNDED, Status.INFEASIBLE) and not aim.is_hard.any()
        if status is not Status.OPTIMAL:
            return None
        tangent, x = tangent_of(program, *relaxation.prices(), aim.scale), relaxation.solution()
        values = relaxation.values_of(x)
        if tangent.depth(values, aim.scale) > TIE_BREAK and program.span.is_sound and abs(x).max() < LARGEST_SOUND_BOUND:
            return on_highs_word(tangent, program, values, aim.scale)
        return tangent


class Relaxer(Operator):
    """In a linear program, the guides are solutions too."""

    phase = "relaxing"
    needs_points = False
    evenness = 0.25

    def __init__(self, board: Board, relaxations: Relaxations) -> None:
        super().__init__(board, "relaxation")
        self._relaxations = relaxations

    def is_ready(self) -> bool:
        return not (self._relaxations.is_too_slow and self.account.running)

    def rank(self) -> float:
        return -1.0 if self._relaxations.ends and not self._relaxations.is_too_slow else super().rank()

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        board = self.board
        with suppress(IndexError):
            axis = self._relaxations.ends.pop(0)
            aim = outlook.aim_along(np.eye(len(aim.scale))[axis])
        if (guide := self._relaxations.solve(self, aim)) is None or self.program.has_choices:
            return
        if (vertex := exactly(self, guide.x, guide.tangent.weights.astype(np.float64), aim)) is not None:
            self._relaxations.vertices.append(vertex)
            with_chords(self, np.array(self._relaxations.vertices), board.outlook.scaled)
