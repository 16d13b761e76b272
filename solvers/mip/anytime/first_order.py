"""Bounds and guides for relaxations that are too large for the simplex method, from a few hundred cheap steps.

The steps are those of the primal-dual hybrid gradient method with diagonal scaling (Pock and Chambolle, 2011). Any
duals give a true bound, so nothing rests on convergence.
"""

import time
from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import TINY, TINY_ROOT
from solvers.kernels.jit import Floats, Ints, kernel
from solvers.mip.anytime.board import Board, Guide
from solvers.mip.anytime.local.matrix import Matrix
from solvers.mip.anytime.operator import Operator
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.relaxing import Relaxations
from solvers.mip.anytime.tangents import tangent_of

STEPS_PER_RESTART = 40
SECONDS = 0.15  # for each aim
SLOW_SIMPLEX_S = 0.5


class Side(NamedTuple):
    """The variables, or the rows."""

    values: Floats
    sums: Floats  # since the last restart
    step_sizes: Floats
    lower: Floats
    upper: Floats


@kernel
def _restart_cycle(matrix: Matrix, costs: Floats, primal: Side, dual: Side, leaps: Floats, stop_flag: Ints) -> None:
    """Take some steps, and go to their average."""
    for _ in range(STEPS_PER_RESTART):
        if stop_flag[0]:
            return
        starts, indices, coefficients = matrix.columns
        for column in range(len(costs)):
            reduced = costs[column]
            for entry in range(starts[column], starts[column + 1]):
                reduced -= coefficients[entry] * dual.values[indices[entry]]
            before = primal.values[column]
            after = min(max(before - primal.step_sizes[column] * reduced, primal.lower[column]), primal.upper[column])
            primal.values[column], leaps[column] = after, 2 * after - before
            primal.sums[column] += after
        starts, indices, coefficients = matrix.rows
        for row in range(matrix.constraint_count):
            activity = -dual.values[row] / dual.step_sizes[row]
            for entry in range(starts[row], starts[row + 1]):
                activity += coefficients[entry] * leaps[indices[entry]]
            dual.values[row] = dual.step_sizes[row] * (min(max(activity, dual.lower[row]), dual.upper[row]) - activity)
            dual.sums[row] += dual.values[row]
    for side in (primal, dual):
        for i in range(len(side.sums)):
            side.values[i], side.sums[i] = side.sums[i] / STEPS_PER_RESTART, 0.0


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
        return (
            self._relaxations.is_too_slow or self._relaxations.seconds > SLOW_SIMPLEX_S
        ) and not self.account.running

    def rank(self) -> float:
        return -0.5 if self._ends else super().rank()

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        board, program, deadline = self.board, self.program, self.deadline(SECONDS)
        aim = outlook.aim_along(self._ends.pop()) if self._ends else aim
        costs = aim.weights / program.units @ program.objectives
        unit, leaps = abs(costs).mean() + TINY, np.empty(len(costs))
        while not self.stop_flag[0]:
            _restart_cycle(board.matrix, costs / unit, self._primal, self._dual, leaps, self.stop_flag)
            if time.monotonic() > deadline:
                break
        tangent, x = (
            tangent_of(program, aim.weights, unit * self._dual.values[: len(program.rows)], aim.scale),
            self._primal.values.copy(),
        )
        board.guides.append(Guide(x, board.values_of(x), tangent))
        board.submit_tangent(self, tangent, aim)
