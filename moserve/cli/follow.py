"""Following a job to its end, with a live line on standard error."""

import msgspec
from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from moserve.client import Client
from moserve.client.connection import Json
from schemas.gaps import amounts_of, gap_of
from schemas.jobs import ACTIVE, Job
from schemas.text import COMPILING, counted, duration, printable

REFRESH_S = 0.15


def follow(client: Client, job: Json) -> tuple[Json, bool]:
    """The job once it has ended, and whether Ctrl-C cancelled it."""
    console, spinner, has_said_compiling = Console(stderr=True), Spinner("dots"), False
    try:
        with Live(spinner if console.is_terminal else Text(end=""), console=console, transient=True):
            while job["status"] in ACTIVE:
                spinner.update(text=_progress_line(msgspec.convert(job, Job)))
                if job["phase"] == "compiling" and not console.is_terminal and not has_said_compiling:
                    console.print(COMPILING)
                    has_said_compiling = True
                job = client.get_job(job["job_id"], wait_s=REFRESH_S)
    except KeyboardInterrupt:
        return client.cancel_job(job["job_id"]), True
    return job, False


def _progress_line(job: Job) -> Text:
    if job.phase == "compiling":
        return Text(COMPILING)
    figures = f"{counted(job.point_count, 'point')} · {gap_of(job)} · {duration(job.elapsed_s)}"
    line = Text.assemble((figures, "bold"), (f" · {job.phase} · Ctrl-C keeps what is found", "dim"))
    return line.append(f"\n  {printable(amounts)}") if (amounts := amounts_of(job)) else line
