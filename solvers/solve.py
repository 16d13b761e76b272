"""The entry point: solve a problem under a supervisor."""

from schemas.jobs import Ending
from schemas.options import Options
from schemas.problems.base import Problem
from solvers.channel import Saved, Supervisor
from solvers.core.endings import Ended
from solvers.core.run import Run
from solvers.registry import FAMILIES, choose_method, load


def solve(problem: Problem, options: Options, supervisor: Supervisor, saved: Saved | None = None) -> Ending:
    """Solve a validated problem, going on from what is saved. The points reach the supervisor as updates."""
    method = load(choose_method(problem, options).entry)
    family = FAMILIES[problem.kind()]
    model = load(family.model)(options.with_preference(problem))
    run: Run = load(family.run)(model, options, options.target_gap(problem), supervisor, saved or Saved())
    try:
        with run:
            method(model, run)
    except Ended as ended:
        return run.finish(ended.ending)
    return run.finish(None)
