"""Runs this server's jobs in turn, and lets callers wait for any job in the store."""

from collections.abc import Awaitable, Callable
from typing import Any

import anyio
from anyio import to_thread
from anyio.abc import TaskGroup
from msgspec.structs import replace

from moserve.failures import report_bug
from moserve.jobs.crew import POLL_INTERVAL_S, Crew
from moserve.jobs.database import StoreError
from moserve.jobs.errands import GainsErrand
from moserve.jobs.presence import Presence
from moserve.jobs.record import CANCELLED, INTERRUPTED, JobRecord
from moserve.jobs.store import Store, UnknownJob
from schemas.jobs import Ending

Reading = Callable[[JobRecord], Awaitable[Ending | None]]
"""Reads and stores a job's problem, or gives the ending of a job that gets none."""


class Scheduler:
    def __init__(self, store: Store, tasks: TaskGroup, worker_count: int, cluster: str | None) -> None:
        self.presence = Presence(store.home)
        self._store, self._tasks = store, tasks
        self._crew, self._turns = Crew(store, tasks, worker_count, cluster), anyio.Semaphore(worker_count)
        self._job_ended = anyio.Event()
        self._is_closing = False
        self._waiting: dict[tuple[str, int], anyio.CancelScope] = {}  # by job and attempt: those without a worker yet
        self._unrecorded: dict[str, tuple[int, Ending]] = {}  # endings that the store could not take

    def enqueue(self, record: JobRecord, reading: Reading | None = None) -> None:
        self._waiting[record.job_id, record.attempt] = anyio.CancelScope()
        self._tasks.start_soon(self._run, record, reading)

    def end_orphans(self) -> None:
        """Stop the jobs whose server is gone. Blocks."""
        for record in self._store.active_records():
            self._end_if_orphaned(record)

    def current_record(self, job_id: str) -> JobRecord:
        """The job, which is stopped first if its server is gone. Blocks."""
        record = self._store.record(job_id)
        return self._store.record(job_id) if self._end_if_orphaned(record) else record

    async def cancel(self, job_id: str) -> None:
        """Ask the job to stop, whichever server runs it."""
        self._stop_waiting(await to_thread.run_sync(self._store.cancel, job_id))

    async def delete(self, job_id: str) -> None:
        """A worker stops as soon as it finds its job gone."""
        self._stop_waiting(await to_thread.run_sync(self._store.delete, job_id))

    async def wait(self, job_id: str, seconds: float, on_poll: Callable[[JobRecord], object] | None = None) -> None:
        """Return when the job has ended, or after so many seconds, or once `on_poll` returns True."""
        deadline = anyio.current_time() + seconds
        while True:
            job_ended, is_closing = self._job_ended, self._is_closing
            record = await to_thread.run_sync(self.current_record, job_id)
            if not record.is_active or is_closing or anyio.current_time() >= deadline or (on_poll and on_poll(record)):
                return
            with anyio.move_on_after(min(POLL_INTERVAL_S, deadline - anyio.current_time())):
                await job_ended.wait()

    async def run_errand(self, errand: GainsErrand) -> Any:
        """It takes its turn as a job does."""
        async with self._turns:
            return await self._crew.run_errand(errand)

    async def close(self) -> None:
        """Stop every job of this server, keeping its points, and end all waits."""
        for scope in self._waiting.values():
            scope.cancel()
        await self._crew.close()
        self._is_closing = True

    def _stop_waiting(self, record: JobRecord) -> None:
        if scope := self._waiting.get((record.job_id, record.attempt)):
            scope.cancel()

    async def _run(self, record: JobRecord, reading: Reading | None) -> None:
        try:
            ending = await self._take_turn(record, reading)
        except Exception as error:  # it must not end the other jobs
            ending = _ending_after(error)
        try:
            await to_thread.run_sync(self._store.end, record.job_id, record.attempt, ending)
        except StoreError:
            self._unrecorded[record.job_id] = record.attempt, ending
        self._job_ended.set()
        self._job_ended = anyio.Event()
        await self._crew.warm_up()

    async def _take_turn(self, record: JobRecord, reading: Reading | None) -> Ending:
        """Return the ending that applies if none has been recorded."""
        key = record.job_id, record.attempt
        try:
            with self._waiting[key] as waiting:
                if reading:
                    if ending := await reading(record):
                        return ending
                    read = await to_thread.run_sync(self._store.record, record.job_id)
                    record = replace(record, kind=read.kind, method=read.method)
                await self._turns.acquire()
        finally:
            del self._waiting[key]
        if waiting.cancelled_caught:
            return INTERRUPTED
        try:
            return await self._crew.run(record)
        finally:
            self._turns.release()

    def _end_if_orphaned(self, record: JobRecord) -> bool:
        if unrecorded := self._unrecorded.get(record.job_id):
            self._store.end(record.job_id, *unrecorded)  # if the store is still unusable, the caller hears why
            self._unrecorded.pop(record.job_id, None)
            return True
        is_orphaned = record.is_active and not self.presence.is_alive(record.owner)
        if is_orphaned:
            self._store.end(record.job_id, record.attempt, INTERRUPTED)
        return is_orphaned


def _ending_after(error: Exception) -> Ending:
    match error:
        case ExceptionGroup():
            return _ending_after(error.exceptions[0])
        case UnknownJob():
            return CANCELLED
        case StoreError():
            return Ending("failed", message=str(error))
        case OSError():
            return Ending("failed", message=f"A worker process could not be started: {error.strerror}.")
    return Ending("failed", message=report_bug(error))
