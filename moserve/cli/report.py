"""What `moserve solve` prints: a verdict, what a what-if has moved, a plot, a few points and what to do next."""

import re

import msgspec
from msgspec.structs import replace
from rich.text import Text

from moserve.cli.follow import standing
from moserve.cli.output import Parts, detail_table, labelled_values, plain_console, point_table, print_parts, spaced
from moserve.cli.plot import can_draw, front_plot
from moserve.cli.points import spread_of
from moserve.cli.streams import legible
from moserve.cli.terms import in_shell_terms
from moserve.client import Client
from schemas.gaps import amounts_of
from schemas.jobs import RESUMABLE, Job
from schemas.problems.base import Table
from schemas.text import cell, counted, duration
from schemas.tools import Choice, Solution

TABLE_POINTS = 10
PROOFS = {
    "front": "to be the whole front",
    "supported": "to be the corners of the front's hull",
    "nadir": "to attain the nadir",
    "best": "to be the preferred efficient point",
    "priorities": "to be the best by the priorities",
}
STATUS_STYLES = {"complete": "bold green", "stopped": "bold yellow"}

# Each finding of a what-if starts a line. Names may hold full stops, and "Better: ..." belongs to the sentence before.
_FINDING = re.compile(r"(?<=\.) (?=(?:No|The|There|This|With) )")


def print_report(client: Client, job: Job) -> None:
    origin = f", from job {job.from_job}" if job.from_job else ""
    about = "  " + f"{job.kind}, method {job.method}, " * bool(job.kind) + f"job {job.job_id}{origin}"
    parts: Parts = [Text.assemble((legible(job.name), "bold"), (about, "dim")), _verdict(job), *_notes(job)]
    if job.summary:
        parts += ["", *_FINDING.split(job.summary)]
    if job.point_count > 2 and can_draw(job):
        parts += ["", *front_plot(client, job)]
    if job.point_count:
        parts += ["", point_table(job, spread_of(client, job.job_id, TABLE_POINTS))]
    print_parts([*parts, *spaced(map(detail_table, _one_plan(client, job))), ""])
    for purpose, command in _next_steps(job):
        plain_console().print(Text.assemble((f"{purpose}: ", "dim"), command), soft_wrap=True)


def _notes(job: Job) -> list[str]:
    facets = job.statistics.get("facets", 0) * (len(job.objectives) > 1)
    notes = [
        job.scope,
        amounts_of(job),
        None if job.preference_value is None else f"Preference value: {cell(job.preference_value)}",
        f"The nadir is {labelled_values(job, job.nadir)}" if job.nadir else None,
        f"Its {counted(int(facets), 'facet')} and their weights are in a .json or .xlsx export." if facets else None,
        job.message and in_shell_terms(job.message),
        *(f"Warning: {in_shell_terms(warning)}" for warning in job.warnings),
    ]
    return list(filter(None, notes))


def _one_plan(client: Client, job: Job) -> list[Table]:
    """The only solution; or the knee's, where the user has said how to show a plan."""
    if job.point_count == 1:
        return msgspec.convert(client.get_solution(job.job_id, job.preview[0].id), Solution).details[:1]
    if not job.point_count or job.kind != "model":
        return []
    knee = msgspec.convert(client.choose(job.job_id, whole=False), Choice)
    return [replace(detail, title=f"{detail.title} of point {knee.point.id}, the knee") for detail in knee.details[:1]]


def _verdict(job: Job) -> Text:
    figures = f"{counted(job.point_count, 'point')} in {duration(job.elapsed_s)}"
    if job.status == "complete":
        claim = PROOFS[job.goal] if len(job.objectives) > 1 else "optimal"
        detail = f"{figures}, proven {claim}{' within the limits' * bool(job.scope)}"
    elif job.status in RESUMABLE:
        detail = f"{figures}, {'unproven from ' * bool(job.level)}{standing(job)}"
    else:
        detail = f"proven in {duration(job.elapsed_s)}"
    return Text.assemble((job.state(), STATUS_STYLES.get(job.status, "bold red")), f": {detail}")


def _next_steps(job: Job) -> list[tuple[str, str]]:
    steps, job_id = [], job.job_id
    if job.status == "infeasible":
        steps.append(("See what must give", f"moserve explain {job_id}"))
    if any(point.target for point in job.preview):
        steps.append(("See a path", f"moserve plan {job_id} --point POINT"))
    elif job.point_count > 1:
        steps += [("Pick a plan", f"moserve choose {job_id}"), ("See what they share", f"moserve explain {job_id}")]
    elif job.point_count:
        steps.append(("See what holds it back", f"moserve explain {job_id} --point {job.preview[0].id}"))
    if job.point_count > 1:
        steps.append(("Explore them", f"moserve tui {job_id}"))
    if job.point_count and not job.from_job:
        steps.append(("Ask what if", f"moserve solve --from-job {job_id} --change PATH=VALUE"))
    if job.point_count:
        steps.append(("Save a workbook", f"moserve export {job_id} plans.xlsx"))
    if job.status in RESUMABLE and job.stop_reason not in ("numerics", "gap"):
        more_memory = " --memory-limit MB" if job.stop_reason == "memory_limit" else ""
        more_time = " --time-limit SECONDS" if job.stop_reason == "time_limit" and not job.kind else ""
        steps.append(("Go on", f"moserve resume {job_id}{more_memory}{more_time}"))
    return steps
