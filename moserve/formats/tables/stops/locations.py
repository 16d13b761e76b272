"""Where the stops are: in degrees, however those are written, or on a plane."""

import re
import unicodedata

from moserve.formats.names import folded, words_of
from moserve.formats.tables.columns import NEVER_CALCULATED, Column
from moserve.formats.tables.stops.fields import BLANK, Fields
from moserve.formats.workbooks.worksheet import Cell, Formula
from schemas.errors import InputError, quote
from schemas.numbers import Number, plain
from schemas.problems.places import DEGREE_LIMITS

DEGREE_DECIMALS = 10
SIGNS = {"lat": {"": 1, "N": 1, "S": -1}, "lon": {"": 1, "E": 1, "W": -1}}
AXES = {"lat": "latitude", "lon": "longitude"}

_PART = r"[0-9]++(?:[.,][0-9]++)?"  # no angle has thousands, so either mark is a decimal one
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW]?)\s*+(?P<sign>[-+]?)(?P<degrees>{_PART}(?:E[-+]?[0-9]{{1,2}})?)\s*+
    (?:°\s*+(?:(?P<minutes>{_PART})\s*+'\s*+(?:(?P<seconds>{_PART})\s*+(?:"|'')\s*+)?)?)?(?P<after>[NSEW]?)""",
    re.VERBOSE,
)
_PLAIN_SIGNS = str.maketrans("−–\N{PRIME}’”", "--''\"")
_BETWEEN = re.compile(r"\s*+[;/,]\s*+|\s++")
_LONGEST_PAIR = 100  # characters


def read_locations(fields: Fields) -> dict[str, list[Number]]:
    """By the fields of a stop. It is empty if the table has no coordinates."""
    is_on_plane = fields.is_stated("x") or not any(field in fields for field in ("lat", "lon", "coordinates"))
    pair = ("x", "y") if is_on_plane else ("lat", "lon")
    given = [axis for axis in pair if axis in fields]
    if not is_on_plane and "coordinates" in fields and (len(given) < 2 or fields.is_stated("coordinates")):
        return _pairs(fields, fields.column("coordinates"))
    if len(given) == 1:
        (lacking,) = set(pair).difference(given)
        naming = fields.table.settings.phrase(lacking, "its header")
        raise InputError(f"there is a column for {given[0]}, but none for {lacking}. Name it with {naming}.")
    columns = {axis: fields.column(axis) for axis in given}
    if is_on_plane:
        return {axis: _on_plane(fields, column) for axis, column in columns.items()}
    return {
        axis: [_degrees(fields, row, column, cell, axis) for row, cell in enumerate(column.cells)]
        for axis, column in columns.items()
    }


def _on_plane(fields: Fields, column: Column) -> list[Number]:
    values = fields.numbers(column)
    if None in values:
        raise _missing(fields, values.index(None), column)
    return [value or 0 for value in values]


def _pairs(fields: Fields, column: Column) -> dict[str, list[Number]]:
    is_lon_first = "".join(words_of(column.header)).startswith(("lon", "lng"))
    axes: dict[str, list[Number]] = {"lon": [], "lat": []} if is_lon_first else {"lat": [], "lon": []}
    for row, text in enumerate(column.names):
        if folded(text) in BLANK:
            raise _missing(fields, row, column)
        if not (halves := _halves(text)):
            raise fields.fault(row, column, f'expected two coordinates, such as "52.52, 13.41", got {quote(text)}.')
        for (axis, values), half in zip(axes.items(), halves, strict=True):
            values.append(_degrees(fields, row, column, half, axis))
    return axes


def _halves(text: str) -> tuple[str, str] | None:
    """Where it can be parted into two angles in only one way. A lone 52,52 is one number."""
    if len(text := text.strip("()[] ")) > _LONGEST_PAIR or _angle(text):
        return None
    partings = ((text[: gap.start()], text[gap.end() :]) for gap in _BETWEEN.finditer(text))
    found = [halves for halves in partings if all(map(_angle, halves))]
    if len(found) > 1:  # in 52.5 N 13.4 E, a letter belongs to the number that lacks one
        found = [halves for halves in found if all(re.search("[NSEW]", half.upper()) for half in halves)]
    return found[0] if len(found) == 1 else None


def _angle(text: str) -> re.Match[str] | None:
    found = _ANGLE.fullmatch(unicodedata.normalize("NFKC", text.replace("º", "°")).translate(_PLAIN_SIGNS).upper())
    return found if found and sum(map(bool, found.group("before", "sign", "after"))) <= 1 else None


def _degrees(fields: Fields, row: int, column: Column, cell: Cell, axis: str) -> Number:
    if isinstance(cell, Formula):
        raise fields.fault(row, column, f"{quote(cell)} is {NEVER_CALCULATED}.")
    if folded(cell) in BLANK:
        raise _missing(fields, row, column)
    degrees, limit = cell if isinstance(cell, float) else _written(cell, axis), DEGREE_LIMITS[axis]
    if degrees is None:
        raise fields.fault(row, column, f"{quote(cell)} is no {AXES[axis]}. Give decimal degrees, such as 52.52.")
    if not abs(degrees) <= limit:
        remedy = "Check its decimal mark, and that latitude and longitude are not swapped."
        raise fields.fault(
            row, column, f"the {AXES[axis]} {degrees:.15g} is not between -{limit} and {limit}. {remedy}"
        )
    return plain(round(degrees, DEGREE_DECIMALS))


def _written(text: str, axis: str) -> float | None:
    if not (found := _angle(text)) or (sign := SIGNS[axis].get(found["before"] + found["after"])) is None:
        return None
    parts = found.group("degrees", "minutes", "seconds")
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    if max(minutes, seconds) >= 60:
        return None
    return (-sign if found["sign"] == "-" else sign) * (degrees + minutes / 60 + seconds / 3600)


def _missing(fields: Fields, row: int, column: Column) -> InputError:
    skip = fields.table.settings.skipping([fields.table.lines[row]])
    return fields.fault(row, column, f"the coordinate is missing. Write it, or leave the row out with {skip}.")
