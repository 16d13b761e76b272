"""Tools that read a job's points."""

import numpy as np

from moserve.jobs.front import Front
from moserve.jobs.record import JobRecord
from moserve.tools.context import Context, rereading
from moserve.tools.fitting import abridged, how_many_fit, shortened, size_of
from schemas.errors import InputError
from schemas.options import position_of, validate_limits
from schemas.tools import FrontPage, GetFrontArguments, GetSolutionArguments, Solution

PAGE_SIZE = 50
RESULT_BYTES = 16_000


def get_front(context: Context, arguments: GetFrontArguments) -> FrontPage:
    _, front = context.library.job(arguments.job_id)
    names = front.names
    validate_limits(arguments.limits, names)
    sort_by = 0 if arguments.sort_by is None else position_of(arguments.sort_by, names, "$.sort_by")
    matching = front.within(arguments.limits)
    chosen = front.spread(matching, arguments.spread) if arguments.spread else matching
    end = arguments.offset + (arguments.limit or arguments.spread or PAGE_SIZE)
    points = front.points(front.sorted(chosen, sort_by)[arguments.offset : end])
    return FrontPage(
        objectives=names, points=points, total=len(matching), next_offset=end if end < len(chosen) else None
    )


@rereading
def get_solution(context: Context, arguments: GetSolutionArguments) -> Solution:
    record, front = context.library.job(arguments.job_id)
    position = front.require_position(arguments.point_id)
    return solution_at(context, record, front, position, arguments.whole, arguments.constraints)


def require_one_front(front: Front) -> None:
    if front.fronts:
        raise InputError(f"$.job_id: {front.fronts.refusal}")


def solution_at(
    context: Context,
    record: JobRecord,
    front: Front,
    position: int,
    is_whole: bool,
    constraints: list[str] | None = None,
) -> Solution:
    positions = np.array([position])
    (point,), (stored,) = front.points(positions), context.store.solutions(record.job_id, front, positions)
    judge = context.library.judge(record)
    problem, compact = judge.problem, stored.tolist()
    solution = Solution(
        point_id=point.id,
        values=point.values,
        proven=point.proven,
        solution=problem.named(compact),
        details=judge.explain(compact) + (judge.constraint_rows(compact, constraints) if constraints else []),
        target=point.target,
        drawing=problem.drawing(compact),
    )
    if record.options.all_solutions:
        solution.alternatives = list(map(problem.named, context.store.alternatives(record.job_id, point.id)))
        solution.alternative_count = len(solution.alternatives)
    if not is_whole and size_of(solution) > RESULT_BYTES:
        _abridge(solution)
    return solution


def _abridge(solution: Solution) -> None:
    start = abridged(solution.solution)
    solution.solution = start or solution.solution
    if solution.alternatives:
        del solution.alternatives[
            how_many_fit(solution.alternatives, (RESULT_BYTES - size_of(solution.solution)) // 2) :
        ]
    details, solution.details = solution.details, []
    if size_of(solution) > 3 * RESULT_BYTES // 4:
        solution.drawing = None
    solution.details = shortened(details, RESULT_BYTES - size_of(solution))
    what = (
        "The solution is incomplete here, because of its size"
        if start
        else "The solution is whole, but the rest is cut"
    )
    solution.abridged = f'{what}. Call export, or again with "whole": true.'
