"""Parsing routing files with `vrplib`, behind checks for what it would misread in silence."""

import re
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from moserve.formats.number_lines import Line, lines_of, number_of, numbers_in, open_end_warnings
from moserve.formats.tsplib_distances import entry_count, explicit_matrix, matrix_by_formula
from moserve.formats.vrplib_fleets import (
    LENGTH_LIMITS,
    VEHICLE_KEYS,
    fleet_of,
    require_length_as_duration,
    vehicle_values,
)
from schemas.errors import InputError, quote
from schemas.limits import MOST_COEFFICIENTS
from schemas.numbers import Number, plain
from schemas.problems.places import Distances, Rounding
from schemas.problems.routes import MOST_SITES
from schemas.sizes import BeyondLimit, require_few, too_many

SOLOMON_HEADING = (
    "VEHICLE\nNUMBER CAPACITY\n{}\nCUSTOMER\nCUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME"
)
SOLOMON_FIELDS = {
    "node_coord": ("x", "y"),
    "demand": ("demand",),
    "time_window": ("ready", "due"),
    "service_time": ("service",),
}
NODE_FIELDS = {"display_data": ("x", "y"), **SOLOMON_FIELDS, "prize": ("profit",)}
ROUNDINGS: dict[str, Rounding] = {"EUC_2D": "nearest", "CEIL_2D": "ceil", "FLOOR_2D": "floor"}
UNSUPPORTED_TYPES = ("HCP", "SOP", "TOUR", "OVRP", "OVRPTW", "SDVRP", "MTVRP", "MTVRPTW")
# And all that start so, unless they are among the VEHICLE_KEYS.
UNSUPPORTED_HEADERS = ("distance", "cost_limit", "scale", "vehicles_", "capacity_", "release_time")
NOT_MODELLED = {  # by a part of a header's or a section's name
    "break": "breaks",
    "reload": "reloads",
    "pickup": "pickups",
    "backhaul": "pickups",
    "allowed_clients": "site dependencies",
}
DECISIVE_HEADERS = (
    "type",
    "dimension",
    *VEHICLE_KEYS,
    "vehicles",
    "service_time",
    "edge_weight_type",
    "edge_weight_format",
)

