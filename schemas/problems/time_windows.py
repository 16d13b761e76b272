"""Kinds `vrptw` and `orienteering`: routes with time windows. Their compact solutions are those of `routes`."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, ClassVar, Literal

from msgspec import Meta
from msgspec.structs import astuple

from schemas.errors import InputError
from schemas.numbers import Number, require_moderate
from schemas.problems.base import Amount, Objective, Sense
from schemas.problems.routes import Arcs, Distances, Routing, Site, distances, filled


class TimedSite(Site, kw_only=True):
    ready: Annotated[Number, Meta(description="Service starts no earlier. A vehicle may wait.")] = 0
    due: Annotated[Number | None, Meta(description="Service starts no later. At the depot: the last return.")] = None
    service: Annotated[Amount, Meta(description="How long the service takes.")] = 0


class TimedRouting(Routing, kw_only=True):
    SITES: ClassVar[str] = "stops"
    DISTANCES: ClassVar[str] = "travel_time"

    travel_time: Annotated[
        Arcs | None, Meta(description="From row to column; null forbids the arc. Default: from x and y.")
    ] = None

    @property
    def sites(self) -> Sequence[TimedSite]:
        return getattr(self, self.SITES)

    @cached_property
    def times(self) -> Distances:
        return filled(self.travel_time) or distances(self.sites, self.sites, self.rounding)

    def validate(self) -> None:
        super().validate()
        self.check_matrix(self.travel_time, "travel_time")
        for i, stop in enumerate(self.sites):
            require_moderate((value for value in astuple(stop) if not isinstance(value, str)), f"problem.stops[{i}]")
            if stop.due is not None and stop.due < stop.ready:
                raise InputError(f"problem.stops[{i}]: due {stop.due} is before ready {stop.ready}. Swap them.")

    def sizes(self) -> dict[str, int]:
        return {"customers": len(self.sites) - 1} | ({"vehicles": self.vehicles} if self.vehicles else {})


class Delivery(TimedSite, kw_only=True):
    demand: Amount = 0


class RouteObjective(Objective, kw_only=True):
    sense: Sense = "min"
    values: Annotated[
        Arcs | None, Meta(description="Cost from row to column; null forbids the arc. Default: travel time.")
    ] = None
    count: Annotated[Literal["vehicles"] | None, Meta(description="Count the routes instead.")] = None


class Vrptw(TimedRouting, kw_only=True, tag="vrptw"):
    """Serve every customer once from a depot, within time windows and the vehicles' capacity."""

    stops: Annotated[list[Delivery], Meta(description="The depot, then the customers.")]
    capacity: Annotated[Amount | None, Meta(description="Of each vehicle. Default: no limit.")] = None
    objectives: list[RouteObjective]

    @cached_property
    def costs(self) -> list[Distances]:
        """For each objective. A count of vehicles is one of departures from the depot."""
        size = len(self.stops)
        departures: Distances = [[0] * size for _ in range(size)]
        departures[0][1:] = [1] * (size - 1)
        return [departures if o.count else filled(o.values) or self.times for o in self.objectives]

    def matrices(self) -> list[Arcs | None]:
        return [self.travel_time, *(objective.values for objective in self.objectives)]

    def sums(self) -> list[tuple[Distances, int]]:
        return [(matrix, 2 * len(matrix)) for matrix in self.costs]

    def validate(self) -> None:
        if len(self.objectives) not in (1, 2):
            raise InputError(f"problem.objectives: there are {len(self.objectives)}. The kind vrptw takes 1 or 2.")
        super().validate()
        require_moderate([self.capacity], "problem.capacity")
        for k, objective in enumerate(self.objectives):
            if objective.values is not None and objective.count:
                raise InputError(f'problem.objectives[{k}]: it has both "values" and "count". Keep one.')
            if objective.values is not None:
                self.check_matrix(objective.values, f"objectives[{k}].values", is_signed=True)


class Prospect(TimedSite, kw_only=True):
    profit: Number = 0


class Orienteering(TimedRouting, kw_only=True, tag="orienteering"):
    """Choose which customers to visit within their time windows, for the least cost and the most profit."""

    stops: Annotated[list[Prospect], Meta(description="The depot, then the customers.")]
    cost: Annotated[
        Arcs | None, Meta(description="From row to column; null forbids the arc. Default: travel time.")
    ] = None

    @cached_property
    def costs(self) -> Distances:
        return filled(self.cost) or self.times

    def matrices(self) -> list[Arcs | None]:
        return [self.travel_time, self.cost]

    def sums(self) -> list[tuple[Distances, int]]:
        profits = [0, *(stop.profit for stop in self.stops[1:])]
        return [(self.costs, 2 * len(profits)), ([profits] * len(profits), len(profits))]

    def criteria(self) -> list[Objective]:
        return [Objective(name="cost", sense="min"), Objective(name="profit", sense="max")]

    def validate(self) -> None:
        super().validate()
        if self.cost is not None:
            self.check_matrix(self.cost, "cost", is_signed=True)
