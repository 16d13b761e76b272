"""Large neighbourhood search: free some integers, fix the others, and let HiGHS solve the rest for a moment.

Each kind of neighbourhood keeps a size at which that mostly just succeeds. They give points, and never bounds.
"""

import time
from dataclasses import dataclass

import numpy as np

from solvers.front.tolerances import INTEGRALITY, SUB_MIP_GAP
from solvers.kernels.jit import Flags, Floats
from solvers.kernels.random_numbers import new_rng
from solvers.mip.anytime.aimed import AimedProgram
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.guides import Guide
from solvers.mip.anytime.local.graph import grow_ball, release_blockers
from solvers.mip.anytime.operator import Operator
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.patches import deliver
from solvers.mip.anytime.relaxing import Relaxations
from solvers.mip.highs import Highs, Status
from solvers.mip.restriction import Restriction
from solvers.search.gains import Toss

OPTIONS: dict[str, float | str] = {
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_max_nodes": 500,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_allow_cut_separation_at_nodes": False,
}
FIRST_PACE_S = 0.1
GROWTH = 1.25
IDLE_PER_USED = 5
WIDE_RANGE = 8  # an integer with more values is an amount or a time, and goes with the continuous variables


@dataclass
class Pace:
    size: float  # in free integers
    seconds: float = FIRST_PACE_S

    def adapt(self, seconds: float, is_solved: bool, has_gained: bool, most: int) -> None:
        """A neighbourhood grows only when it is used up, and is allowed more time when that keeps happening."""
        if not is_solved or seconds > 1.5 * self.seconds:
            self.size = max(self.size / GROWTH, 2)
        elif not has_gained and seconds < self.seconds:
            self.size = min(self.size * (GROWTH**2 if seconds < self.seconds / 4 else GROWTH), most)
        self.seconds = max(self.seconds * (0.95 if has_gained else 1.04), FIRST_PACE_S)


class SubMip(Operator):
    first_size = 150

    def __init__(self, board: Board, relaxations: Relaxations) -> None:
        super().__init__(board)
        program, self._relaxations = self.program, relaxations
        is_movable = program.lower < program.upper
        self.is_choice = (
            is_movable
            & program.is_integer
            & (program.upper - program.lower < WIDE_RANGE)
            & (board.matrix.leanings == 0)
        )
        if not self.is_choice.any():
            self.is_choice = is_movable & program.is_integer
        self._always_free = is_movable & ~self.is_choice
        self.pace = board.run.part(Paces).setdefault(
            self.name, Pace(min(self.is_choice.sum() / 5, self.first_size) + 2)
        )

    def guide_for(self, aim: Aim) -> Guide | None:
        return self._relaxations.guide_for(self, aim, self.pace.seconds / 3)

    def least(self, scores: Floats) -> Flags:
        """As many choices as the pace allows, those with the lowest scores."""
        choices, is_free = np.flatnonzero(self.is_choice), np.zeros_like(self.is_choice)
        is_free[choices[np.argsort(scores[choices])[: round(self.pace.size)]]] = True
        return is_free

    def dearness(self, guide: Guide) -> Floats:
        """From 0 to 1, how far the reduced costs are from letting each variable move, with some noise."""
        prices = abs(guide.tangent.reduced_costs)
        prices = prices / (prices + prices[self.is_choice].mean() + 1)
        return prices * self.random.uniform(0.5, 1, len(prices)) + self.random.uniform(0, 0.01, len(prices))

    def around(self, seeds: Flags) -> Flags:
        """A ball in the constraint graph."""
        is_in, ball = np.zeros_like(seeds), np.empty(len(seeds), np.int32)
        order = [self.random.permutation(np.flatnonzero(marks & self.is_choice)) for marks in (seeds, ~seeds)]
        grow_ball(
            self.board.matrix,
            np.concatenate(order).astype(np.int32),
            self.is_choice,
            round(self.pace.size),
            new_rng(self.random),
            ball,
            is_in,
        )
        return is_in

    def search(self, aim: Aim, is_free: Flags, x: Floats, is_solution: bool) -> bool:
        """Return whether it met a solution."""
        start, found, submitted, scalarising = (
            time.monotonic(),
            list[Floats](),
            self.submitted,
            self.board.run.part(Scalarising),
        )
        is_weighted, guide = scalarising.draw(self.random), self.board.nearest_guide(aim)
        aim = guide.leading(aim) if guide and not is_solution else aim
        part = Restriction.of(
            self.board.tight, is_free | self._amounts(x, guide), np.where(self.program.is_integer, np.rint(x), x)
        )
        sub_mip = AimedProgram(part.program, part.origin, Highs(self.stop_flag, False, **OPTIONS), is_relaxed=False)
        sub_mip.pose(aim, is_weighted)
        sub_mip.highs.set_options(
            mip_abs_gap=max(SUB_MIP_GAP, self.board.outlook.resolution / 4)
            * sub_mip.cost_unit
            * (not self.program.is_whole or aim.gap > 0.01)
        )
        sub_mip.highs.harvest(lambda solution: found.append(solution[:-1]))
        status = sub_mip.solve(self.deadline(3 * self.pace.seconds), x[part.columns] if is_solution else None)
        seconds = time.monotonic() - start
        if status is Status.OPTIMAL:
            found.append(sub_mip.solution())
        if found:
            deliver(self, part.expanded(np.array(found[::-1])), aim)
        elif status is Status.INTERRUPTED and not is_solution:
            self.pace.seconds *= GROWTH
        self.pace.adapt(
            seconds, status is not Status.INTERRUPTED, self.submitted > submitted, int(self.is_choice.sum())
        )
        if aim.is_traded.any():
            scalarising.note(is_weighted, self.submitted - submitted, time.monotonic() - start)
        return bool(found)

    def _amounts(self, x: Floats, guide: Guide | None) -> Flags:
        """Those that go along with any choices. Of very many, the idle ones that are dearest stay idle."""
        is_free, lower = self._always_free.copy(), self.program.lower
        if guide:
            idle = np.flatnonzero(is_free & (x == lower) & (guide.x == lower) & (self.board.matrix.leanings == 0))
            is_free[
                idle[np.argsort(guide.tangent.reduced_costs[idle])[IDLE_PER_USED * (is_free.sum() - len(idle)) + 100 :]]
            ] = False
        return is_free

    def base(self, aim: Aim, outlook: Outlook) -> Floats:
        points = aim.neighbours or [0]
        return self.board.solution(outlook, points[0] if self.random.random() < 0.5 else self.random.choice(points))