_END = re.compile(r"^[^\S\n]*EOF\b", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class Instance:
    name: str
    stops: list[dict[str, Any]]  # the depots first
    rounding: Rounding
    vehicles: int | None = None
    capacity: Number | None = None
    matrix: Distances | None = None
    is_orienteering: bool = False  # then its demands are meant as profits
    warnings: list[str] = field(default_factory=list)
    depot_count: int = 1
    fleet: list[dict[str, Any]] | None = None  # where `vehicles` and `capacity` cannot say it all
    length_limit: str | None = None  # the key that the fleet's max_duration stands in for
    is_rounding_assumed: bool = False


def require_few_nodes(count: int, most: int) -> None:
    if count > most:
        remedy = ' "customers" in set keeps the first so many.' * (most == MOST_SITES)
        raise BeyondLimit(f"{too_many('nodes', most)}{remedy}")


def looks_like_solomon(text: str) -> bool:
    return bool(re.search(r"(?im)^\W*VEHICLE\W+NUMBER\W+CAPACITY\b", text[:4000]))


def looks_like_vrplib(text: str) -> bool:
    return bool(re.search(r"(?im)^[^\S\n]*(NODE_COORD|EDGE_WEIGHT)_SECTION\b", text[:20_000]))


def parse_solomon(text: str, most_nodes: int) -> Instance:
    from vrplib.parse import parse_solomon as parse

    start = next((i for i, (_, words) in enumerate(lines_of(text)) if words[0].upper() == "VEHICLE"), None)
    lines = [] if start is None else list(islice(lines_of(text), start + 6 + most_nodes))
    start = start or 0
    if len(lines) < start + 7 or lines[start + 3][1][0].upper() != "CUSTOMER":
        raise InputError("expected VEHICLE, a heading, the fleet, CUSTOMER, a heading and two or more rows. Add them.")
    fleet, rows = lines[start + 2], lines[start + 5 :]
    require_few_nodes(len(rows), most_nodes)
    for line in (fleet, *rows):
        if not all(isinstance(n, int) and abs(n) < 2**62 for n in numbers_in(line, 2 if line is fleet else 7)):
            raise InputError(f"line {line[0]}: this format holds only whole numbers. Use smaller units, or VRPLIB.")
    parsed = parse("\n".join(["name", SOLOMON_HEADING.format(_plainly(fleet)), *map(_plainly, rows)]), False)
    stops = _stops([words[0] for _, words in rows], parsed)
    name = " ".join(lines[start - 1][1]) if start else ""
    return Instance(name, stops, "ceil", parsed["vehicles"], parsed["capacity"], warnings=open_end_warnings(text))


def parse_vrplib(text: str, most_nodes: int) -> Instance:
    from vrplib.parse import parse_vrplib as parse

    headers, sections = _split(text, most_nodes)
    kind = headers.get("type", "").upper()
    _refuse_unsupported(kind, headers, sections)
    warnings = [] if _END.search(text) else _without_end(headers, sections)
    weights, depot_rows = sections.pop("edge_weight", []), sections.pop("depot", [])
    values = vehicle_values(headers, sections)
    size = _header(headers, "dimension") or max(map(len, sections.values()), default=0)
    if not isinstance(size, int) or size < 2:
        raise InputError("DIMENSION must be the number of nodes, and at least 2. Correct it.")
    tidy = [
        line for name, rows in sections.items() for line in (f"{name.upper()}_SECTION", *_node_rows(name, rows, size))
    ]
    parsed, metric = parse("\n".join(tidy), False), headers.get("edge_weight_type", "").upper()
    matrix: Distances | None
    if metric == "EXPLICIT" or weights:
        entries = [number for line in weights for number in numbers_in(line)]
        matrix = explicit_matrix(entries, size, headers.get("edge_weight_format", "").upper())
    elif "node_coord" not in parsed:
        raise InputError("there is no NODE_COORD_SECTION and no EDGE_WEIGHT_SECTION. Add one.")
    elif metric not in ROUNDINGS and size > MOST_SITES:
        raise InputError(f"there are {size} nodes. Keep at most {MOST_SITES}.")
    else:
        matrix = None if metric in ROUNDINGS else matrix_by_formula(parsed["node_coord"].tolist(), metric)
    nodes, depots = _stops([str(i + 1) for i in range(size)], parsed), _depots(depot_rows, size)
    order = list(dict.fromkeys([*(depot - 1 for depot in depots), *range(size)]))
    stops = [nodes[i] for i in order]
    if service := _header(headers, "service_time"):
        stops[len(depots) :] = [{"service": service} | stop for stop in stops[len(depots) :]]
    for key in (limits := [key for key in LENGTH_LIMITS if key in values]):
        require_length_as_duration(key, stops, len(depots))
    vehicles = _header(headers, "vehicles") or (1 if kind.startswith(("TSP", "ATSP")) else None)
    if isinstance(vehicles, float):
        raise InputError(f"VEHICLES is {vehicles}. Give a whole number.")
    fleet = fleet_of(values, vehicles, depots)
    is_plain = len(fleet) == len(depots) == 1 and fleet[0].keys() <= {"name", "count", "capacity", "depot"}
    if len(depots) > 1 and "vehicles_depot" not in values:
        warnings.append("The file does not say where its vehicles are, so each depot has as many as it needs.")
    return Instance(
        headers.get("name", ""),
        stops,
        ROUNDINGS.get(metric, "nearest"),
        fleet[0]["count"] if is_plain else None,
        fleet[0].get("capacity") if is_plain else None,
        matrix and [[matrix[i][j] for j in order] for i in order],
        warnings=warnings,
        depot_count=len(depots),
        fleet=None if is_plain else fleet,
        length_limit=limits[0].upper() if limits else None,
    )


def _refuse_unsupported(kind: str, headers: dict[str, str], sections: dict[str, list[Line]]) -> None:
    for key in [*headers, *(f"{name}_section" for name in sections)]:
        for work in (work for part, work in NOT_MODELLED.items() if part in key):
            raise InputError(f"{key[:40].upper()} is not supported, as {work} are not modelled. Remove it.")
    keys = [key.upper() for key in headers if key.startswith(UNSUPPORTED_HEADERS) and key not in VEHICLE_KEYS]
    if unsupported := [f"TYPE {kind}"] if kind in UNSUPPORTED_TYPES else keys:
        raise InputError(f"{quote(unsupported[0])} is not supported. Remove it, or give the problem as JSON.")


def _split(text: str, most_nodes: int) -> tuple[dict[str, str], dict[str, list[Line]]]:
    headers: dict[str, str] = {}
    sections: dict[str, list[Line]] = {}
    section: list[Line] | None = None
    name, entries = "", 0
    for number, words in lines_of(text):
        key, colon, value = (part.strip() for part in " ".join(words).partition(":"))
        if key.upper() == "EOF":
            break
        if key.upper().endswith("_SECTION"):
            section = sections.setdefault(name := key.lower().removesuffix("_section"), [])
            # A DIMENSION that the file is too short for is a slip, and is named as one later.
            if isinstance(size := _header(headers, "dimension"), int) and size < len(text):
                _require_few_declared(size, headers, most_nodes, has_matrix=name == "edge_weight")
        elif colon:
            value = value.strip('"')
            if headers.get(key.lower(), value) != value and key.lower() in DECISIVE_HEADERS:
                raise InputError(f"line {number}: {key.upper()} is given again, with another value. Keep one.")
            headers[key.lower()] = value
        elif section is not None:
            section.append((number, words))
            if name in NODE_FIELDS:
                require_few_nodes(len(section), most_nodes)
            else:
                require_few(entries := entries + len(words), "distances", MOST_COEFFICIENTS)
        elif headers:
            raise InputError(
                f"line {number}: expected KEY : VALUE or a section, got {quote(key)}. Correct or remove it."
            )
    return headers, sections


def _require_few_declared(size: int, headers: dict[str, str], most_nodes: int, has_matrix: bool) -> None:
    require_few_nodes(size, most_nodes)
    if has_matrix:
        count = entry_count(size, headers.get("edge_weight_format", "").upper())
        require_few(count, f"distances between its {size:,} nodes", MOST_COEFFICIENTS)


def _without_end(headers: dict[str, str], sections: dict[str, list[Line]]) -> list[str]:
    """EOF is optional, but a file that was cut between two sections would pass for an easier problem."""
    promised = {
        "demand": "capacity" in headers or "capacity" in sections,
        "time_window": headers.get("type", "").upper().endswith("TW"),
        "depot": headers.get("type", "").upper().startswith("MD"),
    }
    for name in (name for name, is_promised in promised.items() if is_promised and name not in sections):
        raise InputError(f"it ends with no {name.upper()}_SECTION and no EOF, so it may be cut short. Add either.")
    return ["The file does not end with EOF. Check that it was not cut short."]


def _node_rows(name: str, rows: list[Line], size: int) -> list[str]:
    """`vrplib` ignores the node numbers, so the rows are put in their order."""
    if name not in NODE_FIELDS:
        raise InputError(f"{name[:40].upper()}_SECTION is not supported. Remove it, or give the problem as JSON.")
    by_node = {numbers_in(row, 1 + len(NODE_FIELDS[name]))[0]: row for row in rows}
    if len(rows) != size or set(by_node) != set(range(1, size + 1)):
        raise InputError(f"{name.upper()}_SECTION has {len(rows)} rows. Give one for each node from 1 to {size}.")
    return [_plainly(by_node[node]) for node in sorted(by_node)]


def _depots(rows: list[Line], size: int) -> list[int]:
    """Their node numbers."""
    depots = [number for row in rows for number in numbers_in(row) if number != -1] or [1]
    if not len(set(depots)) == len(depots) < size or any(depot not in range(1, size + 1) for depot in depots):
        raise InputError(f"DEPOT_SECTION lists {quote(depots)}. Give some of the nodes from 1 to {size}, each once.")
    return list(map(int, depots))


def _stops(names: list[str], parsed: dict[str, Any]) -> list[dict[str, Any]]:
    stops: list[dict[str, Any]] = [{"name": name} for name in names]
    for section, fields in NODE_FIELDS.items():
        if section in parsed:
            for stop, row in zip(stops, parsed[section].reshape(len(stops), -1).tolist(), strict=True):
                stop.update(zip(fields, map(plain, row), strict=True))
    return stops


def _header(headers: dict[str, str], key: str) -> Number | None:
    return number_of(headers[key], key.upper()) if key in headers else None


def _plainly(line: Line) -> str:
    return " ".join(map(str, numbers_in(line)))
