"""Routes with time windows."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Annotated, ClassVar, NamedTuple

from msgspec import Meta
from msgspec.structs import astuple

from schemas.errors import InputError
from schemas.numbers import Exact, Number, exact, plain, require_moderate
from schemas.problems.base import Cell, Table
from schemas.problems.routes import Amount, Distances, Route, Routing, Site, distances


class TimedSite(Site, kw_only=True):
    ready: Annotated[Number, Meta(description="Service starts no earlier. A vehicle may wait.")] = 0
    due: Annotated[Number | None, Meta(description="Service starts no later. At the depot: the last return.")] = None
    service: Annotated[Amount, Meta(description="How long the service takes.")] = 0


class Visit(NamedTuple):
    site: int
    arrival: Exact
    start: Exact


class TimedRouting(Routing, kw_only=True):
    SITES: ClassVar[str] = "stops"
    DISTANCES: ClassVar[str] = "travel_time"

    travel_time: Annotated[Distances | None, Meta(description="From row to column. Default: from x and y.")] = None

    @property
    def sites(self) -> Sequence[TimedSite]:
        return getattr(self, self.SITES)

    @cached_property
    def times(self) -> Distances:
        return self.travel_time or distances(self.sites, self.sites, self.rounding)

    def validate(self) -> None:
        super().validate()
        self.check_matrix(self.travel_time, "travel_time")
        for i, stop in enumerate(self.sites):
            require_moderate((value for value in astuple(stop) if not isinstance(value, str)), f"problem.stops[{i}]")
            if stop.due is not None and stop.due < stop.ready:
                raise InputError(f"problem.stops[{i}]: due {stop.due} is before ready {stop.ready}. Swap them.")

    def sizes(self) -> dict[str, int]:
        return {"customers": len(self.sites) - 1} | ({"vehicles": self.vehicles} if self.vehicles else {})

    def visits(self, route: Route) -> Iterator[Visit]:
        """The route's stops at their earliest, and then its return."""
        start = exact(self.sites[0].ready)
        for origin, site in pairwise([0, *route, 0]):
            arrival = start + self._leg(origin, site)
            start = max(arrival, exact(self.sites[site].ready))
            yield Visit(site, arrival, start)

    def faults_of(self, routes: list[Route]) -> list[str]:
        return super().faults_of(routes) + [
            f"Route {r} reaches {self.names[site]} at {plain(arrival)}, but it is due at {self.sites[site].due}."
            for r, route in enumerate(routes, 1)
            for site, arrival, _ in self.visits(route)
            if arrival > self._due(site)
        ]

    def unreachable(self) -> list[int]:
        """The stops that no route can serve on time. A detour may be quicker than the direct way."""
        doubtful = [i for i in range(1, len(self.sites)) if self._is_late([i])]
        if not doubtful:
            return []
        opening, closing = [exact(stop.ready) for stop in self.sites], list(map(self._due, range(len(self.sites))))
        earliest = self._quickest(opening, closing, is_backward=False)
        latest = self._quickest([-due for due in closing], [-ready for ready in opening], is_backward=True)
        return [i for i in doubtful if math.inf in (earliest[i], latest[i]) or earliest[i] > -latest[i]]

    def _is_late(self, route: Route) -> bool:
        return any(arrival > self._due(site) for site, arrival, _ in self.visits(route))

    def timetable(self, routes: list[Route], heading: str, amounts: Sequence[Number]) -> Table:
        """Each visit's times, and the route's running total of the stops' amounts."""
        rows: list[list[Cell]] = []
        for r, route in enumerate(routes, 1):
            running: Exact = 0
            for site, arrival, start in self.visits(route):
                running += exact(amounts[site]) if site else 0
                times = [plain(arrival), plain(start - arrival), plain(start), self.sites[site].due]
                rows.append([r, self.names[site], *times, plain(running)])
        return Table("Stops", ["route", "stop", "arrival", "wait", "start", "due", heading], rows)

    def _leg(self, origin: int, destination: int) -> Exact:
        return exact(self.sites[origin].service) + exact(self.times[origin][destination])

    def _due(self, site: int) -> Exact | float:
        due = self.sites[site].due
        return math.inf if due is None else exact(due)

    def _quickest(
        self, opening: Sequence[Exact | float], closing: Sequence[Exact | float], is_backward: bool
    ) -> list[Exact | float]:
        """Dijkstra's method with waiting. Backward, the clock is negated."""
        starts = [opening[0], *[math.inf] * (len(opening) - 1)]
        waiting = set(range(len(opening)))
        while waiting:
            waiting.remove(origin := min(waiting, key=starts.__getitem__))
            for site in waiting:
                leg = self._leg(site, origin) if is_backward else self._leg(origin, site)
                if (start := max(starts[origin] + leg, opening[site])) <= closing[site]:
                    starts[site] = min(starts[site], start)
        return starts
