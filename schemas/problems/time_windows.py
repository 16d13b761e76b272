"""Routes with time windows, and the kind `orienteering`. Their compact solutions are those of `routes`."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, ClassVar

from msgspec import Meta
from msgspec.structs import astuple

from schemas.clock_times import Moment, minutes_of, unquoted
from schemas.errors import InputError
from schemas.numbers import Number, require_moderate
from schemas.problems.base import Amount, Objective
from schemas.problems.places import Distances, Site, coordinates
from schemas.problems.routes import Arcs, Routing, filled
from schemas.problems.unmodelled import why_unmodelled

TIME_DECIMALS = 3  # of a minute, in travel times that follow from a speed


class TimedSite(Site, kw_only=True):
    ready: Annotated[Moment, Meta(description='Service starts no earlier. A vehicle may wait. "08:30" is 510.')] = 0
    due: Annotated[Moment | None, Meta(description="Service starts no later. At a depot: the last return.")] = None
    service: Annotated[Amount, Meta(description="How long the service takes.")] = 0

    def __post_init__(self) -> None:
        ready, self.due = unquoted(self.ready), unquoted(self.due)
        self.ready = 0 if ready is None else ready

    @classmethod
    def why_no_field(cls, name: str) -> str | None:
        return why_unmodelled(name)


class TimedRouting(Routing, kw_only=True):
    SITES: ClassVar[str] = "stops"
    DISTANCES: ClassVar[str] = "travel_time"

    travel_time: Annotated[
        Arcs | None, Meta(description="From row to column; null forbids the arc. Default: from the distances.")
    ] = None
    distance: Annotated[
        Arcs | None, Meta(description="Likewise. Default: from the coordinates, or else the travel time.")
    ] = None
    speed_kmh: Annotated[
        Annotated[float, Meta(ge=0.001)] | None, Meta(description="Turns distances in km into travel times in minutes.")
    ] = None

    @classmethod
    def why_no_field(cls, name: str) -> str | None:
        return why_unmodelled(name)

    @property
    def sites(self) -> Sequence[TimedSite]:
        return getattr(self, self.SITES)

    @cached_property
    def opening(self) -> list[Number]:
        """Each stop's `ready` in minutes."""
        return [minutes_of(stop.ready, f"problem.stops[{i}].ready") for i, stop in enumerate(self.sites)]

    @cached_property
    def closing(self) -> list[Number | None]:
        dues = enumerate(stop.due for stop in self.sites)
        return [None if due is None else minutes_of(due, f"problem.stops[{i}].due") for i, due in dues]

    @cached_property
    def has_clock_times(self) -> bool:
        return any(isinstance(moment, str) for stop in self.sites for moment in (stop.ready, stop.due))

    @cached_property
    def has_times(self) -> bool:
        """Otherwise `times` only repeats the distances."""
        return self.travel_time is not None or self.speed_kmh is not None or self._is_on_plane()

    @cached_property
    def lengths(self) -> Distances:
        return filled(self.distance) or self._direct_lengths or self.times

    @cached_property
    def times(self) -> Distances:
        if self.travel_time is not None:
            return filled(self.travel_time)
        if self.speed_kmh is None:
            return self._direct_lengths if self._is_on_plane() else self.lengths
        steps = 10**TIME_DECIMALS
        pace = 60 * steps / self.speed_kmh
        return [[round(length * pace) / steps for length in row] for row in self.lengths]

    def matrices(self) -> list[Arcs | None]:
        return [self.travel_time, self.distance]

    def has_driver_sheets(self) -> bool:
        """Whether it is stated in a dispatcher's terms, so that a plan is shown as a sheet for each driver."""
        return self.has_clock_times or self.has_degrees or self.distance is not None or self.speed_kmh is not None

    def use_of_times(self) -> str | None:
        """What depends on the travel times being true ones, if anything does."""
        return "the time windows" if any(due is not None for due in self.closing) else None

    def validate(self) -> None:
        super().validate()
        if self.distance is not None:
            self.check_matrix(self.distance, "distance")
        if self.distance is None or self.travel_time is not None:
            self.check_matrix(self.travel_time, "travel_time")
        for i, (stop, ready, due) in enumerate(zip(self.sites, self.opening, self.closing, strict=True)):
            require_moderate((value for value in astuple(stop) if not isinstance(value, str)), f"problem.stops[{i}]")
            if due is not None and due < ready:
                raise InputError(f"problem.stops[{i}]: due {stop.due} is before ready {stop.ready}. Swap them.")
        if not self.has_times and (use := self.use_of_times()):
            raise InputError(
                f"problem.speed_kmh: it is missing, and travel times are needed for {use}. "
                'Give the average speed, such as 30, or the matrix "travel_time".'
            )

    def warnings(self) -> list[str]:
        is_idle = self.speed_kmh is not None and self.travel_time is not None
        return super().warnings() + ["speed_kmh is not used, since travel_time is given."] * is_idle

    def sizes(self) -> dict[str, int]:
        customers = len(self.sites) - len(self.depots)
        return {"customers": customers} | ({"vehicles": self.vehicles} if self.vehicles else {})

    @cached_property
    def _direct_lengths(self) -> Distances:
        """Empty without coordinates."""
        return self.between(self.sites, self.sites) if coordinates(self.sites) else []

    def _is_on_plane(self) -> bool:
        """Then a distance is also a travel time, as in the literature."""
        return not self.has_degrees and coordinates(self.sites) is not None


class Prospect(TimedSite, kw_only=True):
    profit: Number = 0
    mandatory: Annotated[bool, Meta(description="It must be visited.")] = False


class Orienteering(TimedRouting, kw_only=True, tag="orienteering"):
    """Choose which customers to visit within their time windows, for the least cost and the most profit."""

    stops: Annotated[list[Prospect], Meta(description="The depot, then the customers.")]
    cost: Annotated[
        Arcs | None, Meta(description="From row to column; null forbids the arc. Default: travel time.")
    ] = None

    @cached_property
    def costs(self) -> Distances:
        return filled(self.cost) or self.times

    @cached_property
    def mandatory(self) -> list[int]:
        return [i for i, stop in enumerate(self.stops) if i and stop.mandatory]

    def matrices(self) -> list[Arcs | None]:
        return [*super().matrices(), self.cost]

    def sums(self) -> list[tuple[Distances, int]]:
        profits = [0, *(stop.profit for stop in self.stops[1:])]
        return [(self.costs, 2 * len(profits)), ([profits] * len(profits), len(profits))]

    def criteria(self) -> list[Objective]:
        return [Objective(name="cost", sense="min"), Objective(name="profit", sense="max")]

    def validate(self) -> None:
        super().validate()
        if self.cost is not None:
            self.check_matrix(self.cost, "cost", is_signed=True)
