"""Partition crossover (Whitley, Hains and Howe, 2009): two solutions differ in parts that can be swapped one by one."""

import numpy as np

from solvers.front.tolerances import TIE_BREAK
from solvers.kernels.jit import Flags2, Floats, Floats2
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.local.graph import label_components
from solvers.mip.anytime.outlook import Aim

DIRECTIONS = 6


class Crossing:
    def __init__(self, board: Board, x: Floats, other: Floats) -> None:
        program, steps, labels = board.program, other - x, np.empty(len(x), np.int32)
        label_components(board.matrix, program.rows.lower, program.rows.upper, x, steps, labels)
        self._board, self._x, self._other, self._moved = board, x, other, np.flatnonzero(steps)
        self._parts = np.unique(labels[self._moved], return_inverse=True)[1]
        rates = program.objectives[:, self._moved] * steps[self._moved] / program.units[:, None]
        self._changes = np.array([np.bincount(self._parts, row) for row in rates])  # of y, by part

    def best_child(self, aim: Aim) -> Floats:
        return self._children((aim.weights + TIE_BREAK / aim.scale)[None] @ self._changes <= 0)[0]

    def children(self, aim: Aim, random: np.random.Generator) -> Floats2:
        """The best for the aim and for some weights around it, as far as they are ahead of the known points."""
        tilts = random.dirichlet(np.ones(len(aim.scale)), DIRECTIONS) / aim.scale * random.random((DIRECTIONS, 1))
        is_swapped = (aim.weights + np.vstack([TIE_BREAK / aim.scale, tilts])) @ self._changes < 0
        values = self._board.values_of(self._x) + is_swapped @ self._changes.T
        return self._children(is_swapped[self._board.outlook.advances(values) > 0])

    def _children(self, is_swapped: Flags2) -> Floats2:
        children, moved = np.tile(self._x, (len(is_swapped), 1)), self._moved
        children[:, moved] = np.where(is_swapped[:, self._parts], self._other[moved], self._x[moved])
        return children
