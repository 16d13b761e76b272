"""A worker process: reads `JOB ATTEMPT` lines, runs each, and answers with an empty line or with why it cannot go on.
A line that is a JSON list is an errand instead, and is answered with a line of JSON.

Its standard input is also its lifeline. When that closes, the server is gone or going, and so is the worker.
"""

import gc
import os
import sys
import threading
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import BinaryIO

from moserve.process import (
    SWITCH_INTERVAL_S,
    claim_pipes,
    die_with_parent,
    leave_process_group,
    use_one_blas_thread,
    yield_to_people,
)

EAGER_ENTRIES = 4  # the core, and what the commonest kinds need; the rest are loaded when there is time
IDLE_S = 1.5
RETIRE_ABOVE_BYTES = 600 * 2**20  # memory that a large job leaves behind would count against the next one's limit


def main(home: Path, scheduler: str | None = None) -> None:
    orders, replies = claim_pipes()
    die_with_parent()
    leave_process_group()
    yield_to_people()
    use_one_blas_thread()
    inbox: SimpleQueue[bytes] = SimpleQueue()
    busy, closing = threading.Event(), threading.Event()
    threading.Thread(target=_listen, args=[orders, inbox, busy, closing], daemon=True).start()

    sys.setswitchinterval(SWITCH_INTERVAL_S)
    gc.disable()  # the imports make no garbage, and collecting would slow them by a fifth
    import psutil

    from moserve.jobs.attempt import Attempt
    from moserve.jobs.database import StoreError
    from moserve.jobs.errands import run_errand
    from moserve.jobs.kernels import choose_cache, likely_entries, load_if_cached
    from moserve.jobs.store import Store, UnknownJob

    choose_cache()
    store = Store(home)
    entries = likely_entries()
    for entry in islice(entries, EAGER_ENTRIES):
        if inbox.empty():
            load_if_cached(entry)
    gc.freeze()
    gc.enable()
    while order := _next_order(inbox, map(load_if_cached, entries)):
        if order.startswith(b"["):
            replies.write(run_errand(store, order) + b"\n")
            replies.flush()
            continue
        job_id, attempt = order.decode().split()
        try:
            with store.editing(job_id) as record:
                if is_due := record.awaits(int(attempt)):
                    record.status, record.phase = "running", "starting"
            busy.set()
            if is_due and not Attempt(store, record, closing, scheduler).run():
                break
        except UnknownJob:
            pass
        except StoreError as error:
            replies.write(str(error).encode(errors="replace"))  # the server cannot learn of it from the store
            replies.flush()
            break
        busy.clear()
        if closing.is_set() or psutil.Process().memory_info().rss > RETIRE_ABOVE_BYTES:
            break
        replies.write(b"\n")
        replies.flush()
    os._exit(0)  # an abandoned solver thread would hold up a normal exit


def _next_order(inbox: SimpleQueue[bytes], chores: Iterator[object]) -> bytes:
    """A worker that is left waiting does its chores, one at a time."""
    try:
        return inbox.get(timeout=IDLE_S)
    except Empty:
        while inbox.empty() and next(chores, None) is not None:
            continue
        return inbox.get()


def _listen(orders: BinaryIO, inbox: SimpleQueue[bytes], busy: threading.Event, closing: threading.Event) -> None:
    for order in orders:
        inbox.put(order)
    closing.set()
    if not busy.is_set():
        os._exit(0)
    inbox.put(b"")


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
