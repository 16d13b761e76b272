"""Tools that make files and pictures of a job."""

import io
from functools import partial
from typing import BinaryIO

import numpy as np

from moserve.exports import FORMATS
from moserve.exports.charts import charts_of
from moserve.exports.figure import save_front, save_plan
from moserve.exports.json_export import write_bare_json
from moserve.exports.result import FrontView, Plan, Result, point_name, status_line, values_line
from moserve.formats.places import user_path
from moserve.formats.writing import new_file
from moserve.jobs.facets import listed_facets
from moserve.jobs.front import Front, Positions
from moserve.jobs.record import JobRecord
from moserve.rpc.content import Answer, png_image
from moserve.tools.context import Desk, rereading
from moserve.tools.results import require_one_front
from moserve.tools.views import full_view
from schemas.checks import require_distinct
from schemas.effort import meter
from schemas.errors import InputError, listing, unknown
from schemas.exporting import Export, ExportArguments, Plot, PlotArguments
from schemas.jobs import Facet
from schemas.options import position_of
from schemas.text import printable

POINT_BYTES = 100  # of input, which takes about as long to read as a point takes to write
MOST_PIXELS = 1100  # along a picture's longer side: models scale a larger one down, and pay for every pixel


@rereading
def export(desk: Desk, arguments: ExportArguments) -> Answer[Export]:
    path = user_path(arguments.path)
    if not (format_ := FORMATS.get(path.suffix.lower())):
        raise unknown("$.path", "file ending", path.suffix, FORMATS)
    record = desk.store.record(arguments.job_id)
    if not (record.is_read or record.is_active) and format_ is FORMATS[".json"]:
        write, count = partial(write_bare_json, full_view(record, Front.empty([]))), 0
    elif arguments.point_id is not None:
        record, front = _job(desk, record, is_whole=False)
        position = front.require_position(arguments.point_id)
        write, count = partial(format_.write_plan, plan_at(desk, record, front, position)), 1
    else:
        record, front = _job(desk, record, is_whole=True)
        meter().note(f"Writing {path.name}")
        if not format_.takes_several_fronts:
            require_one_front(front)
        write, count = partial(format_.write_front, result_of(desk, record, front)), len(front)
    with new_file(path, arguments.overwrite) as file:
        write(file)
    link = {"type": "resource_link", "uri": path.as_uri(), "name": path.name, "mimeType": format_.media_type}
    return Answer(Export(str(path), count), [link])


@rereading
def plot(desk: Desk, arguments: PlotArguments) -> Answer[Plot]:
    record, front = _job(desk, desk.store.record(arguments.job_id), is_whole=arguments.view == "front")
    if arguments.view == "front" or arguments.point_id is None:
        require_one_front(front)
    position, picture = None if arguments.point_id is None else front.require_position(arguments.point_id), io.BytesIO()
    if arguments.view == "front":
        caption = _plot_front(record, front, position, arguments.axes, picture)
    elif arguments.axes is not None:
        raise InputError('$.axes: a plan has none. Leave them out, or give "view": "front".')
    elif not len(front):
        raise InputError(f"$.job_id: the job is {record.status}, and has no plan to draw.")
    else:
        caption = _plot_plan(plan_at(desk, record, front, _knee(front) if position is None else position), picture)
    return Answer(Plot(printable(caption)), [png_image(picture.getvalue())])


def result_of(desk: Desk, record: JobRecord, front: Front) -> Result:
    order = front.sorted(np.arange(len(front)))
    return Result(
        job=full_view(record, front),
        judge=desk.library.judge(record),
        points=front.points(order),
        solutions=desk.store.solutions(record.job_id, front, order),
        alternatives_of=partial(desk.store.alternatives, record.job_id) if record.options.all_solutions else None,
        knee=int(np.flatnonzero(order == _knee(front))[0]) if len(front) else 0,
        bound=record.bound,
        list_facets=partial(_all_facets, desk, record, front),
    )


def plan_at(desk: Desk, record: JobRecord, front: Front, position: int) -> Plan:
    positions: Positions = np.array([position])
    (point,), (solution,) = front.points(positions), desk.store.solutions(record.job_id, front, positions)
    return Plan(
        job=full_view(record, front),
        judge=desk.library.judge(record),
        point=point,
        solution=solution.tolist(),
        alternatives=desk.store.alternatives(record.job_id, point.id) if record.options.all_solutions else None,
        is_knee=len(front) > 1 and not front.fronts and position == _knee(front),
    )


def _job(desk: Desk, record: JobRecord, is_whole: bool) -> tuple[JobRecord, Front]:
    record.require_read()
    points_bytes = POINT_BYTES * record.point_count + record.solution_bytes
    meter().charge(desk.store.document_bytes(record) + points_bytes * is_whole)
    return desk.library.job(record.job_id)


def _all_facets(desk: Desk, record: JobRecord, front: Front) -> list[Facet]:
    facets = desk.store.facets(record.job_id)
    return listed_facets(facets, front, np.arange(len(facets.weights))) if facets else []


def _knee(front: Front) -> int:
    return front.knee(np.arange(len(front)))


def _plot_front(record: JobRecord, front: Front, marked: int | None, axes: list[str] | None, file: BinaryIO) -> str:
    job, points = full_view(record, front), front.points(np.arange(len(front)))
    knee = _knee(front) if points else 0
    save_front(FrontView(job, points, knee, record.bound, _shown(front.names, axes), marked), file, "png", MOST_PIXELS)
    sentences = [status_line(job)]
    for position in dict.fromkeys([knee, knee if marked is None else marked] if points else []):
        sentences.append(f"{point_name(points[position], position == knee)}: {values_line(job, points[position])}")
    if record.bound:
        plan = "efficient plan within the job's limits" if record.options.limits else "plan"
        sentences.append(f"A better {plan} can lie only in the shaded area")
    return f"{'. '.join(sentences)}."


def _shown(names: list[str], axes: list[str] | None) -> list[int]:
    if axes is None:
        return list(range(len(names)))
    shown = [position_of(name, names, "$.axes") for name in axes]
    require_distinct(axes, "$.axes")
    if len(shown) < min(len(names), 2):
        raise InputError(f"$.axes: give at least two of {listing(names)}, or leave them out for all.")
    return shown


def _plot_plan(plan: Plan, file: BinaryIO) -> str:
    if not (charts := charts_of(plan)):
        is_empty = not any(table.rows for table in plan.tables)
        reason = "is empty" if is_empty else "has no routes, grid, times or amounts to draw"
        raise InputError(f"$.view: the plan of point {plan.point.id} {reason}. get_solution gives its tables.")
    save_plan(charts, plan, file, "png", MOST_PIXELS)
    titles = listing(chart.title for chart in charts)
    return f"{plan.standing()}. {values_line(plan.job, plan.point)}. Drawn: {titles}."
