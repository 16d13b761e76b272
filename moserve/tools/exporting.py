"""Tools that make files and pictures of a job."""

import io
from functools import partial

import numpy as np

from moserve.exports import WRITERS
from moserve.exports.figure import headline, write_png
from moserve.exports.result import Result
from moserve.formats.places import user_path
from moserve.formats.writing import new_file
from moserve.jobs.front import Front
from moserve.jobs.record import JobRecord
from moserve.rpc.content import Answer, png_image
from moserve.tools.context import Context, rereading
from moserve.tools.results import require_one_front
from moserve.tools.views import full_view
from schemas.errors import unknown
from schemas.exporting import Export, ExportArguments, Plot
from schemas.tools import JobArguments


@rereading
def export(context: Context, arguments: ExportArguments) -> Export:
    path = user_path(arguments.path)
    if path.suffix.lower() not in WRITERS:
        raise unknown("$.path", "file ending", path.suffix, WRITERS)
    record, front = context.library.job(arguments.job_id)
    if path.suffix.lower() not in (".json", ".csv"):
        require_one_front(front)
    with new_file(path, arguments.overwrite) as file:
        WRITERS[path.suffix.lower()](result_of(context, record, front), file)
    return Export(str(path), len(front))


@rereading
def plot(context: Context, arguments: JobArguments) -> Answer[Plot]:
    record, front = context.library.job(arguments.job_id)
    require_one_front(front)
    result, picture = result_of(context, record, front), io.BytesIO()
    write_png(result, picture)
    return Answer(Plot(headline(result)), [png_image(picture.getvalue())])


def result_of(context: Context, record: JobRecord, front: Front) -> Result:
    order = front.sorted(np.arange(len(front)))
    return Result(
        job=full_view(record, front),
        judge=context.library.judge(record),
        points=front.points(order),
        solutions=context.store.solutions(record.job_id, front, order),
        alternatives_of=partial(context.store.alternatives, record.job_id) if record.options.all_solutions else None,
        knee=int(np.flatnonzero(order == front.knee(order))[0]) if len(front) else 0,
        bound=record.bound,
    )
