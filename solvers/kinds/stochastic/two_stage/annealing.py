"""Method `annealing`: for each weighted sum, anneal with an estimate of the recourse, then with the recourse itself."""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import TINY, WEIGHT_EPSILON
from solvers.kernels.jit import Bits, Floats, Ints
from solvers.kernels.random_numbers import new_rng
from solvers.kinds.stochastic.dominance import Filter
from solvers.kinds.stochastic.elite import LEAST_SHARE, Elite
from solvers.kinds.stochastic.rounds import Search, converge
from solvers.kinds.stochastic.two_stage.bounds import add_root_bounds
from solvers.kinds.stochastic.two_stage.filling import repair_and_fill
from solvers.kinds.stochastic.two_stage.model import TwoStageModel
from solvers.kinds.stochastic.two_stage.moves import Margin, anneal_closely, anneal_roughly
from solvers.kinds.stochastic.two_stage.plan import WeightedCosts, new_plan, weigh_costs
from solvers.kinds.stochastic.two_stage.required import barest_plan
from solvers.search.run import Run

ROUGH_STEPS_PER_ITEM = 400
MOST_ROUGH_WORK = 6_000_000  # steps times scenarios
CLOSE_WORK = 2_000_000  # steps times the length of a solution
MOST_CLOSE_STEPS = 2000
TEMPERATURES = 16
HOTTEST, COLDEST = 0.3, 0.004  # relative to the mean cost of an item
GREEDY_ROUNDS = 2


class Walk(NamedTuple):
    start: Bits
    weights: Floats
    heat: float
    rng: Ints


def solve(model: TwoStageModel, run: Run) -> None:
    converge(Annealing(model, run))


class Annealing(Search):
    def __init__(self, model: TwoStageModel, run: Run) -> None:
        self._barest = barest_plan(model, run)
        super().__init__(Elite(model, run, model.width, self._barest))
        self._model = model

    def bound(self) -> None:
        add_root_bounds(self._model, self.elite)

    def _search(self) -> None:
        model, elite, count = self._model, self.elite, len(self._model.axes)
        elite.run.enter("annealing")
        elite.coarseness = (len(elite) / elite.most_points) ** 4 * 2 / elite.most_points ** (1 / max(count - 1, 1))
        weights = elite.draw_weights(2 * self.effort.tasks, model.reach)
        if not self.rounds:
            weights[:count] = (np.eye(count)[: len(weights)] + LEAST_SHARE) / elite.ranges(model.reach)
        starts = elite.best_for(weights) if self.rounds >= GREEDY_ROUNDS else [self._barest] * len(weights)
        heats = HOTTEST * (4 * COLDEST / HOTTEST) ** elite.random.random(len(weights))
        walks = [Walk(*terms, new_rng(elite.random)) for terms in zip(starts, weights, heats.tolist(), strict=True)]
        elite.search_all(self._walk, walks)

    def _walk(self, walk: Walk, found: Filter) -> None:
        model, data = self._model, self._model.data
        costs, plan = weigh_costs(data, walk.weights), new_plan(data, walk.start)
        margin, unit = self._margin(costs), float(abs(costs.first).mean()) + TINY
        repair_and_fill(data, costs, plan, np.arange(1, len(data.capacities)), True)
        steps = min(ROUGH_STEPS_PER_ITEM * model.size, MOST_ROUGH_WORK // (len(data.chances) + 10))
        rough = unit * np.geomspace(walk.heat, COLDEST, TEMPERATURES)
        anneal_roughly(data, costs, plan, margin, rough, steps // TEMPERATURES, walk.rng)
        close = unit * np.geomspace(walk.heat / 4, COLDEST / 2, min(CLOSE_WORK // model.width, MOST_CLOSE_STEPS))
        tolerance = unit * min(2.0, 30 / model.size)
        anneal_closely(data, costs, plan, margin, walk.weights, close, tolerance, found, walk.rng)

    def _margin(self, costs: WeightedCosts) -> Margin:
        data, size = self._model.data, self._model.size
        loads = data.means[costs.by_first].cumsum()
        rank = min(int(np.searchsorted(loads, data.capacities.sum())), int((costs.first < 0).sum()))
        near = costs.by_first[max(rank - 3, 0) : rank + 3]
        weight = data.means[near].sum() + WEIGHT_EPSILON
        late_price = max(-costs.late[near].sum() / weight, 0.0) if rank < size else 0.0
        removal_price = max(costs.removal[near].sum() / weight, 0.0)
        return Margin(rank, 8 + size / 8, float(0.8 * late_price), float(removal_price), float(data.means.min() / 2))
