"""Method `slabs` for assignments."""

import numpy as np

from solvers.kernels.jit import Indices2, Ints, Ints2
from solvers.kernels.lanes import lane_count
from solvers.kernels.matching import empty_matching, match_all
from solvers.kernels.threads import per_thread
from solvers.kinds.assignment.cheap_cycles import empty_cycles
from solvers.kinds.assignment.cycles import empty_stack, list_matchings
from solvers.kinds.assignment.exchanges import empty_graph
from solvers.kinds.assignment.model import AssignmentModel, Cells
from solvers.kinds.assignment.neighbours import current_for, offer_neighbours
from solvers.search.run import Run
from solvers.slabs.engine import SlabSearch
from solvers.slabs.lister import Optima, Slabs
from solvers.slabs.sink import Sink


def solve(model: AssignmentModel, run: Run) -> None:
    model.check()
    SlabSearch(AssignmentLister(model), run).search()


class AssignmentLister:
    def __init__(self, model: AssignmentModel) -> None:
        self._model, self.reach, self.size = model, model.reach, model.height
        height, width, lanes = model.height, model.width, lane_count(len(model.axes))
        self._workspace = per_thread(lambda: (*empty_graph(height, width, lanes), empty_cycles(width, lanes)))
        self._stacks = per_thread(lambda: (empty_stack(width, lanes), empty_stack(width, lanes)))
        self._current = per_thread(lambda: current_for(model.costs, model.allowed))

    def optimise(self, weights: Ints2, stop_flag: Ints) -> Optima:
        model = self._model
        states = np.empty((len(weights), model.height + model.width), np.int64)
        scratch = np.empty(model.allowed.shape, np.int64), empty_matching(model.height, model.width)
        count = match_all(model.costs, model.allowed, weights, *scratch, states, stop_flag)
        matchings = states[:count, : model.height].astype(np.int32)
        values = model.values_of(matchings)
        bounds = (weights[:count] * values).sum(axis=1)
        return Optima(bounds, states[:count], values, model.solutions_of(matchings), np.ones(count, np.bool_))

    def list_slabs(self, slabs: Slabs, sink: Sink) -> None:
        list_matchings(self._model.costs, self._model.allowed, slabs, sink, *self._workspace(), *self._stacks())

    def list_neighbours(self, solutions: Indices2, sink: Sink) -> None:
        offer_neighbours(self._current(), self._model.matchings_of(solutions), sink)

    def solutions_of(self, listed: Indices2) -> Indices2:
        return self._model.solutions_of(listed)

    def restrict(self, weights: Ints, state: Ints, depth: int) -> Cells:
        model = self._model
        matching, prices = state[: model.height], state[model.height :]
        reduced = np.tensordot(weights, model.costs, 1) - prices
        reduced -= reduced[np.arange(model.height), matching][:, None]
        return Cells(model, *np.nonzero(model.allowed & (reduced <= depth)))
