"""The entry point: solve a problem under a supervisor."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from msgspec.structs import replace

from schemas.jobs import Ending
from schemas.options import Options
from schemas.problems.base import Problem
from solvers.cluster.spread import Cluster, spread
from solvers.cluster.task import Region, RegionResult, Report, search_region
from solvers.registry import FAMILIES, Choice, choose, load
from solvers.search.channel import Saved, Supervisor
from solvers.search.endings import Ended, Overflow
from solvers.search.recasting import InOriginalTerms
from solvers.search.recomputing import Recomputing
from solvers.search.refitting import Refit, Refittable
from solvers.search.run import Run


def solve(
    choice: Choice,
    supervisor: Supervisor,
    saved: Saved | None = None,
    cluster: Cluster | None = None,
    parts: Iterable[object] = (),
) -> Ending:
    """Solve a validated problem, going on from what is saved. The points reach the supervisor as updates.

    `parts` stand in for the defaults of their classes: see `Run.part`.
    """
    saved, parts = saved or Saved(), list(parts)
    model: Refittable | None = None  # once its lattices are refitted; a cluster's workers would not share those
    while True:
        try:
            run, search = _prepare(choice, saved, parts, supervisor, model)
        except Ended as ended:
            return ended.ending
        try:
            with run:
                if cluster and model is None:
                    spread(run, cluster, choice.method.is_randomised)
                _search(run, search)
        except Ended as ended:
            return run.finish(ended.ending)
        except Refit as refit:
            saved, model = run.hand_over(), refit.model
            supervisor.go_on()
        else:
            return run.finish(None)


def _search(run: Run, search: Callable[[Run], None]) -> None:
    try:
        search(run)
        while run.trust.insist():
            search(run)
    except Overflow as overflow:
        run.lattices.make_room(overflow)
        raise
    run.lattices.require_fit()


class RegionSolver:
    """What a cluster's worker keeps of a job, so that it builds the model only once."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self._choice = choose(problem, replace(options, threads=1, all_solutions=False))
        self._model = _model_for(self._choice)

    def solve(self, region: Region, report: Report) -> RegionResult:
        choice = self._choice._replace(options=replace(self._choice.options, seed=region.seed))
        return search_region(partial(_prepare, choice, Saved(), region.parts, model=self._model), region, report)


def _model_for(choice: Choice) -> Any:
    model = load(FAMILIES[choice.recast.problem.kind()].model)(choice.recast.problem)
    if choice.method.chain:
        choice.recast.rescale(model)
    return model


def _prepare(
    choice: Choice, saved: Saved, parts: Iterable[object], supervisor: Supervisor, model: Any = None
) -> tuple[Run, Callable[[Run], None]]:
    problem, options, method, recast = choice
    family, gap = FAMILIES[recast.problem.kind()], options.target_gap(problem)
    model = model or _model_for(choice)
    if any(axis.rounding or axis.tolerance for axis in model.axes):
        supervisor = Recomputing(supervisor, problem, model.axes)
    if method.chain:
        supervisor, saved = InOriginalTerms(supervisor, recast), recast.resumed(saved)
    options = options.with_priorities(problem)  # a recast problem's objectives have none of their own
    run = load(family.run)(model, options, gap, supervisor, saved, [family.zone_cap(len(model.axes), gap), *parts])
    return run, partial(load(method.entry), model)
