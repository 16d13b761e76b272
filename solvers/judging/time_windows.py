"""Judging routes with time windows: the kinds `vrptw` and `orienteering`."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TypeVar

from schemas.errors import listing
from schemas.numbers import Exact, Number, exact, plain
from schemas.problems.base import Cell, Compact, Table
from schemas.problems.routes import split_routes
from schemas.problems.time_windows import Orienteering, TimedRouting
from schemas.problems.vrptw import Vrptw
from solvers.judging.base import beside
from solvers.judging.routing import RoutingJudge, earliest_starts, total

T = TypeVar("T", bound=TimedRouting)


class TimedJudge(RoutingJudge[T]):
    def visits(self, route: list[int]) -> Iterator[tuple[int, Exact, Exact]]:
        """The route's stops and then its return, each with its earliest arrival and start."""
        start = exact(self.problem.sites[0].ready)
        for origin, site in pairwise([0, *route, 0]):
            arrival = start + self._leg(origin, site)
            start = max(arrival, exact(self.problem.sites[site].ready))
            yield site, arrival, start

    def faults_of(self, routes: list[list[int]]) -> list[str]:
        names, sites = self.problem.names, self.problem.sites
        return super().faults_of(routes) + [
            f"Route {r} reaches {names[site]} at {plain(arrival)}, but it is due at {sites[site].due}."
            for r, route in enumerate(routes, 1)
            for site, arrival, _ in self.visits(route)
            if arrival > self._due(site)
        ]

    def obstacle(self) -> str | None:
        if fault := super().obstacle():
            return fault
        if (needed := self.needed_stops()) and (late := sorted(set(self.unreachable()).intersection(needed))):
            return f"No vehicle can serve {listing(self.problem.names[i] for i in late)} {self.condition()}."
        return None

    def unreachable(self) -> list[int]:
        """The stops that no route can serve on time. A detour may be quicker than the direct way."""
        sites, forbidden = self.problem.sites, self.problem.closed
        if not (doubtful := [i for i in range(1, len(sites)) if self._is_late([i]) or {(0, i), (i, 0)} & forbidden]):
            return []
        opening, closing = [exact(stop.ready) for stop in sites], list(map(self._due, range(len(sites))))
        earliest = earliest_starts(self._open_leg, opening, closing)
        latest = earliest_starts(
            lambda a, b: self._open_leg(b, a), [-t for t in closing], [-t for t in opening]
        )  # negated
        return [i for i in doubtful if math.inf in (earliest[i], latest[i]) or earliest[i] > -latest[i]]

    def condition(self) -> str:
        arcs = "allowed" if self.problem.conditions() else "not null"
        return "on time and be back on time" + (f", on the arcs that are {arcs}" if self.problem.closed else "")

    def _is_late(self, route: list[int]) -> bool:
        return any(arrival > self._due(site) for site, arrival, _ in self.visits(route))

    def timetable(self, routes: list[list[int]], heading: str, amounts: Sequence[Number]) -> Table:
        """Each visit's times, and the route's running total of the stops' amounts."""
        rows: list[list[Cell]] = []
        for r, route in enumerate(routes, 1):
            running: Exact = 0
            for site, arrival, start in self.visits(route):
                running += exact(amounts[site]) if site else 0
                times = [plain(arrival), plain(start - arrival), plain(start), self.problem.sites[site].due]
                rows.append([r, self.problem.names[site], *times, plain(running)])
        return Table("Stops", ["route", "stop", "arrival", "wait", "start", "due", heading], rows)

    def _leg(self, origin: int, destination: int) -> Exact:
        return exact(self.problem.sites[origin].service) + exact(self.problem.times[origin][destination])

    def _open_leg(self, origin: int, destination: int) -> Exact | float:
        return math.inf if (origin, destination) in self.problem.closed else self._leg(origin, destination)

    def _due(self, site: int) -> Exact | float:
        due = self.problem.sites[site].due
        return math.inf if due is None else exact(due)


class VrptwJudge(TimedJudge[Vrptw]):
    def obstacle(self) -> str | None:
        names, stops, vehicles = self.problem.names, self.problem.stops, self.problem.vehicles
        if (capacity := self.problem.capacity) is not None:
            if heavy := [names[i] for i, stop in enumerate(stops) if i and stop.demand > capacity]:
                return f"No vehicle can carry the demand of {listing(heavy)}: the capacity is {capacity}."
            if vehicles and (demand := self.load(list(range(1, len(stops))))) > vehicles * exact(capacity):
                shown = beside(demand, vehicles * exact(capacity))
                return f"The total demand of {shown} exceeds vehicles times capacity. Raise either."
        return super().obstacle()

    def needed_stops(self) -> Sequence[int]:
        return range(1, len(self.problem.stops))

    def values_of(self, routes: list[list[int]]) -> list[Exact]:
        return [total(matrix, routes) for matrix in self.problem.costs]

    def faults_of(self, routes: list[list[int]]) -> list[str]:
        capacity, loads = self.problem.capacity, enumerate(map(self.load, routes), 1)
        overloads = [
            f"Route {r} carries {beside(load, exact(capacity))}, but the capacity is {capacity}."
            for r, load in loads
            if capacity is not None and load > exact(capacity)
        ]
        return super().faults_of(routes) + overloads + self.unvisited(range(1, len(self.problem.stops)), routes)

    def explain(self, solution: Compact) -> list[Table]:
        routes = split_routes(solution)
        rows: list[list[Cell]] = [
            [r, len(route), plain(self.load(route)), *map(plain, self.values_of([route]))]
            for r, route in enumerate(routes, 1)
        ]
        return [
            Table("Routes", ["route", "stops", "load", *(o.name for o in self.problem.objectives)], rows),
            self.timetable(routes, "load", [stop.demand for stop in self.problem.stops]),
        ]

    def load(self, route: list[int]) -> Exact:
        return sum(exact(self.problem.stops[site].demand) for site in route)


class OrienteeringJudge(TimedJudge[Orienteering]):
    def warnings(self) -> list[str]:
        settled = {*self.problem.required_stops, *self.problem.excluded_parts}
        late = [self.problem.names[i] for i in self.unreachable() if i not in settled]
        warnings = [f"No vehicle can visit {listing(late)} {self.condition()}."] if late else []
        return warnings + super().warnings()

    def values_of(self, routes: list[list[int]]) -> list[Exact]:
        profit = sum(exact(self.problem.stops[site].profit) for site in set().union(*routes))
        return [total(self.problem.costs, routes), profit]

    def explain(self, solution: Compact) -> list[Table]:
        routes = split_routes(solution)
        rows: list[list[Cell]] = [
            [r, len(route), *map(plain, self.values_of([route]))] for r, route in enumerate(routes, 1)
        ]
        return [
            Table("Routes", ["route", "stops", "cost", "profit"], rows),
            self.timetable(routes, "profit", [stop.profit for stop in self.problem.stops]),
        ]
