"""Kind `vrptw`: deliveries by a fleet from one or several depots. Its compact solutions are those of `routes`."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Any, Literal

from msgspec import Meta
from msgspec.structs import astuple

from schemas.checks import positions_of, require_distinct
from schemas.clock_times import Moment, minutes_of, unquoted
from schemas.errors import InputError, listing, quote
from schemas.numbers import Number, require_moderate
from schemas.problems.base import Amount, Cell, Compact, Objective, Sense, Strict
from schemas.problems.places import Distances
from schemas.problems.routes import Arcs, Plan, Route, filled, split_routes
from schemas.problems.time_windows import TimedRouting, TimedSite
from schemas.problems.unmodelled import why_unmodelled

MOST_VEHICLE_TYPES = 50

Measure = Literal["distance", "cost", "vehicles", "longest_route"]


class Delivery(TimedSite, kw_only=True):
    demand: Amount = 0
    depot: Annotated[bool, Meta(description="Another depot, beside the first stop.")] = False


class VehicleType(Strict, kw_only=True):
    name: str
    count: Annotated[Annotated[int, Meta(ge=0)] | None, Meta(description="Default: no limit.")] = None
    capacity: Annotated[Amount | None, Meta(description="Default: no limit.")] = None
    depot: Annotated[str | int | None, Meta(description="Where it starts and ends. Default: the first stop.")] = None
    fixed_cost: Annotated[Amount, Meta(description="For each one that is used.")] = 0
    cost_per_distance: Amount = 1
    cost_per_time: Annotated[Amount, Meta(description="For each minute of its route's duration, waiting too.")] = 0
    max_duration: Annotated[Moment | None, Meta(description='Of its route, in minutes or as "8:00".')] = None

    def __post_init__(self) -> None:
        self.max_duration = unquoted(self.max_duration)

    @classmethod
    def why_no_field(cls, name: str) -> str | None:
        return why_unmodelled(name)


class FleetPlan(Plan):
    vehicles: list[str] | None = None  # each route's type


class RouteObjective(Objective, kw_only=True):
    sense: Sense = "min"
    values: Annotated[
        Arcs | None, Meta(description="Cost from row to column; null forbids the arc. Default: travel time.")
    ] = None
    count: Annotated[Literal["vehicles"] | None, Meta(description="Count the routes instead.")] = None
    measure: Annotated[Measure | None, Meta(description="In place of values. cost follows the fleet's rates.")] = None


class Vrptw(TimedRouting, kw_only=True, tag="vrptw"):
    """Serve every customer once from a depot, within time windows and the vehicles' capacity."""

    stops: Annotated[list[Delivery], Meta(description="The depot, then the customers.")]
    capacity: Annotated[Amount | None, Meta(description="Of each vehicle. Default: no limit.")] = None
    fleet: Annotated[list[VehicleType] | None, Meta(description="In place of vehicles and capacity.")] = None
    objectives: list[RouteObjective]

    @cached_property
    def depots(self) -> list[int]:
        return [i for i, stop in enumerate(self.stops) if stop.depot or not i]

    @cached_property
    def customers(self) -> list[int]:
        return [i for i, stop in enumerate(self.stops) if i and not stop.depot]

    @cached_property
    def vehicle_types(self) -> list[VehicleType]:
        """The fleet, or the one type that `vehicles` and `capacity` describe."""
        return self.fleet or [VehicleType(name="vehicle", count=self.vehicles, capacity=self.capacity)]

    @cached_property
    def available_types(self) -> list[int]:
        return [t for t, vehicle in enumerate(self.vehicle_types) if vehicle.count != 0]

    @cached_property
    def homes(self) -> list[int]:
        """Each type's depot."""
        names = [self.names[depot] for depot in self.depots]
        homes = (names[0] if vehicle.depot is None else vehicle.depot for vehicle in self.vehicle_types)
        places = (positions_of([home], names, "depot", f"problem.fleet[{t}].depot") for t, home in enumerate(homes))
        return [self.depots[place] for (place,) in places]

    @cached_property
    def max_durations(self) -> list[Number | None]:
        """Each type's, in minutes."""
        stated = enumerate(vehicle.max_duration for vehicle in self.vehicle_types)
        return [None if most is None else minutes_of(most, f"problem.fleet[{t}].max_duration") for t, most in stated]

    @cached_property
    def costs(self) -> list[Distances]:
        """For each objective, the matrix that it is measured by. A count of vehicles is one of departures."""
        size = len(self.stops)
        departures: Distances = [[int(a in self.depots)] * size for a in range(size)]
        measures = [objective.count or objective.measure for objective in self.objectives]
        return [
            departures
            if measure == "vehicles"
            else self.lengths
            if measure in ("distance", "cost")
            else filled(objective.values) or self.times
            for objective, measure in zip(self.objectives, measures, strict=True)
        ]

    def has_driver_sheets(self) -> bool:
        has_measure = any(objective.measure for objective in self.objectives)
        return self.fleet is not None or has_measure or len(self.depots) > 1 or super().has_driver_sheets()

    def use_of_durations(self) -> str | None:
        """What depends on how long the routes last, if anything does."""
        measures = {objective.measure for objective in self.objectives}
        if "longest_route" in measures:
            return "longest_route"
        if "cost" in measures and any(vehicle.cost_per_time for vehicle in self.vehicle_types):
            return "cost_per_time"
        return "max_duration" if any(most is not None for most in self.max_durations) else None

    def use_of_times(self) -> str | None:
        return super().use_of_times() or self.use_of_durations()

    def matrices(self) -> list[Arcs | None]:
        return [*super().matrices(), *(objective.values for objective in self.objectives)]

    def sums(self) -> list[tuple[Distances, int]]:
        return [(matrix, 2 * len(matrix)) for matrix in self.costs]

    def routes(self, solution: Compact) -> list[Route]:
        if self.fleet is None:
            return super().routes(solution)
        typed = ((marker - len(self.stops), stops) for marker, *stops in split_routes(solution))
        return [Route(stops, vehicle, self.homes[vehicle]) for vehicle, stops in typed]

    def compact(self, routes: Sequence[Route]) -> list[int]:
        if self.fleet is None:
            return super().compact(routes)
        return [site for route in routes for site in (len(self.stops) + route.vehicle, *route.stops, 0)]

    def compact_width(self) -> int:
        return (2 if self.fleet is None else 3) * len(self.stops)

    def named(self, solution: Compact) -> dict[str, Any]:
        if self.fleet is None:
            return super().named(solution)
        return super().named(solution) | {"vehicles": [self.fleet[r.vehicle].name for r in self.routes(solution)]}

    def sheet_header(self) -> list[str]:
        return super().sheet_header() + ["vehicle types"] * (self.fleet is not None)

    def sheet_row(self, solution: Compact) -> list[Cell]:
        row = super().sheet_row(solution)
        return row if self.fleet is None else [*row, " | ".join(self.named(solution)["vehicles"])]

    def sizes(self) -> dict[str, int]:
        sizes = super().sizes() | ({"depots": len(self.depots)} if len(self.depots) > 1 else {})
        return sizes | ({"vehicle types": len(self.fleet)} if self.fleet else {})

    def warnings(self) -> list[str]:
        warnings, used = super().warnings(), {self.homes[t] for t in self.available_types}
        if idle := [self.names[depot] for depot in self.depots if depot not in used]:
            warnings.append(f'No vehicle starts from the depot {listing(idle)}. Name it as a "depot" in the fleet.')
        if self.has_driver_sheets() and (laden := [self.names[i] for i in self.depots if self.stops[i].demand]):
            warnings.append(f"The demand of {listing(laden)} is not delivered, since a depot is no customer.")
        return warnings

    def validate(self) -> None:
        if len(self.objectives) not in (1, 2):
            raise InputError(f"problem.objectives: there are {len(self.objectives)}. The kind vrptw takes 1 or 2.")
        super().validate()
        if not self.customers:
            raise InputError("problem.stops: all of them are depots. Give at least one customer.")
        require_moderate([self.capacity], "problem.capacity")
        if self.fleet is not None:
            self._check_fleet(self.fleet)
        for k, objective in enumerate(self.objectives):
            self._check_objective(objective, f"objectives[{k}]")

    def _check_fleet(self, fleet: list[VehicleType]) -> None:
        if not 1 <= len(fleet) <= MOST_VEHICLE_TYPES:
            raise InputError(f"problem.fleet: there are {len(fleet)} types of vehicle. Give 1 to {MOST_VEHICLE_TYPES}.")
        for field, own in (("vehicles", "count"), ("capacity", "capacity")):
            if getattr(self, field) is not None:
                raise InputError(f'problem.{field}: a fleet takes its place. Give each type its "{own}" instead.')
        require_distinct((vehicle.name for vehicle in fleet), "problem.fleet")
        for t, (vehicle, _, most) in enumerate(zip(fleet, self.homes, self.max_durations, strict=True)):
            require_moderate((value for value in astuple(vehicle) if not isinstance(value, str)), f"problem.fleet[{t}]")
            if most is not None and most < 0:
                raise InputError(f"problem.fleet[{t}].max_duration: {most} is negative. Give 0 or more.")
        if all(vehicle.count == 0 for vehicle in fleet):
            raise InputError("problem.fleet: every count is 0. Give at least one vehicle.")

    def _check_objective(self, objective: RouteObjective, field: str) -> None:
        stated = [quote(key) for key in ("values", "count", "measure") if getattr(objective, key) is not None]
        if len(stated) > 1:
            raise InputError(f"problem.{field}: it has both {stated[0]} and {stated[1]}. Keep one.")
        if objective.values is not None:
            self.check_matrix(objective.values, f"{field}.values", is_signed=True)
        has_wages = objective.measure == "cost" and any(vehicle.cost_per_time for vehicle in self.vehicle_types)
        if objective.sense == "max" and (has_wages or objective.measure == "longest_route"):
            raise InputError(f'problem.{field}.sense: a measure of the drivers\' time cannot be maximised. Use "min".')
