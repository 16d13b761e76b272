"""Runs this server's jobs in turn, and lets callers wait for any job in the store."""

import contextlib
import signal
from collections.abc import Callable

import anyio
from anyio import to_thread
from anyio.abc import TaskGroup

from moserve.jobs.database import StoreError
from moserve.jobs.pool import WorkerPool
from moserve.jobs.presence import Presence
from moserve.jobs.record import JobRecord
from moserve.jobs.store import Store, UnknownJob
from schemas.errors import InputError
from schemas.jobs import Ending
from schemas.limits import MOST_QUEUED_JOBS

POLL_INTERVAL_S = 0.05
SPARE_DELAY_S = 1.0  # a spare worker starts only beside a longer job, since its imports take a core for a moment
WORKERS_TRIED = 3  # an idle worker may have been killed a moment before it is given a job
INTERRUPTED = Ending("stopped", "interrupted", "Its server ended before the job did.")


class Scheduler:
    def __init__(self, store: Store, tasks: TaskGroup, worker_count: int, cluster: str | None) -> None:
        self.presence = Presence(store.home)
        self._store, self._tasks = store, tasks
        self._pool = WorkerPool(store.home, worker_count, cluster)
        self._turns = anyio.Semaphore(worker_count)
        self._job_ended = anyio.Event()
        self._is_closing = False
        self._waiting = 0
        self._unrecorded: dict[str, tuple[int, Ending]] = {}  # endings that the store could not take
        tasks.start_soon(self._pool.warm_up)

    def require_room(self) -> None:
        if self._waiting >= MOST_QUEUED_JOBS:
            raise InputError(f"{MOST_QUEUED_JOBS} jobs are queued, which is the limit. Wait for some, or cancel some.")

    def enqueue(self, record: JobRecord) -> None:
        self._waiting += 1
        self._tasks.start_soon(self._run, record)

    def end_orphans(self) -> None:
        """Stop the jobs whose server is gone. Blocks."""
        for record in self._store.active_records():
            self._end_if_orphaned(record)

    def current_record(self, job_id: str) -> JobRecord:
        """The job, which is stopped first if its server is gone. Blocks."""
        record = self._store.record(job_id)
        return self._store.record(job_id) if self._end_if_orphaned(record) else record

    def cancel(self, job_id: str) -> None:
        """Ask the job to stop, whichever server runs it. Blocks."""
        with self._store.editing(job_id) as record:
            if record.status == "queued":
                record.end(Ending("stopped", "cancelled"))
            record.cancel_requested = record.is_active

    async def wait(self, job_id: str, seconds: float, on_poll: Callable[[JobRecord], object] | None = None) -> None:
        """Return when the job has ended, or after so many seconds."""
        deadline = anyio.current_time() + seconds
        while True:
            job_ended, is_closing = self._job_ended, self._is_closing
            record = await to_thread.run_sync(self.current_record, job_id)
            if not record.is_active or is_closing or anyio.current_time() >= deadline:
                return
            if on_poll:
                on_poll(record)
            with anyio.move_on_after(min(POLL_INTERVAL_S, deadline - anyio.current_time())):
                await job_ended.wait()

    async def run_errand(self, errand: bytes) -> bytes | None:
        """It takes its turn as a job does. A worker that is left in the middle of one is ended."""
        async with self._turns:
            if (worker := await self._pool.take()) is None:
                return None
            answer = None
            try:
                answer = await worker.ask(errand)
            finally:
                if answer is None:
                    self._tasks.start_soon(worker.close)
                else:
                    self._pool.give_back(worker)
            return answer

    async def close(self) -> None:
        """Stop every job of this server, keeping its points, and end all waits."""
        await self._pool.close()
        self._is_closing = True

    async def _run(self, record: JobRecord) -> None:
        async with self._turns:
            self._waiting -= 1
            try:
                ending = await self._run_on_worker(record)
            except OSError as error:
                ending = Ending("failed", message=f"A worker process could not be started: {error.strerror}.")
            try:
                await to_thread.run_sync(self._store.end, record.job_id, record.attempt, ending)
            except StoreError:
                self._unrecorded[record.job_id] = record.attempt, ending
        self._job_ended.set()
        self._job_ended = anyio.Event()
        with contextlib.suppress(OSError):
            await self._pool.warm_up()

    async def _run_on_worker(self, record: JobRecord, tries: int = WORKERS_TRIED) -> Ending:
        """Return the ending that applies if the worker did not record one."""
        worker = await self._pool.take()
        if worker is None:
            return INTERRUPTED
        async with anyio.create_task_group() as beside:
            beside.start_soon(self._start_spare)
            is_alive = await worker.run(record.job_id, record.attempt)
            beside.cancel_scope.cancel()
        if is_alive:
            self._pool.give_back(worker)
        elif tries > 1 and not worker.complaint and await to_thread.run_sync(self._is_unstarted, record):
            return await self._run_on_worker(record, tries - 1)
        return Ending("failed", message=worker.complaint) if worker.complaint else _ending_for(worker.exit_code)

    def _is_unstarted(self, record: JobRecord) -> bool:
        try:
            return self._store.record(record.job_id).awaits(record.attempt)
        except (StoreError, UnknownJob):
            return False

    async def _start_spare(self) -> None:
        await anyio.sleep(SPARE_DELAY_S)
        with anyio.CancelScope(shield=True), contextlib.suppress(OSError):
            await self._pool.warm_up()

    def _end_if_orphaned(self, record: JobRecord) -> bool:
        if unrecorded := self._unrecorded.get(record.job_id):
            self._store.end(record.job_id, *unrecorded)  # if the store is still unusable, the caller hears why
            self._unrecorded.pop(record.job_id, None)
            return True
        is_orphaned = record.is_active and not self.presence.is_alive(record.owner)
        if is_orphaned:
            self._store.end(record.job_id, record.attempt, INTERRUPTED)
        return is_orphaned


def _ending_for(exit_code: int | None) -> Ending:
    if not exit_code:
        return INTERRUPTED
    if exit_code < 0 and -exit_code not in (signal.SIGSEGV, signal.SIGABRT, signal.SIGILL, signal.SIGFPE):
        return Ending("stopped", "interrupted", "Its worker process was killed, perhaps for lack of memory.")
    return Ending("failed", message=f"Its worker process crashed (exit code {exit_code}); see the server's stderr.")
