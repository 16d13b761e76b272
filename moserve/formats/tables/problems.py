"""A table as a problem. `set` gives the kind, and the objectives and constraints by column."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from moserve.formats.names import folded
from moserve.formats.reading import Reading
from moserve.formats.tables.columns import Column
from moserve.formats.tables.edge_list import read_plain_edge_list
from moserve.formats.tables.ends import arc_key
from moserve.formats.tables.extent import refuse_many_rows
from moserve.formats.tables.files import Book
from moserve.formats.tables.header import position_of, split_unit
from moserve.formats.tables.keys import item_key, pair_key
from moserve.formats.tables.matrices import arcs_in, find_matrices, may_be_matrix, pairs_of
from moserve.formats.tables.naming import end_names, item_names, pair_names
from moserve.formats.tables.settings import Settings
from moserve.formats.tables.stops.headers import STOPS, has_places
from moserve.formats.tables.stops.reader import STOP_KINDS, read_stops
from moserve.formats.tables.table import Table, read_table
from moserve.formats.tables.values import numbers_of
from moserve.formats.tables.views import matrix_view, problem_view
from moserve.formats.workbooks import Workbook
from schemas.effort import meter
from schemas.errors import InputError, listing, quote
from schemas.limits import MOST_COEFFICIENTS, MOST_VARIABLES
from schemas.problems.base import MOST_OBJECTIVES
from schemas.sizes import require_few

Json = dict[str, Any]
Numbers = Sequence[float | None]

KEY_WIDTHS = {"knapsack": 1, "stochastic_knapsack": 1, "assignment": 2, "path": 2}
COLUMN_FIELDS = {"stochastic_knapsack": ("mean", "variance")}  # which `set` may give as columns' names
MOST_NAMED_COLUMNS = 10
_HOW = (
    'Write a model over it (describe, with the kind model), or say what it holds in "set", such as {"kind": '
    '"knapsack", "objectives": [{"name": "gain", "sense": "max"}], "constraints": [{"name": "cost", "max": 90}]}. '
    "The names pick columns; the kinds are " + listing([*KEY_WIDTHS, *STOP_KINDS])
)
_HOW_FOR_STOPS = (
    'To plan routes through these stops, say so in "set", such as {"kind": "vrptw", "capacity": 100, "speed_kmh": 30}, '
    'or with the kind "orienteering" to choose among them. Or write a model over it (describe, with the kind model)'
)


class BareTable(InputError):
    """A table that nothing says how to read as a problem."""

    def __init__(self, path: Path, book: Book) -> None:
        if (title := next(book.filled_titles(), None)) is None:
            raise InputError("the table is empty.")
        header = book.headed(title).header
        columns = listing(name[:20] for name in header[:MOST_NAMED_COLUMNS] if name)
        how = _HOW_FOR_STOPS if has_places(STOPS.matches(header, {})) else _HOW
        super().__init__(f"{path}: this is a table with the columns {columns}. {how}.")
        self.path, self.book = path, book


def read_table_problem(content: Workbook | str, reading: Reading) -> Json:
    book = Book(content, Settings.taken_from(reading), reading.warnings)
    if not {"kind", "objectives"} & reading.settings.keys():
        raise BareTable(reading.path, book)
    if (kind := folded(reading.settings.pop("kind", ""))) in STOP_KINDS:
        return read_stops(book, kind, reading)
    return _Reader(book, kind, reading).document()


class _Reader:
    def __init__(self, book: Book, kind: str, reading: Reading) -> None:
        self._book, self._kind, self._reading = book, kind, reading
        self._objectives, self._constraints = (
            reading.take(name, list[Json]) or [] for name in ("objectives", "constraints")
        )
        if self._kind not in KEY_WIDTHS or not self._objectives:
            raise InputError(f"set needs both a kind and objectives. {_HOW}.")
        require_few(len(self._objectives), "objectives", MOST_OBJECTIVES)
        is_pairs = self._kind == "assignment"  # whose rows make no list
        self._most_rows = MOST_COEFFICIENTS // len(self._objectives) if is_pairs else MOST_VARIABLES
        self._fields = {
            name: reading.take(name, str) or name
            for name in COLUMN_FIELDS.get(self._kind, ())
            if not isinstance(reading.settings.get(name), list)
        }
        self._wanted = [str(entry.get("name", "")) for entry in self._objectives + self._constraints]
        self._wanted += self._fields.values()
        self._key, self._empty = reading.take_key(), reading.take("empty", float)
        self._source = None if (source := reading.settings.get("source")) is None else str(source)

    def document(self) -> Json:
        may_be_plain = self._kind == "path" and not self._constraints and not self._key
        if may_be_plain and (plain := read_plain_edge_list(self._book, self._wanted, self._source, self._reading)):
            return plain | {"objectives": self._objectives}
        headed = self._book.headed_with(self._wanted)
        may_be_matrices = KEY_WIDTHS[self._kind] == 2 and not self._constraints and may_be_matrix(headed, self._wanted)
        if may_be_matrices:
            refuse_many_rows(headed, self._book.settings, [], self._most_rows)  # the search reads them all
            if matrices := find_matrices(
                self._book, self._wanted, len(self._key or ()) == 1, self._kind == "assignment"
            ):
                return self._of_matrices(matrices)
        for name in self._wanted:  # before any fault of the rows, which a wrong header would cause
            position_of(name, headed.header, "$.set")
        return self._of_rows(read_table(headed, self._book.settings, self._wanted, self._most_rows))

    def _of_rows(self, table: Table) -> Json:
        if not table.lines:
            raise InputError("there is no row below the header.")
        columns = [table.column(name, "$.set") for name in self._wanted]
        numbers = [list(map(numbers_of(table, each, self._empty).__getitem__, each.cells)) for each in columns]
        key = self._key_of(table, columns)
        self._take_units(table, columns)
        count, rest = len(self._objectives), iter(numbers[len(self._objectives) :])
        if self._kind == "path":
            document = self._graph(names := end_names(table, key, self._reading.settings), numbers[:count])
        elif self._kind == "assignment":
            document = self._assignment(names := pair_names(table, key), numbers[:count])
        else:
            names = [column.names for column in key]
            document = {"items": item_names(table, key), "objectives": self._with_values(numbers[:count])}
        for column, respelt in zip(key, names, strict=True):
            column.names = respelt
        if self._constraints:
            document["constraints"] = [entry | {"weights": next(rest)} for entry in self._constraints]
        uses = ["objective"] * count + ["constraint"] * len(self._constraints) + list(self._fields)
        self._reading.warnings += table.warnings
        self._reading.tables.append(lambda: problem_view(table, key, dict(zip(columns, uses, strict=True))))
        return {"kind": self._kind, **document, **dict(zip(self._fields, rest, strict=True))}

    def _of_matrices(self, tables: list[Table]) -> Json:
        matrices = pairs_of(tables, self._wanted, self._empty)
        names = [[pair[side] for pair in matrices[0]] for side in range(2)]
        values = [[matrix[pair] for pair in matrices[0]] for matrix in matrices]
        if self._kind == "path":
            arcs = arcs_in(tables[0], names, values, self._reading.settings)
            document = {"objectives": self._objectives, "arcs": arcs}
        else:
            document = self._assignment(names, values)
        self._reading.warnings += dict.fromkeys(warning for table in tables for warning in table.warnings)
        self._reading.tables += (lambda table=table: matrix_view(table) for table in tables)
        return {"kind": self._kind, **document}

    def _key_of(self, table: Table, values: list[Column]) -> list[Column]:
        if self._key:
            if KEY_WIDTHS[self._kind] == 2 and len(set(self._key)) != 2:
                raise InputError(f"$.set.key: the kind {self._kind} needs two columns, got {quote(self._key)}.")
            return [table.column(name, "$.set.key") for name in self._key]
        if self._kind == "path":
            return arc_key(table, values, self._source)
        return (pair_key if self._kind == "assignment" else item_key)(table, values)

    def _take_units(self, table: Table, columns: list[Column]) -> None:
        """From a header that says more than the name that picked it."""
        longer = {
            name: c.header for name, c in zip(self._wanted, columns, strict=True) if folded(name) != folded(c.header)
        }
        if longer:
            picks = listing((f"{quote(header)} for {quote(name)}" for name, header in longer.items()), 130)
            table.warnings.append(f"The columns picked are {picks}.")
        for k, name in enumerate(self._wanted[: len(self._objectives)]):
            if (unit := split_unit(longer.get(name, ""))[1]) and not unit.isdigit():
                self._objectives[k] = {"unit": unit} | self._objectives[k]

    def _with_values(self, values: Sequence[Any]) -> list[Json]:
        return [entry | {"values": own} for entry, own in zip(self._objectives, values, strict=True)]

    def _graph(self, ends: list[list[str]], values: Sequence[Numbers]) -> Json:
        return {"objectives": self._objectives, "arcs": list(map(list, zip(*ends, *values, strict=True)))}

    def _assignment(self, sides: list[list[str]], values: Sequence[Numbers]) -> Json:
        rows, columns = ({name: i for i, name in enumerate(dict.fromkeys(side))} for side in sides)
        if len(rows) * len(columns) * len(values) > MOST_COEFFICIENTS:
            raise InputError(
                f"{len(rows)} rows by {len(columns)} columns is more than the limit of {MOST_COEFFICIENTS:,} cells."
            )
        meter().charge(len(rows) * len(columns) * len(values))
        matrices: list[list[list[float | None]]] = [[[None] * len(columns) for _ in rows] for _ in values]
        for matrix, cells in zip(matrices, values, strict=True):
            for row, column, value in zip(*sides, cells, strict=True):
                matrix[rows[row]][columns[column]] = value
        return {"rows": list(rows), "columns": list(columns), "objectives": self._with_values(matrices)}
