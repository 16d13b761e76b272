"""Turning HiGHS's answers into solutions: the integers are rounded and fixed, and the rest is solved for again."""

from functools import cached_property

import numpy as np

from solvers.front.tolerances import MOST_EXACT_ENTRIES
from solvers.kernels.jit import Floats, Ints
from solvers.mip.exact_query import ExactQuery
from solvers.mip.highs import Highs, Status
from solvers.mip.program import Program
from solvers.rational.simplex import Interrupted, UnboundedBelow
from solvers.search.queries import Query


class Polisher:
    """HiGHS takes 1e-7 for 0. Beside a big-M, the continuous part of its answer may rest on the difference."""

    def __init__(self, program: Program, stop_flag: Ints, gateway: type[Highs]) -> None:
        self._program, self._stop_flag, self._gateway = program, stop_flag, gateway
        self._is_mixed = program.has_choices and not program.is_integer.all()
        self._latest: tuple[bytes, Floats | None] | None = None

    def pose(self, query: Query, costs: Floats) -> None:
        self._latest = None
        if self._is_exact:
            self._exact = ExactQuery(self._program, query, lambda: bool(self._stop_flag[0]))
        elif self._is_mixed:
            self._highs.set_box(self._program, query.box)
            self._highs.set_costs(costs)

    def rounded(self, raw: Floats) -> Floats:
        program = self._program
        return np.where(program.is_integer, np.rint(raw), raw).clip(program.lower, program.upper) + 0.0

    def polished(self, raw: Floats) -> Floats | None:
        """A solution with the answer's integers, if one is found. Unless it is solved exactly, it may leave the box."""
        x = self.rounded(raw)
        if not self._is_mixed:
            return self._checked(x)
        key = x[self._program.is_integer].tobytes()
        if self._latest is None or self._latest[0] != key:
            self._latest = key, self._solve_exactly(x) if self._is_exact else self._solve_in_floats(x)
        return self._latest[1]

    @property
    def is_conclusive(self) -> bool:
        """Whether no solution has the same integers and is better than the polished one."""
        return self._is_exact or bool(self._program.is_integer.all())

    @property
    def _is_exact(self) -> bool:
        return self._is_mixed and self._program.continuous_entries <= MOST_EXACT_ENTRIES

    @cached_property
    def _highs(self) -> Highs:
        return self._gateway(self._stop_flag).load_program(self._program)

    def _checked(self, x: Floats) -> Floats | None:
        return x if self._program.rows.first_violated(x) is None else None

    def _solve_exactly(self, x: Floats) -> Floats | None:
        try:
            solution = self._exact.completed(x)
        except (Interrupted, UnboundedBelow):
            return self._checked(x)
        return None if solution is None else np.array(solution, np.float64)

    def _solve_in_floats(self, x: Floats) -> Floats | None:
        program, highs = self._program, self._highs
        highs.set_bounds(*(np.where(program.is_integer, x, bounds) for bounds in (program.lower, program.upper)))
        better = self._checked(self.rounded(highs.values())) if highs.solve(False) is Status.OPTIMAL else None
        return self._checked(x) if better is None else better
