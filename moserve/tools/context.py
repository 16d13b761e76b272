"""What the tools work with."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import wraps
from typing import ParamSpec, TypeVar

from moserve.jobs.record import JobRecord
from moserve.jobs.scheduler import Scheduler
from moserve.jobs.solutions import SolutionGone
from moserve.jobs.store import Store
from moserve.rpc.content import Progress
from moserve.tools.assistants import Assistants, lightly
from moserve.tools.library import Library
from moserve.tools.views import progress_message
from schemas.effort import TooHeavy

T = TypeVar("T")
P = ParamSpec("P")

MOST_RETRIES = 5


def rereading(read: Callable[P, T]) -> Callable[P, T]:
    """For what reads a front and then its solutions: start over if a running job drops one of them in between."""

    @wraps(read)
    def patient(*arguments: P.args, **keywords: P.kwargs) -> T:
        for _ in range(MOST_RETRIES):
            with suppress(SolutionGone):
                return read(*arguments, **keywords)
        return read(*arguments, **keywords)

    return patient


@dataclass(frozen=True)
class Desk:
    """All that an assistant has. A tool that asks for no more is taken there if it proves heavy."""

    store: Store
    library: Library
    warnings: list[str]  # about the call's arguments


@dataclass(frozen=True)
class Context(Desk):
    scheduler: Scheduler
    assistants: Assistants
    progress: Progress

    async def do(self, function: Callable[..., T], *arguments: object) -> T:
        """Call a function of a Desk and these arguments, on a thread or else in an assistant."""
        with suppress(TooHeavy):
            return await lightly(function, self, *arguments)
        return await self.assistants.run(function, arguments, self.warnings, lambda note: self.progress(note, 0))

    async def wait_for(
        self, job_id: str, seconds: float, until: Callable[[JobRecord], bool] = lambda record: False
    ) -> None:
        """Until the job ends or so many seconds have passed, telling the caller how it goes."""
        deadline = time.monotonic() + seconds

        def report(record: JobRecord) -> bool:
            self.progress(progress_message(record), min(deadline - time.monotonic(), record.seconds_left))
            return until(record)

        await self.scheduler.wait(job_id, seconds, report)

    async def wait_until_read(self, job_id: str, seconds: float) -> None:
        await self.wait_for(job_id, seconds, until=lambda record: record.is_read)
