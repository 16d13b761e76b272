"""The tables that `show` makes of a list of dicts."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain
from typing import Any

from schemas.limits import MOST_ITEMS
from schemas.problems.base import Cell, Entry, Table
from schemas.problems.model import CompiledModel
from solvers.modelling.runtime.budget import require_few
from solvers.modelling.runtime.numbers import NUMBERS, shown
from solvers.modelling.runtime.tables import Empty, Row, key_of
from solvers.modelling.runtime.texts import text_of
from solvers.modelling.runtime.values import Set

SHOWN_DIGITS = 12  # of a continuous variable, beyond which there is only the solver's noise


def listed(title: str, records: list[dict[Any, Any]]) -> Table:
    fields = list(dict.fromkeys(chain.from_iterable(records)))
    require_few(len(records) * len(fields), "table")
    return Table(
        title, list(map(_heading, fields)), [[cell_of(each.get(field)) for field in fields] for each in records]
    )


def pivoted(table: Table, orders: list[list[Entry]]) -> Table:
    """The first of its three columns makes the rows, the second the columns, and the third fills the cells."""
    cells = defaultdict[tuple[Cell, Cell], list[Cell]](list)
    for row, column, content in table.rows:
        cells[row, column].append(content)
    rows, columns = (_in_order((pair[side] for pair in cells), orders) for side in range(2))
    if len(rows) * len(columns) > MOST_ITEMS:
        return table
    merged = {pair: contents[0] if len(contents) == 1 else _joined(contents) for pair, contents in cells.items()}
    body = [[row, *(merged.get((row, column)) for column in columns)] for row in rows]
    return Table(table.title, table.columns[:1] + list(map(_heading, columns)), body)


def orders_of(records: list[dict[Any, Any]], model: CompiledModel) -> list[list[Entry]]:
    """In which the user has listed things: the shown rows' tables, plain sets, any file, and last sparse sets."""
    tables = (value.table for record in records[:1] for value in record.values() if type(value) is Row)
    sets = [members for family in model.families for members in family.sets if members]
    places = [(len(members[0]), list(place)) for members in sets for place in zip(*members, strict=True)]
    return [
        *(list(map(cell_of, table)) for table in tables),
        *(place for width, place in places if width == 1),
        *([row[0] for row in grid.rows] for grid in model.tables.values()),
        *(list(grid.header) for grid in model.tables.values()),
        *(place for width, place in places if width > 1),
    ]


def cell_of(value: Any) -> Cell:
    value = key_of(value)
    if type(value) is bool:
        return "yes" if value else "no"
    if type(value) in NUMBERS:
        return shown(float(f"{value:.{SHOWN_DIGITS}g}") if type(value) is float else value)
    if type(value) in (list, tuple, Set):
        return _joined(map(cell_of, value))
    return None if value is None or type(value) is Empty else text_of(value)


def _heading(field: Any) -> str:
    return _joined([cell_of(field)])


def _joined(cells: Iterable[Cell]) -> str:
    return ", ".join(str(cell) for cell in cells if cell is not None)


def _in_order(cells: Iterable[Cell], orders: list[list[Entry]]) -> list[Cell]:
    """As numbers rise, or as the first order that has them all. The order of appearance would put Tuesday first."""
    labels: list[Any] = list(dict.fromkeys(cells))
    if all(isinstance(label, int | float) for label in labels):
        return sorted(labels)
    for order in orders:
        ranks = {label: rank for rank, label in enumerate(dict.fromkeys(order))}
        if all(label in ranks for label in labels):
            return sorted(labels, key=ranks.__getitem__)
    return labels
