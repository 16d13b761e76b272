"""When a route leaves, reaches each stop and returns, in exact arithmetic."""

from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from schemas.clock_times import clock_text
from schemas.numbers import Exact, exact, plain
from schemas.problems.routes import Route
from schemas.problems.time_windows import TimedRouting


class Visit(NamedTuple):
    site: int
    arrival: Exact
    start: Exact


class Schedules:
    """A route's departure is when the service at its depot starts."""

    def __init__(self, problem: TimedRouting) -> None:
        self._problem = problem

    @cached_property
    def opening(self) -> list[Exact]:
        return list(map(exact, self._problem.opening))

    @cached_property
    def closing(self) -> list[Exact | None]:
        return [None if due is None else exact(due) for due in self._problem.closing]

    def visits(self, route: Route, departure: Exact | None = None) -> list[Visit]:
        """The stops and then the return. By default, it leaves as soon as its depot opens."""
        start, visits = self.opening[route.depot] if departure is None else departure, []
        for origin, site in route.legs:
            arrival = start + self._leg(origin, site)
            start = max(arrival, self.opening[site])
            visits.append(Visit(site, arrival, start))
        return visits

    def late_visits(self, route: Route) -> list[Visit]:
        return [v for v in self.visits(route) if (due := self.closing[v.site]) is not None and v.arrival > due]

    def departure(self, route: Route) -> Exact:
        """As late as the windows allow. If none of them closes, the earliest that spares all waiting."""
        offsets = list(zip(route.path, accumulate((self._leg(*leg) for leg in route.legs), initial=0), strict=True))
        latest = [due - offset for site, offset in offsets if (due := self.closing[site]) is not None]
        if latest:
            return max(min(latest), self.opening[route.depot])
        return max(self.opening[site] - offset for site, offset in offsets)

    def duration(self, route: Route) -> Exact:
        departure = self.departure(route)
        return self.visits(route, departure)[-1].arrival - departure

    def earliest_departure(self, route: Route, longest: Exact) -> Exact:
        """With which it lasts no longer than this, or else as little as it can."""
        first_return = self.visits(route)[-1].arrival
        return max(self.opening[route.depot], first_return - max(longest, self.duration(route)))

    def shown(self, moment: Exact) -> str | int | float:
        """In the problem's own terms."""
        return clock_text(moment) if self._problem.has_clock_times else plain(moment)

    def _leg(self, origin: int, destination: int) -> Exact:
        return exact(self._problem.sites[origin].service) + exact(self._problem.times[origin][destination])
