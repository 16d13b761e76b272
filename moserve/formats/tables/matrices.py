"""A matrix for each objective: on a sheet of its name, under its name on one sheet, or alone in its file."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, product
from typing import Any

from moserve.formats.names import folded, words_of
from moserve.formats.tables.amounts import is_number
from moserve.formats.tables.blocks import named_blocks
from moserve.formats.tables.candidates import is_identifier
from moserve.formats.tables.columns import Column, label_of
from moserve.formats.tables.ends import starts_with_destinations
from moserve.formats.tables.files import Book
from moserve.formats.tables.header import Headed, positions_of
from moserve.formats.tables.naming import in_one_spelling
from moserve.formats.tables.pages import column_letters, filled_count
from moserve.formats.tables.settings import Settings
from moserve.formats.tables.spelling import loose_form
from moserve.formats.tables.summaries.verdicts import Verdict
from moserve.formats.tables.table import Table, read_table, summary_columns
from moserve.formats.tables.values import numbers_of
from moserve.formats.tables.vocabulary import FORBIDDEN, MARGINS
from moserve.formats.workbooks.worksheet import Cell
from schemas.errors import InputError, did_you_mean, listing, quote, unknown
from schemas.limits import MOST_COEFFICIENTS
from schemas.sizes import BeyondLimit, too_many

NUMBER_SHARE = 0.8  # of a matrix's cells; the others are faults to point out
MOST_MARGINS = 4  # columns that may prove to be names, remarks or totals
WIDE = 5  # columns, from which the limit on cells comes before that on rows
GAPS = FORBIDDEN | {""}

Pairs = dict[tuple[str, str], float | None]


def find_matrices(book: Book, names: Sequence[str], is_stated: bool, is_dense: bool) -> list[Table] | None:
    """In the order of the names, if the book has one for each. The user may have stated that its table is one.

    Of a dense one every cell becomes a number of the problem, also an empty one.
    """
    titles = list(book.filled_titles())
    shown = [title for title in titles if not book.is_hidden(title)]
    by_title = [[shown[k] for k in positions_of(name, shown)] for name in names]
    if all(len(found) == 1 for found in by_title):
        matrices = [book.headed(title) for (title,) in by_title]
    else:
        matrices = next(filter(None, (named_blocks(book, title, names) for title in titles)), [])
    if not matrices and len(names) == 1:
        return _lone_matrix([book.headed(title) for title in shown], book, names[0], is_stated, is_dense)
    tables = [_read(headed, book.settings, len(names), is_dense) for headed in matrices]
    return tables if tables and all(map(_is_matrix, tables)) else None


def may_be_matrix(headed: Headed, names: Sequence[str]) -> bool:
    """A header that has the names is a list's, unless the only name is a title, or a corner beside other names."""
    if not headed.has_all(names):
        return True
    labels = [label for label in headed.header if label]
    if len(names) > 1 or positions_of(names[0], labels) != [0]:
        return False
    row = next((row for _, row in headed.first_rows if filled_count(row)), [])
    return len(labels) == 1 or is_number(labels[1]) or not is_number(label_of(row))


