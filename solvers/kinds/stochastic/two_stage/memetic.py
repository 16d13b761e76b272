"""Methods `mthm` and `mthmn`: the memetic algorithm of Guerrouma (2023)."""

from functools import partial
from itertools import chain

import numpy as np

from solvers.kernels.jit import Bits, Bits2, Floats, Floats2, Ints
from solvers.kernels.threads import batches
from solvers.kinds.stochastic.elite import Elite
from solvers.kinds.stochastic.evolution import Population, evolve, initial_weights, own_weights
from solvers.kinds.stochastic.two_stage.filling import repair_and_fill
from solvers.kinds.stochastic.two_stage.model import TwoStageModel
from solvers.kinds.stochastic.two_stage.mthm import improve
from solvers.kinds.stochastic.two_stage.plan import new_plan, settle, weigh_costs
from solvers.kinds.stochastic.two_stage.required import barest_plan, with_required
from solvers.search.run import Run

GENERATIONS = 50
TASKS = 8


def _solve(model: TwoStageModel, run: Run, is_variant: bool) -> None:
    barest = barest_plan(model, run)
    elite, data, count = Elite(model, run, model.width, barest), model.data, len(model.axes)
    bags = np.argsort(data.capacities[1:], kind="stable") + 1

    def improved(child: Bits, weights: Floats) -> tuple[Ints, Bits]:
        plan, costs = new_plan(data, with_required(data, child, barest)), weigh_costs(data, weights)
        point = np.empty(count, np.int64)
        repair_and_fill(data, costs, plan, bags, not child.any())
        improve(data, costs, plan, bags, is_variant, run.stop_flag)
        settle(data, costs, plan, point)
        return point, plan.solution

    def population_of(children: Bits2, weights: Floats2) -> Population:
        tasks = zip(batches(children, TASKS), batches(weights, TASKS), strict=True)
        members = chain.from_iterable(run.map(lambda task: list(map(improved, *task)), tasks))
        return Population(*map(np.array, zip(*members, strict=True)))

    def develop(children: Bits2) -> Population:
        return population_of(children, own_weights((children > 0) @ data.first, model.axes))

    run.enter("greedy packing")
    weights = initial_weights(model.axes, elite.random)
    initial = population_of(np.zeros((len(weights), model.size), np.int8), weights)
    evolve(elite, initial, develop, model.size, len(data.capacities), GENERATIONS)


solve_mthm, solve_mthmn = partial(_solve, is_variant=False), partial(_solve, is_variant=True)
