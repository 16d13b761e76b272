"""One branch-and-bound tree for the whole front, on warm linear programs. It is best where the integers are few.

A node keeps every tangent that was found for it, so what one zone has paid for serves its neighbours too. A zone can
hold a point only as deep as the deepest leaf allows, and that leaf is where the work goes on.
"""

import threading

import numpy as np

from solvers.front.bounds import EMPTY, ENDLESS, Evidence
from solvers.front.tolerances import ACCUMULATED_ERROR, TIE_BREAK
from solvers.kernels.jit import Floats, Floats2, Ints, kernel
from solvers.mip.anytime.outlook import Aim
from solvers.mip.anytime.tangents import Tangent
from solvers.mip.program import Program

MOST_TANGENTS = 20_000
ROOT = 0


@kernel
def _deepest_leaf(
    parents: Ints, owners: Ints, tangents: Floats2, corner: Floats, slopes: Floats, depths: Floats
) -> int:
    """Rows of `tangents` are weights and a value. Give each leaf its depth, and inner nodes none."""
    depths[:] = np.inf
    for i in range(len(owners)):
        room, slope = -tangents[i, -1], 0.0
        for axis in range(len(corner)):
            room, slope = room + tangents[i, axis] * corner[axis], slope + tangents[i, axis] * slopes[axis]
        depths[owners[i]] = min(depths[owners[i]], room / slope if slope else -np.inf if room < 0 else np.inf)
    for node in range(1, len(parents)):
        depths[node] = min(depths[node], depths[parents[node]])
    for node in range(1, len(parents)):
        depths[parents[node]] = np.nan
    deepest = len(parents) - 1
    for node in range(len(parents)):
        if depths[node] > depths[deepest]:
            deepest = node
    return deepest


def _worst_values(program: Program) -> Floats:
    """No y is larger. That lets a tangent with a little weight on an open axis bound a zone at the front's edge."""
    rates = program.objectives / program.units[:, None]
    terms = rates * np.where(rates > 0, program.upper, np.where(rates < 0, program.lower, 0.0))
    return (terms.sum(axis=1) + 1 + ACCUMULATED_ERROR * len(program.lower) * abs(terms).sum(axis=1)).clip(max=ENDLESS)


class Tree:
    """Threads share it. Its leaves always cover every solution."""

    def __init__(self, program: Program) -> None:
        self._program, self._lock = program, threading.Lock()
        self._parents, self._owners = np.zeros((2, 2 * MOST_TANGENTS + 64), np.int64)
        self._tangents = np.empty((len(self._owners), len(program.units) + 1))
        self._branches: list[tuple[int, float, float]] = [(0, -np.inf, np.inf)]  # by node: a column and its bounds
        self.tangent_count, self.evidence = 0, Evidence.PROOF
        self._losses, self._trials = np.zeros((2, 2, len(program.lower)))  # pseudocosts, down and up
        self._worst = _worst_values(program)

    def deepest(self, aim: Aim) -> tuple[int, float]:
        with self._lock:
            nodes, count = len(self._branches), self.tangent_count
        corner, depths = np.minimum(aim.corner, self._worst), np.empty(nodes)
        known = np.flatnonzero(self._owners[:count] < nodes)
        leaf = _deepest_leaf(
            self._parents[:nodes], self._owners[known], self._tangents[known], corner, aim.scale * aim.is_traded, depths
        )
        return leaf, float(depths[leaf])

    def bounds_at(self, node: int) -> tuple[Floats, Floats]:
        lower, upper = self._program.lower.copy(), self._program.upper.copy()
        while node != ROOT:
            column, low, high = self._branches[node]
            lower[column], upper[column], node = max(lower[column], low), min(upper[column], high), self._parents[node]
        return lower, upper

    def add(self, node: int, tangent: Tangent) -> None:
        with self._lock:
            if (count := self.tangent_count) < len(self._owners) and tangent.value > -EMPTY:
                self._owners[count], self._tangents[count] = node, (*tangent.weights, tangent.value)
                self.tangent_count, self.evidence = count + 1, max(self.evidence, tangent.evidence)

    def split(self, node: int, column: int, value: float) -> int | None:
        """Return the lower child, which the upper one follows; or None if another thread was first."""
        with self._lock:
            if (first := len(self._branches)) + 2 > len(self._parents) or node in self._parents[1:first]:
                return None
            self._parents[first : first + 2] = node
            self._branches += [(column, -np.inf, np.floor(value)), (column, np.ceil(value), np.inf)]
            return first

    def learn(self, column: int, side: int, loss: float) -> None:
        self._losses[side, column] += loss
        self._trials[side, column] += 1

    def choose(self, x: Floats, fractional: Ints) -> int:
        """The column whose two children promise to lose the most depth."""
        usual = (self._losses.sum(axis=1, keepdims=True) + TIE_BREAK) / (self._trials.sum(axis=1, keepdims=True) + 1)
        rates = (self._losses[:, fractional] + usual / 2) / (self._trials[:, fractional] + 0.5)
        parts = x[fractional] % 1
        return int(fractional[(rates[0] * parts * rates[1] * (1 - parts)).argmax()])
