"""The job store: the one truth about every job, whichever server or worker asks."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from moserve.jobs.batches import Batch, packed_batches, read_batches, read_solutions
from moserve.jobs.database import Database
from moserve.jobs.front import Front, Positions
from moserve.jobs.record import JobRecord
from schemas.errors import InputError, quote
from schemas.jobs import Ending, Sample, Status
from schemas.problems import KINDS
from schemas.problems.base import Compact, Problem
from solvers.search.channel import Points, Saved, Update

_decode_record = msgspec.json.Decoder(JobRecord).decode


class UnknownJob(InputError):
    def __init__(self, job_id: str) -> None:
        super().__init__(f"$.job_id: there is no job {quote(job_id)}. list_jobs shows the jobs in this store.")


class Store:
    def __init__(self, home: Path) -> None:
        self.home, self._database = home, Database(home)

    def create(self, record: JobRecord, problem: Problem) -> None:
        document = zlib.compress(msgspec.json.encode(problem), 1)
        with self._database.writing() as connection:
            connection.execute("INSERT INTO jobs (status, owner, record, id) VALUES (?, ?, ?, ?)", _columns(record))
            connection.execute("INSERT INTO problems VALUES (?, ?)", (record.job_id, document))

    def record(self, job_id: str) -> JobRecord:
        with self._database.reading() as connection:
            return _record(connection, job_id)

    def records(self, status: Status | None, offset: int, limit: int) -> tuple[list[JobRecord], int]:
        """One page of jobs, newest first, and how many there are."""
        matching = "FROM jobs WHERE status = ?1 OR ?1 IS NULL"
        with self._database.reading() as connection:
            rows = connection.execute(
                f"SELECT record {matching} ORDER BY number DESC LIMIT ?2 OFFSET ?3", (status, limit, offset)
            )
            records = [_decode_record(record) for (record,) in rows]
            return records, connection.execute(f"SELECT count(*) {matching}", (status,)).fetchone()[0]

    def active_records(self) -> list[JobRecord]:
        with self._database.reading() as connection:
            rows = connection.execute("SELECT record FROM jobs WHERE status IN ('queued', 'running')")
            return [_decode_record(record) for (record,) in rows]

    @contextmanager
    def editing(self, job_id: str) -> Iterator[JobRecord]:
        """The record, to be changed in one transaction."""
        with self._database.writing() as connection:
            record = _record(connection, job_id)
            yield record
            _save(connection, record)

    def end(self, job_id: str, attempt: int, ending: Ending) -> None:
        """End the attempt, unless it has already ended."""
        with self._attempt(job_id, attempt) as (_, record):
            if record:
                record.end(ending)

    def report(
        self, job_id: str, attempt: int, elapsed_s: float, update: Update | None, ending: Ending | None = None
    ) -> bool:
        """Store a worker's progress in one transaction. Return False if the job is no longer that worker's."""
        batches = list(packed_batches(update)) if update else []
        with self._attempt(job_id, attempt) as (connection, record):
            if not record:
                return False
            record.elapsed_s = round(elapsed_s, 3)
            for batch in batches:
                record.revision += 1
                connection.execute(
                    "INSERT INTO batches VALUES (?, ?, ?, ?, ?, ?, ?, ?)", (job_id, record.revision, *batch)
                )
            if update:
                _apply(connection, record, update, is_last=ending is not None)
            if ending:
                record.end(ending)
            if ending and ending.status == "complete":
                connection.execute("DELETE FROM checkpoints WHERE job = ?", (job_id,))
            return True

    def delete(self, job_id: str) -> None:
        with self._database.writing() as connection:
            if not connection.execute("DELETE FROM jobs WHERE id = ?", (job_id,)).rowcount:
                raise UnknownJob(job_id)

    def problem(self, record: JobRecord) -> Problem:
        with self._database.reading() as connection:
            row = connection.execute("SELECT document FROM problems WHERE job = ?", (record.job_id,)).fetchone()
        if row is None:
            raise UnknownJob(record.job_id)
        return msgspec.json.decode(zlib.decompress(row[0]), type=KINDS[record.kind])

    def changes(self, job_id: str, after: int) -> tuple[JobRecord, list[Batch]]:
        """The job, and the batches from a revision up to that very state."""
        with self._database.reading() as connection:
            record = _record(connection, job_id)
            return record, read_batches(connection, job_id, len(record.objectives), after)

    def history(self, job_id: str, offset: int, limit: int) -> list[Sample]:
        columns = ", ".join(Sample.__struct_fields__)
        query = f"SELECT {columns} FROM samples WHERE job = ? ORDER BY rowid LIMIT ? OFFSET ?"
        with self._database.reading() as connection:
            return [Sample(*row) for row in connection.execute(query, (job_id, limit, offset))]

    def solutions(self, job_id: str, front: Front, positions: Positions) -> list[NDArray[Any]]:
        """The compact solutions of these points."""
        locations = front.locations[positions].tolist()
        with self._database.reading() as connection:
            _record(connection, job_id)
            batches = {revision: read_solutions(connection, job_id, revision) for revision in {r for r, _ in locations}}
        return [batches[revision][row] for revision, row in locations]

    def alternatives(self, job_id: str, point_id: int) -> list[Compact]:
        """The further solutions of a point."""
        with self._database.reading() as connection:
            query = "SELECT solutions FROM alternatives WHERE job = ? AND point = ?"
            row = connection.execute(query, (job_id, point_id)).fetchone()
        return msgspec.json.decode(zlib.decompress(row[0])) if row else []

    def saved(self, job_id: str) -> Saved:
        """Everything that a run needs to go on from the earlier ones."""
        record, batches = self.changes(job_id, 0)
        front = Front.empty(record.objectives).advanced(batches)
        with self._database.reading() as connection:
            checkpoint = connection.execute("SELECT state FROM checkpoints WHERE job = ?", (job_id,)).fetchone()
        solutions = _stacked(self.solutions(job_id, front, np.arange(len(front))))
        return Saved(
            points=Points(front.ids, front.values, solutions) if len(front) else None,
            proven=front.ids[front.proven],
            next_id=1 + max((int(batch.added.max(initial=0)) for batch in batches), default=0),
            checkpoint=checkpoint[0] if checkpoint else None,
        )

    @contextmanager
    def _attempt(self, job_id: str, attempt: int) -> Iterator[tuple[sqlite3.Connection, JobRecord | None]]:
        """The record to change, or None if this attempt is over or the job is deleted."""
        with self._database.writing() as connection:
            try:
                record = _record(connection, job_id)
            except UnknownJob:
                record = None
            is_current = record is not None and record.is_active and record.attempt == attempt
            yield connection, record if is_current else None
            if record and is_current:
                _save(connection, record)


def _record(connection: sqlite3.Connection, job_id: str) -> JobRecord:
    row = connection.execute("SELECT record FROM jobs WHERE id = ?", (job_id,)).fetchone()
    if row is None:
        raise UnknownJob(job_id)
    return _decode_record(row[0])


def _stacked(solutions: list[NDArray[Any]]) -> NDArray[Any]:
    """Where a kind's solutions differ in length, the shorter ones are padded with -1."""
    width = max(map(len, solutions), default=0)
    return np.array([row if len(row) == width else np.append(row, [-1] * (width - len(row))) for row in solutions])


