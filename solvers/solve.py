"""The entry point: solve a problem under a supervisor."""

from schemas.jobs import Ending
from schemas.options import Options
from schemas.problems.base import Problem
from solvers.channel import Saved, Supervisor
from solvers.core.endings import Ended
from solvers.core.run import Run
from solvers.milp.recognition import recognise
from solvers.milp.translation import translate
from solvers.registry import FAMILIES, choose_method, load


def solve(problem: Problem, options: Options, supervisor: Supervisor, saved: Saved | None = None) -> Ending:
    """Solve a validated problem, going on from what is saved. The points reach the supervisor as updates."""
    method, saved = choose_method(problem, options), saved or Saved()
    searched, family = options.with_preference(problem), FAMILIES[method.solves_as or problem.kind()]
    if method.solves_as and (recast := recognise(searched, method.solves_as)):
        model, supervisor, saved = translate(recast, load(family.model)(recast.problem), supervisor, saved)
    else:
        model = load(family.model)(searched)
    run: Run = load(family.run)(model, options, options.target_gap(problem), supervisor, saved)
    try:
        with run:
            load(method.entry)(model, run)
    except Ended as ended:
        return run.finish(ended.ending)
    return run.finish(None)
