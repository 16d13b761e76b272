"""What the graph readers share: from lines of numbers to packed arcs, with no Python object for each arc."""

import re
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moserve.formats.lines import lines_in
from moserve.formats.reading import Reading
from schemas.errors import InputError, listing, quote, unknown
from schemas.noise import noise_warnings, without_noise
from schemas.numbers import LARGEST_NUMBER
from schemas.problems.base import MOST_OBJECTIVES

MOST_UNUSED_NODES = 10**6  # a header that declares more than this beyond the arcs' needs is not taken at its word
LINES_PER_TRIAL = 5000
MOST_SPELT_OUT = 12  # values of a line, in an error
USUAL_DECIMALS = 9
MOST_NOISY_VALUES = 200_000  # where more differ, they are long in earnest


@dataclass(frozen=True)
class Arcs:
    ends: NDArray[np.int64]  # by arc, the numbers of its two nodes
    values: NDArray[np.float64]  # by arc, then column


def read_arc_lines(text: str, start: int, mark: str = "") -> Arcs:
    """From text[start:], whose lines are blank or hold the mark, two node numbers and as many values as the first."""
    body = text[start:]
    if not (first := re.search(r"\S.*", body)):
        raise InputError("the file has no arcs. Give a line for each.")
    value_count = max(len(first[0].split()) - 2 - bool(mark), 1)
    if (arcs := _parsed(body, mark, value_count)) is not None:
        return arcs
    lines = body.split("\n")
    faulty = 0
    for size in (LINES_PER_TRIAL, 1):
        while _parsed("\n".join(lines[faulty : faulty + size]), mark, value_count) is not None:
            faulty += size
    values = ["VALUE"] * value_count if value_count <= MOST_SPELT_OUT else [f"and {value_count:,} values"]
    shape = " ".join([mark, "FROM TO", *values]).strip()
    line_number = text.count("\n", 0, start) + faulty + 1
    raise InputError(
        f'line {line_number}: expected "{shape}", got {quote(lines[faulty].strip())}. Give whole numbers for the '
        "nodes, and the same number of values on every line, with a point for decimals."
    )


def _parsed(body: str, mark: str, value_count: int) -> Arcs | None:
    if not body or body.isspace():
        return Arcs(np.empty((0, 2), np.int64), np.empty((0, value_count)))
    layout: list[Any] = [("mark", "U2")] * bool(mark) + [("ends", "i8", (2,)), ("values", "f8", (value_count,))]
    try:
        rows = np.loadtxt(lines_in(body), np.dtype(layout), comments=None, ndmin=1)
    except ValueError:
        return None
    is_marked = not mark or np.isin(rows["mark"], [mark, mark.upper()]).all()
    is_sound = is_marked and rows["ends"].min() >= 0 and (abs(rows["values"]) < LARGEST_NUMBER).all()
    return Arcs(rows["ends"], rows["values"]) if is_sound else None


def chosen_columns(reading: Reading, names: Sequence[str], default: Sequence[int]) -> list[int]:
    """The value columns that `criteria` picks by number or name, or else that the objectives' names pick."""
    objectives = reading.settings.get("objectives")
    wanted = [o.get("name") for o in objectives if isinstance(o, dict)] if isinstance(objectives, list) else []
    if (criteria := reading.take("criteria", list[int | str])) is not None:
        columns = [_column(criterion, names) for criterion in criteria]
    else:
        columns = [names.index(n) for n in wanted] if wanted and all(n in names for n in wanted) else list(default)
    if not 1 <= len(columns) <= MOST_OBJECTIVES or (wanted and len(wanted) != len(columns)):
        raise InputError(
            f"$.set.criteria: {len(columns)} value columns are picked, for {len(wanted) or f'1 to {MOST_OBJECTIVES}'} "
            f"objectives. List one for each, by number or name: {listing(names)}."
        )
    return columns


def _column(criterion: int | str, names: Sequence[str]) -> int:
    if isinstance(criterion, str):
        if criterion not in names:
            raise unknown("$.set.criteria", "column", criterion, names)
        return names.index(criterion)
    if not 1 <= criterion <= len(names):
        raise InputError(f"$.set.criteria: there is no value column {criterion}. They run from 1 to {len(names)}.")
    return criterion - 1


def numbered_nodes(ends: NDArray[np.int64], declared: int) -> tuple[list[str], NDArray[np.int64]]:
    """The nodes' names, and the ends as positions among them. Declared nodes exist even if no arc touches them."""
    if ends.min() >= 1 and ends.max() <= declared <= ends.size + MOST_UNUSED_NODES:
        return list(map(str, range(1, declared + 1))), ends - 1
    numbers, positions = np.unique(ends, return_inverse=True)
    return list(map(str, numbers.tolist())), positions.reshape(-1, 2)


def packed_problem(
    reading: Reading, nodes: list[str], ends: NDArray[np.int64], values: NDArray[np.float64]
) -> dict[str, Any]:
    if "source" not in reading.settings:
        raise InputError(
            '$.set.source: a graph file does not say where the paths start. Give "set": {"source": ..., "target": ...} '
            f"with nodes such as {listing(nodes[:3])}."
        )
    values = _without_noise(values, reading)
    packed = {"nodes": nodes, "ends": _base64(ends.astype(np.int32)), "values": list(map(_base64, values.T))}
    return {"kind": "path", "packed_arcs": packed}


def _without_noise(values: NDArray[np.float64], reading: Reading) -> NDArray[np.float64]:
    is_long = values.round(USUAL_DECIMALS) != values
    long, places = np.unique(values[is_long], return_inverse=True)
    if not 0 < len(long) <= MOST_NOISY_VALUES:
        return values
    values, short = values.copy(), list(map(without_noise, long.tolist()))
    values[is_long] = np.array(short)[places]
    reading.warnings += noise_warnings({old: new for old, new in zip(long.tolist(), short, strict=True) if old != new})
    return values


def _base64(array: NDArray[Any]) -> str:
    return b64encode(array.tobytes()).decode()
