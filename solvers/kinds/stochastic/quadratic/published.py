"""Methods `greedy`, `nsga2` and `masnpl`, after Guerrouma (2023)."""

from functools import partial

import numpy as np

from solvers.front.tolerances import WEIGHT_EPSILON
from solvers.kernels.jit import Bits, Bits2, Floats, Floats2, Ints, Ints2, kernel
from solvers.kernels.lanes import is_raised
from solvers.kernels.random_numbers import new_rng
from solvers.kernels.threads import batches
from solvers.kinds.stochastic.elite import Elite
from solvers.kinds.stochastic.evolution import Population, evolve, initial_weights, own_weights
from solvers.kinds.stochastic.quadratic.gradient import climb_all, new_climber
from solvers.kinds.stochastic.quadratic.model import QuadraticModel
from solvers.kinds.stochastic.quadratic.packing import (
    LOAD,
    VARIANCE,
    Items,
    Packing,
    flip,
    is_allowed,
    measure,
    new_packing,
    take,
)
from solvers.kinds.stochastic.rounds import end_heuristic
from solvers.search.run import Run

NSGA2_GENERATIONS, MASNPL_GENERATIONS = 2500, 50
TASKS = 2


def solve_greedy(model: QuadraticModel, run: Run) -> None:
    elite = Elite(model, run, model.size)
    elite.offer(*_greedy_population(model, elite))
    end_heuristic(run)


def solve_nsga2(model: QuadraticModel, run: Run) -> None:
    elite = Elite(model, run, model.size)
    evolve(elite, _greedy_population(model, elite), partial(_repaired, model), model.size, 2, NSGA2_GENERATIONS)


def solve_masnpl(model: QuadraticModel, run: Run) -> None:
    elite, items = Elite(model, run, model.size), model.items

    def climb(task: tuple[Bits2, Floats2, Ints]) -> None:
        climb_all(items, model.is_per_unit_weight, *task, new_climber(items), run.stop_flag)

    def develop(children: Bits2) -> Population:
        before = _repaired(model, children)
        weights, climbed = own_weights(before.values, model.axes), children.copy()
        rng = [new_rng(elite.random) for _ in range(TASKS)]
        list(run.map(climb, zip(batches(climbed, TASKS), batches(weights, TASKS), rng, strict=True)))
        after = _repaired(model, climbed)
        is_better = (((after.values - before.values) * weights).sum(axis=1) < 0)[:, None]
        return Population(np.where(is_better, after.values, before.values), np.where(is_better, climbed, children))

    evolve(elite, _greedy_population(model, elite), develop, model.size, 2, MASNPL_GENERATIONS)


def _greedy_population(model: QuadraticModel, elite: Elite) -> Population:
    elite.run.enter("greedy packing")
    weights = initial_weights(model.axes, elite.random)
    solutions = np.array(list(elite.run.map(lambda row: greedy_packing(model, row, elite.run.stop_flag), weights)))
    return Population(model.evaluate(solutions), solutions)


def greedy_packing(model: QuadraticModel, weights: Floats, stop_flag: Ints) -> Bits:
    """Take the undecided item with the best ratio, counting its pairs with the other undecided ones, if it fits."""
    pairs = model.weighted_pairs(weights)
    singles, means = weights @ model.items.singles, np.maximum(model.items.means, WEIGHT_EPSILON)
    if model.is_per_unit_weight:  # the thesis ranks by the values as given
        singles = singles / means
        pairs = pairs / (means + means[: len(pairs), None])
    packed = np.zeros(model.size, np.int8)
    _pack_greedily(model.items, singles + pairs.sum(axis=0), pairs, means, packed, stop_flag)
    return packed


@kernel
def _pack_greedily(items: Items, costs: Floats, pairs: Floats2, means: Floats, packed: Bits, stop_flag: Ints) -> None:
    load, variance = 0.0, items.base_variance
    for _ in range(len(packed)):
        if is_raised(stop_flag):
            return
        best = 0
        for item in range(len(packed)):
            if costs[item] / means[item] < costs[best] / means[best]:
                best = item
        new_load, new_variance = load + items.means[best], variance + items.variances[best]
        if new_load <= items.capacity and is_allowed(items, new_load, new_variance):
            packed[best], load, variance = 1, new_load, new_variance
        costs[best] = np.inf
        for item in range(len(packed)):
            costs[item] -= pairs[min(best, len(pairs) - 1), item]


def _repaired(model: QuadraticModel, children: Bits2) -> Population:
    values = np.empty((len(children), len(model.axes)), np.int64)
    _repair_all(model.items, new_packing(model.items), 1 / np.maximum(model.reach, 1), children, values)
    return Population(values, children)


@kernel
def _repair_all(items: Items, packing: Packing, weights: Floats, children: Bits2, values: Ints2) -> None:
    """Under a chance constraint, drop the items with the worst ratio until it holds."""
    for child in range(len(children)):
        take(items, packing, children[child])
        while not is_allowed(items, packing.totals[LOAD], packing.totals[VARIANCE]):
            worst, worst_ratio = 0, -np.inf
            for item in range(children.shape[1]):
                cost = 0.0
                for k in range(len(weights)):
                    cost += weights[k] * packing.gains[k, item]
                if packing.packed[item] and cost / (items.means[item] + WEIGHT_EPSILON) > worst_ratio:
                    worst, worst_ratio = item, cost / (items.means[item] + WEIGHT_EPSILON)
            flip(items, packing, worst)
            children[child, worst] = 0
        measure(items, packing, values[child])
