"""Following a job or a call to its end, with a live line on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import msgspec
from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from moserve.cli.streams import legible
from moserve.client import Client
from moserve.client.clients import require_accepted
from moserve.client.connection import Json
from schemas.gaps import amounts_of, gap_of
from schemas.jobs import ACTIVE, Job
from schemas.text import COMPILING, amount, counted, duration

REFRESH_S = 0.15
WARMUP_ADVICE = "Run `moserve warmup` once, so that no later command has to compile."


def follow(client: Client, job: Json) -> tuple[Json, bool]:
    """The job once it has ended, and whether Ctrl-C cancelled it."""
    try:
        with _live_line() as show:
            while job["status"] in ACTIVE:
                show(_progress_line(msgspec.convert(job, Job)))
                job = client.get_job(job["job_id"], wait_s=REFRESH_S)
    except KeyboardInterrupt:
        return client.cancel_job(job["job_id"]), True
    return require_accepted(job), False


def call_with_progress(client: Client, tool: str, arguments: Json) -> Json:
    with _live_line() as show:

        def report(seconds: float, message: str) -> None:
            line = f"{legible(message)} · {duration(seconds)}"
            show(Text(COMPILING if message.startswith("compiling") else line))

        return client.call(tool, arguments, report)


def standing(job: Job) -> str:
    """How far an unfinished job has come: its gap, or its level of the goal priorities."""
    if not (level := job.level):
        return gap_of(job)
    unit = next(objective.unit for objective in job.objectives if objective.name == level.objective)
    bound = "" if level.bound is None else f", at best {amount(level.bound, unit)}"
    return legible(f"level {level.number} of {len(job.objectives)}: {level.objective}{bound}")


@contextmanager
def _live_line() -> Iterator[Callable[[Text], None]]:
    """It appears with its first text. Where there is no terminal, only a wait for the compiler is told of."""
    console, spinner, has_compiled = Console(stderr=True), Spinner("dots"), False
    live = Live(spinner, console=console, transient=True)

    def show(line: Text) -> None:
        nonlocal has_compiled
        is_compiling = line.plain.endswith(COMPILING)
        if console.is_terminal:
            spinner.update(text=line)
            live.start(refresh=True)
        elif is_compiling and not has_compiled:
            console.print(COMPILING)
        has_compiled |= is_compiling

    try:
        yield show
    finally:
        live.stop()
    if has_compiled:  # the compiler ends with the command, so quick commands alone take many runs to fill the cache
        console.print(WARMUP_ADVICE)


def _progress_line(job: Job) -> Text:
    if not job.kind:
        return Text(f"{legible(job.message or 'Waiting to be read.')} · {duration(job.elapsed_s)}")
    if job.phase == "compiling":
        so_far = f"{counted(job.point_count, 'point')} · {standing(job)}\n  " if job.point_count else ""
        return Text.assemble((so_far, "bold"), COMPILING)
    figures = f"{counted(job.point_count, 'point')} · {standing(job)} · {duration(job.elapsed_s)}"
    line = Text.assemble((figures, "bold"), (f" · {legible(job.phase)} · Ctrl-C keeps what is found", "dim"))
    return line.append(f"\n  {legible(amounts)}") if (amounts := amounts_of(job)) else line
