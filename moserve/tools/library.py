"""Jobs as the tools read them from the store."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import replace
from typing import Generic, TypeVar

from moserve.jobs.front import Front
from moserve.jobs.record import JobRecord
from moserve.jobs.store import Store
from schemas.problems.base import Problem
from solvers.judging import Decisions, decisions_of, judge_of
from solvers.judging.base import Judge

T = TypeVar("T")

CACHED_JOBS = 4


class _Recent(Generic[T]):
    """The few entries stored last. Safe to share between threads."""

    def __init__(self) -> None:
        self._entries: OrderedDict[str, T] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: str) -> T | None:
        return self._entries.get(key)

    def put(self, key: str, entry: T) -> T:
        with self._lock:
            self._entries[key] = entry
            self._entries.move_to_end(key)
            if len(self._entries) > CACHED_JOBS:
                self._entries.popitem(last=False)
        return entry

    def drop(self, key: str | None) -> None:
        with self._lock:
            self._entries = OrderedDict(each for each in self._entries.items() if key not in (None, each[0]))


class Library:
    """Reads jobs from the store, remembering the fronts and problems last used. Its methods block."""

    def __init__(self, store: Store, current_record: Callable[[str], JobRecord]) -> None:
        self._store, self._current_record = store, current_record
        self._fronts, self._judges = _Recent[Front](), _Recent[Judge[Problem]]()
        self._decisions = _Recent[Decisions[Problem]]()

    def forget(self, job_id: str | None = None) -> None:
        """One job, or all."""
        for recent in (self._fronts, self._judges, self._decisions):
            recent.drop(job_id)

    def job(self, job_id: str) -> tuple[JobRecord, Front]:
        """A job whose problem has been read, and its points, as they stood at one moment."""
        record, front = self.any_job(job_id)
        record.require_read()
        return record, front

    def any_job(self, job_id: str) -> tuple[JobRecord, Front]:
        self._current_record(job_id)
        front = self._fronts.get(job_id)
        record, batches = self._store.changes(job_id, 0 if front is None else front.revision)
        if not record.is_read:
            return record, Front.empty([])
        front = (Front.empty(record.objectives) if front is None else front).advanced(batches)
        if front.groups is not None:
            front = replace(front, fronts=self.judge(record).problem.fronts())
        return record, self._fronts.put(job_id, front)

    def judge(self, record: JobRecord) -> Judge[Problem]:
        return self._judges.put(record.job_id, self._judges.get(record.job_id) or judge_of(self._store.problem(record)))

    def decisions(self, record: JobRecord) -> Decisions[Problem]:
        known = self._decisions.get(record.job_id)
        return self._decisions.put(record.job_id, known or decisions_of(self.judge(record).problem))
