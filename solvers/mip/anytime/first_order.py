"""Bounds and guides for relaxations that are too large for the simplex method, from a few hundred cheap steps.

Any duals give a true bound, so nothing rests on convergence.
"""

import time

import numpy as np

from solvers.front.tolerances import TINY, TINY_ROOT
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.guides import Guide
from solvers.mip.anytime.local.gradients import Side, restart_cycle
from solvers.mip.anytime.operator import Operator
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.relaxing import Relaxations
from solvers.mip.anytime.tangents import tangent_of

SECONDS = 0.15  # for each aim
SLOW_SIMPLEX_S = 0.5


class FirstOrder(Operator):
    name = "first_order"
    phase = "relaxing"
    needs_points = False

    def __init__(self, board: Board, relaxations: Relaxations) -> None:
        super().__init__(board)
        program, rows, self._relaxations = self.program, self.program.rows, relaxations
        row_sums = np.bincount(rows.row_of_entry, abs(rows.coefficients), len(rows)) + TINY_ROOT
        means = row_sums / np.diff(rows.starts).clip(min=1)
        column_sums = np.bincount(rows.columns, abs(rows.coefficients) / means[rows.row_of_entry], len(program.lower))
        x, duals = np.zeros((2, len(program.lower))), np.zeros((2, len(rows) + len(program.units)))
        self._primal = Side(x[0], x[1], 1 / column_sums.clip(min=1), program.lower, program.upper)
        self._dual = Side(duals[0], duals[1], 1 / (row_sums * means), rows.lower, rows.upper)
        self._ends = list(np.eye(len(program.units)))

    def is_ready(self) -> bool:
        is_needed = self._relaxations.is_too_slow or self._relaxations.seconds > SLOW_SIMPLEX_S
        return is_needed and not self.account.running

    def rank(self) -> float:
        return -0.5 if self._ends else super().rank()

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        board, program, deadline = self.board, self.program, self.deadline(SECONDS)
        aim = outlook.aim_along(self._ends.pop()) if self._ends else aim
        costs = aim.weights / program.units @ program.objectives
        unit, leaps = abs(costs).mean() + TINY, np.empty(len(costs))
        while not self.stop_flag[0]:
            restart_cycle(board.matrix, costs / unit, self._primal, self._dual, leaps, self.stop_flag)
            if time.monotonic() > deadline:
                break
        x, duals = self._primal.values.copy(), unit * self._dual.values[: len(program.rows)]
        tangent = tangent_of(program, aim.weights, duals, aim.scale)
        board.guides.append(Guide(x, board.values_of(x), tangent))
        board.submit_tangent(self, tangent, aim)
