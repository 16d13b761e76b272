"""Method `anytime` for the goal `priorities`: one tree for each level, and beside a slow one the team's heuristics."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from solvers.mip.anytime import method
from solvers.mip.disjunctions import count_disjunctions
from solvers.mip.exact import zones
from solvers.mip.exact.oracle import Formulation, ModelOracle
from solvers.mip.exact.portfolio import Portfolio
from solvers.mip.family import has_cpsat
from solvers.mip.highs_oracle import UnboundedQuery
from solvers.search.queries import Query
from solvers.search.run import Run
from solvers.search.scheduler import Scheduler
from solvers.search.stages import search_stages

if TYPE_CHECKING:
    from solvers.mip.anytime.escort import Escort


class LevelSettings(NamedTuple):
    alone_s: float = 1.0  # a tree that is quicker needs no help


def solve(model: zones.LinearModel, run: Run) -> None:
    """The method's entry. Zone search comes last: it has what a limit leaves pending, and explains a failure."""
    if run.options.goal != "priorities":
        method.solve(model, run)
        return
    model.check()
    program = model.formulation.program
    if disjunctions := count_disjunctions(program):
        run.count("disjunctions", disjunctions)
        run.part(Portfolio).uses_cpsat = has_cpsat()
    if program.has_choices and not program.span.is_hopeless and run.threads > 1:
        with suppress(UnboundedQuery):
            search_stages(run, _Levels(model.formulation, run).attend)
    zones.solve(model, run)


class _Levels:
    def __init__(self, formulation: Formulation, run: Run) -> None:
        self._formulation, self._run = formulation, run
        self._escort: Escort | None = None

    def attend(self, query: Query, is_moot: Callable[[], bool]) -> None:
        scheduler, stop_flag, formulation = Scheduler(self._run), np.zeros(1, np.int64), self._formulation
        alone_until = time.monotonic() + self._run.part(LevelSettings).alone_s

        def has_ended() -> bool:
            return not scheduler.poll() or is_moot()

        scheduler.launch(ModelOracle(lambda _: formulation, self._run, stop_flag).minimise, query)
        try:
            scheduler.drain(until=lambda: time.monotonic() > alone_until)
            if not has_ended():
                escort = self._escort or self._call_escort()
                if self._formulation is formulation:  # or else the tree starts again, with the cuts
                    escort.accompany(has_ended)
                    scheduler.drain(until=is_moot)
            scheduler.poll()
        finally:
            stop_flag[0] = 1

    def _call_escort(self) -> "Escort":
        from solvers.mip.anytime.escort import Escort  # a quick proof does not pay for its compilation

        self._escort = Escort(self._formulation, self._run)
        self._formulation = self._escort.with_cuts() or self._formulation
        return self._escort
