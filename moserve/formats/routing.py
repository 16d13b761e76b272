"""Solomon, VRPLIB and TSPLIB files as routing problems."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, cast

from moserve.formats.reading import Format, Reading
from moserve.formats.routing_files import Instance, looks_like_solomon, looks_like_vrplib, parse_solomon, parse_vrplib
from schemas.errors import InputError, unknown
from schemas.problems.routes import Distances, Rounding, Site, distances

KINDS = ("vrptw", "orienteering", "covering_tour")


def _read(parse: Callable[[str], Instance], text: str, reading: Reading) -> dict[str, Any]:
    instance, kind = parse(text), reading.take("kind", str) or "vrptw"
    if kind not in KINDS:
        raise unknown("$.set.kind", "routing kind", kind, KINDS)
    rounding: Rounding | None = reading.take("rounding", cast(Any, Rounding))
    if (count := reading.take("customers", int)) is not None and kind != "covering_tour":
        instance = _first(instance, _within(count, 1, len(instance.stops) - 1, "customers") + 1)
    problem: dict[str, Any] = {"kind": kind, "name": instance.name, "rounding": rounding or instance.rounding}
    if kind == "covering_tour":
        return problem | _covering_tour(instance, count, reading)
    problem |= {"travel_time": instance.matrix, "vehicles": instance.vehicles}
    if kind == "orienteering":
        stops = [_without(s, "demand") | {"profit": s.get("profit", s.get("demand", 0))} for s in instance.stops]
        return problem | {"stops": stops}
    if any("profit" in stop for stop in instance.stops):
        reading.warnings.append('The prizes are ignored. To use them, set "kind" to "orienteering".')
    objectives: list[dict[str, Any]] = [{"name": "distance", "sense": "min"}]
    if second := reading.take("second_cost", str):
        values = _second_cost(second, len(instance.stops), rounding, reading)
        objectives.append({"name": "second cost", "sense": "min", "values": values})
    stops = [_without(stop, "profit") for stop in instance.stops]
    return problem | {"stops": stops, "capacity": instance.capacity, "objectives": objectives}


def _covering_tour(instance: Instance, customers: int | None, reading: Reading) -> dict[str, Any]:
    """The last nodes are the customers, as in Hà, Bostel, Langevin and Rousseau (2013)."""
    if customers is None:
        raise InputError("$.set.customers: it is missing. Say how many of the last nodes are to be covered.")
    size = len(instance.stops) - _within(customers, 1, len(instance.stops) - 2, "customers")
    mandatory = _within(reading.take("mandatory", int) or 0, 0, size - 2, "mandatory")
    sites = [{key: stop[key] for key in ("name", "x", "y") if key in stop} for stop in instance.stops]
    facilities = [site | {"mandatory": 0 < i <= mandatory} for i, site in enumerate(sites[:size])]
    problem: dict[str, Any] = {"facilities": facilities, "customers": sites[size:]}
    if instance.matrix:
        rows = [row[:size] for row in instance.matrix]
        problem |= {"distance": rows[:size], "cover_distance": rows[size:]}
    return problem


def _second_cost(path: str, size: int, rounding: Rounding | None, reading: Reading) -> Distances:
    """The distances of another file, whose nodes are matched by position."""
    try:
        text = reading.text_of(path)
        instance = parse_solomon(text) if looks_like_solomon(text) else parse_vrplib(text)
    except InputError as error:
        raise InputError(f"$.set.second_cost: {path}: {str(error).removeprefix('$.path: ')}") from None
    if len(instance.stops) < size:
        raise InputError(f'$.set.second_cost: {path} has {len(instance.stops)} nodes, not {size}. Lower "customers".')
    instance = _first(instance, size)
    sites = [Site(x=stop.get("x"), y=stop.get("y")) for stop in instance.stops]
    return instance.matrix or distances(sites, sites, rounding or instance.rounding)


def _first(instance: Instance, size: int) -> Instance:
    matrix = instance.matrix and [row[:size] for row in instance.matrix[:size]]
    return replace(instance, stops=instance.stops[:size], matrix=matrix)


def _within(count: int, least: int, most: int, setting: str) -> int:
    if not least <= count <= most:
        raise InputError(f"$.set.{setting}: this file does not allow {count}. Give {least} to {most}.")
    return count


def _without(stop: dict[str, Any], key: str) -> dict[str, Any]:
    return {name: value for name, value in stop.items() if name != key}


_SETTINGS = "set takes customers (the first so many), rounding, second_cost (another file) and kind."
_read_vrplib = partial(_read, parse_vrplib)

FORMATS = {
    "solomon": Format(f"Solomon's routing files. {_SETTINGS}", looks_like_solomon, partial(_read, parse_solomon)),
    "vrplib": Format(f"VRPLIB routing files. {_SETTINGS}", looks_like_vrplib, _read_vrplib),
    "tsplib": Format("TSPLIB files, read like VRPLIB ones, with one vehicle.", looks_like_vrplib, _read_vrplib),
}
