"""Tools that read a job's points."""

from functools import partial
from itertools import accumulate, takewhile

import msgspec
import numpy as np

from moserve.exports import WRITERS
from moserve.exports.result import Result
from moserve.formats.source import user_path
from moserve.formats.writing import new_file
from moserve.jobs.front import Front
from moserve.jobs.record import JobRecord
from moserve.tools.context import Context
from moserve.tools.views import full_view
from schemas.errors import InputError, unknown
from schemas.options import position_of, validate_limits
from schemas.problems.base import Table
from schemas.tools import Export, ExportArguments, FrontPage, GetFrontArguments, GetSolutionArguments, Solution

LONGEST_TABLE = 150
PAGE_SIZE = 50
ALTERNATIVES_BYTES = 8000  # the exports hold them all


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


def get_solution(context: Context, arguments: GetSolutionArguments) -> Solution:
    record, front = context.library.job(arguments.job_id)
    position = front.position_of(arguments.point_id)
    if position is None:
        raise InputError(
            f"$.point_id: the job has no point {arguments.point_id}; a better one may have replaced it. "
            "get_front lists the points."
        )
    return solution_at(context, record, front, position)


def solution_at(context: Context, record: JobRecord, front: Front, position: int) -> Solution:
    positions, problem = np.array([position]), context.library.problem(record)
    (point,), (solution,) = front.points(positions), context.store.solutions(record.job_id, front, positions)
    others = context.store.alternatives(record.job_id, point.id)
    sizes = accumulate(len(msgspec.json.encode(problem.named(other))) for other in others)
    shown = len(list(takewhile(lambda size: size <= ALTERNATIVES_BYTES, sizes)))
    return Solution(
        point_id=point.id,
        values=point.values,
        proven=point.proven,
        solution=problem.named(solution.tolist()),
        details=[_shortened(table) for table in problem.explain(solution.tolist())],
        drawing=problem.drawing(solution.tolist()),
        alternatives=[problem.named(other) for other in others[:shown]] if record.options.all_solutions else None,
        alternative_count=len(others) if record.options.all_solutions else None,
    )


def export(context: Context, arguments: ExportArguments) -> Export:
    path = user_path(arguments.path)
    if path.suffix.lower() not in WRITERS:
        raise unknown("$.path", "file ending", path.suffix, WRITERS)
    record, front = context.library.job(arguments.job_id)
    order = front.sorted(np.arange(len(front)))
    with new_file(path, arguments.overwrite) as file:
        solutions = context.store.solutions(record.job_id, front, order)
        alternatives_of = partial(context.store.alternatives, record.job_id) if record.options.all_solutions else None
        job, problem = full_view(record, front), context.library.problem(record)
        result = Result(job, problem, front.points(order), solutions, alternatives_of)
        WRITERS[path.suffix.lower()](result, file)
    return Export(str(path), len(front))


def _shortened(table: Table) -> Table:
    if len(table.rows) <= LONGEST_TABLE:
        return table
    return Table(
        f"{table.title} (first {LONGEST_TABLE} of {len(table.rows)})", table.columns, table.rows[:LONGEST_TABLE]
    )
