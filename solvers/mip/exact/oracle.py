"""The oracle for any model that can be written as a program: the compiled branch and bound first, then HiGHS."""

import threading
import time
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

from numpy.typing import NDArray

from solvers.front.archive import Solutions
from solvers.kernels.jit import Floats, Floats2, Ints
from solvers.mip.highs import Highs
from solvers.mip.highs_oracle import HighsOracle
from solvers.mip.program import Program
from solvers.search.endings import Stopped
from solvers.search.queries import Query
from solvers.search.run import Run
from solvers.search.scheduler import Scheduler

if TYPE_CHECKING:
    from solvers.mip.branching.group_oracle import GroupOracle
    from solvers.mip.branching.oracle import BranchingOracle

LARGEST_TABLEAU = 400_000  # entries; beyond this a sparse solver wins
FIRST_GUESS_S = 0.25  # of a HiGHS solve


class Formulation(Protocol):
    """A program whose variables stand for a model's solutions."""

    @property
    def program(self) -> Program: ...

    def solutions_of(self, variables: Floats2) -> Solutions: ...

    def variables_of(self, solution: NDArray[Any]) -> Floats: ...


class Portfolio:
    """Two solvers in turn. It learns how long the first deserves before a query goes to HiGHS. Threads share one."""

    def __init__(self, gateway: type[Highs] = Highs) -> None:
        self.gateway, self.uses_branching, self.highs_solves = gateway, True, 0
        self._highs_s, self._saved_s, self._failures = FIRST_GUESS_S, 4 * FIRST_GUESS_S, 0

    def allowance_s(self) -> float:
        """A share of the time that it has saved, or after failures an ever smaller share of what HiGHS takes."""
        return max(min(self._saved_s / 4, 4 * self._highs_s), self._highs_s / 2 / (1 + self._failures))

    def note_branching(self, seconds: float, is_settled: bool) -> None:
        self._saved_s += is_settled * self._highs_s - seconds
        self._failures = 0 if is_settled else self._failures + 1

    def note_highs(self, seconds: float) -> None:
        self.highs_solves += 1
        self._highs_s += (seconds - self._highs_s) / min(self.highs_solves, 8)


def suits_branching(program: Program) -> bool:
    return program.is_exact and (len(program.rows) + len(program.objectives)) * len(program.lower) <= LARGEST_TABLEAU


class ProgramOracle:
    def __init__(self, program: Program, portfolio: Portfolio, stop_flag: Ints) -> None:
        self.program, self._portfolio, self._stop_flag = program, portfolio, stop_flag

    def minimise(self, query: Query) -> None:
        if query.zones is not None:
            self._grouping.exhaust(query, query.zones)
            return
        portfolio, is_trusted = self._portfolio, self.program.is_trusted_with(query.weights)
        if portfolio.uses_branching and suits_branching(self.program):
            oracle, start, deadline = self._branching, time.monotonic(), query.deadline
            handover = min(deadline, start + portfolio.allowance_s()) if is_trusted else deadline
            is_settled = oracle.minimise(query, handover)
            portfolio.note_branching(time.monotonic() - start, is_settled)
            if is_settled or self._stop_flag[0] or time.monotonic() > deadline:
                return
        if is_trusted:
            start = time.monotonic()
            self._highs.minimise(query)
            portfolio.note_highs(time.monotonic() - start)
        elif not query.is_optional:
            raise Stopped("numerics", "The values have too many digits for this method to be exact. Round the data.")

    @cached_property
    def _branching(self) -> "BranchingOracle":
        from solvers.mip.branching.oracle import BranchingOracle  # only some runs pay for its compilation

        return BranchingOracle(self.program, self._stop_flag)

    @cached_property
    def _grouping(self) -> "GroupOracle":
        from solvers.mip.branching.group_oracle import GroupOracle

        return GroupOracle(self.program, self._stop_flag)

    @cached_property
    def _highs(self) -> HighsOracle:
        return HighsOracle(self.program, self._stop_flag, self._portfolio.gateway)


class ModelOracle:
    """Answers each query on a program that holds every solution in its box."""

    def __init__(self, formulate: Callable[[Ints], Formulation], run: Run) -> None:
        self.formulate, self._portfolio, self._stop_flag = formulate, run.part(Portfolio), run.stop_flag
        self._scheduler, self._latest = Scheduler(run), threading.local()

    def solve(self, queries: Iterable[Query]) -> None:
        self._scheduler.solve(self._minimise, queries)

    def _minimise(self, query: Query) -> None:
        formulation, report, latest = self.formulate(query.box), query.report, self._latest
        if not hasattr(latest, "oracle") or latest.oracle.program is not formulation.program:
            latest.oracle = ProgramOracle(formulation.program, self._portfolio, self._stop_flag)
        query.start = None if query.start is None else formulation.variables_of(query.start)
        query.report = lambda values, variables: report(values, formulation.solutions_of(variables))
        latest.oracle.minimise(query)
