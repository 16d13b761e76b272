"""Tools that read a job's points."""

import numpy as np

from moserve.jobs.facets import facets_through, listed_facets
from moserve.jobs.front import Front, Positions
from moserve.jobs.record import JobRecord
from moserve.tools.context import Context, rereading
from moserve.tools.fitting import ANSWER_BYTES, SOLUTION_SHARE, abridged, how_many_fit, shortened, size_of
from schemas.errors import InputError
from schemas.jobs import Facet, Point
from schemas.options import position_of, validate_limits
from schemas.tools import FrontPage, GetFrontArguments, GetSolutionArguments, Solution
from solvers.front.facets import Facets

PAGE_SIZE = 50
PAGE_FRAME_BYTES = 100
ROOM_WITH_CONSTRAINTS = 16_000
LEAST_ROOM = 3000


def get_front(context: Context, arguments: GetFrontArguments) -> FrontPage:
    record, front = context.library.any_job(arguments.job_id)
    if not record.is_read:
        return FrontPage(objectives=[], points=[], total=0, next_offset=None)
    names = front.names
    validate_limits(arguments.limits, names)
    sort_by = 0 if arguments.sort_by is None else position_of(arguments.sort_by, names, "$.sort_by")
    matching = front.within(arguments.limits)
    chosen = front.spread(matching, arguments.spread) if arguments.spread else matching
    if arguments.facets:
        return _facet_page(_facets_of(context, record), front, chosen, sort_by, arguments)
    end = arguments.offset + (arguments.limit or arguments.spread or PAGE_SIZE)
    points = front.points(front.sorted(chosen, sort_by)[arguments.offset : end])
    if not (arguments.limit or arguments.spread):
        del points[max(how_many_fit(points, ANSWER_BYTES - PAGE_FRAME_BYTES - size_of(names)), 1) :]
        end = arguments.offset + len(points)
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
    # A model's explanation only sums its constraints up. Any other's may have a row for each, which its plan has not.
    details = judge.explain(compact) if is_whole or judge.has_plans else judge.plan(compact, may_pivot=True)
    solution = Solution(
        point_id=point.id,
        values=point.values,
        proven=point.proven,
        solution=problem.named(compact),
        details=details + (judge.constraint_rows(compact, constraints) if constraints else []),
        target=point.target,
        drawing=problem.drawing(compact),
    )
    if record.options.all_solutions:
        solution.alternatives = list(map(problem.named, context.store.alternatives(record.job_id, point.id)))
        solution.alternative_count = len(solution.alternatives)
    room = ROOM_WITH_CONSTRAINTS if constraints else max(ANSWER_BYTES - _choice_bytes(front), LEAST_ROOM)
    if not is_whole and size_of(solution) > room:
        _abridge(solution, room)
    return solution


def _facets_of(context: Context, record: JobRecord) -> Facets:
    if facets := context.store.facets(record.job_id):
        return facets
    if record.options.goal == "supported" and record.status != "complete":
        raise InputError(f"$.facets: they are known once the job is complete, and it is {record.status}.")
    raise InputError('$.facets: the job has none. Solve with "goal": "supported", for a single front that has points.')


def _facet_page(
    facets: Facets, front: Front, chosen: Positions, sort_by: int, arguments: GetFrontArguments
) -> FrontPage:
    def points_on(listed: list[Facet]) -> list[Point]:
        ids = np.unique([point_id for facet in listed for point_id in facet.points])
        return front.points(front.sorted(front.ids.searchsorted(ids), sort_by))

    rows = facets_through(facets, front, chosen)
    listed = listed_facets(facets, front, rows[arguments.offset :][: arguments.limit or PAGE_SIZE])
    room = ANSWER_BYTES - PAGE_FRAME_BYTES - size_of(front.names)
    while not arguments.limit and len(listed) > 1 and size_of([listed, points_on(listed)]) > room:
        listed.pop()
    end = arguments.offset + len(listed)
    return FrontPage(
        objectives=front.names,
        points=points_on(listed),
        total=len(rows),
        next_offset=end if end < len(rows) else None,
        facets=listed,
    )


def _choice_bytes(front: Front) -> int:
    """What `choose` may add to a solution: its rule, and for each objective a neighbour that names them all."""
    names = sum(size_of(objective.label()) + 35 for objective in front.objectives)
    return 300 + len(front.objectives) * (100 + names)


def _abridge(solution: Solution, room: int) -> None:
    """The plan comes first: the solution and its tables. Other solutions and the drawing get what they leave."""
    details, alternatives, drawing = solution.details, solution.alternatives, solution.drawing
    start = abridged(solution.solution, int(SOLUTION_SHARE * room))
    solution.solution, solution.details, solution.drawing = start or solution.solution, [], None
    solution.alternatives = None if alternatives is None else []
    what = (
        "The solution is incomplete here, because of its size"
        if start
        else "The solution is whole, but the rest is cut"
    )
    solution.abridged = f'{what}. Call export, or again with "whole": true.'
    solution.details = shortened(details, room - size_of(solution))
    if alternatives:
        solution.alternatives = alternatives[: how_many_fit(alternatives, room - size_of(solution))]
    if size_of(solution) + size_of({"drawing": drawing}) <= room:
        solution.drawing = drawing
