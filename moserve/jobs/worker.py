"""A worker process. An order is an attempt at a job, answered with None or with why it cannot go on, or an errand.

The server has set the kernels' cache, and whether they are interpreted, in its environment.
"""

import gc
import os
import pickle
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from queue import Empty, SimpleQueue

from moserve.jobs.lifeline import Lifeline
from moserve.process import SWITCH_INTERVAL_S, release_memory, resident_bytes

EAGER_ENTRIES = 4  # the core, and what the commonest kinds need; the rest are loaded when there is time
IDLE_S = 1.5
RELEASE_ABOVE_BYTES = 32 * 2**20  # that a job has left
RETIRE_ABOVE_BYTES = 600 * 2**20


def main(home: Path, scheduler: str | None = None) -> None:
    line = Lifeline()
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    gc.disable()  # the imports make no garbage, and collecting would slow them by a fifth
    from moserve.jobs.attempt import Attempt, InterpretedAttempt
    from moserve.jobs.database import StoreError
    from moserve.jobs.errands import GainsErrand
    from moserve.jobs.kernels import likely_entries, load_if_cached
    from moserve.jobs.store import Store, UnknownJob
    from solvers.kernels.interpreting import is_interpreting

    store, kind = Store(home), InterpretedAttempt if is_interpreting() else Attempt
    entries = islice(likely_entries(), 1 if is_interpreting() else None)
    for entry in islice(entries, EAGER_ENTRIES):
        if line.inbox.empty():
            load_if_cached(entry)
    gc.freeze()
    gc.enable()
    fresh_bytes = resident_bytes()
    while pickled := _next_order(line.inbox, map(load_if_cached, entries)):
        if isinstance(order := pickle.loads(pickled), GainsErrand):
            line.reply(order.run(store))
            continue
        (job_id, attempt), held_bytes = order, resident_bytes()
        try:
            with store.editing(job_id) as record:
                if is_due := record.awaits(attempt):
                    record.status, record.phase = "running", kind.first_phase
            line.busy.set()
            if is_due and not kind(store, record, line.closing, scheduler, max(held_bytes - fresh_bytes, 0)).run():
                break
        except UnknownJob:
            pass
        except StoreError as error:
            line.reply(str(error))  # the server cannot learn of it from the store
            break
        line.busy.clear()
        if resident_bytes() > held_bytes + RELEASE_ABOVE_BYTES and not line.closing.is_set():
            release_memory()
        if line.closing.is_set() or resident_bytes() > RETIRE_ABOVE_BYTES:
            break
        line.reply(None)
    os._exit(0)  # an abandoned solver thread would hold up a normal exit


def _next_order(inbox: SimpleQueue[bytes], chores: Iterator[object]) -> bytes:
    """A worker that is left waiting does its chores, one at a time."""
    try:
        return inbox.get(timeout=IDLE_S)
    except Empty:
        while inbox.empty() and next(chores, None) is not None:
            continue
        return inbox.get()


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
