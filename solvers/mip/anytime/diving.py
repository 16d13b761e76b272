"""Diving: round up what is nearest to that, solve the relaxation again, and so on until nothing is fractional."""

import numpy as np

from solvers.front.tolerances import INTEGRALITY
from solvers.kernels.jit import Flags, Floats
from solvers.mip.anytime.aimed import AimedProgram, linear
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.neighbourhoods import Release
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.patches import deliver
from solvers.mip.anytime.relaxing import Relaxations
from solvers.mip.highs import Status
from solvers.mip.restriction import Restriction

SURE = 0.8  # fractions above this are rounded up together
BATCH_SHARE = 0.08  # so is this share of all fractions, until that has failed
SOLVES_PER_DIVE = 3  # its patience, in the time of a whole relaxation
LEAST_PATIENCE_S = 0.3
COLUMNS_PER_ROW, FEWEST_COLUMNS = 2.5, 1500  # of the integers, beyond which the dearest are left out


class Diver(Release):
    """Where a dive gets stuck, it takes back a part of what it has fixed, and a sub-MIP does the rest."""

    name = "diving"
    needs_points = False

    def __init__(self, board: Board, relaxations: Relaxations) -> None:
        super().__init__(board, relaxations)
        self._batch_share = BATCH_SHARE

    def is_ready(self) -> bool:
        return bool(self.board.guides) and not self._relaxations.is_too_slow

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        relaxations, program = self._relaxations, self.board.tight
        if not (guide := relaxations.guide_for(self, aim, np.inf)) or not guide.basis or not guide.suits_highs(program):
            return
        idle = np.flatnonzero(program.is_integer & (guide.x == program.lower))
        dear = idle[
            np.argsort(guide.tangent.reduced_costs[idle])[
                max(round(COLUMNS_PER_ROW * len(program.rows)), FEWEST_COLUMNS) :
            ]
        ]
        deadline, is_leader = (
            self.deadline(SOLVES_PER_DIVE * relaxations.seconds + LEAST_PATIENCE_S),
            self.board.matrix.leanings == 0,
        )
        if 2 * len(dear) > len(guide.x):
            part = Restriction.of(program, ~np.isin(np.arange(len(guide.x)), dear), guide.x)
            (relaxation := linear(part.program, part.origin, self.stop_flag)).pose(guide.leading(aim), is_weighted=True)
            x = self._dive(relaxation, guide.x[part.columns], is_leader[part.columns], deadline)
            x = part.expanded(x[None])[0]
        else:
            (relaxation := relaxations.for_nodes()).solver.set_basis(guide.basis)
            relaxation.pose(guide.leading(aim), is_weighted=True)
            x = self._dive(relaxation, guide.x, is_leader, deadline)
        if not (is_fractional := guide._replace(x=x).is_fractional(program)).any():
            deliver(self, x[None], aim)
        elif self.board.has_many_cliques:
            x = np.where(is_fractional, np.floor(x), x)
            self.search(aim, is_fractional | self.released(x, aim, guide), x, is_solution=False)
        else:
            self.search(aim, is_fractional | self.around(is_fractional), x, is_solution=False)

    def _dive(self, relaxation: AimedProgram, x: Floats, is_leader: Flags, deadline: float) -> Floats:
        """Return the last relaxed solution. If a batch fails, its first variable alone is rounded up, or down."""
        program = relaxation.program
        lower, upper = program.lower, program.upper
        while len(fractional := np.flatnonzero(program.is_integer & (abs(x - np.rint(x)) > INTEGRALITY))):
            nearness = x[fractional] % 1 + self.random.uniform(0, 0.05, len(fractional)) + is_leader[fractional] - 1
            count = max(np.count_nonzero(nearness > SURE), round(self._batch_share * len(fractional)), 1)
            chosen = fractional[np.argsort(-nearness)[:count]]
            ways = [(chosen, 1), (chosen[:1], 1), (chosen[:1], -1)][len(chosen) == 1 :]
            for columns, way in ways:
                bounds = lower.copy(), upper.copy()
                bounds[way < 0][columns] = way * np.ceil(way * x[columns])
                relaxation.solver.set_bounds(*bounds)
                if (status := relaxation.solve(deadline)) is not Status.INFEASIBLE:
                    break
                self._batch_share /= 2
            if status is not Status.OPTIMAL:
                self._batch_share = (
                    min(2 * self._batch_share + BATCH_SHARE / 8, 4 * BATCH_SHARE)
                    if status is Status.INTERRUPTED
                    else 0.0
                )
                break
            x, (lower, upper) = relaxation.solution(), bounds
        return x
