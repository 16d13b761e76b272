"""What the routing kinds share.

A compact solution lists each route's positions and then a 0, padded with zeros. With a fleet, each route begins with
the number of sites plus the position of its vehicle's type.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import Annotated, Any, ClassVar, NamedTuple, cast

from msgspec import Meta

from schemas.checks import positions_of, require_distances, require_distinct
from schemas.errors import InputError, quote
from schemas.numbers import Number, exact, plain
from schemas.problems.base import Cell, Compact, Drawing, Problem, Strict
from schemas.problems.conditions import Condition, conditions_of
from schemas.problems.places import (
    Distances,
    Rounding,
    Site,
    check_degrees,
    coordinates,
    distances,
    is_on_globe,
    require_coordinates,
    stray_warnings,
)

MOST_SITES = 2001
FEWEST_ROUNDING_STEPS = 10  # across the map, before rounding is worth a warning
TOWARDS = " > "  # between two sites, in words

Arcs = list[list[Number | None]]
"""From row to column. A null in any of a problem's matrices forbids the arc."""
Leg = tuple[int, int]
_STOPS_AND_LEGS = "Stops by name, and legs as [from, to], "


class Route(NamedTuple):
    stops: list[int]  # without the depot
    vehicle: int = 0  # the position of its type in the fleet
    depot: int = 0

    @property
    def path(self) -> list[int]:
        return [self.depot, *self.stops, self.depot]

    @property
    def legs(self) -> list[Leg]:
        return list(pairwise(self.path))


class Plan(Strict):
    routes: list[list[str | int]]


