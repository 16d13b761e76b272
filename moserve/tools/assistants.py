"""Where a tool's work is done: on a thread of the server if it is light, and else in a process that can be ended.

Nothing is known of an input's weight before it is read. So all work starts on a thread, under an allowance, and starts
again in an assistant once it overdraws that. The server stays small, and a limit or a cancel is obeyed at once.
"""

import math
import pickle
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import anyio
from anyio import from_thread, to_thread
from anyio.abc import TaskGroup

from moserve.failures import failures_as_refusals
from moserve.formats.places import root_folder
from moserve.jobs.crew import ending_for
from moserve.jobs.pool import Child, ChildGone, Pool
from moserve.process import memory_limit_bytes, resident_bytes
from schemas.effort import METER, Meter, TooHeavy
from schemas.errors import InputError
from schemas.jobs import Ending
from schemas.limits import MEGABYTE

T = TypeVar("T")

LIGHT_BYTES = MEGABYTE  # a table takes about forty times its size, and half a second for each MB
LIGHT_S = 1.0  # of processor time
MOST_ASSISTANTS = 4
WATCH_INTERVAL_S = 0.02
RETIRE_ABOVE_BYTES = 160 * MEGABYTE


class Note(NamedTuple):
    """An assistant's word on its progress. Any other message is the result, or an InputError."""

    activity: str


class Limits(NamedTuple):
    seconds: float = math.inf
    memory_mb: int | None = None


class Halted(InputError):
    """The work has met a limit, or its process has died."""

    def __init__(self, ending: Ending) -> None:
        super().__init__(ending.message)
        self.ending = ending


class _Allowance(Meter):
    def __init__(self) -> None:
        self._bytes_left, self._until = LIGHT_BYTES, time.thread_time() + LIGHT_S

    def charge(self, size: int) -> None:
        self._bytes_left -= size
        if self._bytes_left < 0:
            raise TooHeavy

    def check(self) -> None:
        from_thread.check_cancelled()
        if time.thread_time() > self._until:
            raise TooHeavy


async def lightly(function: Callable[..., T], *arguments: object) -> T:
    """On a thread. Raises TooHeavy, so the function must change nothing until it has charged for all its work."""

    def metered() -> T:
        METER.set(_Allowance())
        return function(*arguments)

    return await to_thread.run_sync(metered)


class Assistants:
    """None is started until one is needed. From then on, one is kept warm."""

    def __init__(self, home: Path, tasks: TaskGroup) -> None:
        arguments = [str(folder) for folder in (home, root_folder()) if folder]
        self._pool, self._tasks = Pool("moserve.tools.assistant", arguments, MOST_ASSISTANTS), tasks
        self._turns = anyio.Semaphore(MOST_ASSISTANTS)

    async def run(
        self,
        function: Callable[..., T],
        arguments: tuple[object, ...],
        warnings: list[str],
        on_note: Callable[[str], object],
        limits: Limits = Limits(),  # noqa: B008 (it is immutable)
    ) -> T:
        """Call a function of a Desk and these arguments. Cancelling this ends the process."""
        with failures_as_refusals():
            order = await to_thread.run_sync(pickle.dumps, (function, arguments, warnings))
        async with self._turns:
            assistant, is_reusable = await self._take(), False
            try:
                on_note("Starting.")
                outcome = await _watched(assistant, order, on_note, limits)
                is_reusable = not isinstance(outcome, Halted) and resident_bytes(assistant.pid) < RETIRE_ABOVE_BYTES
            finally:
                if is_reusable:
                    self._pool.give_back(assistant)
                else:
                    await assistant.close(grace_s=0)
                    self._tasks.start_soon(self._pool.warm_up)
        if isinstance(outcome, InputError):
            raise outcome
        return outcome

    async def _take(self) -> Child:
        try:
            assistant = await self._pool.take()
        except OSError as error:
            raise InputError(f"A process for this much work could not be started: {error.strerror}.") from None
        assert assistant, "this pool is never closed"
        return assistant


async def _watched(assistant: Child, order: bytes, on_note: Callable[[str], object], limits: Limits) -> Any:
    outcome: Any = None

    async def enforce_limits() -> None:
        nonlocal outcome
        deadline, most_bytes = anyio.current_time() + limits.seconds, memory_limit_bytes(limits.memory_mb)
        while outcome is None:
            await anyio.sleep(WATCH_INTERVAL_S)
            if anyio.current_time() > deadline:
                outcome = Halted(Ending("stopped", "time_limit", "Reading it takes longer than the time limit."))
            elif resident_bytes(assistant.pid) > most_bytes:
                fault = f"It takes more than {most_bytes // MEGABYTE:,} MB of memory, which is the limit."
                outcome = Halted(Ending("stopped", "memory_limit", fault))
        watching.cancel_scope.cancel()

    async with anyio.create_task_group() as watching:
        watching.start_soon(enforce_limits)
        with suppress(ChildGone):
            await assistant.send(order)
            while isinstance(message := await assistant.receive(), Note):
                on_note(message.activity)
            outcome = message
        watching.cancel_scope.cancel()
    return Halted(ending_for(assistant.exit_code)) if outcome is None and assistant.exit_code is not None else outcome
