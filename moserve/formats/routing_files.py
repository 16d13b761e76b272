"""Parsing routing files with `vrplib`, behind checks for what it would misread in silence."""

import math
import re
from dataclasses import dataclass
from typing import Any

from moserve.formats.tsplib_distances import explicit_matrix, matrix_by_formula
from schemas.errors import InputError, quote
from schemas.numbers import Number, plain
from schemas.problems.routes import MOST_SITES, Distances, Rounding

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
UNSUPPORTED_TYPES = ("HCP", "SOP", "TOUR", "OVRP", "OVRPTW", "SDVRP")
UNSUPPORTED_HEADERS = ("distance", "cost_limit", "scale", "vehicles_", "capacity_")  # and all that start so

Line = tuple[int, list[str]]  # its number and its words


@dataclass(frozen=True)
class Instance:
    name: str
    stops: list[dict[str, Any]]  # the depot first
    rounding: Rounding
    vehicles: int | None = None
    capacity: Number | None = None
    matrix: Distances | None = None


def looks_like_solomon(text: str) -> bool:
    return bool(re.search(r"(?im)^\W*VEHICLE\W+NUMBER\W+CAPACITY\b", text[:4000]))


def looks_like_vrplib(text: str) -> bool:
    return bool(re.search(r"(?im)^[^\S\n]*(NODE_COORD|EDGE_WEIGHT)_SECTION\b", text[:20_000]))


def parse_solomon(text: str) -> Instance:
    from vrplib.parse import parse_solomon as parse

    lines = _lines(text)
    start = next((i for i, (_, words) in enumerate(lines) if words[0].upper() == "VEHICLE"), len(lines))
    if len(lines) < start + 7 or lines[start + 3][1][0].upper() != "CUSTOMER":
        raise InputError("expected VEHICLE, a heading, the fleet, CUSTOMER, a heading and two or more rows. Add them.")
    fleet, rows = lines[start + 2], lines[start + 5 :]
    for line in (fleet, *rows):
        if not all(isinstance(n, int) and abs(n) < 2**62 for n in _numbers(line, 2 if line is fleet else 7)):
            raise InputError(f"line {line[0]}: this format holds only whole numbers. Use smaller units, or VRPLIB.")
    parsed = parse("\n".join(["name", SOLOMON_HEADING.format(_plainly(fleet)), *map(_plainly, rows)]), False)
    stops = _stops([words[0] for _, words in rows], parsed)
    return Instance(
        " ".join(lines[start - 1][1]) if start else "", stops, "ceil", parsed["vehicles"], parsed["capacity"]
    )


def parse_vrplib(text: str) -> Instance:
    from vrplib.parse import parse_vrplib as parse

    headers, sections = _split(text)
    kind = headers.get("type", "").upper()
    unsupported = [f"TYPE {kind}"] if kind in UNSUPPORTED_TYPES else []
    if unsupported := unsupported or [key.upper() for key in headers if key.startswith(UNSUPPORTED_HEADERS)]:
        raise InputError(f"{quote(unsupported[0])} is not supported. Remove it, or give the problem as JSON.")
    weights, depots = sections.pop("edge_weight", []), sections.pop("depot", [])
    size = _header(headers, "dimension") or max(map(len, sections.values()), default=0)
    if not isinstance(size, int) or size < 2:
        raise InputError("DIMENSION must be the number of nodes, and at least 2. Correct it.")
    tidy = [
        line for name, rows in sections.items() for line in (f"{name.upper()}_SECTION", *_node_rows(name, rows, size))
    ]
    parsed, metric = parse("\n".join(tidy), False), headers.get("edge_weight_type", "").upper()
    matrix: Distances | None
    if metric == "EXPLICIT" or weights:
        entries = [number for line in weights for number in _numbers(line)]
        matrix = explicit_matrix(entries, size, headers.get("edge_weight_format", "").upper())
    elif "node_coord" not in parsed:
        raise InputError("there is no NODE_COORD_SECTION and no EDGE_WEIGHT_SECTION. Add one.")
    elif metric not in ROUNDINGS and size > MOST_SITES:
        raise InputError(f"there are {size} nodes. Keep at most {MOST_SITES}.")
    else:
        matrix = None if metric in ROUNDINGS else matrix_by_formula(parsed["node_coord"].tolist(), metric)
    stops, depot = _stops([str(i + 1) for i in range(size)], parsed), _depot(depots, size)
    order = [depot, *(i for i in range(size) if i != depot)]
    if service := _header(headers, "service_time"):
        stops = [stop if i == depot else {"service": service} | stop for i, stop in enumerate(stops)]
    vehicles = _header(headers, "vehicles") or (1 if kind.startswith(("TSP", "ATSP")) else None)
    return Instance(
        headers.get("name", ""),
        [stops[i] for i in order],
        ROUNDINGS.get(metric, "nearest"),
        None if vehicles is None else int(vehicles),
        _header(headers, "capacity"),
        matrix and [[matrix[i][j] for j in order] for i in order],
    )


