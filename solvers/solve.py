"""The entry point: solve a problem under a supervisor."""

from collections.abc import Callable, Iterable
from functools import partial

from msgspec.structs import replace

from schemas.jobs import Ending
from schemas.options import Options
from schemas.problems.base import Problem
from solvers.cluster.spread import Cluster, spread
from solvers.cluster.task import RegionResult, search_region
from solvers.kernels.jit import Ints2
from solvers.registry import FAMILIES, Choice, choose, load
from solvers.search.channel import Saved, Supervisor
from solvers.search.endings import Ended
from solvers.search.knowledge import Knowledge
from solvers.search.recasting import InOriginalTerms
from solvers.search.recomputing import Recomputing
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
    try:
        run, search = _prepare(choice, saved or Saved(), parts, supervisor)
    except Ended as ended:
        return ended.ending
    try:
        with run:
            if cluster:
                spread(run, cluster)
            search(run)
            while run.trust.insist():
                search(run)
    except Ended as ended:
        return run.finish(ended.ending)
    return run.finish(None)


def solve_region(problem: Problem, options: Options, known: Knowledge, region: Ints2, seconds: float) -> RegionResult:
    """What a cluster's worker runs."""
    choice = choose(problem, replace(options, threads=1, all_solutions=False))
    return search_region(partial(_prepare, choice, Saved(), ()), known, region, seconds)


def _prepare(
    choice: Choice, saved: Saved, parts: Iterable[object], supervisor: Supervisor
) -> tuple[Run, Callable[[Run], None]]:
    problem, options, method, recast = choice
    family, gap = FAMILIES[recast.problem.kind()], options.target_gap(problem)
    model = load(family.model)(recast.problem)
    if method.chain:
        recast.rescale(model)
    if any(axis.rounding for axis in model.axes):
        supervisor = Recomputing(supervisor, problem, model.axes)
    if method.chain:
        supervisor, saved = InOriginalTerms(supervisor, recast), recast.resumed(saved)
    run = load(family.run)(model, options, gap, supervisor, saved, [family.zone_cap(len(model.axes), gap), *parts])
    return run, partial(load(method.entry), model)
