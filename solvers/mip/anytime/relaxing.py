"""The relaxation's front, coarse to fine. Each solve gives a bound, a guide and reduced costs."""

import math
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.front.bounds import EMPTY, Evidence
from solvers.front.tolerances import LARGEST_SOUND_BOUND, TIE_BREAK
from solvers.kernels.jit import Floats
from solvers.kernels.threads import per_thread
from solvers.mip.anytime.aimed import AimedProgram, linear
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.chords import deepest_mixture
from solvers.mip.anytime.guides import Guide
from solvers.mip.anytime.operator import Operator
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.patches import exactly, with_chords
from solvers.mip.anytime.tangents import Tangent, pinned, tangent_of
from solvers.mip.certificates import is_proven_infeasible
from solvers.mip.highs import Status

FIRST_PATIENCE_S = 1.0
SPARE_S = 0.2  # for aims at corners, beside half of what weighted sums have had
CLOSE_SHARE = 0.1  # of a zone's gap: a bound or a guide that can improve by no more is good enough


class Relaxations:
    """One linear program for each thread, which starts from the basis of the nearest guide."""

    def __init__(self, board: Board, repeats_ends: bool = False) -> None:
        program, run = board.tight, board.run
        self._board, units = board, np.eye(len(program.units), dtype=np.int64)
        load = partial(linear, program, np.zeros(len(units)), run.stop_flag)
        self._own, self.for_nodes = per_thread(load), per_thread(load)
        is_due = repeats_ends | (run.best_bounds(units) <= -EMPTY)
        self.ends = list(units[is_due].astype(np.float64))  # the objectives to bound first, each alone
        self.seconds = 0.0  # that a solve has lately taken
        self.is_too_slow = self.has_no_optimum = False
        self._spent_s = {True: 0.0, False: 0.0}  # on weighted sums, and on corners
        self._patience_s, self._can_nudge = FIRST_PATIENCE_S if program.has_choices else math.inf, True

    def guide_for(self, finder: Operator, aim: Aim, seconds: float) -> Guide | None:
        """A new one if that takes no longer than this, or else the nearest."""
        is_quick = self.seconds < seconds and not self.is_too_slow
        return (self.refine(finder, aim) if is_quick else None) or self._board.nearest_guide(aim)

    def refine(self, finder: Operator, aim: Aim) -> Guide | None:
        """A weighted sum is several times quicker, so the corner itself is aimed at only once the bound is tight."""
        guides = list(self._board.guides)
        if aim.neighbours and not aim.is_traded.any():  # an objective held at its best makes for a very slow solve
            return None
        if not guides or not aim.is_traded.any():
            return self._solve(finder, aim, is_weighted=True)
        values, close = np.array([guide.values for guide in guides]), CLOSE_SHARE * min(aim.gap, 0.2)
        weights, hollow = aim.tangent(values)
        depth = min(tangent.depth(aim.corner, aim.scale, aim.is_hard) for tangent in self._board.tangents())
        is_loose = depth > hollow + close / 2
        guide = self._solve(finder, replace(aim, weights=weights), is_weighted=True) if is_loose else None
        is_news = guide and (values @ weights).min() - guide.values @ weights > close / 4
        is_missed = not is_news and aim.depths(values).max() < hollow - 2 * close
        can_afford = not self.is_too_slow and self._spent_s[False] < self._spent_s[True] / 2 + SPARE_S
        if is_missed and can_afford and self._board.program.has_choices:  # a linear program has its chords
            return self._solve(finder, aim, is_weighted=False)
        return guide

    def move_near(self, aim: Aim) -> None:
        """Before a run of nodes. Each then starts from the last, which takes far fewer pivots than from its parent."""
        relaxation, guide = self.for_nodes(), self._board.nearest_guide(aim)
        if guide and guide.basis and not relaxation.was_aimed_near(aim):
            relaxation.solver.set_basis(guide.basis)

    def solve_within(
        self, finder: Operator, aim: Aim, lower: Floats, upper: Floats, least_depth: float
    ) -> Guide | Tangent | None:
        """For a node of a tree: its optimum, or only a tangent if it has no solution that lies so deep."""
        program, relaxation = self._board.tight, self.for_nodes()
        relaxation.solver.set_bounds(lower, upper)
        is_inner = bool(np.isfinite(aim.corner).all())
        relaxation.pose(aim, breaks_ties=is_inner, is_nudged=self._can_nudge and is_inner)
        status = relaxation.solve(finder.deadline(FIRST_PATIENCE_S), least_depth)
        if status is Status.CUT_OFF:
            return self._proven(relaxation, aim, (lower, upper))
        if status is Status.INFEASIBLE and is_proven_infeasible(relaxation.solver, program.rows, lower, upper):
            return Tangent(1 * aim.is_traded, EMPTY, lower, lower > upper)
        if status is not Status.OPTIMAL:
            return None
        x, tangent = relaxation.solution(), self._proven(relaxation, aim, (lower, upper))
        return Guide(x, relaxation.values_of(x), tangent)

    def _solve(self, finder: Operator, aim: Aim, is_weighted: bool) -> Guide | None:
        board, relaxation, start = self._board, self._own(), time.monotonic()
        if (nearest := board.nearest_guide(aim)) and nearest.basis:
            relaxation.solver.set_basis(nearest.basis)
        if (tangent := self._tangent(finder, relaxation, aim, is_weighted, breaks_ties=True)) is None:
            return None
        x = relaxation.solution()
        board.guides.append(guide := Guide(x, relaxation.values_of(x), tangent, relaxation.solver.basis()))
        board.submit_tangent(finder, tangent, aim)
        self._spent_s[is_weighted] += time.monotonic() - start
        self.seconds += (time.monotonic() - start - self.seconds) / 4 * (nearest is not None)
        # Only a bound with no weight on the open axes says anything of a zone at the front's edge.
        is_edge = (np.isinf(aim.corner) & (aim.weights == 0)).any()
        if is_edge and (tangent := self._tangent(finder, relaxation, aim, is_weighted, breaks_ties=False)):
            board.memory.edge_tangents.append(tangent)
            board.submit_tangent(finder, tangent, aim)
        return guide

    def _tangent(
        self, finder: Operator, relaxation: AimedProgram, aim: Aim, is_weighted: bool, breaks_ties: bool
    ) -> Tangent | None:
        is_nudged = self._can_nudge and breaks_ties
        relaxation.pose(aim, is_weighted, breaks_ties, is_nudged)
        status = relaxation.solve(finder.deadline(self._patience_s))
        if status is Status.UNBOUNDED and is_nudged:
            self._can_nudge = False
            return self._tangent(finder, relaxation, aim, is_weighted, breaks_ties)
        if status is Status.INFEASIBLE and is_weighted and aim.is_traded.any():
            return self._tangent(finder, relaxation, aim, False, breaks_ties)
        if is_weighted and breaks_ties:
            self.is_too_slow = status is Status.INTERRUPTED
            self.seconds = max(self.seconds, self._patience_s * self.is_too_slow)
            self._patience_s *= 1.5 if self.is_too_slow else 1
        self.has_no_optimum |= status in (Status.UNBOUNDED, Status.INFEASIBLE)
        return self._proven(relaxation, aim) if status is Status.OPTIMAL else None

    def _proven(self, relaxation: AimedProgram, aim: Aim, bounds: tuple[Floats, Floats] | None = None) -> Tangent:
        program, prices, x = self._board.tight, relaxation.prices(), relaxation.solution()
        tangent = tangent_of(program, *prices, aim.scale, bounds := bounds or (program.lower, program.upper))
        is_sound = program.span.is_sound and abs(x).max() < LARGEST_SOUND_BOUND
        if is_sound and tangent.depth(relaxation.values_of(x), aim.scale) > TIE_BREAK:
            believed = tangent_of(program, *prices, aim.scale, pinned(tangent, x, *bounds))
            if believed.value > tangent.value:
                noise = float(believed.weights @ program.tolerance.astype(np.float64))
                return believed._replace(value=believed.value - noise, evidence=Evidence.WORD)
        return tangent


