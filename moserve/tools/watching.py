"""The tool behind live displays, which replays a job's log of batches page by page."""

import re
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from moserve.jobs.batches import Batch, Ids
from moserve.jobs.front import plain_rows
from moserve.tools.context import Context
from moserve.tools.fitting import ANSWER_BYTES, size_of
from moserve.tools.views import full_view
from schemas.errors import InputError
from schemas.tools import DEFAULT_CHANGES, Changes, WatchArguments

FEWEST_CHANGES = 5


class _Cursor(NamedTuple):
    revision: int = 0  # every batch up to this one has been sent
    entries: int = 0  # and so many of the next one's
    samples: int = 0

    def __str__(self) -> str:
        return "/".join(map(str, self))


def watch_job(context: Context, arguments: WatchArguments) -> Changes:
    changes, limit = _changes(context, arguments), arguments.limit
    while arguments.limit == DEFAULT_CHANGES and limit > FEWEST_CHANGES and size_of(changes) > ANSWER_BYTES:
        limit //= 2
        changes = _changes(context, replace(arguments, limit=limit))
    return changes


def _changes(context: Context, arguments: WatchArguments) -> Changes:
    revision, entries, samples = _read_cursor(arguments.cursor)
    record, front = context.library.any_job(arguments.job_id)
    history = context.store.history(record.job_id, samples, arguments.limit)
    room, mentioned = arguments.limit, [np.empty(0, np.int64)]
    for batch in context.store.changes(record.job_id, revision)[1][: max(front.revision - revision, 0)]:
        waiting = _mentions(batch)[entries:]
        mentioned.append(waiting[:room])
        if len(waiting) > room:
            entries += room
            break
        revision, entries, room = batch.revision, 0, room - len(waiting)
    # Whatever the log says of a point, its present state is sent. That spares a late reader the points long gone.
    ids = np.unique(np.concatenate(mentioned))
    positions = np.flatnonzero(np.isin(front.ids, ids))
    return Changes(
        job=full_view(record, front),
        removed=np.setdiff1d(ids, front.ids[positions], assume_unique=True).tolist(),
        ids=front.ids[positions].tolist(),
        values=plain_rows(front.values[positions]),
        proven=front.ids[positions[front.proven[positions]]].tolist(),
        history=history,
        cursor=str(_Cursor(revision, entries, samples + len(history))),
        more=revision < front.revision or len(history) == arguments.limit,
        targets=front.front_names_at(positions),
        bound=record.bound,
    )


def _mentions(batch: Batch) -> Ids:
    return np.unique(np.concatenate([batch.removed, batch.added, batch.proven]))


def _read_cursor(text: str | None) -> _Cursor:
    if not text:
        return _Cursor()
    if not (parts := re.fullmatch(r"([0-9]{1,15})/([0-9]{1,15})/([0-9]{1,15})", text)):
        raise InputError("$.cursor: this is not a cursor. Pass the one from the last answer, or none to start over.")
    return _Cursor(*map(int, parts.groups()))
