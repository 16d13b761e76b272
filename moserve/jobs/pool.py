"""The server's worker processes, with one kept warm."""

import contextlib
import sys
from pathlib import Path

import anyio
from anyio.abc import Process

EXIT_GRACE_S = 1.0
_BROKEN = (anyio.EndOfStream, anyio.BrokenResourceError, anyio.ClosedResourceError, OSError)


class Worker:
    def __init__(self, process: Process) -> None:
        self._process = process
        self.complaint: str | None = None

    @property
    def exit_code(self) -> int | None:
        return self._process.returncode

    async def run(self, job_id: str, attempt: int) -> bool:
        """Return once the worker is through with the job, and say whether it is still alive."""
        assert self._process.stdin
        assert self._process.stdout
        try:
            await self._process.stdin.send(f"{job_id} {attempt}\n".encode())
            while reply := (await self._process.stdout.receive()).strip():
                self.complaint = reply.decode(errors="replace")
        except _BROKEN:
            await self._process.wait()
            return False
        return True

    async def ask(self, errand: bytes) -> bytes | None:
        """Its answer, or None if it has died."""
        assert self._process.stdin
        assert self._process.stdout
        answer = b""
        try:
            await self._process.stdin.send(errand + b"\n")
            while not answer.endswith(b"\n"):
                answer += await self._process.stdout.receive()
        except _BROKEN:
            await self._process.wait()
            return None
        return answer

    async def close(self) -> None:
        assert self._process.stdin
        with contextlib.suppress(anyio.BrokenResourceError, OSError):
            await self._process.stdin.aclose()
        with anyio.move_on_after(EXIT_GRACE_S):
            await self._process.wait()
        with contextlib.suppress(ProcessLookupError):
            self._process.kill()
        await self._process.wait()


class WorkerPool:
    """Workers are spawned, never forked: a forked HiGHS can hang."""

    def __init__(self, home: Path, size: int, scheduler: str | None) -> None:
        self._command = [sys.executable, "-P", "-m", "moserve.jobs.worker", str(home), *filter(None, [scheduler])]
        self._size = size
        self._idle: list[Worker] = []
        self._all: list[Worker] = []
        self._lock = anyio.Lock()
        self._is_closed = False

    async def warm_up(self) -> None:
        """Have an idle worker ready, if there is room for one."""
        async with self._lock:
            self._forget_the_dead()
            if not self._idle and len(self._all) < self._size and not self._is_closed:
                self._idle.append(await self._spawn())

    async def take(self) -> Worker | None:
        """A worker for the caller alone; None once the pool is closed."""
        async with self._lock:
            self._forget_the_dead()
            if self._is_closed:
                return None
            return self._idle.pop() if self._idle else await self._spawn()

    def give_back(self, worker: Worker) -> None:
        self._idle.append(worker)

    async def close(self) -> None:
        async with self._lock, anyio.create_task_group() as tasks:
            self._is_closed = True
            for worker in self._all:
                tasks.start_soon(worker.close)

    def _forget_the_dead(self) -> None:
        self._idle = [worker for worker in self._idle if worker.exit_code is None]
        self._all = [worker for worker in self._all if worker.exit_code is None]

    async def _spawn(self) -> Worker:
        worker = Worker(await anyio.open_process(self._command, stderr=None))
        self._all.append(worker)
        return worker
