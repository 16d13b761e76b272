"""Getting a job done by the workers. Until its kernels are compiled, it runs on a worker that interprets them."""

import signal
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any

import anyio
from anyio import to_thread
from anyio.abc import TaskGroup

from moserve.jobs.compiler import Compiler
from moserve.jobs.errands import GAINS_ENTRY, GainsErrand
from moserve.jobs.pool import Child, ChildGone, Pool
from moserve.jobs.record import CANCELLED, INTERRUPTED, JobRecord
from moserve.jobs.store import Store
from schemas.jobs import Ending
from solvers.registry import CORE_ENTRY, entries_of

POLL_INTERVAL_S = 0.05
SPARE_DELAY_S = 1.0  # a spare worker starts only beside a longer job, since its imports take a core for a moment
WORKERS_TRIED = 3  # an idle worker may have been killed a moment before it is given a job


class Crew:
    def __init__(self, store: Store, tasks: TaskGroup, size: int, cluster: str | None) -> None:
        self._store, self._tasks, self._compiler = store, tasks, Compiler()
        self._workers = Pool("moserve.jobs.worker", [str(store.home), *filter(None, [cluster])], size)
        self._interpreters = Pool("moserve.jobs.worker", [str(store.home)], size, interprets=True)
        self._is_closed = False
        tasks.start_soon(self.warm_up)
        tasks.start_soon(self._compiler.run, self._settle_in)

    async def warm_up(self) -> None:
        await (self._interpreters if self._compiler.missing([CORE_ENTRY]) else self._workers).warm_up()

    async def run(self, record: JobRecord) -> Ending:
        """Return the ending that applies if no worker has recorded one."""
        if self._compiler.missing(entries := entries_of(record.kind, record.method)):
            with self._compiler.hurrying(entries):
                if ending := await self._run_until_compiled(record, entries):
                    return ending
        with self._compiler.making_way():
            return await self._run_compiled(record)

    async def run_errand(self, errand: GainsErrand) -> Any:
        """None if its worker dies. One that is left in the middle of an errand is ended."""
        pool = self._interpreters if self._compiler.missing([GAINS_ENTRY]) else self._workers
        if (worker := await pool.take()) is None:
            return None
        try:
            answer = await worker.ask(errand)
        except ChildGone:
            return None
        except BaseException:
            self._tasks.start_soon(worker.close)
            raise
        pool.give_back(worker)
        return answer

    async def close(self) -> None:
        self._is_closed = True
        self._compiler.close()
        async with anyio.create_task_group() as tasks:
            tasks.start_soon(self._workers.close)
            tasks.start_soon(self._interpreters.close)

    async def _run_until_compiled(self, record: JobRecord, entries: list[str]) -> Ending | None:
        """None if the job is left for the compiled kernels, which go on from its points as a resume does."""
        if (worker := await self._interpreters.take()) is None:
            return INTERRUPTED

        async def relieve() -> None:
            while self._compiler.missing(entries):
                await anyio.sleep(POLL_INTERVAL_S)
            await self._workers.warm_up()
            await worker.close()

        if complaint := await _attempt(worker, record, beside=relieve):
            return Ending("failed", message=complaint)
        if worker.exit_code is None:
            self._interpreters.give_back(worker)
        while not self._is_closed:
            if not await to_thread.run_sync(self._store.is_wanted, record):
                return CANCELLED
            if not self._compiler.missing(entries):
                await to_thread.run_sync(self._store.requeue, record)
                return None
            await anyio.sleep(POLL_INTERVAL_S)
        return INTERRUPTED

    async def _run_compiled(self, record: JobRecord, tries: int = WORKERS_TRIED) -> Ending:
        if not await to_thread.run_sync(self._store.is_wanted, record):
            return CANCELLED
        if (worker := await self._workers.take()) is None:
            return INTERRUPTED
        if complaint := await _attempt(worker, record, beside=self._start_spare):
            return Ending("failed", message=complaint)
        if worker.exit_code is None:
            self._workers.give_back(worker)
        elif tries > 1 and await to_thread.run_sync(self._is_unstarted, record):
            return await self._run_compiled(record, tries - 1)
        return ending_for(worker.exit_code)

    def _is_unstarted(self, record: JobRecord) -> bool:
        return self._store.record(record.job_id).awaits(record.attempt)

    async def _settle_in(self) -> None:
        """Once everything is compiled."""
        await self._interpreters.dismiss_idle()
        await self._workers.warm_up()

    async def _start_spare(self) -> None:
        await anyio.sleep(SPARE_DELAY_S)
        with anyio.CancelScope(shield=True):
            await self._workers.warm_up()


async def _attempt(worker: Child, record: JobRecord, beside: Callable[[], Coroutine[Any, Any, None]]) -> str | None:
    """Return once the worker is through with the job or dead, with its complaint if it has one."""
    complaint = None
    async with anyio.create_task_group() as tasks:
        tasks.start_soon(beside)
        with suppress(ChildGone):
            complaint = await worker.ask((record.job_id, record.attempt))
        tasks.cancel_scope.cancel()
    if complaint:
        await worker.close()
    return complaint


def ending_for(exit_code: int | None) -> Ending:
    if not exit_code:
        return INTERRUPTED
    if exit_code < 0 and -exit_code not in (signal.SIGSEGV, signal.SIGABRT, signal.SIGILL, signal.SIGFPE):
        return Ending("stopped", "interrupted", "Its worker process was killed, perhaps for lack of memory.")
    return Ending("failed", message=f"Its worker process crashed (exit code {exit_code}); see the server's stderr.")
