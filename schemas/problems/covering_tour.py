"""Kind `covering_tour`. Its compact solutions are those of `routes`."""

from functools import cached_property
from typing import Annotated, ClassVar

from msgspec import Meta

from schemas.checks import require_distances
from schemas.errors import InputError
from schemas.limits import MOST_COEFFICIENTS
from schemas.numbers import require_moderate
from schemas.problems.base import Amount, Compact, Drawing, Objective
from schemas.problems.places import Distances, Site, check_degrees, coordinates, require_coordinates
from schemas.problems.routes import Arcs, Routing, filled, names_of


class Facility(Site, kw_only=True):
    mandatory: Annotated[bool, Meta(description="It must be visited, and covers nobody.")] = False


class CoveringTour(Routing, kw_only=True, tag="covering_tour"):
    """Visit facilities so that every customer has one nearby, for the least length and the least radius."""

    SITES: ClassVar[str] = "facilities"
    DISTANCES: ClassVar[str] = "distance"

    facilities: Annotated[list[Facility], Meta(description="The depot, then the places that a route may visit.")]
    customers: Annotated[list[Site] | None, Meta(description="They are covered, and never visited.")] = None
    distance: Annotated[
        Arcs | None, Meta(description="From row to column; null forbids the arc. Default: from x and y.")
    ] = None
    cover_distance: Annotated[Distances | None, Meta(description="Customers by facilities. Default: from x and y.")] = (
        None
    )
    max_stops: Annotated[int, Meta(ge=1, description="On one route, without the depot.")] | None = None
    max_length: Annotated[Amount | None, Meta(description="Of one route.")] = None
    radius: Annotated[Amount | None, Meta(description="If given, length is the one objective.")] = None

    @cached_property
    def lengths(self) -> Distances:
        return filled(self.distance) or self.between(self.facilities, self.facilities)

    @cached_property
    def walks(self) -> Distances:
        return self.cover_distance or self.between(self.customers or [], self.facilities)

    @cached_property
    def customer_names(self) -> list[str]:
        return names_of(self.customers or [Site() for _ in self.walks], "customers")

    @cached_property
    def mandatory(self) -> list[int]:
        return [i for i, facility in enumerate(self.facilities) if i and facility.mandatory]

    def criteria(self) -> list[Objective]:
        names = ["length", "radius"] if self.radius is None else ["length"]
        return [Objective(name=name, sense="min") for name in names]

    def sums(self) -> list[tuple[Distances, int]]:
        return [(self.lengths, 2 * len(self.lengths)), (self.walks, 1)]

    def validate(self) -> None:
        super().validate()
        self.check_matrix(self.distance, "distance")
        require_moderate([self.max_length], "problem.max_length")
        require_moderate([self.radius], "problem.radius")
        check_degrees(self.customers or [], "customers")
        if not self.customers and not self.cover_distance:
            raise InputError('problem.customers: there are none. Give them with x and y, or give "cover_distance".')
        if self.cover_distance is None:
            require_few_walks(len(self.customers or []), len(self.facilities), "problem.customers")
            require_coordinates(self.facilities, "facilities", "cover_distance", self.has_degrees)
            require_coordinates(self.customers or [], "customers", "cover_distance", self.has_degrees)
        else:
            height = len(self.customers or self.cover_distance)
            require_distances(self.cover_distance, height, len(self.facilities), "cover_distance")
        if self.customers:
            names_of(self.customers, "customers")

    def sizes(self) -> dict[str, int]:
        return {"facilities": len(self.facilities) - 1, "mandatory": len(self.mandatory), "customers": len(self.walks)}

    def drawing(self, solution: Compact) -> Drawing | None:
        drawing = super().drawing(solution)
        if drawing is None or not self.customers or not (places := coordinates([*self.facilities, *self.customers])):
            return drawing
        x, y = map(list, zip(*places, strict=True))
        return Drawing([*drawing.names, *self.customer_names], x, y, drawing.routes)


def require_few_walks(customers: int, facilities: int, place: str) -> None:
    if customers * facilities > MOST_COEFFICIENTS:
        raise InputError(
            f"{place}: {customers:,} customers by {facilities:,} facilities is more than the limit of "
            f"{MOST_COEFFICIENTS:,} distances."
        )
