"""The server's child processes. They are spawned, never forked: a forked HiGHS can hang."""

import contextlib
import os
import pickle
import sys
from collections.abc import Sequence
from typing import Any, Self

import anyio
from anyio.abc import Process
from anyio.streams.buffered import BufferedByteReceiveStream

from moserve.jobs.cache import CACHE_VARIABLE, kernel_folder
from moserve.jobs.lifeline import LENGTH_BYTES, framed
from solvers.kernels.interpreting import SWITCH

EXIT_GRACE_S = 1.0
_BROKEN = (anyio.IncompleteRead, anyio.BrokenResourceError, anyio.ClosedResourceError, OSError)


class ChildGone(Exception):
    """The process has ended without an answer."""


class Child:
    """The server's end of a `Lifeline`."""

    def __init__(self, process: Process) -> None:
        assert process.stdin
        assert process.stdout
        self._process, self.pid = process, process.pid
        self._orders, self._replies = process.stdin, BufferedByteReceiveStream(process.stdout)

    @classmethod
    async def spawn(cls, module: str, arguments: Sequence[str], interprets: bool = False) -> Self:
        command = [sys.executable, "-P", "-m", module, *arguments]
        environment = {SWITCH: str(int(interprets)), CACHE_VARIABLE: str(kernel_folder())}
        with anyio.CancelScope(shield=True):  # or the process would be nobody's
            process = await anyio.open_process(command, stderr=None, env=os.environ | environment)
        return cls(process)

    @property
    def exit_code(self) -> int | None:
        return self._process.returncode

    async def ask(self, order: object) -> Any:
        await self.send(pickle.dumps(order))
        return await self.receive()

    async def send(self, pickled: bytes) -> None:
        with contextlib.suppress(*_BROKEN):  # `receive` will tell
            for part in framed(pickled):
                await self._orders.send(part)

    async def receive(self) -> Any:
        try:
            length = int.from_bytes(await self._replies.receive_exactly(LENGTH_BYTES))
            return pickle.loads(await self._replies.receive_exactly(length))
        except _BROKEN:
            await self._process.wait()
            raise ChildGone from None

    async def close(self, grace_s: float = EXIT_GRACE_S) -> None:
        """Ask it to end, and kill it if it has not after so long."""
        with anyio.CancelScope(shield=True):
            with anyio.move_on_after(grace_s), contextlib.suppress(*_BROKEN):
                await self._orders.aclose()
                await self._process.wait()
            with contextlib.suppress(ProcessLookupError):
                self._process.kill()
            await self._process.wait()


class Pool:
    """Children of one sort, of which one can be kept warm."""

    def __init__(self, module: str, arguments: Sequence[str], size: int, interprets: bool = False) -> None:
        self._start, self._size = (module, arguments, interprets), size
        self._idle: list[Child] = []
        self._all: list[Child] = []
        self._lock = anyio.Lock()
        self._is_closed = False

    async def warm_up(self) -> None:
        """Have an idle child ready, if there is room for one and it can be started."""
        async with self._lock:
            self._forget_the_dead()
            if not self._idle and len(self._all) < self._size and not self._is_closed:
                with contextlib.suppress(OSError):
                    self._idle.append(await self._spawn())

    async def take(self) -> Child | None:
        """A child for the caller alone; None once the pool is closed."""
        async with self._lock:
            self._forget_the_dead()
            if self._is_closed:
                return None
            return self._idle.pop() if self._idle else await self._spawn()

    def give_back(self, child: Child) -> None:
        self._idle.append(child)

    async def dismiss_idle(self) -> None:
        while self._idle:
            await self._idle.pop().close()

    async def close(self) -> None:
        async with self._lock, anyio.create_task_group() as tasks:
            self._is_closed = True
            for child in self._all:
                tasks.start_soon(child.close)

    def _forget_the_dead(self) -> None:
        self._idle = [child for child in self._idle if child.exit_code is None]
        self._all = [child for child in self._all if child.exit_code is None]

    async def _spawn(self) -> Child:
        self._all.append(child := await Child.spawn(*self._start))
        return child
