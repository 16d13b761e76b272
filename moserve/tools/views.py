"""A stored job as the tools present it."""

from typing import Any

import numpy as np
from msgspec.structs import replace

from moserve.jobs.front import Front
from moserve.jobs.record import JobRecord
from moserve.tools.movement import movement
from schemas.gaps import gap_phrase, gap_summary
from schemas.jobs import Job, JobSummary, Point
from schemas.text import COMPILING, counted, full_figure
from solvers.mip.family import has_cpsat

PREVIEW_SIZE = 7
LONGEST_LISTED_NAME = 200

_LOOK = "Call choose to pick a plan, get_front for the points, explain for why, or export."
_WHAT_IF = "For a what-if, call solve with from_job and change."
_FACETS = "get_front with facets gives the weights under which each point is the best."
_CPSAT = "This model's either-or constraints are solved much faster once the extra `cpsat` (OR-Tools) is installed."
_AFTER_STOP = {
    "gap": "The gap is certified (the default for an infinite front is 0.01); resume_job can reach a smaller one.",
    "time_limit": "Not proven complete; resume_job goes on from these points.",
    "memory_limit": "Not proven complete; resume_job with a larger memory_limit_mb, or solve with a gap or limits.",
    "numerics": "Not proven complete; the message says why.",
    "converged": "The heuristic ran out of improvements, which is no proof.",
}
_READ_AGAIN = "The problem was not read. resume_job reads it again."
_UNREAD = {
    "queued": "The problem is yet to be read. Call get_job with wait_s.",
    "running": "The problem is still being read. Call get_job with wait_s, or cancel_job.",
    "failed": "The problem was refused, and the message says why. Mend it and solve it again.",
    "time_limit": f"{_READ_AGAIN} Give a larger time_limit_s.",
    "memory_limit": f"{_READ_AGAIN} Give a larger memory_limit_mb.",
}


def summary(record: JobRecord) -> JobSummary:
    return replace(JobSummary(**_summary_fields(record)), name=short_name(record))


def short_name(record: JobRecord) -> str:
    """For lists of jobs."""
    return record.name if len(record.name) <= LONGEST_LISTED_NAME else f"{record.name[: LONGEST_LISTED_NAME - 1]}…"


def full_view(record: JobRecord, front: Front) -> Job:
    return Job(
        **_summary_fields(record),
        goal=record.options.goal,
        preference_value=record.preference_value,
        nadir=record.nadir,
        level=record.level,
        order=record.options.order,
        tolerances=record.options.tolerances,
        from_job=record.origin.job_id if record.origin else None,
        summary=movement(record, record.origin, front) if record.origin else None,
        message=record.message,
        time_limit_s=record.options.time_limit_s,
        gap_scale=record.gap_scale,
        objectives=front.ranges(),
        preview=_preview(front),
        statistics=record.statistics,
        warnings=record.warnings,
        hint=_hint(record),
        gap_summary=gap_summary(record.gap, record.gap_scale, record.objectives, bool(record.options.limits)),
        scope=_scope(record),
    )


def progress_message(record: JobRecord) -> str:
    if record.phase == "compiling":
        return f"compiling, on first use only: {counted(record.point_count, 'point')} so far"
    if not record.is_read:
        return record.message or "Waiting to be read."
    return f"{record.phase}: {counted(record.point_count, 'point')}, {gap_phrase(record.gap, record.is_active)}"


def _preview(front: Front) -> list[Point]:
    return front.points(front.sorted(front.spread(np.arange(len(front)), PREVIEW_SIZE))) if len(front) else []


def _summary_fields(record: JobRecord) -> dict[str, Any]:
    return {name: getattr(record, name) for name in JobSummary.__struct_fields__}


def _scope(record: JobRecord) -> str | None:
    """Or a part of the front would pass for the whole."""
    ends = [
        f"{limit.objective} is {words} {full_figure(end)}"
        for limit in record.options.limits
        for words, end in zip(("at least", "at most"), limit.ends(), strict=True)
        if end is not None
    ]
    return f"Only the part of the front where {' and '.join(ends)}." if ends else None


def _hint(record: JobRecord) -> str:
    if record.phase == "compiling":
        return f"{COMPILING} Call get_job with wait_s."
    if not record.is_read:
        return _UNREAD.get(record.stop_reason or record.status, _READ_AGAIN)
    if record.is_active:
        return "Call get_job with wait_s to wait for the end, get_front for the points so far, or cancel_job."
    if record.status == "infeasible":
        return "The message names the cause, and explain finds the least that must give."
    if record.status == "unbounded":
        return "The message names the cause. Mend the problem and solve it again."
    if record.status == "failed":
        return "The points found so far are kept. resume_job tries again from them."
    if record.status == "complete" and not record.point_count:
        return "No point of the front is within the limits. Solve without them to see what can be reached."
    if record.status == "complete":
        is_whole = record.options.goal == "front" and not record.options.limits and len(record.objectives) > 1
        remark = ": one plan is the best on every objective" if is_whole and record.point_count == 1 else ""
        facets = f" {_FACETS}" * ("facets" in record.statistics)
        return f"The result is proven{remark}. {_LOOK}{facets} {_WHAT_IF}"
    advice = _AFTER_STOP.get(record.stop_reason or "", _AFTER_STOP["time_limit"])
    if record.stop_reason == "time_limit" and "disjunctions" in record.statistics and not has_cpsat():
        advice = f"{advice} {_CPSAT}"
    return f"{advice} {_LOOK}" if record.point_count else advice
