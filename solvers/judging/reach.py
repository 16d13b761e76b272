"""What no route can do, whichever way it takes. A detour may be quicker than the direct way.

These searches use floats for speed. Every number is first moved in the route's favour by more than rounding can add up
to, so what they rule out is ruled out exactly.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schemas.problems.time_windows import TimedRouting

Floats = NDArray[np.float64]

LEEWAY = 1e-11  # relative; a sum over the most sites errs by less than a tenth of it


class Reach(NamedTuple):
    """For each site, from one depot."""

    round_trip: Floats  # no route through it is shorter; infinite if there is no way
    is_in_time: NDArray[np.bool_]  # if not, no route serves it on time and is back on time


class Reaches:
    def __init__(self, problem: TimedRouting) -> None:
        self._problem = problem
        self._known: dict[int, Reach] = {}

    def of(self, depot: int) -> Reach:
        if depot not in self._known:
            opening = lowered(np.array(self._problem.opening, np.float64))
            closing = -lowered(-np.array([np.inf if due is None else due for due in self._problem.closing], np.float64))
            others = [other for other in self._problem.depots if other != depot]
            earliest = _earliest_starts(self._legs, depot, others, opening, closing)
            latest = -_earliest_starts(self._legs.T, depot, others, -closing, -opening)  # with time running backwards
            is_in_time = (earliest <= latest) & (earliest < np.inf) & (latest > -np.inf)
            self._known[depot] = Reach(round_trips(self._legs, depot, others), is_in_time)
        return self._known[depot]

    @cached_property
    def _legs(self) -> Floats:
        """With the service at their start."""
        services = np.array([stop.service for stop in self._problem.sites], np.float64)
        legs = lowered(np.array(self._problem.times, np.float64) + services[:, None])
        legs[*np.array(list(self._problem.closed), np.int64).reshape(-1, 2).T] = np.inf
        return legs


def lowered(numbers: Floats) -> Floats:
    return numbers * (1 - LEEWAY * np.sign(numbers))


def round_trips(legs: Floats, depot: int, barred: list[int]) -> Floats:
    """The shortest way to each site and back."""
    always = np.zeros(len(legs)), np.full(len(legs), np.inf)
    return _earliest_starts(legs, depot, barred, *always) + _earliest_starts(legs.T, depot, barred, *always)


def _earliest_starts(legs: Floats, depot: int, barred: list[int], opening: Floats, closing: Floats) -> Floats:
    """At each site, over all ways from the depot; infinite if none is on time. Dijkstra's method, with waiting."""
    starts, is_waiting = np.full(len(legs), np.inf), np.ones(len(legs), np.bool_)
    starts[depot], is_waiting[barred], origin = opening[depot], False, depot
    while is_waiting[origin] and starts[origin] < np.inf:
        is_waiting[origin] = False
        onward = np.flatnonzero(is_waiting & (legs[origin] < np.inf))
        offers = np.maximum(starts[origin] + legs[origin, onward], opening[onward])
        starts[onward] = np.minimum(starts[onward], np.where(offers <= closing[onward], offers, np.inf))
        origin = int(np.where(is_waiting, starts, np.inf).argmin())
    return starts
