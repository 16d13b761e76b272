"""Listing the cheapest first stages of a weighted sum, with a proof that no other is cheaper."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from operator import mul
from typing import NamedTuple, TypeVar

import numpy as np

from solvers.front.tolerances import ACCUMULATED_ERROR
from solvers.kernels.jit import Bits2, Ints
from solvers.kinds.stochastic.rounds import LEAST_IDLE_ROUNDS, Search
from solvers.kinds.stochastic.two_stage.bounds import bound_errors, relax
from solvers.kinds.stochastic.two_stage.model import TwoStageModel
from solvers.kinds.stochastic.two_stage.plan import Instance
from solvers.kinds.stochastic.two_stage.sums.best_plans import best_plans
from solvers.kinds.stochastic.two_stage.sums.best_recourse import new_knapsacks
from solvers.kinds.stochastic.two_stage.sums.cheapest import Cheapest, new_cheapest, pool
from solvers.kinds.stochastic.two_stage.sums.packed_sets import (
    NO_SPACE,
    PAUSED,
    PackedSets,
    by_bound,
    list_packed_sets,
    new_set_tree,
)
from solvers.kinds.stochastic.two_stage.sums.patterns import new_lister, new_patterns
from solvers.kinds.stochastic.two_stage.sums.splitting import new_splitter, split_all
from solvers.kinds.stochastic.two_stage.sums.tries import new_tries
from solvers.kinds.stochastic.two_stage.sums.weighting import Allowance, Weighting, weigh

R = TypeVar("R")

MOST_ITEMS = 62  # a set of them is one word
USUAL_SCENARIOS = 20  # with more, a node takes longer
HARD_SUM = 60_000_000  # nodes
NODES_PER_ROUND, NODES_PER_ROUND_IF_HARD = 25_000_000, 3_000_000  # annealing gets a sixth of the time, or most of it


class SumSettings(NamedTuple):
    most_sets: int = 2**18
    most_patterns: int = 2**20  # of one packed set
    nodes_per_turn: int = 8_000_000
    hull_stages: int = 64  # in a shortlist
    front_stages: int = 2**18


class Shortlist(NamedTuple):
    weights: Ints
    stages: Bits2  # the cheapest first
    floor: float  # no plan with another first stage costs less


class OutOfSpace(Exception):
    """There are too many packed sets or patterns to list."""


class Share:
    """One thread's part in splitting the packed sets."""

    def __init__(self, data: Instance, costs: Weighting, price: float, cheapest: Cheapest, most_patterns: int) -> None:
        self._cheapest, self._data, self._costs = cheapest, data, costs
        patterns = new_patterns(data, most_patterns)
        self._scratch = new_lister(data), patterns, new_tries(patterns, price), new_splitter(data)

    def split(self, sets: PackedSets, allowance: Allowance) -> PackedSets:
        """Return the sets that are left."""
        done = split_all(self._data, self._costs, sets, *self._scratch, allowance, self._cheapest)
        if done == NO_SPACE:
            raise OutOfSpace
        return PackedSets(sets.members[done:], sets.bounds[done:])


