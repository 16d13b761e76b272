"""Turning the solutions of a problem before a change into solutions of this one."""

import numpy as np

from solvers.kernels.jit import Flags, Floats, Floats2
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.local.feasibility import reach_feasibility
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.patches import deliver
from solvers.mip.anytime.relaxing import Relaxations
from solvers.mip.anytime.sub_mips import SubMip
from solvers.mip.anytime.walking import Walker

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
            is_known = choices in self._seen or (
                program.is_integer.all() and board.outlook.advances(values[None])[0] <= 0
            )
            if not is_known and (values <= board.run.ceiling + FARTHEST_BEYOND * self._scale).all():
                self._seen.add(choices)
                aim = Aim(values, self._scale, np.zeros(len(values), np.bool_), 0 * values, 0.0, USUAL_GAP, [])
                return x, Aim(values, self._scale, aim.is_hard, aim.tangent(self._values)[0], 0.0, USUAL_GAP, [])
        return None

    def _variables_of(self, draft: Floats2) -> Floats:
        program = self._board.program
        x = np.nan_to_num(self._board.formulation.variables_of(draft))
        return np.where(program.is_integer, np.rint(x), x).clip(program.lower, program.upper)


class Mender(SubMip):
    """First with a draft's choices as they are, then by a few moves, and last by freeing those near its broken rows."""

    name = "mending"
    needs_points = False
    least_share = 0.5

    def __init__(self, board: Board, relaxations: Relaxations, drafts: Drafts) -> None:
        super().__init__(board, relaxations)
        self._drafts, self._walker = drafts, _Repairer(board)

    def is_ready(self) -> bool:
        return bool(self._drafts)

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        if (draft := self._drafts.take()) is None:
            return
        x, aim = draft
        if self.goes_along.any() and self.complete(aim, x):
            return
        if self.program.is_integer.all() and (repaired := self._walker.repaired(x, aim)) is not None:
            deliver(self, repaired[None], aim)
        else:
            self.search(aim, self.around(self._in_broken_rows(x)), x, is_solution=False)

    def _in_broken_rows(self, x: Floats) -> Flags:
        rows, is_in = self.program.rows, np.zeros(len(x), np.bool_)
        activities = rows.activities(x)
        is_broken = np.maximum(rows.lower - activities, activities - rows.upper) > rows.allowances
        is_in[rows.columns[is_broken[rows.row_of_entry]]] = True
        return is_in


class _Repairer(Walker):
    name = Mender.name

    def repaired(self, x: Floats, aim: Aim) -> Floats | None:
        walk, costs = self.walk, self.costs_for(aim)
        walk.x[:], walk.weights[:] = x, self.unit_weights
        walk.costs[:] = 0.5 * costs / (abs(costs).max() or 1)
        is_mended = reach_feasibility(self.matrix, walk, self.unit_weights, REPAIR_MOVES, self.stop_flag)
        return walk.x.copy() if is_mended else None
