"""What is the least that must give?"""

import time
from contextlib import suppress
from itertools import islice

import numpy as np
from anyio import from_thread, to_thread

from moserve.formats.source import Loaded
from moserve.jobs.record import JobRecord
from moserve.tools.context import Context, rereading
from moserve.tools.side_jobs import side_job
from schemas.explaining import DEFAULT_SEARCH_S, ExplainArguments, Explanation, Relaxation, Repair
from schemas.options import Options
from schemas.problems.base import Compact, Problem
from schemas.text import counted, full_figure
from solvers.judging import OutOfTime

MOST_REPAIRS = 4
MOST_NAMED = 3  # in the sentence about one
SEARCH_SHARE = 0.6  # of the time that is left, for one search
SHORTEST_SEARCH_S = 0.1


async def what_must_give(context: Context, record: JobRecord, arguments: ExplainArguments) -> Explanation:
    searcher = _Searcher(context, record.name, arguments.time_limit_s or DEFAULT_SEARCH_S)
    repairs = await to_thread.run_sync(_repairs, context, record, searcher)
    if repairs:
        doubt = "" if searcher.is_proven else " A larger time_limit_s may find smaller ones."
        summary = f"{counted(len(repairs), 'repair')}, each enough alone. The first: {repairs[0].summary}{doubt}"
    elif searcher.is_proven:
        summary = f"No limit of this problem can be moved to make it feasible. {record.message or ''}".rstrip()
    else:
        summary = "No repair was found in the time. A larger time_limit_s may find one."
    return Explanation(summary=summary, repairs=repairs, conflict=record.conflict or None)


def _repairs(context: Context, record: JobRecord, searcher: "_Searcher") -> list[Repair]:
    repairs = []
    with suppress(OutOfTime):
        for relaxations in islice(context.library.decisions(record).repairs(searcher), MOST_REPAIRS):
            repairs.append(Repair(relaxations, _in_words(relaxations)))
    return repairs


class _Searcher:
    """Solves a problem in a side job, for a thread that anyio has started."""

    def __init__(self, context: Context, name: str, seconds: float) -> None:
        self._context, self._name, self._seconds_left = context, f"A repair of {name}", seconds
        self.is_proven = True

    def __call__(self, problem: Problem) -> Compact | None:
        if (seconds := SEARCH_SHARE * self._seconds_left) < SHORTEST_SEARCH_S:
            self.is_proven = False
            raise OutOfTime
        start = time.monotonic()
        try:
            return from_thread.run(self._solve, problem, seconds)
        finally:
            self._seconds_left -= min(time.monotonic() - start, seconds)  # any more went into compiling

    async def _solve(self, problem: Problem, seconds: float) -> Compact | None:
        options = Options(time_limit_s=seconds, name=self._name)
        async with side_job(self._context, Loaded(problem, self._name, []), options) as job_id:
            return await to_thread.run_sync(rereading(self._best), job_id)

    def _best(self, job_id: str) -> Compact | None:
        record, front = self._context.library.job(job_id)
        self.is_proven &= record.status in ("complete", "infeasible")
        if record.status == "infeasible":
            return None
        if not len(front):
            raise OutOfTime
        return self._context.store.solutions(job_id, front, front.sorted(np.arange(len(front)))[:1])[0].tolist()


def _in_words(relaxations: list[Relaxation]) -> str:
    steps = "; ".join(map(_step, relaxations[:MOST_NAMED]))
    more = len(relaxations) - MOST_NAMED
    return f"{steps[:1].upper()}{steps[1:]}{f'; and {more:,} more' if more > 0 else ''}."


def _step(relaxation: Relaxation) -> str:
    if relaxation.by is None:
        return f"drop {relaxation.constraint}"
    limit = relaxation.new_limit()
    step = f"{relaxation.verb()} the limit of {relaxation.constraint} by {full_figure(relaxation.by)}"
    return step if limit is None else f"{step}, to {full_figure(limit)}"
