"""The one gateway to CP-SAT, for programs of whole numbers. Its solutions are checked, and its bounds are its word."""

import math
import threading
import time
from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model

from solvers.front.bounds import EMPTY, Evidence
from solvers.front.tolerances import WHOLE_MARGIN
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Ints
from solvers.mip.program import Program
from solvers.search.queries import Query

WATCH_INTERVAL_S = 0.02


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, take: Callable[[Floats], None]) -> None:
        super().__init__()
        self._take = take

    def on_solution_callback(self) -> None:
        self._take(np.array(self.response_proto.solution, np.float64))


class CpSatOracle:
    def __init__(self, program: Program, bounds: tuple[Floats, Floats], stop_flag: Ints) -> None:
        self._program, self._stop_flag, self._model = program, stop_flag, cp_model.CpModel()
        self._variables = [self._model.new_int_var(int(low), int(high), "") for low, high in zip(*bounds, strict=True)]
        rows = program.rows
        for row, (start, end) in enumerate(zip(rows.starts, rows.starts[1:], strict=False)):
            terms = self._sum(rows.columns[start:end].tolist(), rows.coefficients[start:end])
            self._model.add_linear_constraint(terms, _whole(rows.lower[row]), _whole(rows.upper[row]))

    def minimise(self, query: Query) -> bool:
        """Return False if CP-SAT refuses the model, as it does where a sum might overflow."""
        program, model, solver = self._program, self._model.clone(), cp_model.CpSolver()
        for objective, limit in zip(program.objectives, query.box.tolist(), strict=True):
            if limit < UNBOUNDED:
                model.add(self._dense_sum(objective) <= limit)
        model.minimize(costs := self._dense_sum(query.weights @ program.objectives.astype(np.int64)))
        if query.cutoff < EMPTY:
            model.add(costs <= math.floor(query.cutoff))
        for variable, value in zip(self._variables, () if query.start is None else query.start, strict=False):
            model.add_hint(variable, int(value))
        solver.parameters.num_workers, solver.parameters.catch_sigint_signal = 1, False  # zones go side by side
        solver.parameters.linearization_level = 0  # a relaxation of big-Ms only costs time
        # It reports 28 as 28.000000000000004, which would be rounded up.
        solver.best_bound_callback = lambda bound: query.raise_bound(bound - WHOLE_MARGIN, Evidence.WORD)
        status = self._solve(solver, model, query)
        query.count("cpsat_solves", 1)
        if status == cp_model.INFEASIBLE:
            query.settle(EMPTY, Evidence.WORD)
        elif status == cp_model.OPTIMAL:
            query.settle(solver.value(costs), Evidence.WORD)
        return bool(status != cp_model.MODEL_INVALID)

    def _solve(self, solver: cp_model.CpSolver, model: cp_model.CpModel, query: Query) -> object:
        def take(x: Floats) -> None:
            if self._program.rows.first_violated(x) is None:
                query.report(self._program.evaluate(x[None]), x[None])
                query.start = x

        def watch() -> None:
            while not has_ended.wait(WATCH_INTERVAL_S):
                if self._stop_flag[0] or time.monotonic() > query.deadline:
                    solver.stop_search()

        has_ended = threading.Event()
        threading.Thread(target=watch, daemon=True).start()
        try:
            return solver.solve(model, _Listener(take))
        finally:
            has_ended.set()

    def _sum(self, columns: list[int], coefficients: Floats | Ints) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.weighted_sum([self._variables[j] for j in columns], list(map(int, coefficients)))

    def _dense_sum(self, coefficients: Floats | Ints) -> cp_model.LinearExpr:
        return self._sum(np.flatnonzero(coefficients).tolist(), coefficients[coefficients != 0])


def _whole(limit: float) -> int:
    return int(min(max(float(limit), cp_model.INT_MIN), cp_model.INT_MAX))
