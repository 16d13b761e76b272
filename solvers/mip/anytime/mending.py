"""Turning the solutions of a problem before a change into solutions of this one."""

from dataclasses import replace

import numpy as np

from solvers.kernels.jit import Flags, Floats, Floats2
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.local.feasibility import reach_feasibility
from solvers.mip.anytime.outlook import MOST_FEW_VALUES, Aim, Outlook
from solvers.mip.anytime.patches import deliver, explore_patch
from solvers.mip.anytime.relaxing import Relaxations
from solvers.mip.anytime.sub_mips import SubMip
from solvers.mip.anytime.walking import Annealer

REPAIR_MOVES = 2000
USUAL_GAP = 0.05  # that a draft's surroundings are taken to have
FARTHEST_BEYOND = 0.2  # of a range: a draft that misses a limit by more is dropped


class Drafts:
    """What the menders share: the run's drafts with distinct choices, as variables of the program."""

    def __init__(self, board: Board) -> None:
        program, self._queue, self._board = board.program, board.run.drafts, board
        self._seen: set[bytes] = set()
        self._values = board.values_of(np.array(list(map(self._variables_of, self._queue))))
        self._scale = np.ptp(self._values, axis=0)
        self._scale = np.where(self._scale > program.tolerance + 0.5, self._scale, abs(self._values).max(axis=0) + 1)

    def __bool__(self) -> bool:
        return bool(self._queue)

    def take(self) -> tuple[Floats, Aim] | None:
        """The next one, with an aim at where it lay on its front."""
        board, program = self._board, self._board.program
        while self._queue:
            try:
                x = self._variables_of(self._queue.popleft())
            except IndexError:  # another thread had the last
                break
            values, choices = board.values_of(x), x[program.is_integer].tobytes()
            if choices not in self._seen and (values <= board.run.ceiling + FARTHEST_BEYOND * self._scale).all():
                self._seen.add(choices)
                return x, self._aim_at(values)
        return None

    def _aim_at(self, values: Floats) -> Aim:
        """An objective with few values is held at the draft's."""
        is_hard = (self._board.program.tolerance == 0) & (self._scale <= MOST_FEW_VALUES)
        aim = Aim(values, self._scale, is_hard & ~is_hard.all(), 0 * values, 0.0, USUAL_GAP, [])
        return replace(aim, weights=aim.tangent(self._values)[0])

    def _variables_of(self, draft: Floats2) -> Floats:
        program = self._board.program
        x = np.nan_to_num(self._board.formulation.variables_of(draft))
        return np.where(program.is_integer, np.rint(x), x).clip(program.lower, program.upper)


class Mender(SubMip):
    """With a draft's choices as they are, or by a few moves, and last by freeing those near its broken rows."""

    name = "mending"
    needs_points = False
    least_share = 1.0

    def __init__(self, board: Board, relaxations: Relaxations, drafts: Drafts) -> None:
        super().__init__(board, relaxations)
        self._drafts, self._walker = drafts, _Repairer(board)

    def is_ready(self) -> bool:
        return bool(self._drafts)

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        if (draft := self._drafts.take()) is None:
            return
        x, aim = draft
        if not self._is_completed(x, aim) and not self._is_repaired(x, aim):
            self.search(aim, self.around(self._in_broken_rows(x)), x, is_solution=False)

    def _is_completed(self, x: Floats, aim: Aim) -> bool:
        if self.program.is_integer.all() and self.board.matrix.leanings[self.goes_along].all():
            return False  # the moves see to those
        if (self.goes_along & self.program.is_integer).any():
            return self.complete(aim, x)
        return bool(self.goes_along.any()) and explore_patch(self, x, aim)

    def _is_repaired(self, x: Floats, aim: Aim) -> bool:
        if not self.program.is_integer.all() or (found := self._walker.repaired(x, aim)) is None:
            return False
        deliver(self, found, aim)
        return True

    def _in_broken_rows(self, x: Floats) -> Flags:
        rows, is_in = self.program.rows, np.zeros(len(x), np.bool_)
        activities = rows.activities(x)
        is_broken = np.maximum(rows.lower - activities, activities - rows.upper) > rows.allowances
        is_in[rows.columns[is_broken[rows.row_of_entry]]] = True
        return is_in


class _Repairer(Annealer):
    def __init__(self, board: Board) -> None:
        super().__init__(board, "polish")

    def repaired(self, x: Floats, aim: Aim) -> Floats2 | None:
        """As it is once it holds again, and as it is after a short cooling."""
        walk, costs = self.walk, self.costs_for(aim)
        walk.x[:], walk.weights[:] = x, self.unit_weights
        walk.costs[:] = 0.5 * costs / (abs(costs).max() or 1)
        walk.upper[len(self.program.rows) :] = np.inf
        if not reach_feasibility(self.matrix, walk, self.unit_weights, REPAIR_MOVES, self.stop_flag):
            return None
        mended = walk.x.copy()
        self._pose(aim, is_confined=True)
        polished = self._anneal(mended) if len(self._movers) else None
        return np.array([mended] if polished is None else [mended, polished])
