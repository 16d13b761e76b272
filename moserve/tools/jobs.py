"""Tools that start, follow and end jobs."""

import secrets
import time
from datetime import UTC, datetime

import anyio
from anyio import to_thread

from moserve.formats.source import Loaded
from moserve.jobs.origin import Origin
from moserve.jobs.record import JobRecord, Refinement
from moserve.tools.context import Context
from moserve.tools.problems import objectives_of
from moserve.tools.views import full_view, summary
from moserve.tools.what_if import load_question
from schemas.errors import InputError
from schemas.jobs import RESUMABLE, Job
from schemas.options import Options
from schemas.tools import (
    Deletion,
    GetJobArguments,
    JobArguments,
    JobList,
    ListJobsArguments,
    ResumeArguments,
    SolveArguments,
)
from solvers.registry import Methods

ID_LETTERS = "abcdefghjkmnpqrstuvwxyz"  # letters only, so that no host takes an id for a number
ID_LENGTH = 8
CANCEL_WAIT_S = 3
POINT_REACH = 0.15  # of each range: how much worse than a plan a what-if around it may look
OVERDUE_S = 25.0  # beside a job's own time: for a cold worker to start, and perhaps to compile


async def solve(context: Context, arguments: SolveArguments) -> Job:
    deadline = anyio.current_time() + arguments.wait_s
    record = await to_thread.run_sync(_create, context, arguments)
    return await _start(context, record, deadline - anyio.current_time())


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
    await to_thread.run_sync(context.scheduler.cancel, arguments.job_id)
    return await _await_job(context, arguments.job_id, CANCEL_WAIT_S)


def delete_job(context: Context, arguments: JobArguments) -> Deletion:
    context.store.delete(arguments.job_id)  # a worker stops as soon as it finds its job gone
    return Deletion(arguments.job_id, deleted=True)


def list_jobs(context: Context, arguments: ListJobsArguments) -> JobList:
    context.scheduler.end_orphans()
    records, total = context.store.records(arguments.status, arguments.offset, arguments.limit)
    return JobList([summary(record) for record in records], total)


def _create(context: Context, arguments: SolveArguments) -> JobRecord:
    start, options = time.monotonic(), arguments.options()
    loaded, origin = load_question(context, arguments)
    reach = POINT_REACH if arguments.point_id is not None and not arguments.stay_close else None
    return create_job(context, loaded, options, time.monotonic() - start, origin, reach)


def create_job(
    context: Context,
    loaded: Loaded,
    options: Options,
    reading_s: float = 0.0,
    origin: Origin | None = None,
    reach: float | None = None,
) -> JobRecord:
    """Store a job, which the caller must enqueue. Blocks."""
    context.scheduler.require_room()
    options.validate(loaded.problem)
    record = JobRecord(
        job_id="".join(secrets.choice(ID_LETTERS) for _ in range(ID_LENGTH)),
        name=options.name or loaded.name,
        kind=loaded.problem.kind(),
        created_at=datetime.now(UTC).isoformat(timespec="seconds"),
        options=options,
        method=Methods(loaded.problem).choose(options)[0].name,
        objectives=objectives_of(loaded.problem),
        warnings=loaded.warnings + options.warnings(loaded.problem),
        origin=origin,
        reach=reach,
        owner=context.scheduler.presence.name,
        elapsed_s=round(reading_s, 3),
    )
    context.scheduler.presence.announce()
    context.store.create(record, loaded.problem)
    return record


def _reopen(context: Context, arguments: ResumeArguments, refinement: Refinement | None = None) -> JobRecord:
    context.scheduler.require_room()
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
    if record.is_active:
        context.scheduler.enqueue(record)
    try:
        return await _await_job(context, record.job_id, wait_s)
    except anyio.get_cancelled_exc_class():
        with anyio.CancelScope(shield=True):
            await to_thread.run_sync(context.scheduler.cancel, record.job_id)
        raise


async def _await_job(context: Context, job_id: str, wait_s: float) -> Job:
    if wait_s > 0:
        await context.wait_for(job_id, wait_s)
    return await to_thread.run_sync(lambda: full_view(*context.library.job(job_id)))