class Scalarising(Toss):
    """Whether to minimise a weighted sum, which is much faster than a Chebyshev aim but may miss the zone."""


class Paces(dict[str, Pace]):
    """By the name of the neighbourhood."""


class Rounder(SubMip):
    """Frees what a guide leaves fractional, and what is cheap to move (RENS; Berthold, 2014)."""

    name = "rounding"
    needs_points = False

    def is_ready(self) -> bool:
        return bool(self.board.guides)

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        if (guide := self._relaxations.guide_for(self, aim, 10 * self.pace.seconds)) and guide.suits_highs(
            self.program
        ):
            is_fractional = guide.is_fractional(self.program)
            self.search(
                aim, is_fractional | self.least(self.dearness(guide) + is_fractional), guide.x, is_solution=False
            )


class Guided(SubMip):
    """Frees where a solution differs from a guide (RINS; Danna, Rothberg and Le Pape, 2005)."""

    name = "guided"

    def is_ready(self) -> bool:
        return super().is_ready() and bool(self.board.guides)

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        if guide := self.guide_for(aim):
            x = self.base(aim, outlook)
            differences = abs(x - guide.x).clip(max=1)
            scores = np.where(
                differences > INTEGRALITY, -differences * self.random.uniform(0.3, 1, len(x)), self.dearness(guide)
            )
            self.search(aim, self.least(scores), x, is_solution=True)


class Crossover(SubMip):
    """Frees where solutions that are close on the front differ."""

    name = "crossover"

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        x, differs = self.base(aim, outlook), np.zeros_like(self.is_choice)
        nearby = self.random.permutation(outlook.near((aim.neighbours or [0])[0], 30))
        for point in [*aim.neighbours, *nearby.tolist()]:
            more = differs | (self.is_choice & (x != self.board.solution(outlook, point)))
            if more.sum() > self.pace.size and differs.any():
                break
            differs = more
        if differs.sum() > 2 * self.pace.size:
            differs = self.around(differs)
        elif differs.sum() < self.pace.size / 2:
            differs |= self.around(differs)
        self.search(aim, differs, x, is_solution=True)


class Ball(SubMip):
    """Frees variables that are close in the constraint graph."""

    name = "ball"

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        x = self.base(aim, outlook)
        self.search(aim, self.around(x > self.program.lower), x, is_solution=True)


class Release(SubMip):
    """Where cliques hold most variables at 0: frees some that are 1, and with them all that only those blocked."""

    name = "release"
    first_size = 12

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        x = self.base(aim, outlook)
        self.search(aim, self.released(x, aim, self.guide_for(aim)), x, is_solution=True)

    def released(self, x: Floats, aim: Aim, guide: Guide | None) -> Flags:
        matrix = self.board.matrix
        is_held = (x > self.program.lower) & self.is_choice
        if guide and guide.basis and self.random.random() < 0.7:
            appeal = guide.x - self.program.lower + 0.2 * (1 - self.dearness(guide)) ** 4
        else:
            costs = aim.weights / self.program.units @ self.program.objectives
            appeal = np.exp(-np.argsort(np.argsort(costs / np.diff(matrix.columns.starts).clip(min=1))) / len(x))
        appeal = appeal * self.random.uniform(0.5, 1, len(x)) * ~is_held
        is_released = np.zeros_like(is_held)
        release_blockers(
            matrix,
            x,
            appeal,
            round(self.pace.size),
            new_rng(self.random),
            is_released,
            np.zeros(len(matrix.is_clique), np.int32),
            np.zeros(len(x), np.int32),
        )
        return self.is_choice & (is_released | ~is_held)
