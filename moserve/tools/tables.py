"""What inspect_problem says of a table: enough to write a model over it without reading the file."""

from collections import Counter
from keyword import iskeyword

from moserve.formats.grids import grid_of
from moserve.formats.tables import BareTable
from schemas.errors import InputError, quote
from schemas.problems.base import Entry
from schemas.problems.grids import Grid, attribute_of
from schemas.tools import Column, Inspection, TableView

FIRST_ROWS = 5
MOST_SHEETS, MOST_COLUMNS, MOST_CELLS = 12, 40, 300
LONGEST_TEXT = 40
FEW_VALUES = 8


def inspect_table(table: BareTable) -> Inspection:
    warnings, grids = table.warnings, {}
    for name, sheet in list(table.sheets.items())[:MOST_SHEETS]:
        notes: list[str] = []
        try:
            grids[name] = grid_of(sheet, table.decimal, notes)
        except InputError as error:
            raise InputError(f"{table.path}: {error}") from None
        warnings += (f"{name}: {note}" if name else note for note in [*notes, *_remarks(grids[name])])
    first = next(iter(grids.values()))
    sizes = {"rows": len(first.rows), "columns": len(first.header)}
    return Inspection(
        kind="table",
        name=table.path.name,
        sizes={"sheets": len(table.sheets)} if len(table.sheets) > 1 else sizes,
        objectives=[],
        warnings=warnings,
        method="",
        reason="A model reads it with table(path). describe, with the kind model, shows how to write one.",
        methods=[],
        suggested_gap=None,
        tables=[_view(name, grid, MOST_CELLS // len(grids)) for name, grid in grids.items()],
    )


def _view(sheet: str, grid: Grid, room: int) -> TableView:
    headers = grid.header[:MOST_COLUMNS]
    columns = [_column(grid, k) for k in range(len(headers))]
    count = max(min(len(grid.rows) if len(grid.rows) <= 2 * FIRST_ROWS else FIRST_ROWS, room // len(headers)), 2)
    rows = [list(map(_short, row[:MOST_COLUMNS])) for row in grid.rows[:count]]
    return TableView(sheet=sheet or None, row_count=len(grid.rows), columns=columns, first_rows=rows)


def _column(grid: Grid, position: int) -> Column:
    """A model compares cells with words, so a column that repeats a few lists them."""
    header, entries = grid.header[position][: 2 * LONGEST_TEXT], [row[position] for row in grid.rows]
    attribute, words = attribute_of(header), [entry for entry in dict.fromkeys(entries) if isinstance(entry, str)]
    is_category = 0 < len(words) <= min(FEW_VALUES, len(entries) - 1)
    is_usable = attribute.isidentifier() and not iskeyword(attribute)
    is_usable &= sum(attribute_of(other) == attribute for other in grid.header) == 1
    return Column(
        header,
        attribute if is_usable else None,
        grid.types[position],
        list(map(_short, words)) if is_category else None,
    )


def _remarks(grid: Grid) -> list[str]:
    remarks = [f"Only {MOST_COLUMNS} of its {len(grid.header)} columns are shown."] * (len(grid.header) > MOST_COLUMNS)
    for key, count in Counter(row[0] for row in grid.rows).most_common(1):
        if count > 1:
            remarks.append(f"The first column repeats {quote(key)}. For a key of several, write table(path, key=[…]).")
    return remarks


def _short(entry: Entry) -> Entry:
    return entry[:LONGEST_TEXT] + "…" if isinstance(entry, str) and len(entry) > LONGEST_TEXT else entry
