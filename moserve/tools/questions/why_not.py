"""Why not this? The plan that obeys, and falls least short of one that does not."""

from typing import Any

import numpy as np
from anyio import to_thread
from numpy.typing import NDArray

from moserve.formats.amending import amended
from moserve.formats.source import Loaded
from moserve.jobs.origin import Origin
from moserve.tools.context import Context, rereading
from moserve.tools.movement import changes_between, in_words
from moserve.tools.questions.difference import differences
from moserve.tools.results import require_one_front
from moserve.tools.side_jobs import side_job
from moserve.tools.what_if import origin_of
from schemas.explaining import DEFAULT_SEARCH_S, Alternative, ExplainArguments, Explanation
from schemas.options import Options
from schemas.problems.base import Problem
from solvers.judging import Decisions

Plan = tuple[Decisions[Problem], NDArray[Any]]


async def why_not(context: Context, arguments: ExplainArguments) -> Explanation:
    loaded, origin, plan = await to_thread.run_sync(_question, context, arguments)
    options = Options(time_limit_s=arguments.time_limit_s or DEFAULT_SEARCH_S, name=f"A why-not of {loaded.name}")
    async with side_job(context, loaded, options, origin) as job_id:
        return await to_thread.run_sync(_answer, context, job_id, origin, plan)


@rereading
def _question(context: Context, arguments: ExplainArguments) -> tuple[Loaded, Origin, Plan]:
    assert arguments.point_id is not None
    record, front = context.library.job(arguments.job_id)
    require_one_front(front)
    position, decisions = front.require_position(arguments.point_id), context.library.decisions(record)
    solution = context.store.solutions(record.job_id, front, np.array([position]))[0]
    loaded = Loaded(amended(decisions.problem, arguments), record.name, [])
    return loaded, origin_of(record, front, position, record.options), (decisions, solution)


@rereading
def _answer(context: Context, job_id: str, origin: Origin, plan: Plan) -> Explanation:
    assert origin.point
    record, front = context.library.job(job_id)
    if record.status == "infeasible":
        message = record.message or "The conditions leave no plan."
        return Explanation(summary=f"No plan obeys. {message}", possible=False, conflict=record.conflict or [message])
    if not len(front):
        why = record.message or "A larger time_limit_s may decide it."
        return Explanation(summary=f"No plan that obeys was found, but that is not proven. {why}")
    positions, decisions = np.array([origin.nearest(front)]), context.library.decisions(record)
    (point,), solution = front.points(positions), context.store.solutions(job_id, front, positions)[0]
    answer, is_proven = differences(plan, (decisions, solution)), record.status == "complete"
    shared = origin.shared_with(front.objectives)
    answer.changes = changes_between([origin.point.values[j] for j, _ in shared], [point.values[k] for _, k in shared])
    answer.possible = True
    answer.point = Alternative(
        values=point.values, proven=is_proven, solution=decisions.problem.named(solution.tolist())
    )
    if not (answer.added or answer.removed or answer.changed):
        answer.summary = f"Point {origin.point.id} obeys as it is."
        return answer
    moves = in_words([front.objectives[k] for _, k in shared], answer.changes)
    nearest = "The nearest plan that obeys" if is_proven else "The nearest plan found that obeys"
    answer.summary = f"It is possible. {nearest} has {answer.summary} {moves}"
    return answer
