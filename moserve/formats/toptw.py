"""Files of team orienteering with time windows. They have Cordeau's layout, whose other problems are refused by name.

The first line is `type vehicles customers t`. Cordeau then gives `duration capacity` for each of t days, depots or
kinds of vehicle, where these files have one such line at most. The rest are rows of `ROW`, the depot first.
"""

import re
from itertools import islice, takewhile
from typing import Any

from moserve.formats.number_lines import NUMBER, Line, lines_of, numbers_in, open_end_warnings
from moserve.formats.routing_files import Instance, require_few_nodes
from schemas.errors import InputError
from schemas.numbers import Number

HEAD_CHARACTERS = 4000
ROW = "number x y service profit frequency count [count numbers] ready due"
COUNT_COLUMN = 6
FEWEST_COLUMNS = 9
CORDEAU_TYPES = (
    "capacitated routing (VRP)",
    "periodic routing (PVRP)",
    "multi-depot routing (MDVRP)",
    "site-dependent routing (SDVRP)",
    "routing with time windows (VRPTW)",
    "periodic routing with time windows (PVRPTW)",
    "multi-depot routing with time windows (MDVRPTW)",
    "site-dependent routing with time windows (SDVRPTW)",
)

_CHAO = re.compile(r"\s*+n[\s;]++\d++\s++m[\s;]++\d++\s++tmax[\s;]", re.IGNORECASE)


def looks_like_toptw(text: str) -> bool:
    """True of its relatives too, so that they are refused by name."""
    lines = list(lines_of(text[:HEAD_CHARACTERS]))
    if not lines or len(lines[0][1]) != 4 or not all(map(str.isdecimal, lines[0][1])):
        return _CHAO.match(text) is not None
    limits, rows = _split(lines)
    first = rows[0][1] if rows else []
    is_row = len(first) > COUNT_COLUMN and first[0] in ("0", "1") and all(map(NUMBER.fullmatch, first))
    return is_row and (bool(limits) or first[0] == "0")


def parse_toptw(text: str, most_nodes: int) -> Instance:
    if _CHAO.match(text):
        raise InputError(
            "this is one of Chao's team orienteering files, whose routes end at another place than they start. "
            'They are not supported. Give the kind orienteering as JSON, with a "travel_time" whose first row is '
            "from the start and whose first column is to the end."
        )
    lines = list(islice(lines_of(text), most_nodes + 3))  # with the first line and one of limits
    limits, rows = _split(lines)
    if len(rows) < 2:
        raise InputError(f'expected a line of 4 numbers, then two or more rows of "{ROW}". It may be cut short.')
    problem_type, vehicles, customers, periods = numbers_in(lines[0], 4)
    if len(limits) > 1 or rows[0][1][0] != "0" or len(rows[0][1]) == COUNT_COLUMN + 1:
        raise _refusal(problem_type)
    require_few_nodes(len(rows), most_nodes)
    stops = list(map(_stop, rows))
    if len(stops) != customers + 1:
        raise InputError(
            f"line {lines[0][0]} declares {customers} customers, but {len(stops) - 1} follow the depot. "
            "Check that the file is whole, or correct the count."
        )
    is_whole = all(isinstance(stop[axis], int) for stop in stops for axis in "xy")
    *duration, capacity = numbers_in(limits[0]) if limits else [None]
    has_fleet = periods == 1 and capacity is not None and not any(duration)
    return Instance(
        name="",
        stops=stops,
        rounding="tenths" if is_whole else "hundredths",  # as published for the sets after Solomon and after Cordeau
        vehicles=int(vehicles) if has_fleet else None,
        capacity=capacity if has_fleet else None,
        is_orienteering=True,
        warnings=open_end_warnings(text),
    )


def _split(lines: list[Line]) -> tuple[list[Line], list[Line]]:
    """What follows the first line: those of limits, and the rows."""
    limits = list(takewhile(lambda line: len(line[1]) <= 2, lines[1:]))
    return limits, lines[1 + len(limits) :]


def _stop(row: Line) -> dict[str, Any]:
    numbers = numbers_in(row)
    if len(numbers) < FEWEST_COLUMNS or len(numbers) != FEWEST_COLUMNS + numbers[COUNT_COLUMN]:
        raise InputError(f'line {row[0]}: its {len(numbers)} numbers do not fit "{ROW}". Correct the row.')
    _, x, y, service, amount, *_, ready, due = numbers
    return {"name": row[1][0], "x": x, "y": y, "service": service, "demand": amount, "ready": ready, "due": due}


def _refusal(problem_type: Number) -> InputError:
    name = dict[Number, str](enumerate(CORDEAU_TYPES)).get(problem_type, f"type {problem_type}")
    return InputError(
        f"this looks like one of Cordeau's files for {name}, which is not supported. That layout is read only with "
        "one line of limits, the depot as row 0, and time windows. Give the problem as VRPLIB or JSON."
    )
