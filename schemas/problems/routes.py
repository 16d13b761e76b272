"""What the routing kinds share. A compact solution lists each route's positions and then a 0, padded with zeros."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import groupby
from typing import Annotated, Any, ClassVar, Literal, cast

from msgspec import Meta

from schemas.checks import positions_of, require_distances, require_distinct
from schemas.effort import meter
from schemas.errors import InputError, quote
from schemas.numbers import Number, exact, plain, require_moderate
from schemas.problems.base import Cell, Compact, Drawing, Problem, Strict
from schemas.problems.conditions import Condition, conditions_of

MOST_SITES = 2001
FEWEST_ROUNDING_STEPS = 10  # across the map, before rounding is worth a warning
TOWARDS = " > "  # between two sites, in words

Rounding = Literal["nearest", "ceil", "floor", "tenths", "hundredths"]
Distances = list[list[Number]]
Arcs = list[list[Number | None]]
"""From row to column. A null in any of a problem's matrices forbids the arc."""
Route = list[int]
Leg = tuple[int, int]
_STOPS_AND_LEGS = "Stops by name, and legs as [from, to], "


class Site(Strict, kw_only=True):
    name: Annotated[str, Meta(description='By default its position: "1", "2", ...')] = ""
    x: Number | None = None
    y: Number | None = None


class Plan(Strict):
    routes: list[list[str | int]]


class Routing(Problem, kw_only=True):
    """Routes that start and end at the first site, and share no other."""

    SITES: ClassVar[str]  # the field that lists them
    DISTANCES: ClassVar[str]  # the matrix that their coordinates may stand in for

    vehicles: Annotated[int, Meta(ge=1, description="The most routes. Default: no limit.")] | None = None
    rounding: Annotated[
        Rounding,
        Meta(description="Of distances from x and y: by default up, to whole numbers. tenths and hundredths truncate."),
    ] = "ceil"
    required: Annotated[list[str | list[str]], Meta(description=f"{_STOPS_AND_LEGS}that every plan must have.")] = []  # noqa: RUF012 (msgspec copies it)
    excluded: Annotated[list[str | list[str]], Meta(description=f"{_STOPS_AND_LEGS}that no plan may have.")] = []  # noqa: RUF012

    @property
    def sites(self) -> Sequence[Site]:
        return getattr(self, self.SITES)

    @cached_property
    def names(self) -> list[str]:
        return names_of(self.sites, self.SITES)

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
        return sorted({site for sites in ends for site in sites if site})

    @cached_property
    def closed(self) -> set[Leg]:
        """The arcs that are forbidden, or that the conditions rule out."""
        closed, sites = set(self.forbidden), range(len(self.names))
        for part in self.excluded_parts:
            closed.update([leg for i in sites for leg in ((i, part), (part, i))] if isinstance(part, int) else [part])
        for a, b in (part for part in self.required_parts if not isinstance(part, int)):
            closed.update([(a, i) for i in sites if a and i != b], [(i, b) for i in sites if b and i != a])
        return {(a, b) for a, b in closed if a != b}

    def parts_of(self, entries: Sequence[str | list[str]], place: str) -> list[int | Leg]:
        """Stops and legs by position."""
        for entry in entries:
            if entry == self.names[0]:
                raise InputError(f"{place}: {entry} is the depot, where every route starts. Name another stop.")
            if isinstance(entry, list) and (len(entry) != 2 or entry[0] == entry[1]):
                raise InputError(f"{place}: {quote(entry)} is no leg. Give two different stops, from and to.")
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
        self.conditions()

    def why_no_alternatives(self) -> str:
        return "routing keeps only the best order of each route's stops, and so cannot list every solution"

    def named(self, solution: Compact) -> dict[str, Any]:
        return {"routes": [[self.names[site] for site in route] for route in routes_of(solution)]}

    def drawing(self, solution: Compact) -> Drawing | None:
        if (places := coordinates(self.sites)) is None:
            return None
        x, y = map(list, zip(*places, strict=True))
        return Drawing(self.names, x, y, [[0, *route, 0] for route in routes_of(solution)])

    def sheet_header(self) -> list[str]:
        return ["routes"]

    def sheet_row(self, solution: Compact) -> list[Cell]:
        return [" | ".join(TOWARDS.join(route) for route in self.named(solution)["routes"])]

    def check_matrix(self, matrix: Arcs | None, field: str, is_signed: bool = False) -> None:
        """A square matrix over the sites, for which their coordinates may stand in."""
        if matrix is None:
            require_coordinates(self.sites, self.SITES, field)
        else:
            require_distances(matrix, len(self.sites), len(self.sites), field, is_signed)

    def warnings(self) -> list[str]:
        if getattr(self, self.DISTANCES) is not None or (places := coordinates(self.sites)) is None:
            return []
        span = max(exact(max(axis)) - exact(min(axis)) for axis in zip(*places, strict=True))
        step = {"tenths": 0.1, "hundredths": 0.01}.get(self.rounding, 1)
        if not 0 < span < FEWEST_ROUNDING_STEPS * step:
            return []
        return [
            f"The places span only {plain(span)}, and distances are rounded to steps of {step} ({self.rounding}). "
            f'Give x and y in smaller units, not as degrees, or give the matrix "{self.DISTANCES}".'
        ]


def routes_of(solution: Compact) -> list[Route]:
    return [list(route) for is_route, route in groupby(solution, bool) if is_route]


def filled(matrix: Arcs | None) -> Distances:
    """With 0 for each forbidden arc. Without a matrix, it is empty."""
    return [[value or 0 for value in row] if None in row else cast(list[Number], row) for row in matrix or ()]


def names_of(sites: Sequence[Site], field: str) -> list[str]:
    names = [site.name or str(position) for position, site in enumerate(sites, 1)]
    require_distinct(names, f"problem.{field}")
    return names


def coordinates(sites: Sequence[Site]) -> list[tuple[Number, Number]] | None:
    places = [(site.x, site.y) for site in sites if site.x is not None and site.y is not None]
    return places if len(places) == len(sites) else None


def distances(origins: Sequence[Site], destinations: Sequence[Site], rounding: Rounding) -> Distances:
    """Straight-line distances, rounded in whole numbers so that 3-4-5 is 5 under every rule."""
    meter().charge(len(origins) * len(destinations))
    places = [(exact(x), exact(y)) for x, y in coordinates([*origins, *destinations]) or ()]
    unit = math.lcm(*(value.denominator for place in places for value in place))
    whole = [(int(x * unit), int(y * unit)) for x, y in places]
    rules: dict[str, Callable[[int], Number]] = {
        "floor": lambda square: math.isqrt(square) // unit,
        "ceil": lambda square: math.isqrt(square - 1) // unit + 1 if square else 0,
        "nearest": lambda square: (math.isqrt(4 * square) // unit + 1) // 2,
        "tenths": lambda square: math.isqrt(100 * square) // unit / 10,
        "hundredths": lambda square: math.isqrt(10_000 * square) // unit / 100,
    }
    rounded, ends = rules[rounding], whole[len(origins) :]
    return [[rounded((x - u) ** 2 + (y - v) ** 2) for u, v in ends] for x, y in whole[: len(origins)]]


def require_coordinates(sites: Sequence[Site], field: str, matrix: str) -> None:
    for i, site in enumerate(sites):
        if site.x is None or site.y is None:
            raise InputError(f'problem.{field}[{i}]: it lacks x or y. Give both for each, or the matrix "{matrix}".')
        require_moderate([site.x, site.y], f"problem.{field}[{i}]")
