"""Method `branch`: annealing for the points, exact weighted sums for the proof, and a tree for what those leave."""

import math

from solvers.kinds.stochastic.family import has_few_packings
from solvers.kinds.stochastic.rounds import converge
from solvers.kinds.stochastic.stages import prove_goal
from solvers.kinds.stochastic.two_stage.annealing import Annealing
from solvers.kinds.stochastic.two_stage.model import TwoStageModel
from solvers.kinds.stochastic.two_stage.plan_tree import BranchSettings, PlanTree
from solvers.kinds.stochastic.two_stage.sums.hull import prove_hull
from solvers.kinds.stochastic.two_stage.sums.layers import close_zones
from solvers.kinds.stochastic.two_stage.sums.shortlists import MOST_ITEMS, Shortlister
from solvers.search.run import Run

FIRST_ROUNDS = 4


def solve(model: TwoStageModel, run: Run) -> None:
    search, is_large = Annealing(model, run), model.size > run.part(BranchSettings).small
    search.advance()
    search.bound()
    most_rounds = min(run.options.iterations or math.inf, 2 * (model.size - 8))
    while search.rounds < min(FIRST_ROUNDS, most_rounds):
        search.advance()
    suits_tree = has_few_packings(model.size, len(model.data.capacities) - 1)
    if (is_large or not suits_tree) and model.size <= MOST_ITEMS:
        shortlister = Shortlister(model, search)
        if not run.has_ceiling:
            prove_hull(shortlister)
        close_zones(shortlister)
    if not len(run.pending_zones()):
        return
    if run.options.method == "auto" and not suits_tree:
        converge(search)
        return
    while not search.is_idle(4) and search.rounds < most_rounds:
        search.advance()
    prove_goal([PlanTree(model, search.elite)], search.elite, is_large)
