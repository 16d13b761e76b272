"""Files in Cordeau's layout: team orienteering with time windows, and several depots. Others are refused by name.

The first line is `type vehicles customers t`. Cordeau then gives `duration capacity` for each of t days, depots or
kinds of vehicle, where orienteering files have one such line at most. The rest are rows of `ROW`: the depot first, or
the several depots last.
"""

import re
from dataclasses import replace
from itertools import islice, takewhile
from typing import Any

from moserve.formats.number_lines import NUMBER, Line, lines_of, numbers_in, open_end_warnings
from moserve.formats.routing_files import Instance, require_few_nodes
from schemas.errors import InputError
from schemas.numbers import Number
from schemas.problems.vrptw import MOST_VEHICLE_TYPES

HEAD_CHARACTERS = 4000
ROW = "number x y service profit frequency count [count numbers] ready due"
COUNT_COLUMN = 6
WINDOW_COLUMNS = 2
MDVRP, MDVRPTW = 2, 6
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
    lines = list(islice(lines_of(text), most_nodes + MOST_VEHICLE_TYPES + 2))  # with the first line and those of limits
    limits, rows = _split(lines)
    if len(rows) < 2:
        raise InputError(f'expected a line of 4 numbers, then two or more rows of "{ROW}". It may be cut short.')
    problem_type, vehicles, customers, periods = numbers_in(lines[0], 4)
    if problem_type in (MDVRP, MDVRPTW) and rows[0][1][0] == "1":
        require_few_nodes(len(rows), most_nodes)
        return replace(_with_depots(lines[0], limits, rows), warnings=open_end_warnings(text))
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
        is_rounding_assumed=True,
    )


def _with_depots(head: Line, limits: list[Line], rows: list[Line]) -> Instance:
    """Each depot has as many vehicles as the first line says, and a line of limits. A duration of 0 is none."""
    problem_type, vehicles, customers, depots = numbers_in(head, 4)
    if not 0 < len(limits) == depots < len(rows) == customers + depots:
        raise InputError(
            f"line {head[0]} declares {customers} customers and {depots} depots, but {len(limits)} lines of limits and "
            f"{len(rows)} rows follow. Check that the file is whole, or correct the counts."
        )
    stops = [_stop(row, has_window=problem_type == MDVRPTW) for row in rows[-len(limits) :] + rows[: -len(limits)]]
    fleet = [
        {"name": f"type {t}", "count": vehicles, "depot": stop["name"], "capacity": load, "max_duration": time or None}
        for t, (stop, (time, load)) in enumerate(zip(stops, (numbers_in(line, 2) for line in limits), strict=False), 1)
    ]
    return Instance("", stops, "hundredths", depot_count=len(limits), fleet=fleet, is_rounding_assumed=True)


def _split(lines: list[Line]) -> tuple[list[Line], list[Line]]:
    """What follows the first line: those of limits, and the rows."""
    limits = list(takewhile(lambda line: len(line[1]) <= 2, lines[1:]))
    return limits, lines[1 + len(limits) :]


def _stop(row: Line, has_window: bool = True) -> dict[str, Any]:
    numbers, fewest = numbers_in(row), COUNT_COLUMN + 1 + WINDOW_COLUMNS * has_window
    if len(numbers) < fewest or len(numbers) != fewest + numbers[COUNT_COLUMN]:
        layout = ROW if has_window else ROW.removesuffix(" ready due")
        raise InputError(f'line {row[0]}: its {len(numbers)} numbers do not fit "{layout}". Correct the row.')
    _, x, y, service, amount, *_, ready, due = numbers
    stop = {"name": row[1][0], "x": x, "y": y, "service": service, "demand": amount}
    return stop | {"ready": ready, "due": due} if has_window else stop


def _refusal(problem_type: Number) -> InputError:
    name = dict[Number, str](enumerate(CORDEAU_TYPES)).get(problem_type, f"type {problem_type}")
    return InputError(
        f"this looks like one of Cordeau's files for {name}, which is not supported. That layout is read only for "
        "several depots, or with one line of limits, the depot as row 0, and time windows. "
        "Give the problem as VRPLIB or JSON."
    )
