"""The names of a problem's items, pairs or arcs, from the columns of its key."""

from collections.abc import Sequence
from typing import Any

from moserve.formats.tables.columns import NEVER_CALCULATED, Column
from moserve.formats.tables.pages import HARD_SPACE
from moserve.formats.tables.spelling import compare_spellings, described
from moserve.formats.tables.table import Table
from schemas.errors import InputError, quote

BETWEEN = " / "


def item_names(table: Table, key: Sequence[Column]) -> list[str]:
    if not key:
        return [str(number) for number in range(1, len(table.lines) + 1)]
    names = list(map(BETWEEN.join, zip(*(_names(table, column) for column in key), strict=True)))
    names = _respelt(names, _replacements(table, names, [None] * len(names)))
    _require_distinct(table, key, [names])
    return names


def pair_names(table: Table, key: Sequence[Column]) -> list[list[str]]:
    rows, columns = (_names(table, column) for column in key)
    rows = _respelt(rows, _replacements(table, rows, columns))
    columns = _respelt(columns, _replacements(table, columns, rows))
    _require_distinct(table, key, [rows, columns])
    return [rows, columns]


def end_names(table: Table, key: Sequence[Column], fields: dict[str, Any]) -> list[list[str]]:
    return in_one_spelling(table, [_names(table, column) for column in key], fields)


def in_one_spelling(table: Table, ends: list[list[str]], fields: dict[str, Any]) -> list[list[str]]:
    """The `source` and the `target` among the fields follow the nodes' spelling."""
    origins, destinations = ends
    stated = {
        field: name.replace(HARD_SPACE, " ")
        for field in ("source", "target")
        if isinstance(name := fields.get(field), str)
    }
    usual = _replacements(table, [*origins, *destinations, *stated.values()], None)
    fields |= {field: usual.get(name, name) for field, name in stated.items()}
    return [_respelt(origins, usual), _respelt(destinations, usual)]


def _names(table: Table, column: Column) -> list[str]:
    if (row := column.formula_row()) is not None:
        raise InputError(f"{table.place(row, column)}: the name is {NEVER_CALCULATED}.")
    if "" in column.distinct:
        row, settings = column.cells.index(""), table.settings
        raise InputError(
            f"{table.place(row, column)}: the cell is empty. Write a name, or give "
            f"{settings.phrase('fill', [column.header or column.position + 1])} to repeat the one above, "
            f"or {settings.skipping([table.lines[row]])} to leave the row out."
        )
    return column.names


def _replacements(table: Table, names: list[str], partners: Sequence[object] | None) -> dict[str, str]:
    found = compare_spellings(names, partners, table.settings.options.spelling)
    exact, loose = (table.settings.phrase("spelling", spelling) for spelling in ("exact", "loose"))
    if found.doubtful:
        raise InputError(
            f"{described(found.doubtful)} may be one name or two. Spell it in one way, or give {loose} for one, "
            f"or {exact} for two."
        )
    if found.same:
        table.warnings.append(f"{described(found.same)} were read as one name. For two, give {exact}.")
    if found.different:
        table.warnings.append(f"{described(found.different)} count as different names. For one, give {loose}.")
    return found.replacements()


def _respelt(names: list[str], usual: dict[str, str]) -> list[str]:
    return [usual.get(name, name) for name in names] if usual else names


def _require_distinct(table: Table, key: Sequence[Column], names: list[list[str]]) -> None:
    if len(names) == 1 and len(set(names[0])) == len(names[0]):
        return
    first_rows: dict[tuple[str, ...], int] = {}
    for row, name in enumerate(zip(*names, strict=True)):
        if (first := first_rows.setdefault(name, row)) != row:
            place = table.place(row, key[0]) if table.row_names else table.numbered(row)
            raise InputError(
                f"{place}: {quote(BETWEEN.join(name))} is also on {table.numbered(first)}. Keep one, or name the "
                'columns that tell the rows apart with "key" in set.'
            )
