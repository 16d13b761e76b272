"""The job store: the one truth about every job, whichever server or worker asks."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from moserve.jobs.batches import Batch, read_batches, write_batch
from moserve.jobs.database import Database
from moserve.jobs.facets import read_facets, write_facets
from moserve.jobs.front import Front, Positions
from moserve.jobs.record import CANCELLED, READ_FIELDS, JobRecord
from moserve.jobs.solutions import Chunk, StoredSolutions, chunks_of, keep_solutions, read_solutions, write_chunks
from schemas.errors import InputError, quote
from schemas.jobs import Ending, Sample, Status
from schemas.limits import MOST_QUEUED_JOBS
from schemas.problems import KINDS
from schemas.problems.base import Compact, Problem
from solvers.front.facets import Facets
from solvers.search.channel import Points, Saved, Update

# Dropping the solutions of removed points reads the job's whole log, so it waits until they take about this much.
WASTE_WHILE_RUNNING, WASTE_AT_THE_END = 2**22, 2**14

_decode_record = msgspec.json.Decoder(JobRecord).decode


class UnknownJob(InputError):
    def __init__(self, job_id: str, place: str = "$.job_id") -> None:
        super().__init__(f"{place}: there is no job {quote(job_id)}. list_jobs shows the jobs in this store.")


class Store:
    def __init__(self, home: Path) -> None:
        self.home, self._database = home, Database(home)

    def create(self, record: JobRecord, document: bytes) -> None:
        """The document is the problem as JSON or, until that has been read, the call's arguments."""
        document = zlib.compress(document, 1)
        with self._database.writing() as connection:
            _require_room(connection, record.owner)
            connection.execute("INSERT INTO jobs (status, owner, record, id) VALUES (?, ?, ?, ?)", _columns(record))
            connection.execute("INSERT INTO problems VALUES (?, ?)", (record.job_id, document))

    def admit(self, read: JobRecord, document: bytes) -> bool:
        """Give a job the problem that it has read, and queue it. Return False if it has ended meanwhile."""
        document = zlib.compress(document, 1)
        with self._attempt(read.job_id, read.attempt) as (connection, record):
            if record:
                record.elapsed_s = max(record.elapsed_s, read.elapsed_s)
                for name in READ_FIELDS:
                    setattr(record, name, getattr(read, name))
                record.status, record.phase, record.message = "queued", "queued", None
                connection.execute("UPDATE problems SET document = ? WHERE job = ?", (document, read.job_id))
            return record is not None

    def report_reading(self, job: JobRecord, elapsed_s: float, activity: str) -> None:
        with self._attempt(job.job_id, job.attempt) as (_, record):
            if record and not record.is_read:
                record.status, record.phase, record.message = "running", "reading", activity
                record.elapsed_s = round(elapsed_s, 3)

    def requeue(self, job: JobRecord) -> None:
        """For another worker to go on with the same attempt."""
        with self._attempt(job.job_id, job.attempt) as (_, record):
            if record:
                record.status = "queued"

    def require_room(self, owner: str) -> None:
        with self._database.reading() as connection:
            _require_room(connection, owner)

    def is_wanted(self, job: JobRecord) -> bool:
        """Whether this attempt is to go on."""
        try:
            record = self.record(job.job_id)
        except UnknownJob:
            return False
        return record.is_active and record.attempt == job.attempt and not record.cancel_requested

    def cancel(self, job_id: str) -> JobRecord:
        """A job that has no worker yet ends at once."""
        with self.editing(job_id) as record:
            if record.status == "queued" or (record.is_active and not record.is_read):
                record.end(CANCELLED)
            record.cancel_requested = record.is_active
        return record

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
        chunks = chunks_of(update.added.solutions) if update else []
        with self._attempt(job_id, attempt) as (connection, record):
            if not record:
                return False
            record.elapsed_s = round(elapsed_s, 3)
            if update:
                _append(connection, record, update, chunks)
                _apply(connection, record, update, is_last=ending is not None)
            _reclaim(connection, record, is_last=ending is not None)
            if ending:
                record.end(ending)
            if ending and ending.status == "complete":
                connection.execute("DELETE FROM checkpoints WHERE job = ?", (job_id,))
            return True

    def delete(self, job_id: str) -> JobRecord:
        with self._database.writing() as connection:
            record = _record(connection, job_id)
            connection.execute("DELETE FROM jobs WHERE id = ?", (job_id,))
        self._database.shrink()
        return record

    def problem(self, record: JobRecord) -> Problem:
        record.require_read()
        return msgspec.json.decode(self.document(record), type=KINDS[record.kind].stored_as())

    def document(self, record: JobRecord) -> bytes:
        return zlib.decompress(self._of_problem("document", record))

    def document_bytes(self, record: JobRecord) -> int:
        """As it is stored, compressed."""
        return self._of_problem("length(document)", record)

    def changes(self, job_id: str, after: int) -> tuple[JobRecord, list[Batch]]:
        """The job, and the batches from a revision up to that very state."""
        with self._database.reading() as connection:
            record = _record(connection, job_id)
            return record, read_batches(connection, job_id, len(record.objectives), after)

    def history(self, job_id: str, offset: int, limit: int) -> list[Sample]:
        columns = ", ".join(Sample.__struct_fields__)
        query = f"SELECT {columns} FROM samples WHERE job = ? ORDER BY rowid LIMIT ? OFFSET ?"
        with self._database.reading() as connection:
            rows = connection.execute(query, (job_id, limit, offset)).fetchall()
        return [Sample(*(*row, scale and msgspec.json.decode(scale))) for *row, scale in rows]

    def solutions(self, job_id: str, front: Front, positions: Positions) -> StoredSolutions:
        """The compact solutions of these points. If the job has since removed one, this may raise SolutionGone."""
        with self._database.reading() as connection:
            _record(connection, job_id)
            return read_solutions(connection, job_id, front.locations[positions])

    def alternatives(self, job_id: str, point_id: int) -> list[Compact]:
        """The further solutions of a point."""
        with self._database.reading() as connection:
            query = "SELECT solutions FROM alternatives WHERE job = ? AND point = ?"
            row = connection.execute(query, (job_id, point_id)).fetchone()
        return msgspec.json.decode(zlib.decompress(row[0])) if row else []

    def facets(self, job_id: str) -> Facets | None:
        with self._database.reading() as connection:
            return read_facets(connection, job_id)

    def saved(self, job_id: str) -> Saved:
        """Everything that a run needs to go on from the earlier ones."""
        record, batches = self.changes(job_id, 0)
        front = Front.empty(record.objectives).advanced(batches)
        with self._database.reading() as connection:
            checkpoint = connection.execute("SELECT state FROM checkpoints WHERE job = ?", (job_id,)).fetchone()
        solutions = self.solutions(job_id, front, np.arange(len(front))).stacked()
        return Saved(
            points=Points(front.ids, front.values, solutions) if len(front) else None,
            proven=front.ids[front.proven],
            next_id=1 + max((int(batch.added.max(initial=0)) for batch in batches), default=0),
            checkpoint=checkpoint[0] if checkpoint else None,
        )

    def _of_problem(self, column: str, record: JobRecord) -> Any:
        with self._database.reading() as connection:
            row = connection.execute(f"SELECT {column} FROM problems WHERE job = ?", (record.job_id,)).fetchone()
        if row is None:
            raise UnknownJob(record.job_id)
        return row[0]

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


