"""Places on a plane or on the globe, and the distances between them."""

import math
from collections.abc import Callable, Sequence
from statistics import median
from typing import Annotated, Literal

from msgspec import Meta

from schemas.effort import meter
from schemas.errors import InputError, listing
from schemas.numbers import Number, exact, require_moderate
from schemas.problems.base import Strict

EARTH_RADIUS_KM = 6371.0088  # the mean, after the IUGG
DEGREE_LIMITS = {"lat": 90, "lon": 180}
STRAY_KM, STRAY_FACTOR = 200, 10  # a stray place lies so far from the middle, and so many times as far as most

Rounding = Literal["nearest", "ceil", "floor", "tenths", "hundredths"]
Distances = list[list[Number]]


class Site(Strict, kw_only=True):
    name: Annotated[str, Meta(description='By default its position: "1", "2", ...')] = ""
    x: Number | None = None
    y: Number | None = None
    lat: Annotated[Number | None, Meta(description="With lon, in degrees, in place of x and y.")] = None
    lon: Number | None = None


def is_on_globe(sites: Sequence[Site]) -> bool:
    return bool(sites) and all(site.lat is not None and site.lon is not None for site in sites)


def coordinates(sites: Sequence[Site]) -> list[tuple[Number, Number]] | None:
    """On a plane. Places on the globe are given in km east and north of their middle, so a map keeps its shape."""
    if is_on_globe(sites):
        return _projected(sites)
    places = [(site.x, site.y) for site in sites if site.x is not None and site.y is not None]
    return places if len(places) == len(sites) else None


def distances(
    origins: Sequence[Site], destinations: Sequence[Site], rounding: Rounding, detour: Number = 1
) -> Distances:
    """Straight lines on a plane, or great circles in km times the detour, to the metre."""
    meter().charge(len(origins) * len(destinations))
    if not is_on_globe([*origins, *destinations]):
        return _straight_lines(origins, destinations, rounding)
    ends, diameter_m = list(map(_direction, destinations)), 2000 * EARTH_RADIUS_KM * detour
    return [
        [round(diameter_m * math.asin(min(math.dist(start, end) / 2, 1))) / 1000 for end in ends]
        for start in map(_direction, origins)
    ]


def check_degrees(sites: Sequence[Site], field: str) -> None:
    for i, site in enumerate(sites):
        if fault := degrees_fault(site):
            raise InputError(f"problem.{field}[{i}]: {fault}")


def degrees_fault(site: Site) -> str | None:
    if (site.lat is None) != (site.lon is None):
        return f"it has {'lon but no lat' if site.lat is None else 'lat but no lon'}. Give both."
    if site.lat is not None and (site.x is not None or site.y is not None):
        return "it has lat and lon, and also x or y. Keep one pair."
    for key, limit in DEGREE_LIMITS.items():
        if not abs(degrees := getattr(site, key) or 0) <= limit:
            return f"{key} {degrees} is not between -{limit} and {limit}. Give decimal degrees, such as 52.52."
    return None


def stray_warnings(sites: Sequence[Site], names: Sequence[str]) -> list[str]:
    """For a few places on the globe that lie far from all the others, as one with mistaken degrees does."""
    directions = list(map(_direction, sites))
    middle = list(map(median, zip(*directions, strict=True)))
    away = [EARTH_RADIUS_KM * math.dist(direction, middle) for direction in directions]
    far = max(STRAY_KM, STRAY_FACTOR * median(away))
    strays = [i for i, km in enumerate(away) if km > far]
    if not 0 < len(strays) <= max(len(sites) // 10, 1):
        return []
    swapped = (_direction(Site(lat=sites[i].lon, lon=sites[i].lat)) for i in strays)
    is_swap = all(EARTH_RADIUS_KM * math.dist(direction, middle) <= far for direction in swapped)
    places = listing(f"{names[i][:30]} ({sites[i].lat}, {sites[i].lon})" for i in strays)
    remedy = "lat and lon seem to be swapped" if is_swap else "Check lat and lon"
    return [f"Over {STRAY_KM} km from most other places: {places}. {remedy}."]


def require_coordinates(sites: Sequence[Site], field: str, matrix: str, is_spherical: bool = False) -> None:
    pair = ("lat", "lon") if is_spherical else ("x", "y")
    for i, site in enumerate(sites):
        if None in (values := [getattr(site, key) for key in pair]):
            remedy = f'Give both for each, or the matrix "{matrix}".'
            raise InputError(f"problem.{field}[{i}]: it lacks {' or '.join(pair)}. {remedy}")
        require_moderate(values, f"problem.{field}[{i}]")


def _straight_lines(origins: Sequence[Site], destinations: Sequence[Site], rounding: Rounding) -> Distances:
    """Rounded in whole numbers, so that 3-4-5 is 5 under every rule."""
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


def _direction(site: Site) -> tuple[float, float, float]:
    """From the centre of the earth. The chord between two gives their angle precisely, even over a few metres."""
    lat, lon = math.radians(site.lat or 0), math.radians(site.lon or 0)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)


def _projected(sites: Sequence[Site]) -> list[tuple[Number, Number]]:
    """Equirectangular. Longitudes count from the first place's, so that the date line splits nothing."""
    lats = [site.lat or 0 for site in sites]
    lons = [((site.lon or 0) - (sites[0].lon or 0) + 180) % 360 - 180 for site in sites]
    mid_lat, mid_lon = (min(lats) + max(lats)) / 2, (min(lons) + max(lons)) / 2
    north = math.radians(EARTH_RADIUS_KM)
    east = north * math.cos(math.radians(mid_lat))
    pairs = zip(lats, lons, strict=True)
    return [(round((lon - mid_lon) * east, 3), round((lat - mid_lat) * north, 3)) for lat, lon in pairs]
