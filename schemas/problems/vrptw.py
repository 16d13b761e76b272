"""Kind `vrptw`. Its compact solutions are those of `routes`."""

from typing import Annotated, Literal

from msgspec import Meta

from schemas.errors import InputError, listing
from schemas.numbers import Exact, exact, plain, require_moderate
from schemas.problems.base import Cell, Compact, Objective, Sense, Table
from schemas.problems.routes import Amount, Distances, Route, routes_of, total
from schemas.problems.timetable import TimedRouting, TimedSite


class Delivery(TimedSite, kw_only=True):
    demand: Amount = 0


class RouteObjective(Objective, kw_only=True):
    sense: Sense = "min"
    values: Annotated[Distances | None, Meta(description="Cost from row to column. Default: travel time.")] = None
    count: Annotated[Literal["vehicles"] | None, Meta(description="Count the routes instead.")] = None


class Vrptw(TimedRouting, kw_only=True, tag="vrptw"):
    """Serve every customer once from a depot, within time windows and the vehicles' capacity."""

    stops: Annotated[list[Delivery], Meta(description="The depot, then the customers.")]
    capacity: Annotated[Amount | None, Meta(description="Of each vehicle. Default: no limit.")] = None
    objectives: list[RouteObjective]

    def criteria(self) -> list[RouteObjective]:
        return self.objectives

    def validate(self) -> None:
        if len(self.objectives) not in (1, 2):
            raise InputError(f"problem.objectives: there are {len(self.objectives)}. The kind vrptw takes 1 or 2.")
        super().validate()
        require_moderate([self.capacity], "problem.capacity")
        for k, objective in enumerate(self.objectives):
            if objective.values is not None and objective.count:
                raise InputError(f'problem.objectives[{k}]: it has both "values" and "count". Keep one.')
            if objective.values is not None:
                self.check_matrix(objective.values, f"objectives[{k}].values", may_be_negative=True)

    def obstacle(self) -> str | None:
        if self.capacity is not None:
            if heavy := [self.names[i] for i, stop in enumerate(self.stops) if i and stop.demand > self.capacity]:
                return f"No vehicle can carry the demand of {listing(heavy)}: the capacity is {self.capacity}."
            demand = self._load(list(range(1, len(self.stops))))
            if self.vehicles and demand > self.vehicles * exact(self.capacity):
                return f"The total demand of {plain(demand)} exceeds vehicles times capacity. Raise either."
        if late := self.unreachable():
            return f"No vehicle can serve {listing(self.names[i] for i in late)} on time and be back on time."
        return None

    def values_of(self, routes: list[Route]) -> list[Exact]:
        return [len(routes) if o.count else total(o.values or self.times, routes) for o in self.objectives]

    def faults_of(self, routes: list[Route]) -> list[str]:
        overloads = [
            f"Route {r} carries {plain(self._load(route))}, but the capacity is {self.capacity}."
            for r, route in enumerate(routes, 1)
            if self.capacity is not None and self._load(route) > exact(self.capacity)
        ]
        return super().faults_of(routes) + overloads + self.unvisited(range(1, len(self.stops)), routes)

    def explain(self, solution: Compact) -> list[Table]:
        routes = routes_of(solution)
        rows: list[list[Cell]] = [
            [r, len(route), plain(self._load(route)), *map(plain, self.values_of([route]))]
            for r, route in enumerate(routes, 1)
        ]
        return [
            Table("Routes", ["route", "stops", "load", *(objective.name for objective in self.objectives)], rows),
            self.timetable(routes, "load", [stop.demand for stop in self.stops]),
        ]

    def _load(self, route: Route) -> Exact:
        return sum(exact(self.stops[site].demand) for site in route)