def _require_room(connection: sqlite3.Connection, owner: str) -> None:
    query = "SELECT count(*) FROM jobs WHERE status = 'queued' AND owner = ?"
    if connection.execute(query, (owner,)).fetchone()[0] >= MOST_QUEUED_JOBS:
        raise InputError(f"{MOST_QUEUED_JOBS} jobs are queued, which is the limit. Wait for some, or cancel some.")


def _columns(record: JobRecord) -> tuple[str, str, str, str]:
    return record.status, record.owner, msgspec.json.encode(record).decode(), record.job_id


def _save(connection: sqlite3.Connection, record: JobRecord) -> None:
    connection.execute("UPDATE jobs SET status = ?, owner = ?, record = ? WHERE id = ?", _columns(record))


def _append(connection: sqlite3.Connection, record: JobRecord, update: Update, chunks: list[Chunk]) -> None:
    if len(update.added.ids) or len(update.removed) or len(update.proven):
        record.revision += 1
        write_batch(connection, record.job_id, record.revision, update)
        write_chunks(connection, record.job_id, record.revision, chunks)
        record.solution_bytes += sum(len(chunk.packed.content) for chunk in chunks)
        record.removed_count += len(update.removed)


def _reclaim(connection: sqlite3.Connection, record: JobRecord, is_last: bool) -> None:
    """Drop the solutions of removed points. The log stays whole, as watchers' cursors point into it."""
    waste = record.solution_bytes * record.removed_count / max(record.removed_count + record.point_count, 1)
    if waste >= (WASTE_AT_THE_END if is_last else max(WASTE_WHILE_RUNNING, record.solution_bytes / 3)):
        batches = read_batches(connection, record.job_id, len(record.objectives), 0)
        front = Front.empty(record.objectives).advanced(batches)
        record.solution_bytes, record.removed_count = keep_solutions(connection, record.job_id, front.locations), 0


def _apply(connection: sqlite3.Connection, record: JobRecord, update: Update, is_last: bool) -> None:
    gap, scale, bound = update.certificate.gap, update.certificate.scale, update.certificate.bound
    if is_last or (record.point_count, record.gap, record.gap_scale) != (update.point_count, gap, scale):
        scale_text = msgspec.json.encode(scale).decode() if scale else None
        sample = record.elapsed_s, update.point_count, gap, update.incumbent, bound, scale_text
        connection.execute("INSERT INTO samples VALUES (?, ?, ?, ?, ?, ?, ?)", (record.job_id, *sample))
    record.phase, record.point_count, record.statistics = update.phase, update.point_count, update.statistics
    record.gap, record.gap_scale = gap, scale
    record.preference_value, record.nadir = update.findings.get("preference_value"), update.findings.get("nadir")
    record.level, record.bound = update.findings.get("level"), update.certificate.outline
    for point_id, solutions in update.alternatives.items():
        packed = zlib.compress(msgspec.json.encode(solutions.tolist()), 1)
        connection.execute("INSERT OR REPLACE INTO alternatives VALUES (?, ?, ?)", (record.job_id, point_id, packed))
    if update.facets:
        write_facets(connection, record.job_id, update.facets)
        record.statistics = record.statistics | {"facets": len(update.facets.weights)}
    if update.checkpoint is not None:
        connection.execute("INSERT OR REPLACE INTO checkpoints VALUES (?, ?)", (record.job_id, update.checkpoint))
