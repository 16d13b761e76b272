"""The tools' keyword arguments, for editors and type checkers. None is the same as leaving one out."""

import os
from collections.abc import Sequence
from typing import Any, Literal, Protocol, TypedDict

from moserve.client.connection import Json

Location = str | os.PathLike[str]


class Array(Protocol):
    """Such as NumPy's."""

    def tolist(self) -> Any: ...


class Limit(TypedDict, total=False):
    objective: str
    min: float | None
    max: float | None


class Limited(TypedDict, total=False):
    limits: Sequence[Limit | Json] | None


class Conditions(TypedDict, total=False):
    add: str | Json | Sequence[str | Json] | None
    keep: Json | None
    avoid: Json | None


class Source(Conditions, total=False):
    path: Location | None
    from_job: str | None
    format: str | None
    set: Json | None
    data: Json | None
    change: Json | None


class Priorities(TypedDict, total=False):
    order: Sequence[str] | None
    tolerances: dict[str, Any] | None


class Stopping(TypedDict, total=False):
    time_limit_s: float | None
    gap: float | None
    memory_limit_mb: int | None
    wait_s: float | None


class Solving(Source, Limited, Priorities, Stopping, total=False):
    point_id: int | None
    stay_close: bool | None
    goal: Literal["front", "supported", "nadir", "best", "priorities"] | None
    preference: Json | None
    all_solutions: bool | None
    method: str | None
    seed: int | None
    iterations: int | None
    threads: int | None
    name: str | None


class Paging(TypedDict, total=False):
    offset: int | None
    limit: int | None


class JobListing(Paging, total=False):
    status: str | None


class PointListing(Paging, Limited, total=False):
    sort_by: str | None
    spread: int | None
    facets: bool | None


class Detail(TypedDict, total=False):
    constraints: Sequence[str] | None
    whole: bool | None


class Choosing(Limited, Priorities, Detail, total=False):
    weights: Sequence[float] | dict[str, float] | Array | None
    target: Sequence[float | None] | dict[str, Any] | Array | None
    refine_s: float | None


class Explaining(Conditions, Limited, total=False):
    other_point_id: int | None
    time_limit_s: float | None
    whole: bool | None


class Evaluating(Source, total=False):
    problem: Json | None
    job_id: str | None
    time_limit_s: float | None


class Plotting(TypedDict, total=False):
    axes: Sequence[str] | None
    view: Literal["front", "plan"] | None


class Generating(TypedDict, total=False):
    seed: int | None
    path: Location | None
    overwrite: bool | None
