"""What passes between a run and whoever supervises it."""

import math
from dataclasses import dataclass, field
from threading import Thread
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.jobs import Outline, StopReason
from schemas.numbers import Number
from solvers.front.facets import Facets


@dataclass(frozen=True)
class Points:
    """Points in the user's units, with their compact solutions, one per row."""

    ids: NDArray[np.int64]
    values: NDArray[np.float64]
    solutions: NDArray[Any]
    groups: NDArray[np.int64] | None = None  # where a problem has several fronts, the position of each point's


@dataclass(frozen=True)
class Certificate:
    gap: float | None = None
    scale: list[float] | None = None
    bound: float | None = None  # with one objective, the best value that is still possible
    outline: Outline | None = None  # with two, the edge of what is still possible


@dataclass(frozen=True)
class Update:
    """What has changed since the last update. The certificate holds for the points as they then stand."""

    phase: str
    added: Points
    removed: NDArray[np.int64]
    proven: NDArray[np.int64]
    point_count: int
    incumbent: float | None  # with one objective, the best value found
    certificate: Certificate
    statistics: dict[str, Number]
    checkpoint: bytes | None  # opaque: lets a later run skip what this one has proven
    findings: dict[str, Any]  # of the goal: `preference_value`, `nadir` or `level`
    alternatives: dict[int, NDArray[Any]]  # by id, the further solutions of points
    is_final: bool  # the run's ending follows, and belongs in the same transaction
    facets: Facets | None = None  # of a complete hull


@dataclass(frozen=True)
class Saved:
    """What earlier runs of the same job left."""

    points: Points | None = None
    proven: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    next_id: int = 1
    checkpoint: bytes | None = None
    starts: NDArray[Any] | None = None  # feasible solutions from elsewhere, which the store does not hold yet
    drafts: NDArray[Any] | None = None  # others that may be mended, the most telling first; NaN is an unknown value
    focus: int | None = None  # the id of a point near which to search first


class Supervisor:
    """Receives a run's updates, and may stop it from any thread."""

    update_interval_s = 0.2

    def __init__(self) -> None:
        self.stop_flag = np.zeros(1, np.int64)  # kernels poll this
        self.stop_reason: StopReason | None = None
        self.stragglers: list[Thread] = []  # each ends once all the threads of a run have

    def stop(self, reason: StopReason) -> None:
        self.stop_reason = self.stop_reason or reason
        self.stop_flag[0] = 1

    def seconds_left(self) -> float:
        return math.inf

    def go_on(self) -> None:
        """A run that ends raises the flag for its own threads. Lower it for the next, unless a stop was asked for."""
        self.stop_flag[0] = 0
        if self.stop_reason:
            self.stop_flag[0] = 1

    def receive(self, update: Update) -> None:
        raise NotImplementedError


class Relay(Supervisor):
    """Stands between a run and its supervisor, to change the updates."""

    def __init__(self, supervisor: Supervisor) -> None:
        self._supervisor = supervisor
        self.stop_flag, self.update_interval_s = supervisor.stop_flag, supervisor.update_interval_s
        self.stragglers = supervisor.stragglers

    @property
    def stop_reason(self) -> StopReason | None:  # type: ignore[override]
        return self._supervisor.stop_reason

    def seconds_left(self) -> float:
        return self._supervisor.seconds_left()
