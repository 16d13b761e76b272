"""Queries on HiGHS. Its solutions are checked exactly; that a box is empty or a value optimal is taken on its word."""

from contextlib import suppress

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.front.tolerances import COST_EPSILON, WEIGHT_EPSILON
from solvers.kernels.jit import Floats, Ints
from solvers.mip.highs import Highs, Status, unreliable, whole_bound
from solvers.mip.program import Program, moderating_factor
from solvers.search.endings import Stopped
from solvers.search.queries import Query

MOST_REPAIRS = 300


class UnboundedQuery(Exception):
    def __init__(self, query: Query) -> None:
        super().__init__()
        self.query = query


class HighsOracle:
    def __init__(self, program: Program, stop_flag: Ints, gateway: type[Highs] = Highs) -> None:
        self._program, self._is_mip = program, bool(program.is_integer.any())
        self._highs = gateway(stop_flag, watches_simplex=not self._is_mip).load_program(program)
        self._highs.follow(self._on_bound, self._on_solution)

    def minimise(self, query: Query) -> None:
        """Settle the query. Where an answer fails the exact check, split the domain around it and solve the parts."""
        self._pose(query)
        best, domains = EMPTY, [(self._program.lower, self._program.upper)]
        for attempt in range(MOST_REPAIRS):
            lower, upper = domains.pop()
            status = self._solve(lower, upper, query.start if attempt == 0 else None)
            if status is Status.INTERRUPTED:
                return
            if status is Status.OPTIMAL and (claimed := self._highs.objective() / self._cost_unit) < best:
                raw = self._highs.values()
                value, fault = self._verify(query, raw, claimed)
                best = min(best, value)
                if fault is not None:
                    domains += self._split(lower, upper, raw, fault)
            if not domains:
                query.settle(best)
                return
        raise unreliable("its answers keep failing the exact check")

    def _pose(self, query: Query) -> None:
        program, self._query, self._highs.deadline = self._program, query, query.deadline
        costs = (query.weights / program.units) @ program.objectives
        is_inexact = query.weights @ program.tolerance > 0
        # Of HiGHS's objective, for a step of 1 in weights @ y.
        self._cost_unit = moderating_factor(float(abs(costs).max(initial=0))) if is_inexact else 1.0
        self._costs, self._bounds_query = costs * self._cost_unit, True
        self._highs.set_box(program, query.box)

    def _solve(self, lower: Floats, upper: Floats, start: Floats | None) -> Status:
        highs, is_warm = self._highs, not self._is_mip
        highs.set_bounds(lower, upper)
        highs.set_costs(self._costs)
        status = highs.solve(is_warm, None if is_warm else start)
        self._bounds_query = False  # any further solve is of a part, or without the costs
        if status is Status.UNBOUNDED:
            highs.set_costs(np.zeros_like(self._costs))
            if (status := highs.solve(is_warm)) is Status.OPTIMAL:
                raise UnboundedQuery(self._query)
        if highs.must_stop():
            return Status.INTERRUPTED
        if status not in (Status.OPTIMAL, Status.INFEASIBLE):
            raise highs.failure()
        return status

    def _verify(self, query: Query, raw: Floats, claimed: float) -> tuple[float, Floats | None]:
        """Report the rounded answer. Return its value if it lies in the box, and the row that it fails, if any."""
        program = self._program
        x = self._rounded(raw)
        if (row := program.rows.first_violated(x)) is not None:
            return EMPTY, program.rows.dense(row, len(x))
        values = program.evaluate(x[None])[0]
        outside = values - query.box > program.tolerance // 2
        if not outside.any():
            values = np.minimum(values, query.box)
        query.report(values[None], x[None])
        if outside.any():
            return EMPTY, program.objectives[outside.argmax()]
        value = float(query.weights.astype(np.float64) @ values)
        return value, self._costs if value > claimed + 0.5 + query.weights @ program.tolerance else None

    def _rounded(self, raw: Floats) -> Floats:
        program = self._program
        return np.where(program.is_integer, np.rint(raw), raw).clip(program.lower, program.upper) + 0.0

    def _split(self, lower: Floats, upper: Floats, raw: Floats, row: Floats) -> list[tuple[Floats, Floats]]:
        """Branch below, at and above the rounded value of the integer variable that most upsets the row."""
        program, x = self._program, self._rounded(raw)
        is_free = program.is_integer & (lower < upper)
        if not row[is_free].any() and not row[~program.is_integer].any():
            return []  # the row fails throughout this domain
        blame = np.where(is_free, (abs(row) + WEIGHT_EPSILON) * (abs(raw - x) + COST_EPSILON), 0)
        if not blame.any():
            raise unreliable("an answer breaks a constraint on continuous variables")
        j, parts = blame.argmax(), []
        for low, high in ((lower[j], x[j] - 1), (x[j] + 1, upper[j]), (x[j], x[j])):
            if low <= high:
                parts.append((lower.copy(), upper.copy()))
                parts[-1][0][j], parts[-1][1][j] = low, high
        return parts

    def _on_bound(self, bound: float) -> None:
        if self._bounds_query:
            self._query.raise_bound(whole_bound(bound / self._cost_unit))

    def _on_solution(self, raw: Floats) -> None:
        program, x = self._program, self._rounded(raw)
        with suppress(Stopped):  # an incumbent too large to check is of no use
            if program.rows.first_violated(x) is None:
                self._query.report(program.evaluate(x[None]), x[None])
