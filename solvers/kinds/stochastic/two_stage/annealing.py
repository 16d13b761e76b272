"""Method `annealing`: for each weighted sum, anneal with an estimate of the recourse, then with the recourse itself."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Bits, Floats, Ints
from solvers.kernels.random_numbers import new_dice
from solvers.kinds.stochastic.dominance import Sieve
from solvers.kinds.stochastic.elite import Elite
from solvers.kinds.stochastic.rounds import TASKS, Search, converge
from solvers.kinds.stochastic.two_stage.bounds import add_root_cuts
from solvers.kinds.stochastic.two_stage.filling import repair_and_fill
from solvers.kinds.stochastic.two_stage.model import TwoStageModel
from solvers.kinds.stochastic.two_stage.moves import Margin, anneal_closely, anneal_roughly
from solvers.kinds.stochastic.two_stage.plan import Taste, new_plan, taste_for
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
    dice: Ints


def solve(model: TwoStageModel, run: Run) -> None:
    converge(Annealing(model, run))


class Annealing(Search):
    def __init__(self, model: TwoStageModel, run: Run) -> None:
        super().__init__(Elite(model, run, model.width))
        self._model = model

    def bound(self) -> None:
        add_root_cuts(self._model, self.elite)

    def _search(self) -> None:
        model, elite, count = self._model, self.elite, len(self._model.axes)
        elite.run.enter("annealing")
        elite.coarseness = (len(elite) / elite.most_points) ** 4 * 2 / elite.most_points ** (1 / max(count - 1, 1))
        weights = elite.draw_weights(2 * TASKS, model.reach)
        if not self.rounds:
            weights[:count] = (np.eye(count) + 1e-6) / elite.ranges(model.reach)
        starts = elite.best_for(weights) * (self.rounds >= GREEDY_ROUNDS)
        heats = HOTTEST * (4 * COLDEST / HOTTEST) ** elite.random.random(len(weights))
        walks = [Walk(*terms, new_dice(elite.random)) for terms in zip(starts, weights, heats.tolist(), strict=True)]
        elite.sift(self._walk, walks)

    def _walk(self, walk: Walk, sieve: Sieve) -> None:
        model, cargo = self._model, self._model.cargo
        taste, plan = taste_for(cargo, walk.weights), new_plan(cargo, walk.start)
        margin, unit = self._margin(taste), float(abs(taste.first).mean()) + 1e-300
        repair_and_fill(cargo, taste, plan, np.arange(1, len(cargo.capacities)), True)
        steps = min(ROUGH_STEPS_PER_ITEM * model.size, MOST_ROUGH_WORK // (len(cargo.chances) + 10))
        rough = unit * np.geomspace(walk.heat, COLDEST, TEMPERATURES)
        anneal_roughly(cargo, taste, plan, margin, rough, steps // TEMPERATURES, walk.dice)
        close = unit * np.geomspace(walk.heat / 4, COLDEST / 2, min(CLOSE_WORK // model.width, MOST_CLOSE_STEPS))
        tolerance = unit * min(2.0, 30 / model.size)
        anneal_closely(cargo, taste, plan, margin, walk.weights, close, tolerance, sieve, walk.dice)

    def _margin(self, taste: Taste) -> Margin:
        cargo, size = self._model.cargo, self._model.size
        loads = cargo.means[taste.by_first].cumsum()
        rank = min(int(np.searchsorted(loads, cargo.capacities.sum())), int((taste.first < 0).sum()))
        near = taste.by_first[max(rank - 3, 0) : rank + 3]
        weight = cargo.means[near].sum() + 1e-9
        late_price = max(-taste.late[near].sum() / weight, 0.0) if rank < size else 0.0
        removal_price = max(taste.removal[near].sum() / weight, 0.0)
        return Margin(rank, 8 + size / 8, float(0.8 * late_price), float(removal_price), float(cargo.means.min() / 2))