class Relaxer(Operator):
    """In a linear program, the guides are solutions too."""

    name = "relaxation"
    phase = "relaxing"
    needs_points = False
    evenness, retreat = 0.25, 0.5

    def __init__(self, board: Board, relaxations: Relaxations) -> None:
        super().__init__(board)
        self._relaxations = relaxations

    def is_ready(self) -> bool:
        return not (self._relaxations.is_too_slow and self.account.running)

    def rank(self) -> float:
        return -1.0 if self._relaxations.ends and not self._relaxations.is_too_slow else super().rank()

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        relaxations, vertices, end = self._relaxations, self.board.memory.vertices, None
        with suppress(IndexError):
            aim = outlook.aim_along(end := relaxations.ends.pop())
        guide = relaxations.refine(self, aim)
        if end is not None and not guide and relaxations.is_too_slow:
            relaxations.ends.append(end)
        if self.program.has_choices:
            return
        if guide and (vertex := exactly(self, guide.x, guide.tangent.weights.astype(np.float64), aim)) is not None:
            vertices.append(vertex)
            with_chords(self, np.array(list(vertices)), self.board.outlook.points)
        elif vertices and aim.is_traded.any():
            known = list(vertices)
            shares = deepest_mixture(np.array([self.board.values_of(x) for x in known]), aim, self.stop_flag)
            face = np.array([known[i] for i in np.flatnonzero(shares)])
            with_chords(self, np.vstack([face, shares[shares > 0] @ face]), self.board.outlook.points)
