"""Kind `orienteering`. Its compact solutions are those of `routes`."""

from typing import Annotated

from msgspec import Meta

from schemas.errors import listing
from schemas.numbers import Exact, Number, exact, plain
from schemas.problems.base import Cell, Compact, Objective, Table
from schemas.problems.routes import Distances, Route, routes_of, total
from schemas.problems.timetable import TimedRouting, TimedSite


class Prospect(TimedSite, kw_only=True):
    profit: Number = 0


class Orienteering(TimedRouting, kw_only=True, tag="orienteering"):
    """Choose which customers to visit within their time windows, for the least cost and the most profit."""

    stops: Annotated[list[Prospect], Meta(description="The depot, then the customers.")]
    cost: Annotated[Distances | None, Meta(description="From row to column. Default: travel time.")] = None

    def criteria(self) -> list[Objective]:
        return [Objective(name="cost", sense="min"), Objective(name="profit", sense="max")]

    def validate(self) -> None:
        super().validate()
        if self.cost is not None:
            self.check_matrix(self.cost, "cost", may_be_negative=True)

    def warnings(self) -> list[str]:
        late = [self.names[i] for i in self.unreachable()]
        warnings = [f"No vehicle can visit {listing(late)} on time and be back on time."] if late else []
        return warnings + super().warnings()

    def values_of(self, routes: list[Route]) -> list[Exact]:
        profit = sum(exact(self.stops[site].profit) for site in set().union(*routes))
        return [total(self.cost or self.times, routes), profit]

    def explain(self, solution: Compact) -> list[Table]:
        routes = routes_of(solution)
        rows: list[list[Cell]] = [
            [r, len(route), *map(plain, self.values_of([route]))] for r, route in enumerate(routes, 1)
        ]
        return [
            Table("Routes", ["route", "stops", "cost", "profit"], rows),
            self.timetable(routes, "profit", [stop.profit for stop in self.stops]),
        ]
