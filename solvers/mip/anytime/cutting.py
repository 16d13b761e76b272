"""Clique cuts (Hoffman and Padberg, 1993). Each aim gets its own, so that no other relaxation is slowed down."""

import time

import numpy as np

from solvers.front.tolerances import INTEGRALITY
from solvers.kernels.jit import Indices
from solvers.mip.anytime.aimed import AimedProgram, with_cuts
from solvers.mip.anytime.diving import LEAST_PATIENCE_S, SOLVES_PER_DIVE, Diver
from solvers.mip.anytime.guides import Guide
from solvers.mip.anytime.local.cliques import grow_violated_clique
from solvers.mip.anytime.local.matrix import Matrix
from solvers.mip.anytime.outlook import Aim
from solvers.mip.anytime.tangents import tangent_of
from solvers.mip.highs import Status
from solvers.mip.linear_solver import Basis
from solvers.mip.rows import Rows

ROUNDS = 3
LEAST_SUM = 1.02  # of a clique's values, for its cut to be worth a row
MOST_MEMBERS = 300


def violated_cliques(matrix: Matrix, guide: Guide, random: np.random.Generator, deadline: float) -> Rows:
    """Each is filled up with the variables that are cheapest to raise, as those would enter next."""
    x, costs = guide.x, guide.tangent.reduced_costs
    appeal, seeds = -abs(costs), np.flatnonzero((x > INTEGRALITY) & (x < 1 - INTEGRALITY))
    members, (rivalries, candidates) = np.zeros(MOST_MEMBERS, np.int32), np.zeros((2, len(x)), np.int32)
    cliques: dict[bytes, Indices] = {}  # by their members that are not 0
    for seed in random.permutation(seeds).tolist():
        appeal[seeds] = x[seeds] * random.uniform(0.5, 1, len(seeds))
        if size := grow_violated_clique(matrix, x, LEAST_SUM, appeal, seed, members, rivalries, candidates):
            clique = np.sort(members[:size])
            cliques[clique[x[clique] > INTEGRALITY].tobytes()] = clique
        if time.monotonic() > deadline:
            break
    return Rows.at_most_one(list(cliques.values()))


class Cutter(Diver):
    """Where cuts tighten the relaxation, it gives that bound, and then dives from there."""

    name = "cliques"
    needs_points = True
    evenness, retreat = 0.05, 0.3

    def root_for(self, aim: Aim, guide: Guide, basis: Basis) -> tuple[AimedProgram, Guide] | None:
        patience_s = SOLVES_PER_DIVE * self._relaxations.seconds + LEAST_PATIENCE_S
        program, deadline, root = self.board.tight, self.deadline(patience_s), None
        direction = guide.leading(aim) if aim.is_traded.all() else aim  # at an edge, the open axes must have no weight
        for _ in range(ROUNDS):
            cuts = violated_cliques(self.board.matrix, guide, self.random, self.deadline(patience_s / ROUNDS))
            if not len(cuts):
                break
            relaxation = with_cuts(program, cuts, basis, self.stop_flag)
            relaxation.pose(direction, is_weighted=True, breaks_ties=False)
            if relaxation.solve(deadline) is not Status.OPTIMAL:
                break
            program, x, basis = relaxation.program, relaxation.solution(), relaxation.solver.basis()
            tangent = tangent_of(program, *relaxation.prices(), aim.scale)
            self.board.submit_tangent(self, tangent, aim)
            guide = Guide(x, relaxation.values_of(x), tangent, basis)
            root = relaxation, guide
        return root
