"""Closing zones layer by layer: the efficient plans have first stages that are nearly best for some weighted sum.

Each zone goes to the weights for which it lies least deep above the optimum. Their shortlists get their fronts, and
their floors become bounds. Then the depth is doubled, for the zones that are left.
"""

import math

import numpy as np

from solvers.kernels.jit import Bits2, Floats, Ints, Ints2
from solvers.kinds.stochastic.proof import Targets, aim_at
from solvers.kinds.stochastic.two_stage.plan_tree import PlanTree
from solvers.kinds.stochastic.two_stage.sums.shortlists import OutOfSpace, Shortlister
from solvers.kinds.stochastic.two_stage.sums.weighting import is_exact
from solvers.search.weights import finest_lattice, whole_weights

FIRST_DEPTH = 0.005  # of the weighted ranges
RESOLUTION = 64  # of a weight; small weights keep the sums exact
WEIGHT_COUNTS = {1: 1, 2: 17, 3: 46}  # by the number of objectives, the last for any more


def close_zones(shortlister: Shortlister) -> None:
    """Zones stay pending only if there is too much to list."""
    run, ranges = shortlister.run, shortlister.elite.ranges(shortlister.model.reach)
    directions = finest_lattice(len(ranges), WEIGHT_COUNTS[min(len(ranges), 3)]).astype(np.float64)
    weights = whole_weights(directions, ranges, 4 * shortlister.model.reach.astype(np.int64), RESOLUTION)
    weights //= np.gcd.reduce(weights, axis=1, keepdims=True)
    weights = weights[[is_exact(shortlister.model, row) for row in weights]]
    tree, depth, searched = PlanTree(shortlister.model, shortlister.elite), FIRST_DEPTH, set[bytes]()

    def targets() -> Targets:
        return aim_at(np.minimum(run.open_zones(), run.ceiling), tree)

    def unsearched(stages: Bits2) -> Bits2:
        is_new = np.array([bags.tobytes() not in searched for bags in stages], np.bool_)
        searched.update(bags.tobytes() for bags in stages)
        return stages[is_new]

    while len(corners := run.pending_zones()):
        for row, deepest in _deepest(shortlister, weights, np.minimum(corners, run.ceiling), ranges):
            margin = min(deepest + 1 - shortlister.least_known(row), math.ceil(depth * (row @ ranges)))
            try:
                shortlist = shortlister.shortlist(row, float(margin), shortlister.settings.front_stages)
            except OutOfSpace:
                return
            run.enter("adding up recourses")
            tree.offer_fronts(unsearched(shortlist.stages), targets)
            run.offer_bound(row, shortlist.floor)
            if len(shortlist.stages) >= shortlister.settings.front_stages:
                return
        depth *= 2


def _deepest(shortlister: Shortlister, weights: Ints2, corners: Ints2, ranges: Floats) -> list[tuple[Ints, int]]:
    """The weights that zones go to, each with the largest weighted sum in those zones."""
    sums, least = corners @ weights.T, np.array([shortlister.least_known(row) for row in weights])
    owners = ((sums - least) / (weights @ ranges)).argmin(axis=1)
    return [(weights[owner], int(sums[owners == owner, owner].max())) for owner in np.unique(owners)]
