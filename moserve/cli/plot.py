"""`moserve plot`, and the plot in a report."""

import argparse

from rich.text import Text

from moserve.cli.output import (
    Parts,
    labelled_values,
    plain_console,
    print_json,
    print_parts,
    require_picture_file,
    write_picture,
)
from moserve.cli.points import job_of, point_id_of, spread_of, values_of
from moserve.cli.scatter import BOUND, MARK, STYLES, drawable, scatter
from moserve.cli.status import CommandError
from moserve.cli.streams import legible
from moserve.client import Client
from moserve.senses import better_side
from schemas.gaps import gap_of
from schemas.jobs import Job
from schemas.options import position_of
from schemas.text import counted

PLOTTED_POINTS = 600


def plot(client: Client, arguments: argparse.Namespace) -> None:
    require_picture_file(arguments.output, arguments.overwrite)
    (_write if arguments.output else _print)(client, arguments)


def can_draw(job: Job) -> bool:
    """Paths to all nodes have a front for each, which one plot would mix."""
    is_one_front = not any(point.target for point in job.preview)
    return is_one_front and len(job.objectives) > 1


def front_plot(client: Client, job: Job, axes: tuple[int, int] = (0, 1), point_id: int | None = None) -> Parts:
    """With a legend. It marks a point, by default the knee."""
    points = [[point.values[k] for k in axes] for point in spread_of(client, job.job_id, PLOTTED_POINTS).points]
    if point_id is None:
        knee = client.choose(job.job_id, whole=False)["point"]
        name, values = f"point {knee['id']}, the knee", knee["values"]
    else:
        name, values = f"point {point_id}", values_of(client, job.job_id, point_id)
    outline = None if job.status == "complete" else client.watch_job(job.job_id, limit=1).get("bound")
    bound = [[vertex[k] for k in axes] for vertex in outline or ()]
    labels = [legible(f"{job.objectives[k].label()}, {better_side(job.objectives[k].sense)}") for k in axes]
    drawn = scatter(points, labels, plain_console().width, [values[k] for k in axes], bound)
    legend = {MARK: f"{name}: {labelled_values(job, values)}"}
    if any(span.style == STYLES[BOUND] for span in drawn.spans):  # it may be out of view, or under the points
        legend[BOUND] = "the bound: a better plan can lie only between it and the points"
    keys = (Text.assemble((drawable(sign), STYLES[sign]), f" {legible(words)}") for sign, words in legend.items())
    return [drawn, *keys]


def _write(client: Client, arguments: argparse.Namespace) -> None:
    point_id = point_id_of(client, arguments.job, arguments.point_id)
    result = client.plot(arguments.job, point_id, axes=arguments.axes, view=arguments.view)
    write_picture(result.pop("png"), arguments.output, arguments.overwrite)
    if arguments.json:
        print_json(result)
    else:
        print_parts([result["caption"]])


def _print(client: Client, arguments: argparse.Namespace) -> None:
    if arguments.view == "plan" or arguments.json:
        raise CommandError(f"{'--json' if arguments.json else '--view plan'} goes with a picture. Add -o FILE.png.")
    job = job_of(client, arguments.job)
    if not job.point_count:
        raise CommandError(f"the job is {job.status}, and has no point to draw.")
    point_id = point_id_of(client, job.job_id, arguments.point_id)
    if not can_draw(job):
        client.choose(job.job_id, whole=False)  # it says why several fronts have no one picture
        raise CommandError("a plot in the terminal needs two objectives. Add -o FILE.png for a picture.")
    names = [objective.name for objective in job.objectives]
    axes = [position_of(name, names, "$.axes") for name in arguments.axes or names[:2]]
    if len(axes) != 2 or axes[0] == axes[1]:
        raise CommandError("--axes: the terminal takes two different objectives. With -o FILE.png there may be more.")
    proof = "proven" if job.status == "complete" else gap_of(job)
    heading = f"{job.name}, {job.state()}: {counted(job.point_count, 'point')}, {proof}"
    print_parts([heading, "", *front_plot(client, job, (axes[0], axes[1]), point_id)])
