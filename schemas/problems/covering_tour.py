"""Kind `covering_tour`. Its compact solutions are those of `routes`."""

import heapq
import math
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Annotated, ClassVar

from msgspec import Meta

from schemas.errors import InputError, listing
from schemas.numbers import Exact, exact, plain, require_moderate
from schemas.problems.base import Cell, Compact, Drawing, Objective, Table
from schemas.problems.routes import (
    Amount,
    Distances,
    Route,
    Routing,
    Site,
    coordinates,
    distances,
    names_of,
    require_coordinates,
    require_shape,
    routes_of,
    total,
)


class Facility(Site, kw_only=True):
    mandatory: Annotated[bool, Meta(description="It must be visited, and covers nobody.")] = False


class CoveringTour(Routing, kw_only=True, tag="covering_tour"):
    """Visit facilities so that every customer has one nearby, for the least length and the least radius."""

    SITES: ClassVar[str] = "facilities"
    DISTANCES: ClassVar[str] = "distance"

    facilities: Annotated[list[Facility], Meta(description="The depot, then the places that a route may visit.")]
    customers: Annotated[list[Site] | None, Meta(description="They are covered, and never visited.")] = None
    distance: Annotated[Distances | None, Meta(description="From row to column. Default: from x and y.")] = None
    cover_distance: Annotated[Distances | None, Meta(description="Customers by facilities. Default: from x and y.")] = (
        None
    )
    max_stops: Annotated[int, Meta(ge=1, description="On one route, without the depot.")] | None = None
    max_length: Annotated[Amount | None, Meta(description="Of one route.")] = None
    radius: Annotated[Amount | None, Meta(description="If given, length is the one objective.")] = None

    @cached_property
    def lengths(self) -> Distances:
        return self.distance or distances(self.facilities, self.facilities, self.rounding)

    @cached_property
    def walks(self) -> Distances:
        return self.cover_distance or distances(self.customers or [], self.facilities, self.rounding)

    @cached_property
    def customer_names(self) -> list[str]:
        return names_of(self.customers or [Site() for _ in self.walks], "customers")

    @cached_property
    def mandatory(self) -> list[int]:
        return [i for i, facility in enumerate(self.facilities) if i and facility.mandatory]

    def criteria(self) -> list[Objective]:
        names = ["length", "radius"] if self.radius is None else ["length"]
        return [Objective(name=name, sense="min") for name in names]

    def validate(self) -> None:
        super().validate()
        self.check_matrix(self.distance, "distance")
        require_moderate([self.max_length], "problem.max_length")
        require_moderate([self.radius], "problem.radius")
        if not self.customers and not self.cover_distance:
            raise InputError('problem.customers: there are none. Give them with x and y, or give "cover_distance".')
        if self.cover_distance is None:
            require_coordinates(self.facilities, "facilities", "cover_distance")
            require_coordinates(self.customers or [], "customers", "cover_distance")
        else:
            height = len(self.customers or self.cover_distance)
            require_shape(self.cover_distance, height, len(self.facilities), "cover_distance")
        if self.customers:
            names_of(self.customers, "customers")

    def sizes(self) -> dict[str, int]:
        return {"facilities": len(self.facilities) - 1, "mandatory": len(self.mandatory), "customers": len(self.walks)}

    def obstacle(self) -> str | None:
        usable = self._within_max_length()
        if remote := [self.names[i] for i in self.mandatory if i not in usable]:
            return f"No route within max_length {self.max_length} can visit {listing(remote)}."
        covering, radius = usable.difference(self.mandatory), math.inf if self.radius is None else self.radius
        uncovered = [
            name
            for name, walks in zip(self.customer_names, self.walks, strict=True)
            if not any(walks[i] <= radius for i in covering)
        ]
        if uncovered:
            cause = f"within radius {self.radius}" if covering else "at all"
            return f"Customer {listing(uncovered)} cannot be covered: a route can visit no optional facility {cause}."
        room = (self.vehicles or math.inf) * (self.max_stops or math.inf)
        if room <= len(self.mandatory):
            return f"vehicles times max_stops is {room}, too few for the mandatory facilities and one to cover."
        return None

    def values_of(self, routes: list[Route]) -> list[Exact] | None:
        if self.radius is not None:
            return [total(self.lengths, routes)]
        nearest = self._nearest(routes)
        return [total(self.lengths, routes), exact(max(walk for walk, _ in nearest))] if nearest else None

    def faults_of(self, routes: list[Route]) -> list[str]:
        faults = super().faults_of(routes) + self.unvisited(self.mandatory, routes)
        for r, route in enumerate(routes, 1):
            if self.max_stops and len(route) > self.max_stops:
                faults.append(f"Route {r} has {len(route)} stops, but max_stops is {self.max_stops}.")
            if self.max_length is not None and (length := total(self.lengths, [route])) > exact(self.max_length):
                faults.append(f"Route {r} has length {plain(length)}, but max_length is {self.max_length}.")
        if not (nearest := self._nearest(routes)):
            return [*faults, "No optional facility is visited, so nobody is covered."]
        radius = math.inf if self.radius is None else self.radius
        far = [name for name, (walk, _) in zip(self.customer_names, nearest, strict=True) if walk > radius]
        return (
            [*faults, f"No visited facility is within radius {radius} of customer {listing(far)}."] if far else faults
        )

    def explain(self, solution: Compact) -> list[Table]:
        routes = routes_of(solution)
        nearest = self._nearest(routes)
        stops: list[list[Cell]] = []
        for r, route in enumerate(routes, 1):
            travelled = accumulate(exact(self.lengths[a][b]) for a, b in pairwise([0, *route, 0]))
            for site, length in zip([*route, 0], travelled, strict=True):
                walks = [walk for walk, facility in nearest if facility == site]
                stops.append([r, self.names[site], plain(length), len(walks), max(walks, default=None)])
        cover: list[list[Cell]] = [[self.customer_names[k], self.names[i], walk] for k, (walk, i) in enumerate(nearest)]
        return [
            Table("Stops", ["route", "facility", "length", "customers", "farthest"], stops),
            Table("Cover", ["customer", "facility", "distance"], cover),
        ]

    def drawing(self, solution: Compact) -> Drawing | None:
        drawing = super().drawing(solution)
        if drawing is None or not (places := coordinates(self.customers or [])):
            return drawing
        x, y = zip(*places, strict=True)
        return Drawing([*drawing.names, *self.customer_names], [*drawing.x, *x], [*drawing.y, *y], drawing.routes)

    def _nearest(self, routes: list[Route]) -> list[tuple[float, int]]:
        """For each customer, the distance to the nearest facility that covers, and that facility."""
        covering = set().union(*routes).difference(self.mandatory)
        return [min((walks[i], i) for i in covering) for walks in self.walks] if covering else []

    def _within_max_length(self) -> set[int]:
        others, limit = set(range(1, len(self.facilities))), self.max_length
        if limit is None or all(total(self.lengths, [[i]]) <= exact(limit) for i in others):
            return others
        outward = _shortest_from_depot(self.lengths)
        homeward = _shortest_from_depot([list(column) for column in zip(*self.lengths, strict=True)])
        return {i for i in others if outward[i] + homeward[i] <= exact(limit)}


def _shortest_from_depot(lengths: Distances) -> dict[int, Exact]:
    shortest: dict[int, Exact] = {}
    queue: list[tuple[Exact, int]] = [(0, 0)]
    while len(shortest) < len(lengths):
        length, origin = heapq.heappop(queue)
        if origin not in shortest:
            shortest[origin] = length
            for site in set(range(len(lengths))).difference(shortest):
                heapq.heappush(queue, (length + exact(lengths[origin][site]), site))
    return shortest
