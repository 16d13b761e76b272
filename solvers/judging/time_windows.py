"""What judging routes with time windows has in common."""

from collections.abc import Sequence
from functools import cached_property
from typing import TypeVar

from schemas.errors import listing
from schemas.numbers import Exact, Number, exact, plain
from schemas.problems.base import Cell, Compact, Table
from schemas.problems.routes import Route
from schemas.problems.time_windows import TimedRouting
from solvers.judging.driver_sheets import Cells, DriverSheets, table_of
from solvers.judging.reach import Reaches
from solvers.judging.routing import RoutingJudge
from solvers.judging.schedules import Schedules, Visit

T = TypeVar("T", bound=TimedRouting)


class TimedJudge(RoutingJudge[T]):
    def __init__(self, problem: T) -> None:
        super().__init__(problem)
        self.schedules, self.reaches = Schedules(problem), Reaches(problem)
        self.sheets = DriverSheets(problem, self.schedules)

    def faults_of(self, routes: Sequence[Route]) -> list[str]:
        late = ((r, visit) for r, route in enumerate(routes, 1) for visit in self.schedules.late_visits(route))
        return super().faults_of(routes) + [f"Route {r} reaches {self._lateness(visit)}." for r, visit in late]

    def is_in_time(self, stop: int, depot: int) -> bool:
        """False only if no route from this depot can serve it on time."""
        return self.is_drivable(Route([stop], depot=depot)) or bool(self.reaches.of(depot).is_in_time[stop])

    def is_drivable(self, route: Route) -> bool:
        """Whether its legs are open and it is on time."""
        return self.problem.closed.isdisjoint(route.legs) and not self.schedules.late_visits(route)

    @cached_property
    def unreachable(self) -> list[int]:
        """The stops that no route from the first depot can serve on time."""
        return [i for i in range(1, len(self.problem.sites)) if not self.is_in_time(i, 0)]

    def out_of_reach(self, verb: str, stops: Sequence[int]) -> str:
        arcs = "allowed" if self.problem.conditions() else "not null"
        proviso = f", on the arcs that are {arcs}" if self.problem.closed else ""
        names = listing(self.problem.names[i] for i in stops)
        return f"No vehicle can {verb} {names} on time and be back on time{proviso}."

    def timetable(self, routes: Sequence[Route], heading: str, amounts: Sequence[Number]) -> Table:
        """Each visit's earliest times, and the route's running total of the stops' amounts."""
        rows: list[list[Cell]] = []
        for r, route in enumerate(routes, 1):
            running: Exact = 0
            for site, arrival, start in self.schedules.visits(route):
                running += exact(amounts[site]) if site else 0
                times = [plain(arrival), plain(start - arrival), plain(start), self.problem.closing[site]]
                rows.append([r, self.problem.names[site], *times, plain(running)])
        return Table("Stops", ["route", "stop", "arrival", "wait", "start", "due", heading], rows)

    def explain(self, solution: Compact) -> list[Table]:
        """A table of the routes, then one of all their stops or a driver's sheet for each."""
        routes = self.problem.routes(solution)
        if not (routes and self.problem.has_driver_sheets()):
            return self._plain_tables(routes)
        summary = table_of("Routes", [self._summary(r, route) for r, route in enumerate(routes, 1)])
        return [summary, *(self._sheet(r, route) for r, route in enumerate(routes, 1))]

    def _plain_tables(self, routes: Sequence[Route]) -> list[Table]:
        raise NotImplementedError

    def _summary(self, number: int, route: Route) -> Cells:
        raise NotImplementedError

    def _sheet(self, number: int, route: Route) -> Table:
        raise NotImplementedError

    def _lateness(self, visit: Visit) -> str:
        name, due = self.problem.names[visit.site], self.problem.closing[visit.site] or 0
        if not self.problem.has_clock_times:
            return f"{name} at {plain(visit.arrival)}, but it is due at {due}"
        shown, minutes = self.schedules.shown, plain(visit.arrival - exact(due))  # both may show the same minute
        return f"{name} at {shown(visit.arrival)}, which is {minutes} min after it is due at {shown(exact(due))}"
