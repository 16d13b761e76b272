"""Giving memory back once the server has nothing to do."""

import anyio

from moserve.process import release_memory, resident_bytes
from moserve.tools.library import Library
from schemas.limits import MEGABYTE

QUIET_S, FORGETTING_S = 0.3, 120.0  # after the last call
FRESH_BYTES, WORTHWHILE_BYTES = 64 * MEGABYTE, 24 * MEGABYTE


class Tidier:
    def __init__(self, library: Library) -> None:
        self._library, self._called, self._tidy_bytes = library, anyio.Event(), FRESH_BYTES

    def note_call(self) -> None:
        self._called.set()

    async def run(self) -> None:
        while True:
            await self._called.wait()
            self._called = anyio.Event()
            await anyio.sleep(QUIET_S)
            if resident_bytes() > self._tidy_bytes + WORTHWHILE_BYTES:
                self._release()
            with anyio.move_on_after(FORGETTING_S) as idle:
                await self._called.wait()
            if idle.cancelled_caught:
                self._library.forget()
                self._release()

    def _release(self) -> None:
        release_memory()
        self._tidy_bytes = resident_bytes()
