"""The blocking client and the asynchronous one."""

from collections.abc import Coroutine
from typing import Any, Self

from moserve.client.connection import Json, ProgressCallback, ToolError
from moserve.client.methods import ToolMethods

ACTIVE = ("queued", "running")
WAIT_S = 30


def require_accepted(job: Json) -> Json:
    """A large problem may be refused only after `solve` has answered. Raise that as the call itself would have."""
    if job["status"] == "failed" and not job["kind"]:
        raise ToolError(job["message"])
    return job


class Client(ToolMethods[Json]):
    """Starts a server and offers its tools as methods. Closing it stops its running jobs, which keep their points."""

    def call(self, tool: str, arguments: Json | None = None, on_progress: ProgressCallback | None = None) -> Json:
        request = self._connection.start(tool, arguments or {}, on_progress)
        try:
            while (result := request.digest(request.inbox.get())) is None:
                continue
            return result
        finally:
            self._connection.finish(request)

    def wait(self, job_id: str, on_progress: ProgressCallback | None = None) -> Json:
        """The job, once it has ended."""
        while (job := self.get_job(job_id, WAIT_S, on_progress=on_progress))["status"] in ACTIVE:
            continue
        return job

    @property
    def is_open(self) -> bool:
        """Whether the server is still there."""
        return self._connection.is_open

    def close(self) -> None:
        self._connection.close()

    def disown(self) -> None:
        """In a forked child process: leave the server to the parent."""
        self._connection.disown()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class AsyncClient(ToolMethods[Coroutine[Any, Any, Json]]):
    """The same as Client, with methods to await under asyncio or trio. Cancelling a `solve` cancels its job."""

    async def call(self, tool: str, arguments: Json | None = None, on_progress: ProgressCallback | None = None) -> Json:
        from anyio import CapacityLimiter, to_thread  # here, to spare the blocking client the import

        request = self._connection.start(tool, arguments or {}, on_progress)
        own_thread = CapacityLimiter(1)  # long waits must not use up the shared pool
        try:
            while True:
                message = await to_thread.run_sync(request.inbox.get, abandon_on_cancel=True, limiter=own_thread)
                if (result := request.digest(message)) is not None:
                    return result
        finally:
            self._connection.finish(request)

    async def wait(self, job_id: str, on_progress: ProgressCallback | None = None) -> Json:
        """The job, once it has ended."""
        while (job := await self.get_job(job_id, WAIT_S, on_progress=on_progress))["status"] in ACTIVE:
            continue
        return job

    async def close(self) -> None:
        from anyio import CancelScope, to_thread

        with CancelScope(shield=True):
            await to_thread.run_sync(self._connection.close)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()
