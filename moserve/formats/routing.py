"""Solomon, VRPLIB, TSPLIB and team orienteering files as routing problems."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, cast

from moserve.formats.reading import Format, Reading
from moserve.formats.routing_files import Instance, looks_like_solomon, looks_like_vrplib, parse_solomon, parse_vrplib
from moserve.formats.toptw import looks_like_toptw, parse_toptw
from schemas.errors import InputError, unknown
from schemas.limits import MOST_VARIABLES
from schemas.numbers import exact, plain
from schemas.problems.places import Distances, Rounding, Site, distances
from schemas.problems.routes import MOST_SITES

KINDS = ("vrptw", "orienteering", "covering_tour")


def _read(parse: Callable[[str, int], Instance], text: str, reading: Reading) -> dict[str, Any]:
    stated_kind, count = reading.take("kind", str), reading.take("customers", int)
    instance = parse(text, _most_nodes(stated_kind, count))
    reading.warnings += instance.warnings
    kind = stated_kind or ("orienteering" if instance.is_orienteering else "vrptw")
    if kind not in KINDS:
        raise unknown("$.set.kind", "routing kind", kind, KINDS)
    if instance.fleet and kind != "vrptw":
        raise InputError(f"$.set.kind: {kind} has no fleet, so it cannot hold this file's depots, vehicles or limits.")
    rounding: Rounding | None = reading.take("rounding", cast(Any, Rounding))
    if instance.is_rounding_assumed and not rounding:
        reading.warnings.append(
            f'Distances are rounded down to {instance.rounding}, as is usual here. "rounding" in set changes that.'
        )
    if count is not None and kind != "covering_tour":
        depots = instance.depot_count
        instance = _first(instance, depots + _within(count, 1, len(instance.stops) - depots, "customers"))
    problem: dict[str, Any] = {"kind": kind, "name": instance.name, "rounding": rounding or instance.rounding}
    if kind == "covering_tour":
        return problem | _covering_tour(instance, count, reading)
    problem |= {"travel_time": instance.matrix, "vehicles": instance.vehicles}
    if kind == "orienteering":
        return problem | _orienteering(instance, problem["rounding"], reading)
    return problem | _vrptw(instance, rounding, reading)


def _vrptw(instance: Instance, rounding: Rounding | None, reading: Reading) -> dict[str, Any]:
    if instance.is_orienteering and instance.capacity is None and not {"capacity", "fleet"} & reading.settings.keys():
        raise InputError('$.set.capacity: this orienteering file states no fleet for a vrptw. Give "capacity" in set.')
    if any("profit" in stop for stop in instance.stops):
        reading.warnings.append('The prizes are ignored. To use them, set "kind" to "orienteering".')
    problem = _vehicles(instance, reading)
    objectives: list[dict[str, Any]] = [{"name": "distance", "sense": "min"}]
    if instance.fleet:
        has_costs = any(each.get("fixed_cost") or each.get("cost_per_distance", 1) != 1 for each in instance.fleet)
        measure = "cost" if has_costs else "distance"
        objectives = [{"name": measure, "sense": "min", "measure": measure}]
    if (instance.fleet or "objectives" in reading.settings) and "x" in instance.stops[0]:
        problem["distance"] = instance.matrix  # or a measure would follow the coordinates
    if second := reading.take("second_cost", str):
        values = _second_cost(second, len(instance.stops), rounding, reading)
        objectives.append({"name": "second cost", "sense": "min", "values": values})
    stops = [_without(stop, "profit") for stop in instance.stops]
    for depot in stops[1 : instance.depot_count]:
        depot["depot"] = True
    return problem | {"stops": stops, "objectives": objectives}


def _vehicles(instance: Instance, reading: Reading) -> dict[str, Any]:
    """A fleet in `set` takes the place of the file's. Its `vehicles` and `capacity` apply to a lone type."""
    settings = reading.settings
    if settings.get("fleet") is not None:
        return {"vehicles": None}
    if not instance.fleet:
        return {"capacity": instance.capacity}
    if instance.length_limit and (others := sorted({"travel_time", "distance", "speed_kmh"} & settings.keys())):
        raise InputError(
            f"$.set.{others[0]}: the file's {instance.length_limit} is kept as a limit on duration, which holds only "
            'while times equal distances. Leave it out, or give "fleet" too.'
        )
    if len(instance.fleet) > 1:
        return {"fleet": instance.fleet}
    fields = {"vehicles": "count", "capacity": "capacity"}
    return {
        "fleet": [instance.fleet[0] | {own: settings.pop(name) for name, own in fields.items() if name in settings}]
    }


def _most_nodes(kind: str | None, customers: int | None) -> int:
    """Of the file. It may have more than a problem, if only the first are kept or the last are only to be covered."""
    if kind == "covering_tour":
        return MOST_VARIABLES if customers is None else MOST_SITES + min(max(customers, 1), MOST_VARIABLES)
    return MOST_VARIABLES if customers is not None and customers < MOST_SITES else MOST_SITES


def _orienteering(instance: Instance, rounding: Rounding, reading: Reading) -> dict[str, Any]:
    stops = [_without(s, "demand") | {"profit": s.get("profit", s.get("demand", 0))} for s in instance.stops]
    problem: dict[str, Any] = {"stops": stops}
    if instance.is_orienteering and "vehicles" not in reading.settings:
        problem["vehicles"] = 1
        reading.warnings.append(
            'The file was read as orienteering, with one route, since it does not say how many. "vehicles" in set '
            'gives more, and "kind": "vrptw" reads the profits as demands.'
        )
    if reading.take("service_in_cost", bool):
        services = [exact(stop.get("service", 0)) for stop in stops]
        problem["cost"] = [
            [plain(exact(time) + service) for time in row]
            for row, service in zip(_distances(instance, rounding), services, strict=True)
        ]
    return problem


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
        parse = parse_solomon if looks_like_solomon(text) else parse_toptw if looks_like_toptw(text) else parse_vrplib
        instance = parse(text, MOST_VARIABLES)
    except InputError as error:
        raise InputError(f"$.set.second_cost: {path}: {str(error).removeprefix('$.path: ')}") from None
    if len(instance.stops) < size:
        raise InputError(f'$.set.second_cost: {path} has {len(instance.stops)} nodes, not {size}. Lower "customers".')
    reading.warnings += (f"{path}: {warning}" for warning in instance.warnings)
    return _distances(_first(instance, size), rounding or instance.rounding)


def _distances(instance: Instance, rounding: Rounding) -> Distances:
    if len(instance.stops) > MOST_SITES:
        raise InputError(f'there are {len(instance.stops):,} nodes. Keep at most {MOST_SITES:,}, with "customers".')
    sites = [Site(x=stop.get("x"), y=stop.get("y")) for stop in instance.stops]
    return instance.matrix or distances(sites, sites, rounding)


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
    "toptw": Format(
        "Team orienteering files with time windows, and Cordeau's with several depots. set takes vehicles (default 1), "
        "customers, rounding and service_in_cost.",
        looks_like_toptw,
        partial(_read, parse_toptw),
    ),
}