def _lines(text: str) -> list[Line]:
    lines = [(number, line.split()) for number, line in enumerate(text.split("\n"), 1)]
    return [(number, words) for number, words in lines if words and not words[0].startswith("#")]


def _split(text: str) -> tuple[dict[str, str], dict[str, list[Line]]]:
    headers: dict[str, str] = {}
    sections: dict[str, list[Line]] = {}
    section: list[Line] | None = None
    for number, words in _lines(text):
        key, colon, value = (part.strip() for part in " ".join(words).partition(":"))
        if key.upper() == "EOF":
            break
        if key.upper().endswith("_SECTION"):
            section = sections.setdefault(key.lower().removesuffix("_section"), [])
        elif colon:
            headers[key.lower()] = value.strip('"')
        elif section is not None:
            section.append((number, words))
        elif headers:
            raise InputError(
                f"line {number}: expected KEY : VALUE or a section, got {quote(key)}. Correct or remove it."
            )
    return headers, sections


def _node_rows(name: str, rows: list[Line], size: int) -> list[str]:
    """`vrplib` ignores the node numbers, so the rows are put in their order."""
    if name not in NODE_FIELDS:
        raise InputError(f"{name.upper()}_SECTION is not supported. Remove it, or give the problem as JSON.")
    by_node = {_numbers(row, 1 + len(NODE_FIELDS[name]))[0]: row for row in rows}
    if len(rows) != size or set(by_node) != set(range(1, size + 1)):
        raise InputError(f"{name.upper()}_SECTION has {len(rows)} rows. Give one for each node from 1 to {size}.")
    return [_plainly(by_node[node]) for node in sorted(by_node)]


def _depot(rows: list[Line], size: int) -> int:
    depots = [number for row in rows for number in _numbers(row) if number != -1] or [1]
    if len(depots) > 1 or depots[0] not in range(1, size + 1):
        raise InputError(f"DEPOT_SECTION lists {quote(depots)}. Give one node from 1 to {size}.")
    return int(depots[0]) - 1


def _stops(names: list[str], parsed: dict[str, Any]) -> list[dict[str, Any]]:
    stops: list[dict[str, Any]] = [{"name": name} for name in names]
    for section, fields in NODE_FIELDS.items():
        if section in parsed:
            for stop, row in zip(stops, parsed[section].reshape(len(stops), -1).tolist(), strict=True):
                stop.update(zip(fields, map(plain, row), strict=True))
    return stops


def _header(headers: dict[str, str], key: str) -> Number | None:
    return _number(headers[key], key.upper()) if key in headers else None


def _numbers(line: Line, count: int | None = None) -> list[Number]:
    number, words = line
    if count is not None and len(words) != count:
        raise InputError(f"line {number}: expected {count} numbers, got {len(words)}. Separate them by spaces.")
    return [_number(word, f"line {number}") for word in words]


def _number(word: str, place: str) -> Number:
    try:
        if math.isfinite(value := float(word)):
            return plain(value)
    except ValueError:
        pass
    raise InputError(f"{place}: {quote(word)} is not a number. Write numbers like 1234.5.")


def _plainly(line: Line) -> str:
    return " ".join(map(str, _numbers(line)))