def _read(headed: Headed, settings: Settings, count: int, is_dense: bool) -> Table:
    """One of so many matrices."""
    width = filled_count(list(headed.header)) - MOST_MARGINS
    if not is_dense or width < WIDE:
        return read_table(headed, settings)
    try:
        return read_table(headed, settings, most_rows=MOST_COEFFICIENTS // (count * width))
    except BeyondLimit:
        raise too_many("cells in the matrices", MOST_COEFFICIENTS) from None


def _lone_matrix(sheets: list[Headed], book: Book, name: str, is_stated: bool, is_dense: bool) -> list[Table] | None:
    """Without its name, only an empty corner tells it from a list in which the name is misspelt."""
    if not is_stated and any(did_you_mean(name, headed.header) for headed in sheets):
        return None
    wide = (headed for headed in sheets if len(headed.header) > 2)
    if len(tables := [table for headed in wide if _is_matrix(table := _read(headed, book.settings, 1, is_dense))]) != 1:
        return None
    labels, *columns = tables[0].columns
    is_index = labels.is_numeric and not is_number(columns[0].header)
    if not is_stated and (labels.header or is_index):
        fault = unknown("$.set", "column", name, (each.header for each in tables[0].columns if each.header))
        raise InputError(f"{fault} If it is a matrix, give {book.settings.phrase('key', labels.header or 1)}.")
    return tables


def pairs_of(tables: Sequence[Table], names: Sequence[str], empty: float | None) -> list[Pairs]:
    """All in the first one's spelling. None is a pair that is not allowed."""
    matrices, first = [], tables[0]
    for table, name in zip(tables, names, strict=True):
        _drop_remarks(table)
        _drop_margins(table)
        labels, *columns = table.columns
        rows = _aligned(labels.names, first.columns[0].names, f"rows of {quote(name)}", names[0])
        heads = [column.header for column in columns]
        heads = _aligned(heads, [column.header for column in first.columns[1:]], f"columns of {quote(name)}", names[0])
        known = _numbers(table, name, empty)
        cells = zip(product(rows, heads), chain(*zip(*(column.cells for column in columns), strict=True)), strict=True)
        matrices.append({pair: known[cell] for pair, cell in cells})
        table.warnings.insert(0, f"{quote(name)} was read as a matrix of {len(rows)} by {len(heads)}.")
        if gaps := [str(cell) for cell, value in known.items() if value is None]:
            marks = listing(quote(gap) if gap else "empty" for gap in gaps)
            zero = f" To count empty ones as 0, give {table.settings.phrase('empty', 0)}." * ("" in gaps)
            table.warnings.append(f"A cell of {quote(name)} that is {marks} forbids its pair.{zero}")
    return matrices


def arcs_in(
    table: Table, names: list[list[str]], values: Sequence[Sequence[float | None]], fields: dict[str, Any]
) -> list[list[Any]]:
    """Of the cells with these rows and columns, those off the diagonal that every matrix allows."""
    ends = in_one_spelling(table, names[::-1] if starts_with_destinations(table.columns[0].header) else names, fields)
    arcs = [list(arc) for arc in zip(*ends, *values, strict=True) if arc[0] != arc[1] and None not in arc]
    if zeros := [arc for arc in arcs if not any(arc[2:])]:
        free = f"The 0 from {quote(zeros[0][0])} to {quote(zeros[0][1])} is an arc that costs nothing."
        table.warnings.append(f"{free} Where there is no arc, leave the cell empty.")
    # A chart of distances gives each pair once, and means both ways.
    pairs = {(tail, head) for tail, head, *_ in arcs}
    if arcs and "directed" not in fields and pairs.isdisjoint((head, tail) for tail, head in pairs):
        both_ways = table.settings.phrase("directed", False)
        table.warnings.append(f"No arc has one back, and each goes one way only. For both ways, give {both_ways}.")
    return arcs


def _numbers(table: Table, name: str, empty: float | None) -> dict[Cell, float | None]:
    """A matrix is one quantity, so its cells are judged together."""
    labels, *columns = table.columns
    whole = Column(name, labels.position, [cell for column in columns for cell in column.cells], table.dialect)
    try:
        return numbers_of(replace(table, lines=table.lines * len(columns), columns=[whole]), whole, empty, GAPS)
    except InputError:
        for column in columns:  # to name the fault's own column
            column.marks = whole.marks._replace(is_guess=False)
            numbers_of(table, column, empty, GAPS)
        raise


def _is_matrix(table: Table) -> bool:
    if len(table.columns) < 3 or not table.lines or not all(column.header for column in table.columns[1:]):
        return False
    labels, *columns = table.columns
    cells = [cell for column in columns if not _is_remarks(column) for cell in _stated(column)]
    has_numbers = sum(is_number(cell) or str(cell).startswith("=") for cell in cells) > NUMBER_SHARE * len(cells)
    has_numbers &= not any(map(_is_remarks, columns[:2]))
    return has_numbers and len(labels.distinct) == len(labels.cells) and "" not in labels.distinct


def _stated(column: Column) -> list[Cell]:
    return [cell for cell in column.distinct if isinstance(cell, float) or (cell and folded(cell) not in FORBIDDEN)]


def _is_remarks(column: Column) -> bool:
    cells = _stated(column)
    return bool(cells) and not any(is_number(cell) or str(cell).startswith(("=", "#")) for cell in cells)


def _drop_remarks(table: Table) -> None:
    if [is_identifier(column) for column in table.columns[1:4]] == [True, False, False]:
        table.warnings.append(
            f"The column {quote(table.columns.pop(1).header)} only numbers the rows, and was left out."
        )
    while _is_remarks(table.columns[-1]):
        table.warnings.append(f"The column {quote(table.columns.pop().header)} has no numbers, and was left out.")


def _drop_margins(table: Table) -> None:
    """Its rows have been seen to already."""
    labels, *columns = table.columns
    found = summary_columns(table)
    is_transport = not MARGINS.isdisjoint(words_of(columns[-1].header)) and len(words_of(columns[-1].header)) == 1
    doubts = found[Verdict.DOUBTFUL] + [k for k in found[Verdict.SUSPECT] if k == len(columns) - 1]
    for k in doubts + [len(columns) - 1] * is_transport if not table.settings.options.cells else ():
        last_line = table.lines[-2 if MARGINS.intersection(words_of(labels.names[-1])) and table.lines[1:] else -1]
        start, end = column_letters(labels.position), column_letters(columns[k].position - 1)
        cells = table.settings.phrase("cells", f"{start}{table.header_line}:{end}{last_line}")
        raise InputError(
            f"the column {quote(columns[k].header)} may be part of the matrix, or its margin. Give the matrix's "
            f"range: {cells} leaves it out."
        )
    margins = [columns[k] for k in found[Verdict.SUMMARY]]
    table.warnings += (f"The column {quote(column.header)} sums up others, and was left out." for column in margins)
    table.columns = [column for column in table.columns if column not in margins]


def _aligned(own: list[str], first: list[str], what: str, first_name: str) -> list[str]:
    usual = {loose_form(name): name for name in first}
    known = set(first)
    names = [name if name in known else usual.get(loose_form(name), name) for name in own]
    if len(set(names)) < len(names):
        twice = next(name for k, name in enumerate(names) if name in names[:k])
        raise InputError(f"the {what} have {quote(twice)} twice. Keep one.")
    for name in sorted(known.symmetric_difference(names)):
        raise InputError(
            f"the {what} are not those of {quote(first_name)}: only one has {quote(name)}. "
            "Give every matrix the same names."
        )
    return names
