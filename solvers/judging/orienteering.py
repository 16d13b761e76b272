"""Judging an `orienteering` problem."""

from collections.abc import Sequence

from schemas.numbers import Exact, exact, plain
from schemas.problems.base import Cell, Table
from schemas.problems.routes import Route
from schemas.problems.time_windows import Orienteering
from solvers.judging.driver_sheets import Cells
from solvers.judging.routing import stops_in, total
from solvers.judging.time_windows import TimedJudge


class OrienteeringJudge(TimedJudge[Orienteering]):
    def obstacle(self) -> str | None:
        if fault := super().obstacle():
            return fault
        late = [i for i in self.needed_stops() if i in self.unreachable]
        return self.out_of_reach("serve", late) if late else None

    def needed_stops(self) -> Sequence[int]:
        return sorted({*self.problem.mandatory, *self.problem.required_stops})

    def warnings(self) -> list[str]:
        settled = {*self.needed_stops(), *self.problem.excluded_parts}
        late = [i for i in self.unreachable if i not in settled]
        return [self.out_of_reach("visit", late)] * bool(late) + super().warnings()

    def values_of(self, routes: Sequence[Route]) -> list[Exact]:
        return [total(self.problem.costs, routes), sum(map(self._profit, set(stops_in(routes))))]

    def faults_of(self, routes: Sequence[Route]) -> list[str]:
        return super().faults_of(routes) + self.unvisited(self.problem.mandatory, routes)

    def _plain_tables(self, routes: Sequence[Route]) -> list[Table]:
        rows: list[list[Cell]] = [
            [r, len(route.stops), *map(plain, self.values_of([route]))] for r, route in enumerate(routes, 1)
        ]
        return [
            Table("Routes", ["route", "stops", "cost", "profit"], rows),
            self.timetable(routes, "profit", [stop.profit for stop in self.problem.stops]),
        ]

    def _summary(self, number: int, route: Route) -> Cells:
        cost, profit = map(plain, self.values_of([route]))
        return {"route": number, **self.sheets.summary(route), "cost": cost, "profit": profit}

    def _sheet(self, number: int, route: Route) -> Table:
        return self.sheets.sheet(f"Route {number}", route, {"profit": [None, *map(self._profit, route.stops), None]})

    def _profit(self, stop: int) -> Exact:
        return exact(self.problem.stops[stop].profit)
