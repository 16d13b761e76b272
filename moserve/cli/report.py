"""What `moserve solve` prints: a verdict, a plot, a few spread points and what to do next."""

import msgspec
from msgspec.structs import replace
from rich import box
from rich.console import Console, Group
from rich.table import Table
from rich.text import Text

from moserve.cli.plot import scatter
from moserve.client import Client
from schemas.gaps import amounts_of, gap_of
from schemas.jobs import RESUMABLE, Job
from schemas.numbers import Number
from schemas.problems.base import Table as Detail
from schemas.text import cell, counted, duration, named_values, printable
from schemas.tools import Choice, FrontPage, Solution

PLOTTED_POINTS = 600
TABLE_POINTS = 10
PROOFS = {
    "front": "to be the whole front",
    "supported": "to be the corners of the front's hull",
    "nadir": "to attain the nadir",
    "best": "to be the preferred efficient point",
}
STATUS_STYLES = {"complete": "bold green", "stopped": "bold yellow"}


def plain_console() -> Console:
    return Console(highlight=False, markup=False, emoji=False)


def print_report(client: Client, job: Job, is_limited: bool = False) -> None:
    console = plain_console()
    console.print(
        Text.assemble((printable(job.name), "bold"), (f"  {job.kind}, method {job.method}, job {job.job_id}", "dim"))
    )
    console.print(_verdict(job, is_limited))
    if amounts := amounts_of(job):
        console.print(printable(amounts))
    if job.preference_value is not None:
        console.print(f"Preference value: {cell(job.preference_value)}")
    if job.nadir:
        console.print(printable(f"The nadir is {labelled_values(job, job.nadir)}"))
    for note in filter(None, [job.message, *(f"Warning: {warning}" for warning in job.warnings)]):
        console.print(printable(note))
    if job.point_count > 2 and console.encoding.startswith("utf"):
        points = _spread(client, job, PLOTTED_POINTS).points
        x_label, y_label = (printable(objective.label()) for objective in job.objectives[:2])
        console.print(
            "",
            scatter([p.values[0] for p in points], [p.values[1] for p in points], x_label, y_label, console.width),
            sep="\n",
        )
    if job.point_count:
        console.print("", point_table(job, _spread(client, job, TABLE_POINTS)))
    for detail in _one_plan(client, job):
        console.print("", detail_table(detail))
    for purpose, command in _next_steps(job):
        console.print(Text.assemble((f"{purpose}: ", "dim"), command), soft_wrap=True)


def _one_plan(client: Client, job: Job) -> list[Detail]:
    """The only solution; or the knee's, where the user has said how to show a plan."""
    if job.point_count == 1:
        return msgspec.convert(client.get_solution(job.job_id, job.preview[0].id), Solution).details[:1]
    if not job.point_count or job.kind != "model":
        return []
    knee = msgspec.convert(client.choose(job.job_id, whole=False), Choice)
    return [replace(detail, title=f"{detail.title} of point {knee.point.id}, the knee") for detail in knee.details[:1]]


def labelled_values(job: Job, values: list[Number]) -> str:
    return named_values((objective.label() for objective in job.objectives), values)


def _verdict(job: Job, is_limited: bool) -> Text:
    figures = f"{counted(job.point_count, 'point')} in {duration(job.elapsed_s)}"
    if job.status == "complete":
        detail = f"{figures}, proven {PROOFS[job.goal] if len(job.objectives) > 1 else 'optimal'}"
        detail += " within the limits" if is_limited else ""
    elif job.status in RESUMABLE:
        detail = f"{figures}, {gap_of(job)}"
    else:
        detail = f"proven in {duration(job.elapsed_s)}"
    return Text.assemble((job.state(), STATUS_STYLES.get(job.status, "bold red")), f": {detail}")


def _spread(client: Client, job: Job, count: int) -> FrontPage:
    return msgspec.convert(client.get_front(job.job_id, spread=count), FrontPage)


def point_table(job: Job, page: FrontPage) -> Table:
    is_sample = len(page.points) < page.total
    caption = f"{len(page.points)} points of {page.total:,}" if is_sample else None
    table = Table(box=box.SIMPLE_HEAD, caption=caption, show_edge=False)
    for header in ("point", *(f"{o.label()}, {o.sense}" for o in job.objectives), "proven"):
        table.add_column(printable(header), justify="right", overflow="fold")
    for point in page.points:
        table.add_row(str(point.id), *map(cell, point.values), cell(point.proven))
    return table


def detail_table(detail: Detail) -> Group:
    table = Table(*map(printable, detail.columns), box=box.SIMPLE_HEAD, show_edge=False)
    for row in detail.rows:
        table.add_row(*map(cell, row))
    return Group(Text(printable(detail.title), "bold"), table)


def _next_steps(job: Job) -> list[tuple[str, str]]:
    steps = []
    if job.point_count > 1:
        steps.append(("Pick a plan", f"moserve choose {job.job_id}"))
        steps.append(("Explore them", f"moserve tui {job.job_id}"))
    if job.status in RESUMABLE and job.stop_reason not in ("numerics", "gap"):
        more_memory = " --memory-limit MB" if job.stop_reason == "memory_limit" else ""
        steps.append(("Go on", f"moserve resume {job.job_id}{more_memory}"))
    return steps
