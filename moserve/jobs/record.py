"""A job as it is stored. A field added later needs a default, so that older records still open."""

from msgspec import Struct
from msgspec.structs import replace

from moserve.jobs.origin import Origin
from schemas.errors import InputError
from schemas.jobs import ACTIVE, Ending, Level, ObjectiveRange, Outline, Status, StopReason
from schemas.numbers import Number
from schemas.options import Options

READ_FIELDS = ("name", "kind", "method", "objectives", "warnings", "origin", "reach")  # set by reading

CANCELLED = Ending("stopped", "cancelled")
INTERRUPTED = Ending("stopped", "interrupted", "Its server ended before the job did.")


class StillReading(InputError):
    def __init__(self, job_id: str) -> None:
        super().__init__("$.job_id: the job is still reading its problem. Call get_job with wait_s, then ask again.")
        self.job_id = job_id


class Refinement(Struct):
    """An attempt that searches only for so long, and near one point."""

    point_id: int
    seconds: float


class JobRecord(Struct, kw_only=True):
    job_id: str
    name: str
    kind: str
    created_at: str
    options: Options
    method: str
    objectives: list[ObjectiveRange]
    warnings: list[str]

    origin: Origin | None = None
    reach: float | None = None  # until limits are set around the origin's point: their distance, as a share of scale
    refinement: Refinement | None = None
    conflict: list[str] = []  # of an infeasible job, where it is known constraint by constraint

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
    def is_read(self) -> bool:
        """Until its problem has been read, a job has no kind, method or objectives."""
        return bool(self.kind)

    @property
    def seconds_left(self) -> float:
        return max(self.allowed_s + self.attempt_start_s - self.elapsed_s, 0.0)

    @property
    def allowed_s(self) -> float:
        """For this attempt."""
        return self.refinement.seconds if self.refinement else self.options.time_limit_s

    def require_read(self) -> None:
        if not self.is_read and self.is_active:
            raise StillReading(self.job_id)
        if not self.is_read:
            raise InputError("$.job_id: the job ended before its problem was read. get_job says why.")

    def attempt_options(self) -> Options:
        """A refinement leaves the job's own time limit and gap for a later resume."""
        if self.refinement is None:
            return self.options
        return replace(self.options, time_limit_s=self.allowed_s, gap=0.0 if self.options.goal == "front" else None)

    def awaits(self, attempt: int) -> bool:
        """Whether this attempt is still to be started."""
        return self.status == "queued" and self.attempt == attempt

    def end(self, ending: Ending) -> None:
        self.status, self.stop_reason = ending.status, ending.stop_reason
        self.message, self.phase = ending.message, "ended"
        self.conflict = list(ending.conflict)
