"""One branch-and-bound tree for the whole front, on warm linear programs. It is best where the integers are few.

A node keeps every tangent that was found for it, so what one zone has paid for serves its neighbours too. A zone can
hold a point only as deep as the deepest leaf allows, and that leaf is where the work goes on.
"""

import threading
import time
from functools import partial

import numpy as np

from solvers.front.bounds import EMPTY, ENDLESS, Evidence
from solvers.front.tolerances import FLOAT_MARGIN, TIE_BREAK
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Floats2, Ints, kernel
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.operator import Operator
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.patches import deliver
from solvers.mip.anytime.relaxing import Relaxations
from solvers.mip.anytime.tangents import Tangent
from solvers.mip.highs import Basis
from solvers.mip.program import Program

MOST_TANGENTS = 20_000
SECONDS = 0.15  # for each aim
BOUNDED_ZONES = 40  # the widest, after each aim
WORTHWHILE_SHARE = 0.97  # of a zone's gap, below which its bound is worth keeping
NEARBY = 0.2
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


class Tree:
    """Threads share it. Its leaves always cover every solution."""

    def __init__(self, program: Program) -> None:
        self._program, self._lock = program, threading.Lock()
        self._parents, self._owners = np.zeros((2, 2 * MOST_TANGENTS + 64), np.int64)
        self._tangents = np.empty((len(self._owners), len(program.units) + 1))
        self._branches: list[tuple[int, float, float]] = [(0, -np.inf, np.inf)]  # by node: a column and its bounds
        self.tangent_count, self.evidence = 0, Evidence.PROOF
        self.bases: dict[int, tuple[Floats, Basis | None]] = {}  # by node, with the optimum's y
        self._losses, self._trials = np.zeros((2, 2, len(program.lower)))  # pseudocosts, down and up

    def deepest(self, aim: Aim) -> tuple[int, float]:
        with self._lock:
            nodes, count = len(self._branches), self.tangent_count
        corner, depths = aim.corner.clip(max=ENDLESS), np.empty(nodes)
        known = np.flatnonzero(self._owners[:count] < nodes)
        leaf = _deepest_leaf(
            self._parents[:nodes], self._owners[known], self._tangents[known], corner, aim.scale * aim.is_traded, depths
        )
        return leaf, float(depths[leaf])

    def parent(self, node: int) -> int:
        return int(self._parents[node])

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


class Brancher(Operator):
    name = "branching"
    phase = "bounding"
    evenness, retreat = 0.05, 0.98
    least_share = 0.06

    def __init__(self, board: Board, relaxations: Relaxations, tree: Tree) -> None:
        super().__init__(board)
        self._relaxations, self._tree, self._bases = relaxations, tree, tree.bases

    def is_ready(self) -> bool:
        is_quick = not self._relaxations.is_too_slow and self._relaxations.seconds < SECONDS
        return super().is_ready() and is_quick and bool(self.board.guides) and self._tree.tangent_count < MOST_TANGENTS

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        tree, end = self._tree, self.deadline(SECONDS)
        while aim.is_traded.any() and time.monotonic() < end and not self.stop_flag[0]:
            leaf, depth = tree.deepest(aim)
            if depth < outlook.resolution or not self._plunge(leaf, aim, min(depth, 1.0), outlook.resolution):
                break
        widest = np.argsort(-outlook.gaps)[:BOUNDED_ZONES]
        aims = [aim, *(outlook.bare_aim(outlook.corners[zone], outlook.gaps[zone]) for zone in widest)]
        self.board.scheduler.post(
            partial(self._bound, [(a, tree.deepest(a)[1]) for a in aims if a.is_traded.any()], tree.evidence)
        )

    def _plunge(self, node: int, aim: Aim, deepest: float, least: float) -> bool:
        """Go down while the depth stays worth it. Return False if the zone has changed, or no progress is possible."""
        tree, program, end = self._tree, self.program, self.deadline(10 * SECONDS)
        is_diving, branch, guide = self.random.random() < 0.2, None, self.board.nearest_guide(aim)
        basis = self._warm_basis(node, aim) or (guide and guide.basis)
        while time.monotonic() < end:
            if (solved := self._relaxations.solve_within(self, aim, *tree.bounds_at(node), basis)) is None:
                return False
            if isinstance(solved, Tangent):
                tree.add(node, solved)
                return True
            x, _, tangent, basis = solved
            tree.add(node, tangent)
            self._bases[node] = solved.values, basis
            depth = tangent.depth(aim.corner, aim.scale, aim.is_hard)
            if branch:
                column, side, distance, before = branch
                tree.learn(column, side, (before - min(max(depth, 0.0), before)) / distance)
            if depth <= least:
                return True
            if not len(fractional := np.flatnonzero(solved.is_fractional(program))):
                deliver(self, x[None], aim)
                return False
            if depth < (0.3 if is_diving else 0.8) * deepest:
                return True
            column = tree.choose(x, fractional)
            if (first := tree.split(node, column, x[column])) is None:
                return False
            side = int(x[column] % 1 > self.random.uniform(0.1, 0.6))
            node, branch = first + side, (column, side, abs(side - x[column] % 1), min(depth, 1.0))
        return False

    def _warm_basis(self, node: int, aim: Aim) -> Basis | None:
        """The node's or its parent's, if that was for a place nearby."""
        for values, basis in filter(None, map(self._bases.get, (node, self._tree.parent(node)))):
            if (abs(values - aim.corner) / aim.scale)[aim.is_traded].max() < NEARBY:
                return basis
        return None

    def _bound(self, depths: list[tuple[Aim, float]], evidence: Evidence) -> None:
        board, gain = self.board, 0.0
        for aim, depth in depths if evidence <= board.run.trust.believed else ():
            if depth < WORTHWHILE_SHARE * (before := board.gap_of(aim)) and depth < 1:
                margins = np.floor(max(depth, -1.0) * aim.scale + FLOAT_MARGIN * (aim.scale + abs(aim.box))) + 1
                box = np.where(aim.is_traded, aim.box - margins.clip(max=UNBOUNDED).astype(np.int64), aim.box)
                board.offer_bound(np.ones_like(box), EMPTY, box, evidence)
                gain += board.gain_of_bound(before, board.gap_of(aim))
        self.credit(gain)
