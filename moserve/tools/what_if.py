"""The arguments of `solve` that are about an earlier job."""

from typing import Any

import numpy as np

from moserve.formats.source import Loaded
from moserve.jobs.front import Front
from moserve.jobs.origin import Origin
from moserve.jobs.record import JobRecord
from moserve.tools.context import Desk, rereading
from moserve.tools.movement import doubts_of
from moserve.tools.problems import objectives_of
from moserve.tools.results import require_one_front
from moserve.tools.sources import earlier_record, load_source
from schemas.errors import InputError
from schemas.options import Options
from schemas.tools import SolveArguments

_QUESTION = ("goal", "preference", "limits", "order", "tolerances")  # the options that decide which points a job holds


def load_question(desk: Desk, arguments: SolveArguments) -> tuple[Loaded, Origin | None]:
    options = arguments.options()
    _require_plan_where_needed(arguments)
    if arguments.from_job is None:
        return load_source(desk, arguments.source(), options.stated_preference()), None
    earlier_record(desk, arguments.from_job)
    origin, plan = _earlier(desk, arguments.from_job, arguments.point_id, options)
    anchor = plan if arguments.stay_close else None
    loaded = load_source(desk, arguments.source(), options.stated_preference(), anchor)
    origin.amendments = loaded.amendments
    if origin.point and not origin.shared_with(objectives_of(loaded.problem)):
        raise InputError("$.point_id: the problem no longer has any of that plan's objectives. Leave it out.")
    if not origin.is_comparable and not origin.point and options.goal == "front" and not options.limits:
        loaded.warnings.append("from_job takes only the problem. To keep that job's goal or limits, give them again.")
    return loaded, origin


def origin_of(record: JobRecord, front: Front, position: int | None, options: Options) -> Origin:
    """Where all points agree on an objective, its scale is the size of that value."""
    ranges = np.ptp(front.values, axis=0) if len(front) else np.zeros(len(front.objectives))
    return Origin(
        job_id=record.job_id,
        amendments=[],
        objectives=front.ranges(),
        doubts=doubts_of(record),
        is_comparable=all(getattr(record.options, name) == getattr(options, name) for name in _QUESTION),
        point=None if position is None else front.points(np.array([position]))[0],
        scale=np.where(ranges > 0, ranges, abs(front.values).max(axis=0, initial=1)).tolist(),
    )


@rereading
def _earlier(desk: Desk, job_id: str, point_id: int | None, options: Options) -> tuple[Origin, dict[str, Any] | None]:
    record, front = desk.library.job(job_id)
    if point_id is None:
        return origin_of(record, front, None, options), None
    require_one_front(front)
    position = front.require_position(point_id)
    solution = desk.store.solutions(job_id, front, np.array([position]))[0].tolist()
    return origin_of(record, front, position, options), desk.library.judge(record).problem.named(solution)


def _require_plan_where_needed(arguments: SolveArguments) -> None:
    if arguments.point_id is not None and arguments.from_job is None:
        raise InputError('$.point_id: it names a plan of an earlier job. Give "from_job" too.')
    if arguments.stay_close and arguments.point_id is None:
        raise InputError('$.stay_close: it needs the plan to stay close to. Give "from_job" and "point_id".')
    if arguments.point_id is not None and not arguments.stay_close and arguments.goal != "front":
        raise InputError(
            f"$.point_id: the goal {arguments.goal} says itself where to search. "
            'Leave one of them out, or add "stay_close".'
        )
