"""Tables with a row for each item, pair or arc. `set` gives the kind, and the objectives and constraints by column."""

import math
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from moserve.formats.cells import Cell, folded, meanings, shown_marks
from moserve.formats.edge_list import read_plain_edge_list
from moserve.formats.reading import Reading
from moserve.formats.sheets import (
    DELIMITERS,
    TOTALS,
    TOTALS_PRECISION,
    Sheet,
    as_name,
    sheets_of,
    text_sheet,
    workbook_sheet,
)
from schemas.errors import InputError, listing, quote, unknown
from schemas.limits import MOST_COEFFICIENTS

Json = dict[str, Any]

NAME_COLUMNS = {"knapsack": 1, "assignment": 2, "path": 2}
MOST_NAMED_COLUMNS = 10
_HOW = (
    'Write a model over it (describe, with the kind model), or say what it holds in "set", such as {"kind": '
    '"knapsack", "objectives": [{"name": "gain", "sense": "max"}], "constraints": [{"name": "cost", "max": 90}]}. '
    "The names pick columns; the kinds are " + listing(NAME_COLUMNS)
)


class BareTable(InputError):
    """A table that nothing says how to read as a problem."""

    def __init__(self, path: Path, sheets: dict[str, Sheet], decimal: str | None, warnings: list[str]) -> None:
        header = next(iter(sheets.values())).header
        columns = listing(name[:20] for name in header[:MOST_NAMED_COLUMNS] if name)
        super().__init__(f"{path}: this is a table with the columns {columns}. {_HOW}.")
        self.path, self.sheets, self.decimal, self.warnings = path, sheets, decimal, warnings


def looks_like_table(text: str) -> bool:
    """Whether at least half of the lines have the same number of some delimiter."""
    lines = [re.sub('"[^"]*"', "", line) for line in text[:50_000].split("\n") if line.strip()]
    tallies = (Counter(line.count(mark) for line in lines if mark in line) for mark in DELIMITERS)
    return any(max(tally.values(), default=0) >= max(len(lines) / 2, 2) for tally in tallies)


def read_csv(text: str, reading: Reading) -> Json:
    _require_meaning(reading, lambda: {"": text_sheet(text, [])})
    return read_plain_edge_list(text, reading) or _Table(text_sheet(text, _wanted(reading)), reading).document()


def read_workbook(content: bytes, reading: Reading) -> Json:
    name = reading.take("sheet", str)
    _require_meaning(reading, lambda: sheets_of(content, name, reading.warnings))
    return _Table(workbook_sheet(content, name, _wanted(reading)), reading).document()


def _require_meaning(reading: Reading, sheets: Callable[[], dict[str, Sheet]]) -> None:
    if not {"kind", "objectives"} & reading.settings.keys():
        raise BareTable(reading.path, sheets(), _decimal_mark(reading), reading.warnings)


def _decimal_mark(reading: Reading) -> str | None:
    if (stated := reading.take("decimal", str)) not in (None, ".", ","):
        raise InputError(f'$.set.decimal: expected "." or ",", got {quote(stated)}.')
    return stated


def _wanted(reading: Reading) -> list[str]:
    fields = (reading.settings.get(field) for field in ("objectives", "constraints"))
    return [
        str(entry.get("name"))
        for field in fields
        if isinstance(field, list)
        for entry in field
        if isinstance(entry, dict)
    ]


