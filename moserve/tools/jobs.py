"""Tools that start, follow and end jobs."""

from contextlib import suppress
from functools import partial

import anyio
from anyio import to_thread

from moserve.jobs.record import JobRecord, Refinement
from moserve.jobs.store import UnknownJob
from moserve.tools.context import Context
from moserve.tools.intake import read_for_job, take_in
from moserve.tools.views import full_view, summary
from schemas.errors import InputError
from schemas.jobs import RESUMABLE, Job
from schemas.tools import (
    Deletion,
    GetJobArguments,
    JobArguments,
    JobList,
    ListJobsArguments,
    ResumeArguments,
    SolveArguments,
)

CANCEL_WAIT_S = 3
QUICK_ERROR_S = 1.0  # for which even a call that would not wait stays to hear whether its input is refused
OVERDUE_S = 25.0  # beside a job's own time: for a cold worker to start, and perhaps to compile


async def solve(context: Context, arguments: SolveArguments) -> Job:
    deadline = anyio.current_time() + arguments.wait_s
    record = await take_in(context, arguments)
    job = await _start(context, record, deadline - anyio.current_time())
    if job.status == "failed" and not job.kind:  # its input was refused while the call was still there to say so
        await context.scheduler.delete(job.job_id)
        raise InputError(job.message)
    return job


async def resume_job(context: Context, arguments: ResumeArguments) -> Job:
    return await _start(context, await to_thread.run_sync(_reopen, context, arguments), arguments.wait_s)


async def refine(context: Context, job_id: str, refinement: Refinement) -> bool:
    """Search on near one point, or wait as long for a job that is running. Return False if the job is proven."""
    record = await to_thread.run_sync(context.scheduler.current_record, job_id)
    if record.status in RESUMABLE:
        record = await to_thread.run_sync(_reopen, context, ResumeArguments(job_id=job_id), refinement)
        await _start(context, record, refinement.seconds + OVERDUE_S)
    elif record.is_active:
        await context.wait_for(job_id, refinement.seconds)
    return record.is_active


async def get_job(context: Context, arguments: GetJobArguments) -> Job:
    return await _await_job(context, arguments.job_id, arguments.wait_s)


async def cancel_job(context: Context, arguments: JobArguments) -> Job:
    await context.scheduler.cancel(arguments.job_id)
    return await _await_job(context, arguments.job_id, CANCEL_WAIT_S)


async def delete_job(context: Context, arguments: JobArguments) -> Deletion:
    await context.scheduler.delete(arguments.job_id)
    context.library.forget(arguments.job_id)
    return Deletion(arguments.job_id, deleted=True)


def list_jobs(context: Context, arguments: ListJobsArguments) -> JobList:
    context.scheduler.end_orphans()
    records, total = context.store.records(arguments.status, arguments.offset, arguments.limit)
    return JobList([summary(record) for record in records], total)


def _reopen(context: Context, arguments: ResumeArguments, refinement: Refinement | None = None) -> JobRecord:
    context.store.require_room(context.scheduler.presence.name)
    context.scheduler.current_record(arguments.job_id)
    context.scheduler.presence.announce()
    with context.store.editing(arguments.job_id) as record:
        if record.status in RESUMABLE:
            record.options.time_limit_s = arguments.time_limit_s or record.options.time_limit_s
            record.options.memory_limit_mb = arguments.memory_limit_mb or record.options.memory_limit_mb
            record.refinement = refinement
            if arguments.gap is not None or record.stop_reason == "gap":
                record.options.gap = arguments.gap  # a gap that has been reached would stop the job at once
            record.status, record.phase, record.stop_reason, record.message = "queued", "queued", None, None
            record.owner, record.cancel_requested = context.scheduler.presence.name, False
            record.attempt, record.attempt_start_s = record.attempt + 1, record.elapsed_s
        elif record.is_active:
            raise InputError(f"$.job_id: the job is still {record.status}. Call get_job to wait for it.")
    return record


async def _start(context: Context, record: JobRecord, wait_s: float) -> Job:
    """Cancelling the call that started a job stops that job."""
    deadline = anyio.current_time() + wait_s
    if record.is_active:
        context.scheduler.enqueue(record, None if record.is_read else partial(read_for_job, context))
    try:
        if not record.is_read and wait_s < (quick_s := QUICK_ERROR_S - (record.elapsed_s - record.attempt_start_s)):
            await context.wait_until_read(record.job_id, quick_s)
        return await _await_job(context, record.job_id, deadline - anyio.current_time())
    except anyio.get_cancelled_exc_class():
        with anyio.CancelScope(shield=True), suppress(UnknownJob):
            await context.scheduler.cancel(record.job_id)
        raise


async def _await_job(context: Context, job_id: str, wait_s: float) -> Job:
    if wait_s > 0:
        await context.wait_for(job_id, wait_s)
    return await to_thread.run_sync(lambda: full_view(*context.library.any_job(job_id)))
