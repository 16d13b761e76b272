"""Lines of JSON on a pair of pipes."""

import contextlib
import math
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import BinaryIO

import anyio
import anyio.from_thread
import anyio.lowlevel
import msgspec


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
            for line in incoming:
                self._in_loop(self._sink.send_nowait, line)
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
