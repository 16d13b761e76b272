"""Waiting for a job, with a live line in a terminal or a notebook."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf

from moserve.api.display import in_notebook, progress_line
from moserve.client import Client
from moserve.client.clients import ACTIVE, require_accepted
from moserve.client.connection import Json, ProgressCallback

REFRESH_S = 0.25


@dataclass(frozen=True)
class Following:
    """The arguments that say how to wait, which the server does not see."""

    progress: bool | None = None
    on_progress: ProgressCallback | None = None
    wait_s: float | None = None

    def __post_init__(self) -> None:
        if self.wait_s is not None and not self.wait_s >= 0:
            raise ValueError(f"wait_s is {self.wait_s}. Give 0 or more seconds, or leave it out to wait for the end.")

    def follow(self, client: Client, job: Json) -> Json:
        """The job once it has ended or `wait_s` has passed. Ctrl-C cancels it."""
        deadline = time.monotonic() + (inf if self.wait_s is None else self.wait_s)
        cancellations = _task_cancellations()
        try:
            with _live_line(self.progress) as show:
                while job["status"] in ACTIVE and (left_s := deadline - time.monotonic()) > 0:
                    if _task_cancellations() > cancellations:
                        raise KeyboardInterrupt
                    line = progress_line(job)
                    show(f"{line} · {'interrupting' if in_notebook() else 'Ctrl-C'} keeps what is found")
                    if self.on_progress:
                        self.on_progress(job["elapsed_s"], line)
                    job = client.get_job(job["job_id"], wait_s=min(REFRESH_S, left_s))
        except KeyboardInterrupt:
            return client.cancel_job(job["job_id"])
        except BaseException:
            if client.is_open:
                client.cancel_job(job["job_id"])  # nobody is left to collect it
            raise
        return require_accepted(job)


def _task_cancellations() -> int:
    """Under `asyncio.run`, Ctrl-C raises nothing. It cancels the task, which would notice only at its next await."""
    try:
        return sys.modules["asyncio"].current_task().cancelling()
    except (KeyError, RuntimeError, AttributeError):  # no asyncio, no loop or no task
        return 0


@contextmanager
def _live_line(is_wanted: bool | None) -> Iterator[Callable[[str], object]]:
    if is_wanted is not False and in_notebook():
        handle = sys.modules["IPython.display"].display({"text/plain": ""}, raw=True, display_id=True)
        try:
            yield lambda line: handle.update({"text/plain": line}, raw=True)
        finally:
            handle.update({"text/plain": ""}, raw=True)
    elif is_wanted or (is_wanted is None and sys.stderr and sys.stderr.isatty()):
        try:
            yield _overwrite
        finally:
            _overwrite("")
    else:
        yield lambda _: None


def _overwrite(line: str) -> None:
    width = shutil.get_terminal_size().columns - 1  # a line that wraps could not be overwritten
    print(f"\r{line:{width}.{width}}", end="\r", file=sys.stderr, flush=True)
