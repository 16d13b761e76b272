"""The problem that a call names, which may be an earlier job's."""

from typing import Any

import msgspec

from moserve.formats.source import Loaded, load_problem
from moserve.jobs.record import JobRecord
from moserve.jobs.store import UnknownJob
from moserve.tools.context import Desk
from schemas.effort import JSON_EASE, meter
from schemas.problems.base import Preference
from schemas.tools import Source


def load_source(
    desk: Desk, source: Source, preference: Preference | None = None, anchor: dict[str, Any] | None = None
) -> Loaded:
    """Blocks."""
    meter().charge(len(msgspec.json.encode(source)) // JSON_EASE)
    earlier = None
    if source.from_job is not None:
        record = earlier_record(desk, source.from_job)
        meter().charge(desk.store.document_bytes(record))
        earlier = Loaded(desk.library.judge(record).problem, record.name, [])
    loaded = load_problem(source, preference, meter().check, earlier, anchor)
    loaded.warnings.extend(desk.warnings)
    return loaded


def earlier_record(desk: Desk, job_id: str) -> JobRecord:
    try:
        record = desk.store.record(job_id)
    except UnknownJob:
        raise UnknownJob(job_id, "$.from_job") from None
    record.require_read()
    return record
