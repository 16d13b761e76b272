"""Work on the shared tree: it gives bounds that are proofs, and a solution wherever a leaf is whole."""

import time
from functools import partial

import numpy as np

from solvers.front.bounds import EMPTY, Evidence
from solvers.front.tolerances import FLOAT_MARGIN
from solvers.front.zones import UNBOUNDED
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.operator import Operator
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.patches import deliver
from solvers.mip.anytime.relaxing import Relaxations
from solvers.mip.anytime.shared_tree import MOST_TANGENTS
from solvers.mip.anytime.tangents import Tangent

SECONDS = 0.15  # for each aim
BOUNDED_ZONES = 40  # the widest, after each aim
WORTHWHILE_SHARE = 0.97  # of a zone's gap, below which its bound is worth keeping
PLUNGING_SHARE, DIVING_SHARE = 0.8, 0.3  # of the deepest leaf's depth, down to which a branch is followed
DIVING_CHANCE = 0.2
CUTOFF_SHARE = 0.4  # of the gap: a node that is shallower is not solved to the end


class Brancher(Operator):
    name = "branching"
    phase = "bounding"
    evenness, retreat = 0.05, 0.98
    least_share = 0.25

    def __init__(self, board: Board, relaxations: Relaxations) -> None:
        super().__init__(board)
        self._relaxations, self._tree = relaxations, board.memory.tree

    def is_ready(self) -> bool:
        is_quick = not self._relaxations.is_too_slow and self._relaxations.seconds < SECONDS
        return super().is_ready() and is_quick and bool(self.board.guides) and self._tree.tangent_count < MOST_TANGENTS

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        tree, end = self._tree, self.deadline(SECONDS)
        self._relaxations.move_near(aim)
        while aim.is_traded.any() and time.monotonic() < end and not self.stop_flag[0]:
            leaf, depth = tree.deepest(aim)
            if depth < outlook.resolution or not self._plunge(leaf, aim, min(depth, 1.0), outlook.resolution):
                break
        widest = np.argsort(-outlook.gaps)[:BOUNDED_ZONES]
        aims = [aim, *(outlook.bare_aim(outlook.corners[zone], outlook.gaps[zone]) for zone in widest)]
        depths = [(each, tree.deepest(each)[1]) for each in aims if each.is_traded.any()]
        self.board.scheduler.post(partial(self._bound, depths, tree.evidence))

    def _plunge(self, node: int, aim: Aim, deepest: float, least: float) -> bool:
        """Go down while the depth stays worth it. Return False if the zone has changed, or no progress is possible."""
        tree, program, end = self._tree, self.program, self.deadline(10 * SECONDS)
        least_share = DIVING_SHARE if self.random.random() < DIVING_CHANCE else PLUNGING_SHARE
        branch, cutoff = None, CUTOFF_SHARE * min(aim.gap, deepest)
        while time.monotonic() < end:
            if (solved := self._relaxations.solve_within(self, aim, *tree.bounds_at(node), cutoff)) is None:
                return False
            tree.add(node, tangent := solved if isinstance(solved, Tangent) else solved.tangent)
            depth = tangent.depth(aim.corner, aim.scale, aim.is_hard)
            if branch:
                column, side, distance, before = branch
                tree.learn(column, side, (before - min(max(depth, 0.0), before)) / distance)
            if depth <= least or isinstance(solved, Tangent):
                return depth < deepest
            if not len(fractional := np.flatnonzero(solved.is_fractional(program))):
                deliver(self, solved.x[None], aim)
                return False
            if depth < least_share * deepest:
                return True
            value = solved.x[column := tree.choose(solved.x, fractional)]
            if (first := tree.split(node, column, value)) is None:
                return False
            side = int(value % 1 > self.random.uniform(0.1, 0.6))
            node, branch = first + side, (column, side, abs(side - value % 1), min(depth, 1.0))
        return False

    def _bound(self, depths: list[tuple[Aim, float]], evidence: Evidence) -> None:
        board, gain = self.board, 0.0
        for aim, depth in depths if evidence <= board.run.trust.believed else ():
            if depth < WORTHWHILE_SHARE * (before := board.gap_of(aim)) and depth < 1:
                margins = np.floor(max(depth, -1.0) * aim.scale + FLOAT_MARGIN * (aim.scale + abs(aim.box))) + 1
                box = np.where(aim.is_traded, aim.box - margins.clip(max=UNBOUNDED).astype(np.int64), aim.box)
                board.offer_bound(np.ones_like(box), EMPTY, box, evidence)
                gain += board.gain_of_bound(before, board.gap_of(aim))
        self.credit(gain)
