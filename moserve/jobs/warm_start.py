"""Starting a what-if from the solutions of the job that it was asked of."""

from dataclasses import replace

import numpy as np

from moserve.jobs.front import Front
from moserve.jobs.solutions import SolutionGone
from moserve.jobs.store import Store, UnknownJob
from schemas.problems.base import Problem
from solvers.judging import decisions_of
from solvers.search.channel import Saved

MOST_DRAFTS = 1000
MOST_READINGS = 5  # of a job that is still running, and may drop a point meanwhile


def warm_start(store: Store, earlier_id: str, problem: Problem, saved: Saved, readings: int = MOST_READINGS) -> Saved:
    """If that job is gone, the start is cold."""
    try:
        record, batches = store.changes(earlier_id, 0)
        front = Front.empty(record.objectives).advanced(batches)
        if record.kind != problem.kind() or not len(front):
            return saved
        earlier, everything = store.problem(record), np.arange(len(front))
        solutions = store.solutions(earlier_id, front, everything).stacked()
    except (UnknownJob, SolutionGone):
        return warm_start(store, earlier_id, problem, saved, readings - 1) if readings else saved
    decisions = decisions_of(problem)
    starts = decisions.carried(earlier, solutions)
    telling = front.spread(everything, min(MOST_DRAFTS, len(front) - 1) or 1)
    return replace(saved, starts=starts if len(starts) else None, drafts=decisions.drafts(earlier, solutions[telling]))
