"""Jobs and their points, as the tools return them."""

from typing import Any, Literal

from msgspec import Struct

from schemas.numbers import Number
from schemas.options import GoalName
from schemas.problems.base import Sense

Status = Literal["queued", "running", "complete", "stopped", "infeasible", "unbounded", "failed"]
StopReason = Literal["time_limit", "gap", "cancelled", "interrupted", "memory_limit", "numerics", "converged"]

Outline = list[list[float]]
"""A line through the values of two objectives, from the best of the first to the best of the second. No plan lies
beyond it."""

ACTIVE: tuple[Status, ...] = ("queued", "running")
RESUMABLE: tuple[Status, ...] = ("stopped", "failed")


class Ending(Struct, frozen=True):
    """How a run ended."""

    status: Status
    stop_reason: StopReason | None = None
    message: str | None = None
    conflict: tuple[str, ...] = ()  # the constraints that the message of an infeasible run names


class _Targeted(Struct, kw_only=True, omit_defaults=True):
    """A base class, so that its field is keyword-only and comes last in every kind of point."""

    target: str | None = None  # for paths to all nodes, the node whose front the point is on


class Point(_Targeted):
    id: int
    values: list[Number]
    proven: bool


class Facet(Struct):
    """A weighted sum of the objectives, in which a maximised one counts as negative, and its optimal corners."""

    weights: list[Number]  # they add up to 1
    value: Number  # the least that any plan has
    points: list[int]


class Sample(Struct):
    """A moment in a job's history. `incumbent` and `bound` are for jobs with one objective."""

    elapsed_s: float
    point_count: int
    gap: float | None
    incumbent: float | None
    bound: float | None
    gap_scale: list[float] | None = None  # stores of version 1 did not keep it


class Level(Struct, kw_only=True):
    """How far the goal `priorities` has come: the levels before this one are proven."""

    number: int  # from 1
    objective: str
    bound: Number | None  # the best value that is still possible at this level


class ObjectiveRange(Struct, kw_only=True):
    """An objective, with its best and worst value among the points found."""

    name: str
    sense: Sense
    unit: str = ""
    best: Number | None = None
    worst: Number | None = None

    @property
    def sign(self) -> int:
        """The factor that turns a value into one to minimise."""
        return 1 if self.sense == "min" else -1

    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


class JobSummary(Struct, kw_only=True):
    job_id: str
    name: str
    kind: str
    status: Status
    stop_reason: StopReason | None
    method: str
    phase: str
    created_at: str
    elapsed_s: float
    point_count: int
    gap: float | None

    def state(self) -> str:
        """The status in words, with the reason for a stop."""
        return f"{self.status} ({self.stop_reason.replace('_', ' ')})" if self.stop_reason else self.status


class Job(JobSummary, kw_only=True):
    goal: GoalName
    preference_value: Number | None
    nadir: list[Number] | None
    message: str | None
    time_limit_s: float
    gap_scale: list[float] | None
    objectives: list[ObjectiveRange]
    preview: list[Point]
    statistics: dict[str, Number]
    warnings: list[str]
    hint: str
    gap_summary: str | None = None  # the gap in the objectives' units, as a sentence
    scope: str | None = None  # its limits, as a sentence
    level: Level | None = None
    order: list[str] | None = None  # with `tolerances`, as they were given for the goal priorities
    tolerances: dict[str, Any] | None = None
    from_job: str | None = None
    summary: str | None = None  # of a what-if: how the front has moved
