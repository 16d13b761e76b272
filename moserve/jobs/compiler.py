"""Compiling the kernels behind the server's work: first those that a job waits for, and the rest when it is idle."""

from collections.abc import Awaitable, Callable, Iterable, Iterator
from contextlib import contextmanager

import anyio

from moserve.jobs.cache import is_compiled
from moserve.jobs.pool import Child
from solvers.registry import all_entries

IDLE_S = 1.0  # after which the server counts as idle; a command's server is gone by then
POLL_INTERVAL_S = 0.1


class Compiler:
    """One process goes down a list of entries. Each kernel is cached as it is done, so ending it early loses little."""

    def __init__(self) -> None:
        self._wanted: list[list[str]] = []
        self._given_up: set[str] = set()  # left to the workers, which report what is wrong
        self._solving, self._idle_since = 0, anyio.current_time()
        self._changed, self._scope = anyio.Event(), anyio.CancelScope()

    def missing(self, entries: Iterable[str]) -> list[str]:
        return [entry for entry in dict.fromkeys(entries) if entry not in self._given_up and not is_compiled(entry)]

    @contextmanager
    def hurrying(self, entries: list[str]) -> Iterator[None]:
        self._wanted.append(entries)
        self._changed.set()
        try:
            yield
        finally:
            self._wanted.remove(entries)

    @contextmanager
    def making_way(self) -> Iterator[None]:
        """For a job that has its kernels, and a time limit. Only what another job waits for is compiled beside it."""
        self._solving += 1
        try:
            yield
        finally:
            self._solving, self._idle_since = self._solving - 1, anyio.current_time()

    async def run(self, on_done: Callable[[], Awaitable[None]]) -> None:
        with self._scope:
            while True:
                self._changed = anyio.Event()
                if not self.missing(all_entries()):
                    await on_done()
                    await self._changed.wait()
                elif self._awaited() or (not self._solving and anyio.current_time() > self._idle_since + IDLE_S):
                    await self._compile(self._awaited() + all_entries())
                else:
                    with anyio.move_on_after(IDLE_S):
                        await self._changed.wait()

    def close(self) -> None:
        self._scope.cancel()

    def _awaited(self) -> list[str]:
        """By the job that has waited longest."""
        return next(filter(None, map(self.missing, self._wanted)), [])

    async def _compile(self, entries: list[str]) -> None:
        plan = self.missing(entries)
        try:
            child = await Child.spawn("moserve.jobs.kernels", plan)
        except OSError:
            self._given_up.update(plan)
            return
        try:
            while child.exit_code is None:
                awaited = self._awaited()
                if set(awaited) != set(self.missing(plan)[: len(awaited)]) or (self._solving and not awaited):
                    return
                await anyio.sleep(POLL_INTERVAL_S)
            self._given_up.update(self.missing(plan)[: None if child.exit_code == 0 else 1])
        finally:
            await child.close(grace_s=0)
