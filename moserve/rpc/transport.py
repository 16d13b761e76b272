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

from moserve.rpc.errors import INVALID_REQUEST, RpcError
from moserve.rpc.salvage import SEARCHED_BYTES, request_id_in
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
                    del line  # it may be large, and the next may be long in coming
                    continue
                start, end = line[:SEARCHED_BYTES], line[-SEARCHED_BYTES:]
                while not end.endswith(b"\n") and (line := incoming.readline(MEGABYTE)):
                    end = (end + line)[-SEARCHED_BYTES:]
                self.send(_too_large(request_id_in(start + end)))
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


def _too_large(request_id: int | str | None) -> object:
    fault = f"The message is larger than {LARGEST_MESSAGE_BYTES // MEGABYTE} MB. Give the problem as a file's path."
    return RpcError(INVALID_REQUEST, fault).response(request_id)