class Routing(Problem, kw_only=True):
    """Routes that start and end at a depot, by default the first site, and share no other site."""

    SITES: ClassVar[str]  # the field that lists them
    DISTANCES: ClassVar[str]  # the matrix that their coordinates may stand in for

    vehicles: Annotated[int, Meta(ge=1, description="The most routes. Default: no limit.")] | None = None
    rounding: Annotated[
        Rounding,
        Meta(description="Of distances from x and y: by default up, to whole numbers. tenths and hundredths truncate."),
    ] = "ceil"
    detour: Annotated[
        Annotated[float, Meta(gt=0, le=100)], Meta(description="With lat and lon: km on the road per km in the air.")
    ] = 1
    required: Annotated[list[str | list[str]], Meta(description=f"{_STOPS_AND_LEGS}that every plan must have.")] = []  # noqa: RUF012 (msgspec copies it)
    excluded: Annotated[list[str | list[str]], Meta(description=f"{_STOPS_AND_LEGS}that no plan may have.")] = []  # noqa: RUF012

    @property
    def sites(self) -> Sequence[Site]:
        return getattr(self, self.SITES)

    @cached_property
    def names(self) -> list[str]:
        return names_of(self.sites, self.SITES)

    @cached_property
    def depots(self) -> list[int]:
        return [0]

    @cached_property
    def has_degrees(self) -> bool:
        return any(site.lat is not None for site in self.sites)

    @cached_property
    def forbidden(self) -> set[tuple[int, int]]:
        rows = ((i, row) for matrix in self.matrices() for i, row in enumerate(matrix or ()) if None in row)
        return {(i, j) for i, row in rows for j, value in enumerate(row) if value is None and i != j}

    @cached_property
    def required_parts(self) -> list[int | Leg]:
        return self.parts_of(self.required, "problem.required")

    @cached_property
    def excluded_parts(self) -> list[int | Leg]:
        return self.parts_of(self.excluded, "problem.excluded")

    @cached_property
    def required_stops(self) -> list[int]:
        """With the ends of the required legs."""
        ends = ([part] if isinstance(part, int) else part for part in self.required_parts)
        return sorted({site for sites in ends for site in sites}.difference(self.depots))

    @cached_property
    def closed(self) -> set[Leg]:
        """The arcs that are forbidden, or that the conditions rule out."""
        closed, sites = set(self.forbidden), range(len(self.names))
        for part in self.excluded_parts:
            closed.update([leg for i in sites for leg in ((i, part), (part, i))] if isinstance(part, int) else [part])
        for a, b in (part for part in self.required_parts if not isinstance(part, int)):
            closed.update([(a, i) for i in sites if i != b and a not in self.depots])
            closed.update([(i, b) for i in sites if i != a and b not in self.depots])
        return {(a, b) for a, b in closed if a != b}

    def parts_of(self, entries: Sequence[str | list[str]], place: str) -> list[int | Leg]:
        """Stops and legs by position."""
        depots = [self.names[depot] for depot in self.depots]
        for entry in entries:
            if entry in depots:
                role = "the depot, where every route starts" if len(self.depots) == 1 else "a depot"
                raise InputError(f"{place}: {entry} is {role}. Name another stop.")
            if isinstance(entry, list) and (len(entry) != 2 or entry[0] == entry[1]):
                raise InputError(f"{place}: {quote(entry)} is no leg. Give two different stops, from and to.")
            if isinstance(entry, list) and all(name in depots for name in entry):
                raise InputError(f"{place}: {quote(entry)} is no leg, since no route goes from depot to depot.")
        names = (name for entry in entries for name in ([entry] if isinstance(entry, str) else entry))
        sites = iter(positions_of(names, self.names, "stop", place))
        return [next(sites) if isinstance(entry, str) else (next(sites), next(sites)) for entry in entries]

    def part_name(self, part: int | Leg) -> str:
        return self.names[part] if isinstance(part, int) else TOWARDS.join(self.names[site] for site in part)

    def conditions(self) -> list[Condition]:
        return conditions_of(map(self.part_name, self.required_parts), map(self.part_name, self.excluded_parts))

    def matrices(self) -> list[Arcs | None]:
        """Those on the arcs, as they were given."""
        return [getattr(self, self.DISTANCES)]

    def validate(self) -> None:
        super().validate()
        if not 2 <= len(self.names) <= MOST_SITES:
            raise InputError(
                f"problem.{self.SITES}: there are {len(self.names)}. Give the depot, then 1 to {MOST_SITES - 1} others."
            )
        check_degrees(self.sites, self.SITES)
        self.conditions()

    def why_no_alternatives(self) -> str:
        return "routing keeps only the best order of each route's stops, and so cannot list every solution"

    def routes(self, solution: Compact) -> list[Route]:
        return list(map(Route, split_routes(solution)))

    def compact(self, routes: Sequence[Route]) -> list[int]:
        """Without padding."""
        return [site for route in routes for site in (*route.stops, 0)]

    def compact_width(self) -> int:
        return 2 * len(self.sites)

    def named(self, solution: Compact) -> dict[str, Any]:
        return {"routes": [[self.names[site] for site in route.stops] for route in self.routes(solution)]}

    def drawing(self, solution: Compact) -> Drawing | None:
        if (places := coordinates(self.sites)) is None:
            return None
        x, y = map(list, zip(*places, strict=True))
        return Drawing(self.names, x, y, [route.path for route in self.routes(solution)], self.depots[1:])

    def sheet_header(self) -> list[str]:
        return ["routes"]

    def sheet_row(self, solution: Compact) -> list[Cell]:
        return [" | ".join(TOWARDS.join(route) for route in self.named(solution)["routes"])]

    def check_matrix(self, matrix: Arcs | None, field: str, is_signed: bool = False) -> None:
        """A square matrix over the sites, for which their coordinates may stand in."""
        if matrix is None:
            require_coordinates(self.sites, self.SITES, field, self.has_degrees)
        else:
            require_distances(matrix, len(self.sites), len(self.sites), field, is_signed)

    def between(self, origins: Sequence[Site], destinations: Sequence[Site]) -> Distances:
        return distances(origins, destinations, self.rounding, self.detour)

    def warnings(self) -> list[str]:
        if is_on_globe(self.sites):
            return stray_warnings(self.sites, self.names)
        if self.detour != 1:
            return ["detour is not used, since it applies only to places with lat and lon."]
        if getattr(self, self.DISTANCES) is not None or (places := coordinates(self.sites)) is None:
            return []
        span = max(exact(max(axis)) - exact(min(axis)) for axis in zip(*places, strict=True))
        step = {"tenths": 0.1, "hundredths": 0.01}.get(self.rounding, 1)
        if not 0 < span < FEWEST_ROUNDING_STEPS * step:
            return []
        return [
            f"The places span only {plain(span)}, and distances are rounded to steps of {step} ({self.rounding}). "
            f'Give x and y in smaller units, degrees as lat and lon, or the matrix "{self.DISTANCES}".'
        ]


def split_routes(solution: Compact) -> list[list[int]]:
    return [list(route) for is_route, route in groupby(solution, bool) if is_route]


def filled(matrix: Arcs | None) -> Distances:
    """With 0 for each forbidden arc. Without a matrix, it is empty."""
    return [[value or 0 for value in row] if None in row else cast(list[Number], row) for row in matrix or ()]


def names_of(sites: Sequence[Site], field: str) -> list[str]:
    names = [site.name or str(position) for position, site in enumerate(sites, 1)]
    require_distinct(names, f"problem.{field}")
    return names
