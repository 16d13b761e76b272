"""Method `slabs` for assignments."""

import threading
from dataclasses import dataclass

import numpy as np

from schemas.errors import listing
from solvers.assignment.cycles import empty_cycles, list_matchings
from solvers.assignment.exchanges import empty_graph
from solvers.assignment.matching import crowded_rows, empty_matching, match_all
from solvers.assignment.model import AssignmentModel
from solvers.core.endings import Infeasible
from solvers.core.jit import Floats2, Indices2, Ints, Ints2
from solvers.core.lanes import lane_count
from solvers.core.run import Run
from solvers.linear.program import Program
from solvers.slabs.engine import SlabSearch
from solvers.slabs.lister import Optima
from solvers.slabs.net import Net, Slabs


def solve(model: AssignmentModel, run: Run) -> None:
    require_feasible(model)
    SlabSearch(AssignmentLister(model), run).search()


def require_feasible(model: AssignmentModel) -> None:
    if crowded := crowded_rows(model.allowed):
        rows, columns = (
            listing(model.row_names[i] for i in crowded[0]),
            listing(model.column_names[j] for j in crowded[1]),
        )
        fault = f"{rows} can only be paired with {columns}" if columns else f"every pair with {rows} is forbidden"
        raise Infeasible(f"There is no full assignment: {fault}. Allow more pairs.")


class AssignmentLister:
    def __init__(self, model: AssignmentModel) -> None:
        self._model, self.reach, self.size = model, model.reach, model.height
        self._workspaces = threading.local()

    def optimise(self, weights: Ints2, stop_flag: Ints) -> Optima:
        model = self._model
        states = np.empty((len(weights), model.height + model.width), np.int64)
        scratch = np.empty(model.allowed.shape, np.int64), empty_matching(model.height, model.width)
        count = match_all(model.costs, model.allowed, weights, *scratch, states, stop_flag)
        matchings = states[:count, : model.height].astype(np.int32)
        values = model.values_of(matchings)
        return Optima((weights[:count] * values).sum(axis=1), states[:count], values, model.solutions_of(matchings))

    def list_slabs(self, slabs: Slabs, net: Net) -> None:
        model, lanes = self._model, lane_count(len(self._model.axes))
        if not hasattr(self._workspaces, "mine"):
            self._workspaces.mine = *empty_graph(model.height, model.width, lanes), *empty_cycles(model.width, lanes)
        list_matchings(model.costs, model.allowed, slabs, net, *self._workspaces.mine)

    def solutions_of(self, listed: Indices2) -> Indices2:
        return self._model.solutions_of(listed)

    def restrict(self, weights: Ints, state: Ints, depth: int) -> "_Cells":
        model = self._model
        matching, prices = state[: model.height], state[model.height :]
        reduced = np.tensordot(weights, model.costs, 1) - prices
        reduced -= reduced[np.arange(model.height), matching][:, None]
        rows, columns = np.nonzero(model.allowed & (reduced <= depth))
        return _Cells(model, columns, model.program(rows, columns))


@dataclass
class _Cells:
    model: AssignmentModel
    columns: Ints  # of the program's variables, which run row by row
    program: Program

    def solutions_of(self, variables: Floats2) -> Indices2:
        matchings = self.columns[np.nonzero(variables)[1]].reshape(len(variables), -1)
        return self.model.solutions_of(matchings.astype(np.int32))
