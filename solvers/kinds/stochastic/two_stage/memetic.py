"""Methods `mthm` and `mthmn`: the memetic algorithm of Guerrouma (2023)."""

import numpy as np

from solvers.kernels.jit import Bits, Bits2, Floats, Floats2, Ints
from solvers.kinds.stochastic.elite import Elite
from solvers.kinds.stochastic.evolution import Brood, evolve, founding_shares, own_shares
from solvers.kinds.stochastic.two_stage.filling import repair_and_fill
from solvers.kinds.stochastic.two_stage.model import TwoStageModel
from solvers.kinds.stochastic.two_stage.mthm import improve
from solvers.kinds.stochastic.two_stage.plan import new_plan, settle, taste_for
from solvers.search.run import Run

GENERATIONS = 50


def solve_mthm(model: TwoStageModel, run: Run) -> None:
    _solve(model, run, is_variant=False)


def solve_mthmn(model: TwoStageModel, run: Run) -> None:
    _solve(model, run, is_variant=True)


def _solve(model: TwoStageModel, run: Run, is_variant: bool) -> None:
    elite, cargo, count = Elite(model, run, model.width), model.cargo, len(model.axes)
    bags = np.argsort(cargo.capacities[1:], kind="stable") + 1

    def improved(task: tuple[Bits, Floats]) -> tuple[Ints, Bits]:
        plan, taste, point = new_plan(cargo, task[0]), taste_for(cargo, task[1]), np.empty(count, np.int64)
        repair_and_fill(cargo, taste, plan, bags, not task[0].any())
        improve(cargo, taste, plan, bags, is_variant, run.stop_flag)
        settle(cargo, taste, plan, point)
        return point, plan.solution

    def brood_of(children: Bits2, weights: Floats2) -> Brood:
        points, solutions = zip(*run.map(improved, zip(children, weights, strict=True)), strict=True)
        return Brood(np.array(points), np.array(solutions))

    def develop(children: Bits2) -> Brood:
        return brood_of(children, own_shares((children > 0) @ cargo.first, model.axes))

    run.enter("greedy packing")
    weights = founding_shares(model.axes, elite.random)
    founders = brood_of(np.zeros((len(weights), model.size), np.int8), weights)
    evolve(elite, founders, develop, model.size, len(cargo.capacities), GENERATIONS)