def _columns(record: JobRecord) -> tuple[str, str, str, str]:
    return record.status, record.owner, msgspec.json.encode(record).decode(), record.job_id


def _save(connection: sqlite3.Connection, record: JobRecord) -> None:
    connection.execute("UPDATE jobs SET status = ?, owner = ?, record = ? WHERE id = ?", _columns(record))


def _apply(connection: sqlite3.Connection, record: JobRecord, update: Update, is_last: bool) -> None:
    certificate = update.certificate
    if is_last or (record.point_count, record.gap) != (update.point_count, certificate.gap):
        sample = (
            record.job_id,
            record.elapsed_s,
            update.point_count,
            certificate.gap,
            update.incumbent,
            certificate.bound,
        )
        connection.execute("INSERT INTO samples VALUES (?, ?, ?, ?, ?, ?)", sample)
    record.phase, record.point_count, record.statistics = update.phase, update.point_count, update.statistics
    record.gap, record.gap_scale = certificate.gap, certificate.scale
    record.preference_value, record.nadir = update.findings.get("preference_value"), update.findings.get("nadir")
    for point_id, solutions in update.alternatives.items():
        packed = zlib.compress(msgspec.json.encode(solutions.tolist()), 1)
        connection.execute("INSERT OR REPLACE INTO alternatives VALUES (?, ?, ?)", (record.job_id, point_id, packed))
    if update.checkpoint is not None:
        connection.execute("INSERT OR REPLACE INTO checkpoints VALUES (?, ?)", (record.job_id, update.checkpoint))
