"""A workbook's sheet of vehicles as the fleet."""

from collections.abc import Sequence
from typing import Any

from moserve.formats.names import folded, words_of
from moserve.formats.reading import Reading
from moserve.formats.tables.files import Book
from moserve.formats.tables.settings import Settings
from moserve.formats.tables.stops.fields import BLANK, Fields
from moserve.formats.tables.stops.headers import VEHICLES
from moserve.formats.tables.stops.timing import Timing
from moserve.formats.tables.vocabulary import FLEETS
from schemas.errors import listing, quote
from schemas.problems.grids import TableOptions
from schemas.problems.vrptw import MOST_VEHICLE_TYPES

LONGEST_SHIFT_HOURS = 25


def fleet_title(book: Book, stops_title: str) -> str | None:
    titles = [] if isinstance(book.content, str) else book.content.titles
    return next((title for title in titles if title != stops_title and FLEETS.intersection(words_of(title))), None)


def read_fleet(book: Book, title: str, depots: list[str], is_on_globe: bool, reading: Reading) -> list[dict[str, Any]]:
    options = TableOptions(sheet=title, decimal=book.settings.options.decimal)  # the others are about the stops
    fields = Fields(Book(book.content, Settings(options), book.warnings), VEHICLES, {}, MOST_VEHICLE_TYPES)
    values: dict[str, Sequence[Any]] = {"name": fields.names()}
    for field in ("count", "capacity", "fixed_cost", "cost_per_distance", "cost_per_time"):
        if field in fields:
            values[field] = fields.amounts(fields.column(field))
    for row, count in enumerate(values.get("count", ())):
        if isinstance(count, float):
            raise fields.fault(row, fields.column("count"), f"{count} is no count. Give a whole number.")
    if "cost_per_hour" in fields and "cost_per_time" not in fields:
        values["cost_per_time"] = [rate and rate / 60 for rate in fields.amounts(fields.column("cost_per_hour"))]
    if "max_duration" in fields:
        timing = Timing(fields, is_on_globe)
        values["max_duration"] = timing.durations(fields.column("max_duration"), LONGEST_SHIFT_HOURS)
    if "depot" in fields:
        values["depot"] = _homes(fields, depots)
    unlimited = " It has no column count, so there may be any number of each type." * ("count" not in fields)
    reading.warnings += [f"The fleet was read from the sheet {quote(title)}.{unlimited}", *fields.finish()]
    reading.tables.append(fields.view)
    return fields.records(values)


def _homes(fields: Fields, depots: list[str]) -> list[str | None]:
    column = fields.column("depot")
    known = dict.fromkeys(BLANK) | {folded(name): name for name in depots}
    for row, text in enumerate(column.names):
        if folded(text) not in known:
            raise fields.fault(row, column, f"{quote(text)} is no depot. Choose from: {listing(depots)}.")
    return [text if text in depots else known[folded(text)] for text in column.names]
