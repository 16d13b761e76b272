"""A job as it is stored. A field added later needs a default, so that older records still open."""

from msgspec import Struct

from schemas.jobs import ACTIVE, Ending, Level, ObjectiveRange, Outline, Status, StopReason
from schemas.numbers import Number
from schemas.options import Options


class JobRecord(Struct, kw_only=True):
    job_id: str
    name: str
    kind: str
    created_at: str
    options: Options
    method: str
    objectives: list[ObjectiveRange]
    warnings: list[str]

    owner: str  # the server that runs it, or last did
    attempt: int = 1  # rises with each resume, and fences off a worker left from an earlier one
    cancel_requested: bool = False

    status: Status = "queued"
    stop_reason: StopReason | None = None
    message: str | None = None
    phase: str = "queued"
    elapsed_s: float = 0.0
    attempt_start_s: float = 0.0  # the elapsed time from which the time limit counts
    revision: int = 0  # of the last batch of points
    point_count: int = 0
    solution_bytes: int = 0
    removed_count: int = 0  # since the solutions of removed points were last dropped
    gap: float | None = None
    gap_scale: list[float] | None = None
    preference_value: Number | None = None
    nadir: list[Number] | None = None
    level: Level | None = None
    bound: Outline | None = None  # of an unfinished front of two objectives
    statistics: dict[str, Number] = {}

    @property
    def is_active(self) -> bool:
        return self.status in ACTIVE

    @property
    def seconds_left(self) -> float:
        return max(self.options.time_limit_s + self.attempt_start_s - self.elapsed_s, 0.0)

    def awaits(self, attempt: int) -> bool:
        """Whether this attempt is still to be started."""
        return self.status == "queued" and self.attempt == attempt

    def end(self, ending: Ending) -> None:
        self.status, self.stop_reason = ending.status, ending.stop_reason
        self.message, self.phase = ending.message, "ended"
