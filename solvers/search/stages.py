"""Reaching a staged goal: one query for each stage, which starts from the best point that the stage allows."""

import time
from collections.abc import Callable
from functools import partial

from solvers.front.goals.staged import Stage, Staged
from solvers.search.queries import Query
from solvers.search.run import Run

Attend = Callable[[Query, Callable[[], bool]], object]
"""Answers a query. It may give up once the test says that other work has settled the stage, or to be asked again."""

LEAST_PATIENCE_S = 0.2


def search_stages(run: Run, attend: Attend) -> None:
    """A stage that outlasts its share of the time is put off until the later ones have had theirs.

    If this cannot meet the goal, its zones stay pending.
    """
    if not isinstance(goal := run.goal, Staged):
        return
    settled, put_off = set[bytes](), set[int]()
    while stages := [stage for stage in goal.open_stages() if _key(stage) not in settled]:
        if all(stage.number in put_off for stage in stages):
            put_off.clear()
        stage = next(stage for stage in stages if stage.number not in put_off)
        query = _query(stage, run)
        run.enter(stage.phase)
        with goal.starting_at(stage):
            attend(query, partial(_is_moot, goal, stage))
        if query.is_settled:
            settled.add(_key(stage))
        elif time.monotonic() > query.deadline:
            put_off.add(stage.number)


def _query(stage: Stage, run: Run) -> Query:
    start = None if stage.incumbent is None else run.archive.solutions[stage.incumbent].copy()
    query = Query(stage.weights, stage.box.copy(), start)
    if stage.time_share < 1:
        query.patience_s = max(stage.time_share * min(run.seconds_left(), run.options.time_limit_s), LEAST_PATIENCE_S)
    return query


def _is_moot(goal: Staged, stage: Stage) -> bool:
    return all(other.number != stage.number for other in goal.open_stages())


def _key(stage: Stage) -> bytes:
    return stage.weights.tobytes() + stage.box.tobytes()
