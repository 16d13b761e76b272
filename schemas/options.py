"""The options of a solve."""

from math import inf
from typing import Annotated, Any

from msgspec import Meta

from schemas.errors import InputError, unknown
from schemas.numbers import Number
from schemas.problems.base import Problem, Strict

DEFAULT_TIME_LIMIT_S = 300.0
DEFAULT_CONTINUOUS_GAP = 0.01

TimeLimit = Annotated[float, Meta(gt=0, le=10**8, description="Seconds before the job stops; its points are kept.")]
Gap = Annotated[float, Meta(ge=0, description="Stop once the certified gap is this small: 0.01 is 1 % of each range.")]


class Limit(Strict, kw_only=True):
    objective: str
    min: Number | None = None
    max: Number | None = None

    def admits(self, values: Any) -> Any:
        """Whether a value, or each of an array of them, is within the limit."""
        return (values >= (-inf if self.min is None else self.min)) & (
            values <= (inf if self.max is None else self.max)
        )


Limits = Annotated[list[Limit], Meta(description="Keep only the part of the front within these objective values.")]


class Options(Strict, kw_only=True):
    method: Annotated[str, Meta(description="auto, or a method that describe lists for the kind.")] = "auto"
    limits: Limits = []  # noqa: RUF012 (msgspec copies it)
    time_limit_s: TimeLimit = DEFAULT_TIME_LIMIT_S
    gap: Gap | None = None
    seed: Annotated[int, Meta(ge=0, le=2**31 - 1, description="For methods that draw random numbers.")] = 0
    threads: Annotated[int, Meta(ge=1, le=256, description="Default: every core, up to 8.")] | None = None
    memory_limit_mb: Annotated[int, Meta(ge=1, description="Default: half of the machine's memory.")] | None = None
    name: Annotated[str, Meta(description="A label for the job.")] = ""

    def validate(self, problem: Problem) -> None:
        validate_limits(self.limits, [objective.name for objective in problem.criteria()])

    def target_gap(self, problem: Problem) -> float:
        if self.gap is not None:
            return self.gap
        return DEFAULT_CONTINUOUS_GAP if problem.has_infinite_front() else 0.0


def validate_limits(limits: list[Limit], objective_names: list[str]) -> None:
    for i, limit in enumerate(limits):
        if limit.objective not in objective_names:
            raise unknown(f"$.limits[{i}].objective", "objective", limit.objective, objective_names)
        if limit.min is None and limit.max is None:
            raise InputError(f'$.limits[{i}]: it has no bound. Give "min", "max" or both.')
        if limit.min is not None and limit.max is not None and limit.min > limit.max:
            raise InputError(f"$.limits[{i}]: min {limit.min} is above max {limit.max}. Swap them.")
