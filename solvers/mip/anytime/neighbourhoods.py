"""Which choices a sub-MIP frees."""

import numpy as np

from solvers.front.tolerances import INTEGRALITY
from solvers.kernels.jit import Flags, Floats
from solvers.kernels.random_numbers import new_rng
from solvers.mip.anytime.guides import Guide
from solvers.mip.anytime.local.graph import release_blockers
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.sub_mips import SubMip

NEARBY_POINTS = 30
GUIDED_SHARE = 0.7  # of the releases; the others go by the costs alone


class Rounder(SubMip):
    """Frees what a guide leaves fractional, and what is cheap to move (RENS; Berthold, 2014)."""

    name = "rounding"
    needs_points = False

    def is_ready(self) -> bool:
        return bool(self.board.guides)

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        guide = self._relaxations.guide_for(self, aim, 10 * self.pace.seconds)
        if guide and guide.suits_highs(self.program):
            is_fractional = guide.is_fractional(self.program)
            is_cheap = self.least(self.dearness(guide) + is_fractional)
            self.search(aim, is_fractional | is_cheap, guide.x, is_solution=False)


class Guided(SubMip):
    """Frees where a solution differs from a guide (RINS; Danna, Rothberg and Le Pape, 2005)."""

    name = "guided"

    def is_ready(self) -> bool:
        return super().is_ready() and bool(self.board.guides)

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        if guide := self.guide_for(aim):
            x = self.base(aim, outlook)
            differences = abs(x - guide.x).clip(max=1) * self.random.uniform(0.3, 1, len(x))
            scores = np.where(differences > INTEGRALITY, -differences, self.dearness(guide))
            self.search(aim, self.least(scores), x, is_solution=True)


class Crossover(SubMip):
    """Frees where solutions that are close on the front differ."""

    name = "crossover"

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        x, differs = self.base(aim, outlook), np.zeros_like(self.is_choice)
        nearby = self.random.permutation(outlook.near((aim.neighbours or [0])[0], NEARBY_POINTS))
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
        matrix, is_held = self.board.matrix, (x > self.program.lower) & self.is_choice
        appeal = self._appeal(aim, guide) * self.random.uniform(0.5, 1, len(x)) * ~is_held
        is_released, size = np.zeros_like(is_held), round(self.pace.size)
        holders, queue = np.zeros(len(matrix.is_clique), np.int32), np.zeros(len(x), np.int32)
        release_blockers(matrix, x, appeal, size, new_rng(self.random), is_released, holders, queue)
        return self.is_choice & (is_released | ~is_held)

    def _appeal(self, aim: Aim, guide: Guide | None) -> Floats:
        """How much each variable would be wanted at 1."""
        program = self.program
        if guide and guide.basis and self.random.random() < GUIDED_SHARE:
            return guide.x - program.lower + 0.2 * (1 - self.dearness(guide)) ** 4
        costs = aim.weights / program.units @ program.objectives / np.diff(self.board.matrix.columns.starts).clip(min=1)
        return np.exp(-np.argsort(np.argsort(costs)) / len(costs))
