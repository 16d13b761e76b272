"""Large neighbourhood search: free some integers, fix the others, and let HiGHS solve the rest for a moment.

Each kind of neighbourhood keeps a size at which that mostly just succeeds. They give points, and never bounds.
"""

import math
import time
from dataclasses import dataclass

import numpy as np

from solvers.front.tolerances import SUB_MIP_GAP
from solvers.kernels.jit import Flags, Floats
from solvers.kernels.random_numbers import new_rng
from solvers.mip.anytime.aimed import AimedProgram
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.guides import Guide
from solvers.mip.anytime.local.graph import grow_ball
from solvers.mip.anytime.operator import Operator
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.patches import deliver
from solvers.mip.anytime.relaxing import Relaxations
from solvers.mip.highs import Highs, Status
from solvers.mip.program import Program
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
IDLE_PER_USED, FEWEST_IDLE = 5, 100  # amounts that are freed
WIDE_RANGE = 8  # an integer with more values is an amount or a time, and goes with the continuous variables
FINE_GAP = 0.01  # in a narrower zone of a whole program, every step counts


@dataclass
class Pace:
    size: float  # in free integers
    seconds: float = FIRST_PACE_S
    advance: float = 0.0  # that a search has lately brought; there is no need to solve one much more finely

    def adapt(self, seconds: float, is_solved: bool, gain: float, most: int) -> None:
        """A neighbourhood grows only when it is used up, and is allowed more time when that keeps happening."""
        has_gained, self.advance = gain > 0, self.advance + (math.sqrt(gain) - self.advance) / 4
        if not is_solved or seconds > 1.5 * self.seconds:
            self.size = max(self.size / GROWTH, 2)
        elif not has_gained and seconds < self.seconds:
            self.size = min(self.size * (GROWTH**2 if seconds < self.seconds / 4 else GROWTH), most)
        self.seconds = max(self.seconds * (0.95 if has_gained else 1.04), FIRST_PACE_S)


class Paces(dict[str, Pace]):
    """By the name of the neighbourhood."""


class Scalarising(Toss):
    """Whether to minimise a weighted sum, which is much faster than a Chebyshev aim but may miss the zone."""


class SubMip(Operator):
    """A neighbourhood is a set of choices. The amounts, the followers and what is implied go along with any."""

    first_size = 150

    def __init__(self, board: Board, relaxations: Relaxations) -> None:
        super().__init__(board)
        program, self._relaxations, self._scalarising = self.program, relaxations, board.run.part(Scalarising)
        ranges = program.upper - program.lower
        is_integer = program.is_integer & (ranges > 0)
        is_choice = is_integer & (ranges < WIDE_RANGE) & (board.matrix.leanings == 0) & ~_is_implied(program)
        self.is_choice = is_choice if is_choice.any() else is_integer
        self.goes_along, self._choice_count = (ranges > 0) & ~self.is_choice, int(self.is_choice.sum())
        self.pace = board.run.part(Paces).setdefault(self.name, Pace(min(self._choice_count / 5, self.first_size) + 2))

    def base(self, aim: Aim, outlook: Outlook) -> Floats:
        """A neighbour's solution, more often the best one's."""
        points = aim.neighbours or [0]
        return self.board.solution(outlook, points[0] if self.random.random() < 0.5 else self.random.choice(points))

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

    def around(self, is_seed: Flags) -> Flags:
        """A ball in the constraint graph."""
        is_in, ball, size = np.zeros_like(is_seed), np.empty(len(is_seed), np.int32), round(self.pace.size)
        order = [self.random.permutation(np.flatnonzero(marks & self.is_choice)) for marks in (is_seed, ~is_seed)]
        seeds = np.concatenate(order).astype(np.int32)
        grow_ball(self.board.matrix, seeds, self.is_choice, size, new_rng(self.random), ball, is_in)
        return is_in

    def search(self, aim: Aim, is_free: Flags, x: Floats, is_solution: bool) -> None:
        """The other choices keep their values in x."""
        start, submitted, pace = time.monotonic(), self.submitted, self.pace
        is_weighted, guide = self._scalarising.draw(self.random), self.board.nearest_guide(aim)
        aim = guide.leading(aim) if guide and not is_solution else aim
        rounded = np.where(self.program.is_integer, np.rint(x), x)
        part = Restriction.of(self.board.tight, is_free | self._amounts(x, guide), rounded)
        is_solved, found = self._solve(part, aim, is_weighted, x[part.columns] if is_solution else None)
        seconds = time.monotonic() - start
        if found:
            deliver(self, part.expanded(np.array(found[::-1])), aim)
        elif not is_solved and not is_solution:
            pace.seconds *= GROWTH
        pace.adapt(seconds, is_solved, self.submitted - submitted, self._choice_count)
        if aim.is_traded.any():
            self._scalarising.note(is_weighted, self.submitted - submitted, time.monotonic() - start)

    def complete(self, aim: Aim, x: Floats) -> bool:
        """With every choice as in x. Return whether the rest can be made to fit."""
        part = Restriction.of(self.board.tight, self.goes_along, x)
        if found := self._solve(part, aim, True, None)[1]:
            deliver(self, part.expanded(np.array(found[-1:])), aim)
        return bool(found)

    def _solve(self, part: Restriction, aim: Aim, is_weighted: bool, start: Floats | None) -> tuple[bool, list[Floats]]:
        """Return whether it came to its end, and every solution that it met."""
        highs, found = Highs(self.stop_flag, False, **OPTIONS), list[Floats]()
        (sub_mip := AimedProgram(part.program, part.origin, highs)).pose(aim, is_weighted)
        highs.set_integers(part.program.is_integer)
        if not self.program.is_whole or aim.gap > FINE_GAP:
            gap = max(SUB_MIP_GAP, self.board.outlook.resolution / 4, min(self.pace.advance, aim.gap / 4) / 3)
            highs.set_options(mip_abs_gap=gap * sub_mip.cost_unit)
        highs.harvest(lambda solution: found.append(solution[:-1]))
        highs.deadline = self.deadline(3 * self.pace.seconds)
        if (status := highs.solve(start=None if start is None else sub_mip.with_depth(start))) is Status.OPTIMAL:
            found.append(sub_mip.solution())
        return status is not Status.INTERRUPTED, found

    def _amounts(self, x: Floats, guide: Guide | None) -> Flags:
        """Of very many, the idle ones that are dearest stay idle."""
        is_free, lower = self.goes_along.copy(), self.program.lower
        if guide:
            idle = np.flatnonzero(is_free & (x == lower) & (guide.x == lower) & (self.board.matrix.leanings == 0))
            freed = IDLE_PER_USED * (is_free.sum() - len(idle)) + FEWEST_IDLE
            is_free[idle[np.argsort(guide.tangent.reduced_costs[idle])[freed:]]] = False
        return is_free


def _is_implied(program: Program) -> Flags:
    """A model's helpers follow from its decisions. But one that switches an amount is a choice, as amounts are free."""
    rows, columns = program.rows, np.arange(len(program.lower))
    is_helper = columns >= (program.structure.decision_count if program.structure else len(columns))
    is_amount = ~is_helper & (~program.is_integer | (program.upper - program.lower >= WIDE_RANGE))
    has_amount = np.bincount(rows.row_of_entry, is_amount[rows.columns], len(rows)) > 0
    return is_helper & (np.bincount(rows.columns, has_amount[rows.row_of_entry], len(columns)) == 0)
