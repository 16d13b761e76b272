"""Jobs that answer one call, and are then removed."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import anyio
from anyio import to_thread

from moserve.formats.source import Loaded
from moserve.jobs.origin import Origin
from moserve.tools.context import Context
from moserve.tools.intake import create_job
from moserve.tools.jobs import OVERDUE_S
from schemas.options import Options


@asynccontextmanager
async def side_job(
    context: Context, loaded: Loaded, options: Options, near: Origin | None = None
) -> AsyncIterator[str]:
    """Gives its id once it has ended, or is long overdue. With an origin, it seeks only the point nearest to that."""
    with anyio.CancelScope(shield=True):
        record = await to_thread.run_sync(create_job, context, loaded, options, near, 0.0 if near else None)
    try:
        context.scheduler.enqueue(record)
        await context.wait_for(record.job_id, options.time_limit_s + OVERDUE_S)
        yield record.job_id
    finally:
        with anyio.CancelScope(shield=True):
            await context.scheduler.delete(record.job_id)
            context.library.forget(record.job_id)
