"""Limits around one plan of an earlier job.

A change may have moved the front anywhere, so limits set blindly could hold nothing. A short search of the whole front
comes first, and the limits then lie beyond the point of it that falls least short of the plan.
"""

import math
import time
from dataclasses import replace
from typing import Any

import msgspec
from numpy.typing import NDArray

from moserve.jobs.origin import Origin
from moserve.jobs.solutions import stacked
from schemas.jobs import Ending, ObjectiveRange, StopReason
from schemas.numbers import plain
from schemas.options import Limit
from solvers.kernels.interpreting import is_interpreting
from solvers.registry import Choice
from solvers.search.channel import Saved, Supervisor, Update
from solvers.search.endings import Ended
from solvers.solve import solve

SCOUTING_SHARE, LONGEST_SCOUTING_S = 0.15, 3.0  # of the time limit, and at most
LIMIT_DIGITS = 3  # beyond the first of the scale


class _Scout(Supervisor):
    """Keeps the points to itself. It stops when its time is up or it has one as good as the plan, but never without."""

    update_interval_s = 0.05

    def __init__(self, parent: Supervisor, origin: Origin, objectives: list[ObjectiveRange], seconds: float) -> None:
        super().__init__()
        self._parent, self._origin, self._objectives = parent, origin, objectives
        self._deadline, self.stragglers = time.monotonic() + seconds, parent.stragglers
        self._held: dict[int, tuple[float, NDArray[Any]]] = {}
        self.shortfall = math.inf

    @property
    def stop_reason(self) -> StopReason | None:
        is_done = self.shortfall <= 0 or (self._held and time.monotonic() > self._deadline)
        return self._parent.stop_reason or ("time_limit" if is_done else None)

    @stop_reason.setter
    def stop_reason(self, _: StopReason | None) -> None:
        """Only its parent is ever asked to stop."""

    def seconds_left(self) -> float:
        return self._parent.seconds_left()

    def receive(self, update: Update) -> None:
        for point_id in update.removed.tolist():
            del self._held[point_id]
        shortfalls = self._origin.shortfalls(self._objectives, update.added.values).max(axis=1).tolist()
        self._held.update(
            zip(update.added.ids.tolist(), zip(shortfalls, update.added.solutions, strict=True), strict=True)
        )
        self.shortfall = min((shortfall for shortfall, _ in self._held.values()), default=math.inf)

    def solutions(self) -> NDArray[Any]:
        return stacked([solution for _, solution in self._held.values()])


def narrowed(choice: Choice, saved: Saved, origin: Origin, reach: float, parent: Supervisor) -> tuple[Choice, Saved]:
    """Raises Ended if there is no point to be found.

    An interpreted search would come far less near in the same time. So it goes on to its end, or counts for nothing.
    """
    assert origin.point
    objectives = [ObjectiveRange(name=o.name, sense=o.sense) for o in choice.problem.criteria()]
    seconds = math.inf if is_interpreting() else min(SCOUTING_SHARE * choice.options.time_limit_s, LONGEST_SCOUTING_S)
    scout = _Scout(parent, origin, objectives, seconds)
    options = msgspec.structs.replace(choice.options, all_solutions=False)
    ending = solve(choice._replace(options=options), scout, saved)
    if scout.shortfall == math.inf or (is_interpreting() and parent.stop_reason):
        raise Ended(Ending("stopped", parent.stop_reason) if parent.stop_reason else ending)
    distance, limits = max(scout.shortfall, 0) + reach, list(choice.options.limits)
    for j, k in origin.shared_with(objectives):
        limits.append(_limit(objectives[k], origin.point.values[j], distance, origin.scale[j]))
    options = msgspec.structs.replace(choice.options, limits=limits)
    return choice._replace(options=options), replace(saved, starts=scout.solutions())


def _limit(objective: ObjectiveRange, value: float, distance: float, scale: float) -> Limit:
    """Rounded outwards, and never onto the value itself, which may have noise."""
    decimals = LIMIT_DIGITS - math.floor(math.log10(scale))
    steps = math.ceil((objective.sign * value + distance * scale) * 10.0**decimals + 0.5)
    end = plain(round(objective.sign * steps / 10.0**decimals, decimals))
    return Limit(objective=objective.name, **{"max" if objective.sense == "min" else "min": end})
