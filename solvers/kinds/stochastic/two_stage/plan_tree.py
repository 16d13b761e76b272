"""The branch and bound on first stages, for all zones at once.

A first stage that may reach a zone gets its whole front, by adding up the scenarios' fronts one after another.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.front.archive import Archive
from solvers.kernels.jit import Bits, Bits2, Floats2, Ints2
from solvers.kinds.stochastic.dominance import Filter
from solvers.kinds.stochastic.elite import Elite
from solvers.kinds.stochastic.proof import Node, Targets, lane_weights, left_open
from solvers.kinds.stochastic.two_stage.bounds import bound_errors, relax
from solvers.kinds.stochastic.two_stage.model import TwoStageModel
from solvers.kinds.stochastic.two_stage.plan import Plan, new_plan, twins_of
from solvers.kinds.stochastic.two_stage.recourse import Listing, efficient_recourses, new_listing, recourse_filter
from solvers.kinds.stochastic.two_stage.tree import Stack, Tables, descend, mark_hopeful, mark_reaching, new_stack

CANDIDATES_PER_NODE = 4
STAGES_PER_BATCH = 1000


class BranchSettings(NamedTuple):
    small: int = 12  # items whose front the tree proves at once, and alone
    work_per_node: int = 1_000_000
    first_capacity: int = 64  # for one scenario's recourses
    sums_per_batch: int = 50_000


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
            stack, plan, listing, unused = self._scratch(targets)
            stack.path[: len(node)] = node
            candidates = np.empty((CANDIDATES_PER_NODE, model.size), np.int8)
            depth, searched, listed = descend(
                model.data, tables, targets, stack, plan, listing, len(node), work, unused, candidates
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

    def offer_fronts(self, stages: Bits2, targets: Callable[[], Targets]) -> None:
        """Offer what these first stages have in the targets, which are asked anew as points come in."""
        model, run = self._model, self._run

        def hopeful(batch: Bits2, aim: Targets) -> Bits2:
            marks = np.empty(len(batch), np.bool_)
            mark_hopeful(model.data, self._tables, aim, *self._scratch(aim), batch, marks)
            return batch[marks]

        while len(stages):
            aim, batch, stages = targets(), stages[:STAGES_PER_BATCH], stages[STAGES_PER_BATCH:]
            batch = run.call(hopeful, batch, aim)
            batch, stages = batch[:CANDIDATES_PER_NODE], np.vstack([batch[CANDIDATES_PER_NODE:], stages])
            run.count("recourse fronts", len(batch))
            for front in run.map(partial(self._front_of, targets=aim), batch):
                self._elite.offer(*front)

    def _scratch(self, targets: Targets) -> tuple[Stack, Plan, Listing, Filter]:
        """What one thread needs to judge first stages. The filter gets no recourse."""
        data, size = self._model.data, self._model.size
        stack, plan = new_stack(self._tables, len(targets.corners)), new_plan(data, np.zeros(size, np.int8))
        return stack, plan, new_listing(self.weights, size, self._run.stop_flag), recourse_filter(data, 1)

    def _front_of(self, bags: Bits, targets: Targets) -> tuple[Ints2, Bits2]:
        """The non-dominated plans with this first stage that may lie in the targets."""
        data = self._model.data
        plan, clusters = new_plan(data, bags), np.arange(len(targets.corners))
        choices = efficient_recourses(data, plan, self._run.stop_flag, self._settings.first_capacity)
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
    return Tables(
        order=np.argsort(-model.data.means, kind="stable"),
        root=np.array([relaxation.bound() for relaxation in relaxations]),
        regrets=costs - costs.min(axis=1, keepdims=True),
        unpacked=recourse[:, :, 0].copy(),
        packed=recourse[:, :, 1].copy(),
        offsets=np.column_stack([relaxation.offsets for relaxation in relaxations]),
        twins=twins_of(model.data),
    )