class Shortlister:
    """It takes turns with a heuristic, so that a run which never ends its proof still has good points."""

    def __init__(self, model: TwoStageModel, search: Search) -> None:
        self.model, self.elite, self.run = model, search.elite, search.elite.run
        self.settings, self._search = self.run.part(SumSettings), search
        self._rounds_owed = self._spent_on_sum = 0.0
        self._node_work = max(len(model.data.chances) / USUAL_SCENARIOS, 1)

    def least_known(self, weights: Ints) -> int:
        """The least weighted cost among the points."""
        points = self.elite.points()
        sums = points @ weights.astype(np.float64)
        near = points[sums <= sums.min() + self.error(weights)]
        return int(min(sum(map(mul, weights.tolist(), point)) for point in near.tolist()))

    def error(self, weights: Ints) -> float:
        return float(bound_errors(self.model, weights[None].astype(np.float64))[0])

    def shortlist(self, weights: Ints, margin: float, most: int) -> Shortlist:
        """The first stages that cost less than the optimum and the margin, or at least the `most` cheapest of them.

        A negative margin asks only for what beats the known points by that much. The best plan is offered.
        """
        data, costs = self.model.data, weigh(self.model, weights)
        price = relax(data, weights.astype(np.float64)).price
        error = self.error(weights) + ACCUMULATED_ERROR * price * float(data.capacities.sum() + data.means.sum())
        blur = 0.0 if costs.step else error  # of a first stage's cost
        threshold, leeway = self.least_known(weights) + margin + 3 * blur, error - costs.step
        self._spent_on_sum = 0.0
        sets = self._packed_sets(costs, price, threshold + leeway)
        heaps = [
            new_cheapest(self.model.size, most, threshold, max(margin, 0) + 3 * blur, leeway)
            for _ in range(self.run.threads)
        ]
        shares = [Share(data, costs, price, heap, self.settings.most_patterns) for heap in heaps]
        stages, patience = pool(heaps), 1
        while len(sets.bounds):
            left = self._split_some(shares, sets, patience)
            patience *= 2 if len(left.bounds) == len(sets.bounds) else 1
            sets, stages = left, pool(heaps)
            self.offer_best(weights, stages if blur else stages[:1])
        self.run.count("weighted sums")
        return Shortlist(weights, stages, float(heaps[0].threshold[0] - blur))

    def offer_best(self, weights: Ints, stages: Bits2) -> None:
        """Offer the cheapest plan that has one of these first stages."""
        if len(stages):
            plans = self.run.call(best_plans, self.model, weights, stages, self.run.stop_flag)
            self.elite.offer(self.model.evaluate(plans), plans)

    def _packed_sets(self, costs: Weighting, price: float, ceiling: float) -> PackedSets:
        data, most = self.model.data, self.settings.most_sets
        tree, sets = new_set_tree(data, costs, price), PackedSets(np.empty(most, np.int64), np.empty(most))
        listing = partial(list_packed_sets, data, costs, tree, ceiling, new_knapsacks(data), sets)
        count, patience = PAUSED, 1
        while count == PAUSED:
            before, (count,) = tree.progress.tolist(), self._take_turn([listing], patience)
            patience *= 2 if tree.progress.tolist() == before else 1
        if count == NO_SPACE:
            raise OutOfSpace
        return by_bound([PackedSets(sets.members[:count], sets.bounds[:count])])

    def _split_some(self, shares: list[Share], sets: PackedSets, patience: int) -> PackedSets:
        """Deal the sets out in turn, and return those that are left."""
        rows = (np.arange(first, len(sets.bounds), len(shares)) for first in range(len(shares)))
        parts = (PackedSets(sets.members[own], sets.bounds[own]) for own in rows)
        tasks = [partial(share.split, part) for share, part in zip(shares, parts, strict=True)]
        return by_bound(self._take_turn(tasks, patience))

    def _take_turn(self, tasks: Sequence[Callable[[Allowance], R]], patience: int) -> list[R]:
        """Do the tasks side by side, and then give the heuristic its turn."""
        nodes = math.ceil(patience * self.settings.nodes_per_turn / self._node_work)
        allowances = [Allowance(np.array([nodes]), self.run.stop_flag) for _ in tasks]
        self.run.enter("listing first stages")
        results = list(self.run.map(lambda index: tasks[index](allowances[index]), range(len(tasks))))
        spent = self._node_work * sum(nodes - int(allowance.work[0]) for allowance in allowances)
        self._spent_on_sum += spent
        self._rounds_owed += spent / (NODES_PER_ROUND if self._spent_on_sum < HARD_SUM else NODES_PER_ROUND_IF_HARD)
        while self._rounds_owed >= 1 and not (self.run.options.iterations or self._search.is_idle(LEAST_IDLE_ROUNDS)):
            self._search.advance()
            self._rounds_owed -= 1
        return results
