"""The server as the UI sees it: typed calls over a connection that can be made again."""

import os
import tempfile
from collections.abc import Sequence
from typing import Any, TypeVar

import msgspec

from moserve.client import AsyncClient

T = TypeVar("T")

LAST_WORDS_BYTES = 400


class Server:
    def __init__(self, command: Sequence[str] | None) -> None:
        self.is_local = command is None
        self.own_jobs: set[str] = set()  # these end with this server
        self._command = command
        self._client: AsyncClient | None = None
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (on the terminal, they would tear the screen)

    async def call(self, result: type[T], tool: str, **arguments: Any) -> T:
        """Call a tool, starting the server if there is none."""
        if self._client is None:
            self._errors.seek(0)
            self._errors.truncate()
            self._client = AsyncClient(command=self._command, stderr=self._errors.fileno())
        return msgspec.convert(await self._client.call(tool, arguments), result)

    async def disconnect(self) -> None:
        client, self._client = self._client, None
        self.own_jobs.clear()
        if client:
            await client.close()

    def last_words(self) -> list[str]:
        """The last lines that the server wrote to its standard error."""
        self._errors.seek(max(self._errors.seek(0, os.SEEK_END) - LAST_WORDS_BYTES, 0))
        return self._errors.read().decode(errors="replace").strip().splitlines()
