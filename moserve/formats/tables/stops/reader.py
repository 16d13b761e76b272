"""From a table of stops and `set` to the fields of a `vrptw` or an `orienteering` problem."""

from collections.abc import Sequence
from typing import Any, get_args

from moserve.formats.names import folded, words_of
from moserve.formats.reading import Reading
from moserve.formats.tables.body import on_lines
from moserve.formats.tables.files import Book
from moserve.formats.tables.stops.fields import Fields
from moserve.formats.tables.stops.headers import STOPS
from moserve.formats.tables.stops.locations import read_locations
from moserve.formats.tables.stops.roles import flags, is_named_depot, marked_depots
from moserve.formats.tables.stops.timing import Timing
from moserve.formats.tables.stops.vehicles import fleet_title, read_fleet
from schemas.errors import InputError, listing, quote
from schemas.numbers import Number
from schemas.problems.routes import MOST_SITES
from schemas.problems.vrptw import Measure

Json = dict[str, Any]

STOP_KINDS = ("vrptw", "orienteering")
MATRICES = ("travel_time", "distance", "cost")


def read_stops(book: Book, kind: str, reading: Reading) -> Json:
    return _Reader(book, kind, reading).document()


class _Reader:
    def __init__(self, book: Book, kind: str, reading: Reading) -> None:
        self._book, self._kind, self._reading, self._settings = book, kind, reading, reading.settings
        self._key, self._empty = reading.take_key(), reading.take("empty", float)
        settable = [field for field in STOPS.fields if field in self._settings and field != "name"]
        self._fields = Fields(book, STOPS, {field: reading.take(field, str) for field in settable}, MOST_SITES)
        self._table = self._fields.table

    def document(self) -> Json:
        fields, reading = self._fields, self._reading
        names = fields.names(self._key or self._key_by_name())
        if len(names) < 2:
            raise InputError("there is only one row below the header. Give the depot and at least one stop.")
        places, marked = self._places(), marked_depots(fields)
        depots = marked or [0]
        stops = fields.records({"name": names, **places, **self._work(depots, is_on_globe="lat" in places)})
        self._mark_depots(stops, marked)
        order = [depots[0], *(row for row in range(len(stops)) if row != depots[0])]
        if depots[0]:
            self._reorder_matrices(order)
        reading.warnings += fields.finish()
        reading.tables.append(fields.view)
        if "stops" not in self._settings:
            reading.rows |= {name: self._table.row_place(row) for row, name in enumerate(names)}
        document = {"kind": self._kind, "stops": [stops[row] for row in order]}
        if self._kind == "vrptw":
            document |= self._fleet([names[row] for row in depots], is_on_globe="lat" in places)
            has_fleet = bool((document | self._settings).get("fleet"))
            document["objectives"] = self._objectives(has_fleet, is_on_plane="x" in places)
        return document

    def _key_by_name(self) -> list[int | str] | None:
        """`name` in set is the problem's, unless it is a header."""
        name = self._settings.get("name")
        is_header = isinstance(name, str) and any(folded(name) == folded(c.header) != "" for c in self._table.columns)
        return [self._settings.pop("name")] if is_header else None

    def _places(self) -> dict[str, list[Number]]:
        places = read_locations(self._fields)
        if not places and all(self._settings.get(matrix) is None for matrix in ("travel_time", "distance")):
            headers = listing(quote(column.header) for column in self._table.columns)
            raise InputError(
                f'no coordinates were found among the columns {headers}. Name their headers in set, as "lat" and "lon" '
                'or as "x" and "y", or give the matrix "travel_time". Addresses are not looked up.'
            )
        for row, place in enumerate(zip(places.get("lat", ()), places.get("lon", ()), strict=True)):
            if place == (0, 0):
                self._table.warnings.append(f"{self._table.row_place(row)}: 0, 0 is in the Atlantic. Check the place.")
        return places

    def _work(self, depots: list[int], is_on_globe: bool) -> dict[str, Sequence[object]]:
        fields, timing = self._fields, Timing(self._fields, is_on_globe)
        values: dict[str, Sequence[object]] = dict(timing.windows())
        if "service" in fields:
            values["service"] = self._filled("service", timing.durations(fields.column("service")), depots)
        if self._kind == "vrptw":
            if "demand" in fields:
                values["demand"] = self._filled("demand", fields.amounts(fields.column("demand")), depots)
            return values
        if "profit" not in fields:
            raise InputError('no column of profits was found. Name its header in set, such as "profit": "Sales".')
        values["profit"] = self._filled("profit", fields.numbers(fields.column("profit")), depots)
        if "mandatory" in fields:
            values["mandatory"] = flags(fields, fields.column("mandatory"))
        return values

    def _filled(self, field: str, values: list[Number | None], depots: list[int]) -> list[Number | None]:
        """An empty cell is usual at a depot, and may be a slip elsewhere."""
        gaps = {row for row, value in enumerate(values) if value is None}.difference(depots)
        if gaps and self._empty is None:
            header, lines = self._fields.column(field).header, [self._table.lines[row] for row in sorted(gaps)]
            self._table.warnings.append(f"The column {quote(header)} counts as 0 on {on_lines(lines)}.")
        return [self._empty if row in gaps else value for row, value in enumerate(values)]

    def _mark_depots(self, stops: list[Json], marked: list[int]) -> None:
        if not marked and not is_named_depot(stops[0]["name"]):
            self._table.warnings.append(
                f'The depot is the first stop, on {self._table.row_place(0)}. A column "depot" can mark another.'
            )
        for row in marked[1:]:
            if self._kind != "vrptw":
                raise InputError(f"{self._table.row_place(row)}: this is a second depot, but orienteering has one.")
            stops[row]["depot"] = True

    def _reorder_matrices(self, order: list[int]) -> None:
        """Those in `set` follow the file's rows."""
        settings = self._settings
        settings |= {name: _reordered(settings[name], order) for name in MATRICES if name in settings}
        if isinstance(objectives := settings.get("objectives"), list):
            settings["objectives"] = [
                each | {"values": _reordered(each["values"], order)}
                if isinstance(each, dict) and "values" in each
                else each
                for each in objectives
            ]

    def _fleet(self, depots: list[str], is_on_globe: bool) -> Json:
        if (title := fleet_title(self._book, self._table.title)) is not None:
            if not (stated := sorted({"fleet", "vehicles", "capacity"} & self._settings.keys())):
                return {"fleet": read_fleet(self._book, title, depots, is_on_globe, self._reading)}
            self._reading.warnings.append(f"The sheet {quote(title)} was not used, since set gives {stated[0]}.")
        if len(depots) > 1 and not self._settings.get("fleet"):
            self._reading.warnings.append(
                f'Every vehicle starts at {quote(depots[0])}. To use the other depots, give "fleet" in set, with a '
                '"depot" for each type.'
            )
        return {}

    def _objectives(self, has_fleet: bool, is_on_plane: bool) -> list[Json]:
        if (stated := self._reading.take("objectives", list[Json])) is not None:
            return list(map(_measured_by_name, stated))
        has_times = is_on_plane or any(self._settings.get(name) is not None for name in ("travel_time", "speed_kmh"))
        measures = ["cost" if has_fleet else "distance", *["longest_route"] * has_times]
        chosen = f"objectives are {' and '.join(measures)}" if has_times else f"objective is {measures[0]}"
        self._reading.warnings.append(
            f'The {chosen}. "objectives" in set chooses among the measures {listing(get_args(Measure))}.'
        )
        return [{"name": measure, "sense": "min", "measure": measure} for measure in measures]


def _measured_by_name(objective: Json) -> Json:
    """As a name picks a column in other tables. Otherwise an objective called cost would be the travel time."""
    measure = "_".join(words_of(objective.get("name", "")))
    is_open = all(objective.get(field) is None for field in ("values", "count", "measure"))
    return objective | {"measure": measure} if is_open and measure in get_args(Measure) else objective


def _reordered(matrix: Any, order: list[int]) -> Any:
    """One of the wrong shape is left for the problem's own check."""
    is_list = isinstance(matrix, list)
    if not (is_list and all(isinstance(row, list) and len(row) == len(order) for row in [matrix, *matrix])):
        return matrix
    return [[matrix[i][j] for j in order] for i in order]
