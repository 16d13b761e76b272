"""Lines of JSON on a pair of pipes."""

import contextlib
import math
import re
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import BinaryIO

import anyio
import anyio.from_thread
import anyio.lowlevel
import msgspec

from moserve.rpc.errors import INVALID_REQUEST, RpcError
from schemas.limits import LARGEST_MESSAGE_BYTES, MEGABYTE


class Transport:
    """Daemon threads do the blocking I/O, so that a silent or a deaf peer cannot hold up the exit.

    `lines` ends when either pipe closes. Create this inside the event loop.
    """

    def __init__(self, incoming: BinaryIO, outgoing: BinaryIO) -> None:
        self._sink, self.lines = anyio.create_memory_object_stream[bytes](math.inf)
        self._loop = anyio.lowlevel.current_token()
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self._writer = threading.Thread(target=self._write, args=[outgoing], daemon=True)
        self._writer.start()
        threading.Thread(target=self._read, args=[incoming], daemon=True).start()

    def send(self, message: object) -> None:
        self._outbox.put(msgspec.json.encode(message) + b"\n")

    def stop_reading(self) -> None:
        self._sink.close()

    def flush(self, timeout_s: float) -> None:
        self._outbox.put(None)
        self._writer.join(timeout_s)

    def _read(self, incoming: BinaryIO) -> None:
        with contextlib.suppress(OSError):
            while line := incoming.readline(LARGEST_MESSAGE_BYTES + 1):
                if len(line) <= LARGEST_MESSAGE_BYTES:
                    self._in_loop(self._sink.send_nowait, line)
                    continue
                self.send(_too_large(line))
                while line and not line.endswith(b"\n"):
                    line = incoming.readline(MEGABYTE)
        self._in_loop(self.stop_reading)

    def _write(self, outgoing: BinaryIO) -> None:
        try:
            while (line := self._outbox.get()) is not None:
                outgoing.write(line)
                outgoing.flush()
        except OSError:
            self._in_loop(self.stop_reading)

    def _in_loop(self, function: Callable[..., object], *arguments: object) -> None:
        with contextlib.suppress(anyio.ClosedResourceError, anyio.RunFinishedError):
            anyio.from_thread.run_sync(function, *arguments, token=self._loop)


def _too_large(start: bytes) -> object:
    """The id is looked for where clients put it, so that the caller is not left waiting."""
    found = re.match(rb'\s*\{[^{\[]*?"id"\s*:\s*(\d{1,18}|"[\w-]{1,80}")', start[:300])
    fault = f"The message is larger than {LARGEST_MESSAGE_BYTES // MEGABYTE} MB. Give the problem as a file's path."
    return RpcError(INVALID_REQUEST, fault).response(msgspec.json.decode(found[1]) if found else None)
