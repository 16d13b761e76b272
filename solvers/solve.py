"""The entry point: solve a problem under a supervisor."""

from schemas.jobs import Ending
from schemas.options import Options
from schemas.problems.base import Problem
from solvers.cluster.spread import Cluster, spread
from solvers.preparation import prepare
from solvers.search.channel import Saved, Supervisor
from solvers.search.endings import Ended


def solve(
    problem: Problem,
    options: Options,
    supervisor: Supervisor,
    saved: Saved | None = None,
    cluster: Cluster | None = None,
) -> Ending:
    """Solve a validated problem, going on from what is saved. The points reach the supervisor as updates."""
    try:
        method, model, run = prepare(problem, options, supervisor, saved or Saved())
    except Ended as ended:
        return ended.ending
    try:
        with run:
            if cluster:
                spread(run, cluster)
            method(model, run)
    except Ended as ended:
        return run.finish(ended.ending)
    return run.finish(None)