class _Table:
    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        self._sheet, self._reading = sheet, reading
        self._kind = folded(reading.settings.pop("kind", ""))
        self._objectives, self._constraints = (
            reading.take(name, list[Json]) or [] for name in ("objectives", "constraints")
        )
        if self._kind not in NAME_COLUMNS or not self._objectives:
            raise InputError(f"set needs both a kind and objectives. {_HOW}.")
        self._columns = [self._column_of(entry) for entry in self._objectives + self._constraints]
        sheet.square()
        if not sheet.rows:
            raise InputError("there is no row below the header.")

    def document(self) -> Json:
        numbers, names = self._numbers(), self._names()
        if folded(names[0][-1]) in TOTALS and len(names[0]) > 1:
            self._drop_totals(numbers, names)
        values, weights = numbers[: len(self._objectives)], numbers[len(self._objectives) :]
        constraints = [entry | {"weights": row} for entry, row in zip(self._constraints, weights, strict=True)]
        document = {"kind": self._kind, **({"constraints": constraints} if constraints else {})}
        if self._kind == "path":
            return document | {
                "objectives": self._objectives,
                "arcs": list(map(list, zip(*names, *values, strict=True))),
            }
        self._require_distinct(names)
        if self._kind == "knapsack":
            objectives = [entry | {"values": row} for entry, row in zip(self._objectives, values, strict=True)]
            return document | {"items": names[0], "objectives": objectives}
        rows, columns = ({name: i for i, name in enumerate(dict.fromkeys(side))} for side in names)
        if len(rows) * len(columns) * len(values) > MOST_COEFFICIENTS:
            raise InputError(
                f"{len(rows)} rows by {len(columns)} columns is more than the limit of {MOST_COEFFICIENTS:,} cells."
            )
        matrices: list[list[list[float | None]]] = [[[None] * len(columns) for _ in rows] for _ in values]
        for matrix, cells in zip(matrices, values, strict=True):
            for row, column, value in zip(*names, cells, strict=True):
                matrix[rows[row]][columns[column]] = value
        objectives = [entry | {"values": matrix} for entry, matrix in zip(self._objectives, matrices, strict=True)]
        return document | {"rows": list(rows), "columns": list(columns), "objectives": objectives}

    def _column_of(self, entry: Json) -> int:
        name, header = str(entry.get("name", "")), self._sheet.header
        found = [k for k, label in enumerate(header) if label and folded(label) == folded(name)]
        if len(found) > 1:
            raise InputError(f"the header has {len(found)} columns called {quote(name)}. Rename all but one.")
        if not found:
            raise unknown("$.set", "column", name, filter(None, header))
        return found[0]

    def _names(self) -> list[list[str]]:
        """From the first columns that are not empty. An unnamed column of row numbers gives way to real names."""
        sheet, count = self._sheet, NAME_COLUMNS[self._kind]
        leading = [k for k in range(min(self._columns)) if any(row[k] != "" for _, row in sheet.rows)]
        if (
            len(leading) > count
            and not sheet.header[leading[0]]
            and all(as_name(row[leading[0]]).isdigit() for _, row in sheet.rows)
        ):
            del leading[0]
        leading += [
            k for k, label in enumerate(sheet.header) if label and k > min(self._columns) and k not in self._columns
        ]
        if len(leading) < count and self._kind == "knapsack":
            return [[str(number) for number in range(1, len(sheet.rows) + 1)]]
        if len(leading) < count:
            raise InputError("the first two columns must name the two ends of each pair or arc.")
        for line, k in ((line, k) for line, row in sheet.rows for k in leading[:count] if row[k] == ""):
            raise InputError(f"{self._place(line, k)}: the cell is empty. Give a name, or remove the row.")
        return [[as_name(row[k]) for _, row in sheet.rows] for k in leading[:count]]

    def _numbers(self) -> list[list[float]]:
        stated = _decimal_mark(self._reading)
        marks = {stated} if stated else shown_marks(row[k] for _, row in self._sheet.rows for k in self._columns)
        known: dict[Cell, float] = {}
        for k in self._columns:
            for line, row in self._sheet.rows:
                if row[k] not in known:
                    known[row[k]] = self._number(row[k], marks, self._place(line, k))
        return [[known[row[k]] for _, row in self._sheet.rows] for k in self._columns]

    def _number(self, cell: Cell, marks: set[str], place: str) -> float:
        if isinstance(cell, float):
            return cell
        if (values := meanings(cell, marks, self._sheet.delimiter)) is None:
            fault = f"expected a plain number, got {quote(cell)}" if cell else "the cell is empty"
            raise InputError(f"{place}: {fault}. Give a number (0 if nothing applies), or remove the row.")
        if len(values) != 1:
            raise InputError(
                f"{place}: it is not clear what {quote(cell)} means, as the mark may be a decimal or a thousands mark. "
                'Add "decimal": "." or "decimal": "," to set, and use that mark throughout.'
            )
        return values.pop()

    def _drop_totals(self, numbers: list[list[float]], names: list[list[str]]) -> None:
        line = self._sheet.rows[-1][0]
        if not all(math.isclose(column[-1], sum(column[:-1]), rel_tol=TOTALS_PRECISION) for column in numbers):
            raise InputError(
                f"line {line}: it is called {quote(names[0][-1])}, but is not the sum. Remove or rename it."
            )
        self._reading.warnings.append(f"The totals on line {line} were left out.")
        for column in (*numbers, *names, self._sheet.rows):
            del column[-1]  # type: ignore[attr-defined]

    def _require_distinct(self, names: list[list[str]]) -> None:
        first_lines: dict[tuple[str, ...], int] = {}
        for (line, _), key in zip(self._sheet.rows, zip(*names, strict=True), strict=True):
            if first_lines.setdefault(key, line) != line:
                raise InputError(f"line {line}: {quote(' / '.join(key))} is also on line {first_lines[key]}. Keep one.")

    def _place(self, line: int, column: int) -> str:
        return f"line {line}, column {column + 1} ({quote(self._sheet.header[column])})"
