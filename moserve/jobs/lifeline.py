"""A child process's end of its pipes to the server. Each message is a pickle, after its length."""

import os
import pickle
import threading
from queue import SimpleQueue
from typing import Any

from moserve.process import claim_pipes, die_with_parent, leave_process_group, use_one_blas_thread, yield_to_people

LENGTH_BYTES = 8


def framed(pickled: bytes) -> tuple[bytes, bytes]:
    return len(pickled).to_bytes(LENGTH_BYTES), pickled


class Lifeline:
    """When the server closes the pipe, or dies, the process ends: at once, unless it has said that it is `busy`."""

    def __init__(self) -> None:
        self._orders, self._replies = claim_pipes()
        die_with_parent()
        leave_process_group()
        yield_to_people()
        use_one_blas_thread()
        self.inbox: SimpleQueue[bytes] = SimpleQueue()  # still pickled, since opening one may import anything
        self.busy, self.closing = threading.Event(), threading.Event()
        threading.Thread(target=self._listen, daemon=True).start()

    def reply(self, message: Any) -> None:
        try:
            self._replies.writelines(framed(pickle.dumps(message)))
            self._replies.flush()
        except OSError:
            os._exit(0)

    def _listen(self) -> None:
        while length := int.from_bytes(self._orders.read(LENGTH_BYTES)):
            self.inbox.put(self._orders.read(length))
        self.closing.set()
        if not self.busy.is_set():
            os._exit(0)
        self.inbox.put(b"")
