"""Method `branch`: annealing for the points, then a branch and bound on the first stage for the proof.

A first stage that may reach a zone gets its whole front, by adding up the scenarios' fronts one after another.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.front.archive import Archive
from solvers.front.buffer import HAS_LOST
from solvers.kernels.boxtree import empty_tree
from solvers.kernels.jit import Bits, Bits2, Floats2, Ints2
from solvers.kernels.lanes import lane_count
from solvers.kinds.stochastic.dominance import Filter, contents, new_filter
from solvers.kinds.stochastic.elite import Elite
from solvers.kinds.stochastic.proof import Node, Targets, lane_weights, left_open
from solvers.kinds.stochastic.stages import prove_goal
from solvers.kinds.stochastic.two_stage.annealing import Annealing
from solvers.kinds.stochastic.two_stage.bounds import bound_errors, relax
from solvers.kinds.stochastic.two_stage.model import TwoStageModel
from solvers.kinds.stochastic.two_stage.plan import Plan, new_plan
from solvers.kinds.stochastic.two_stage.recourse import list_recourse, new_listing
from solvers.kinds.stochastic.two_stage.tree import Tables, descend, mark_reaching, new_stack
from solvers.search.run import Run

CANDIDATES_PER_NODE = 4


class BranchSettings(NamedTuple):
    small: int = 12  # items whose front is proven at once
    work_per_node: int = 1_000_000
    first_capacity: int = 64  # for one scenario's recourses
    sums_per_batch: int = 50_000


def solve(model: TwoStageModel, run: Run) -> None:
    search = Annealing(model, run)
    search.advance()
    search.bound()
    while not search.is_idle(4) and search.rounds < min(run.options.iterations or math.inf, 2 * (model.size - 8)):
        search.advance()
    prove_goal([PlanTree(model, search.elite)], search.elite, model.size > run.part(BranchSettings).small)


class PlanTree:
    def __init__(self, model: TwoStageModel, elite: Elite) -> None:
        self.weights = lane_weights(elite.ranges(model.reach))
        self.errors = bound_errors(model, self.weights)
        self._model, self._elite, self._run, self._settings = model, elite, elite.run, elite.run.part(BranchSettings)
        self._tables = _tables(model, self.weights)

    def roots(self) -> list[Node]:
        return [(bag,) for bag in range(len(self._model.data.capacities))]

    def search(self, nodes: list[Node], targets: Targets) -> list[Node]:
        model, tables, work = self._model, self._tables, self._settings.work_per_node

        def search_node(node: Node) -> tuple[list[Node], int, list[tuple[Ints2, Bits2]]]:
            stack, plan = new_stack(tables, len(targets.corners)), new_plan(model.data, np.zeros(model.size, np.int8))
            stack.path[: len(node)] = node
            candidates = np.empty((CANDIDATES_PER_NODE, model.size), np.int8)
            listing = new_listing(self.weights, model.size, self._run.stop_flag)
            depth, searched, listed = descend(
                model.data, tables, targets, stack, plan, listing, len(node), work, self._filter(1), candidates
            )
            fronts = [self._front_of(bags, targets) for bags in candidates[:listed]]
            return left_open(stack.path, len(node), depth), searched, fronts

        still_open = []
        for rest, searched, fronts in self._run.map(search_node, nodes):
            still_open += rest
            self._run.count("nodes", searched)
            self._run.count("recourse fronts", len(fronts))
            for front in fronts:
                self._elite.offer(*front)
        return still_open

    def _filter(self, capacity: int) -> Filter:
        count = len(self._model.axes)
        return new_filter(empty_tree(lane_count(count), 0), np.zeros(count, np.int64), capacity, self._model.size)

    def _recourses(self, plan: Plan, scenario: int) -> tuple[Ints2, Bits2]:
        """The non-dominated ones."""
        listing = new_listing(self.weights, self._model.size, self._run.stop_flag)
        capacity = self._settings.first_capacity
        while True:
            found = self._filter(capacity)
            list_recourse(self._model.data, plan, scenario, listing, True, found)
            if not found.buffer.state[HAS_LOST]:
                return contents(found, len(self._model.axes))
            capacity *= 4

    def _front_of(self, bags: Bits, targets: Targets) -> tuple[Ints2, Bits2]:
        """The non-dominated plans with this first stage that may lie in the targets."""
        data = self._model.data
        plan, clusters = new_plan(data, bags), np.arange(len(targets.corners))
        choices = [self._recourses(plan, scenario) for scenario in range(len(data.chances))]
        least = np.array([(costs @ self.weights.T).min(axis=0, initial=1e300) for costs, _ in choices])
        points, solutions = ((bags > 0) @ data.first).astype(np.int64)[None], bags[None]
        clusters = clusters[(targets.peaks >= points @ self.weights.T + least.sum(axis=0)).all(axis=1)]
        for scenario, (costs, changes) in enumerate(choices):
            front, rest = Archive(points.shape[1]), least[scenario + 1 :].sum(axis=0)
            stride = self._settings.sums_per_batch // (len(costs) + 1) + 1
            for start in range(0, len(points), stride):
                if self._run.stop_flag[0]:
                    break
                sums = (points[start : start + stride, None] + costs).reshape(-1, points.shape[1])
                marks = np.empty(len(sums), np.bool_)
                mark_reaching(targets, clusters, sums @ self.weights.T + rest, marks)
                kept = np.flatnonzero(marks)
                front.add(sums[kept], kept[:, None] + start * len(costs), np.zeros(len(kept), np.bool_))
            if not len(positions := front.positions()):
                return points[:0], solutions[:0]
            earlier, latest = np.divmod(front.solutions[positions, 0], len(costs))
            points, solutions = front.values[positions], np.hstack([solutions[earlier], changes[latest]])
        return points, solutions


def _tables(model: TwoStageModel, weights: Floats2) -> Tables:
    relaxations = [relax(model.data, row) for row in weights]
    costs = np.stack([relaxation.item_costs() for relaxation in relaxations], axis=-1)
    recourse = np.stack([relaxation.recourse for relaxation in relaxations], axis=-1)
    capacities = model.data.capacities.tolist()
    twins = [
        next((later for later in range(bag + 1, len(capacities)) if capacities[later] == capacity), 0)
        for bag, capacity in enumerate(capacities)
    ]
    return Tables(
        order=np.argsort(-model.data.means, kind="stable"),
        root=np.array([relaxation.bound() for relaxation in relaxations]),
        regrets=costs - costs.min(axis=1, keepdims=True),
        unpacked=recourse[:, :, 0].copy(),
        packed=recourse[:, :, 1].copy(),
        offsets=np.column_stack([relaxation.offsets for relaxation in relaxations]),
        twins=np.array(twins),
    )
