"""An assistant process: it does the heavy reading and writing for the server's tools, and loads no solver."""

import gc
import os
import pickle
import sys
import time
from pathlib import Path

from moserve.failures import is_stop, report_bug
from moserve.formats.places import confine_to
from moserve.jobs.lifeline import Lifeline
from moserve.jobs.store import Store
from moserve.tools.assistants import Note
from moserve.tools.context import Desk
from moserve.tools.library import Library
from schemas.effort import METER, Meter
from schemas.errors import InputError

NOTE_INTERVAL_S = 0.2


class _Reporter(Meter):
    def __init__(self, line: Lifeline) -> None:
        self._line, self._activity, self._noted_at = line, "", 0.0

    def note(self, activity: str) -> None:
        self._activity = activity
        self._send(f"{activity}.")

    def advance(self, share: float) -> None:
        if time.monotonic() > self._noted_at + NOTE_INTERVAL_S:
            self._send(f"{self._activity}: {100 * share:.0f} %.")

    def _send(self, sentence: str) -> None:
        self._noted_at = time.monotonic()
        self._line.reply(Note(sentence))


def main(home: Path, root: Path | None = None) -> None:
    line, store = Lifeline(), Store(home)
    gc.disable()  # reading makes millions of objects, and no cycles; a process that has grown is not used again
    if root:
        confine_to(root)
    METER.set(_Reporter(line))
    while order := line.inbox.get():
        line.reply(_outcome_of(order, store))
        gc.collect()
    os._exit(0)


def _outcome_of(order: bytes, store: Store) -> object:
    try:
        function, arguments, warnings = pickle.loads(order)
        return function(Desk(store, Library(store, store.record), warnings), *arguments)
    except InputError as error:
        return InputError(str(error))  # a subclass may hold anything
    except MemoryError:
        return InputError("There is not enough memory for this. Close other programs, or make it smaller.")
    except BaseException as error:
        if is_stop(error):
            raise
        return InputError(report_bug(error))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
