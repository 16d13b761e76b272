"""The oracle for any model that can be written as a program: our own branch and bound, and HiGHS."""

import math
import threading
import time
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from solvers.front.archive import Solutions
from solvers.front.bounds import Evidence
from solvers.front.tolerances import LARGEST_EXACT_VALUE
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Floats2, Ints
from solvers.mip.exact.consulting import Consultant
from solvers.mip.exact.portfolio import Portfolio
from solvers.mip.program import Program
from solvers.mip.relaxation import finite_bounds
from solvers.search.endings import Stopped
from solvers.search.queries import Query
from solvers.search.run import Run
from solvers.search.scheduler import Scheduler

if TYPE_CHECKING:
    from solvers.mip.branching.group_oracle import GroupOracle
    from solvers.mip.branching.mixed import MixedOracle
    from solvers.mip.branching.oracle import BranchingOracle
    from solvers.mip.cpsat import CpSatOracle

TOO_MANY_DIGITS = "The values have too many digits for this method to be exact. Round the data."


class Formulation(Protocol):
    """A program whose variables stand for a model's solutions."""

    @property
    def program(self) -> Program: ...

    def solutions_of(self, variables: Floats2) -> Solutions: ...

    def variables_of(self, solution: NDArray[Any]) -> Floats: ...


class ProgramOracle:
    """Our own tree needs nobody's word. It goes first where it has been quick, and last where HiGHS fails."""

    def __init__(self, program: Program, portfolio: Portfolio, stop_flag: Ints) -> None:
        self.program, self._portfolio, self._stop_flag = program, portfolio, stop_flag

    def minimise(self, query: Query) -> None:
        if query.zones is not None:
            self._grouping.exhaust(query, query.zones)
            return
        program, portfolio = self.program, self._portfolio
        if query.accepts is Evidence.PROOF and portfolio.can_branch(program):
            self._branch(query, math.inf)
        elif not self._is_taken_by_cpsat(query):
            self._share_with_highs(query)
        portfolio.has_solutions |= query.start is not None

    def _is_taken_by_cpsat(self, query: Query) -> bool:
        is_wanted = self._portfolio.uses_cpsat and query.accepts is not Evidence.PROOF
        return is_wanted and self._cpsat is not None and self._cpsat.minimise(query)

    def _share_with_highs(self, query: Query) -> None:
        program, portfolio = self.program, self._portfolio
        if not program.is_trusted_with(query.weights):
            self._branch_or_stop(query, Stopped("numerics", TOO_MANY_DIGITS))
        elif not (portfolio.branches_first(program) and self._branch(query, portfolio.allowance_s())):
            try:
                self._consultant.minimise(query)
            except Stopped as stopped:
                query.on_doubt("" if program.span.is_sound else program.span.advice(program.names))
                self._branch_or_stop(query, stopped)

    def _branch_or_stop(self, query: Query, stopped: Stopped) -> None:
        if self._portfolio.can_branch(self.program):
            self._branch(query, math.inf)
        elif not query.is_optional:
            raise stopped

    def _branch(self, query: Query, seconds: float) -> bool:
        """Return whether nothing more can be done for the query."""
        start = time.monotonic()
        deadline = min(query.deadline, start + seconds)
        if self.program.is_whole and self.program.span.is_sound:
            self._branching.minimise(query, deadline)
        if not query.is_settled and not self._stop_flag[0] and time.monotonic() < deadline:
            self._mixed.minimise(query, deadline)
        self._portfolio.note_branching(time.monotonic() - start, query.is_settled)
        return query.is_settled or bool(self._stop_flag[0]) or time.monotonic() > query.deadline

    def _confirm(self, query: Query, seconds: float) -> bool:
        portfolio = self._portfolio
        return portfolio.can_branch(self.program) and self._branch(query, max(seconds, portfolio.allowance_s()))

    @cached_property
    def _branching(self) -> "BranchingOracle":
        from solvers.mip.branching.oracle import BranchingOracle  # only some runs pay for its compilation

        return BranchingOracle(self.program, self._stop_flag)

    @cached_property
    def _mixed(self) -> "MixedOracle":
        from solvers.mip.branching.mixed import MixedOracle

        return MixedOracle(self.program, self._stop_flag)

    @cached_property
    def _grouping(self) -> "GroupOracle":
        from solvers.mip.branching.group_oracle import GroupOracle

        return GroupOracle(self.program, self._stop_flag)

    @cached_property
    def _cpsat(self) -> "CpSatOracle | None":
        from solvers.mip.cpsat import CpSatOracle  # an optional dependency

        program = self.program
        bounds = finite_bounds(program, np.full(len(program.units), UNBOUNDED))
        is_bounded = (abs(program.objectives).sum(axis=0) + 1) @ abs(np.array(bounds)).max(axis=0) < LARGEST_EXACT_VALUE
        return CpSatOracle(program, bounds, self._stop_flag) if program.is_whole and is_bounded else None

    @cached_property
    def _consultant(self) -> Consultant:
        return Consultant(self.program, self._portfolio, self._stop_flag, self._confirm)


class ModelOracle:
    """Answers each query on a program that holds every solution in its box."""

    def __init__(self, formulate: Callable[[Ints], Formulation], run: Run, stop_flag: Ints | None = None) -> None:
        self.formulate, self._portfolio = formulate, run.part(Portfolio)
        self._stop_flag = run.stop_flag if stop_flag is None else stop_flag
        self._scheduler, self._latest = Scheduler(run), threading.local()

    def solve(self, queries: Iterable[Query]) -> None:
        self._scheduler.solve(self.minimise, queries)

    def minimise(self, query: Query) -> None:
        formulation, report, latest = self.formulate(query.box), query.report, self._latest
        if not hasattr(latest, "oracle") or latest.oracle.program is not formulation.program:
            latest.oracle = ProgramOracle(formulation.program, self._portfolio, self._stop_flag)
        query.start = None if query.start is None else formulation.variables_of(query.start)
        query.report = lambda values, variables: report(values, formulation.solutions_of(variables))
        latest.oracle.minimise(query)
