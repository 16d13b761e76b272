"""Tables as worksheets, ready to print. Text is always written as text, so that no name becomes a formula or a link."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import count, product
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

from schemas.columns import Column, columns_of
from schemas.problems.base import Cell, Table
from schemas.text import printable

# What a workbook can hold. Lengths are in UTF-16 units.
MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT, LONGEST_SHEET_NAME, LARGEST_EXACT = 1_048_576, 16_384, 32_767, 31, 10**15
NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufffe\uffff]")

NARROWEST, WIDEST, PADDING = 8, 60, 3  # of a column, in letters; the padding leaves room for a filter's button
UPRIGHT_LETTERS, SIDEWAYS_LETTERS = 90, 190  # that fit across a page, the second when shrunk a little
MEASURED_ROWS = 2000
MOST_HELD_CELLS = 100_000  # of a sheet that is kept in memory, where a cell takes about 350 bytes
A4 = 9
HEADER = {"bold": True, "bg_color": "#E8EFF7", "bottom": 1}


class Book:
    def __init__(self, file: BinaryIO, reserved: Sequence[str], header: str) -> None:
        """The reserved names are kept for sheets of our own. Each page has the header, which is no user's text."""
        from xlsxwriter import Workbook

        self.workbook = Workbook(file, {"in_memory": True})
        self._header, self._taken = header, {name.casefold() for name in (*reserved, "History")}  # Excel's own
        self.look = cache(lambda **properties: self.workbook.add_format({"valign": "top", **properties}))

    def add_table(self, table: Table, columns: list[Column] | None = None, name: str | None = None) -> list[Any]:
        """Return its sheets. What one cannot hold goes on in the next, with the header and the first column."""
        columns = columns or columns_of(table)
        sheets: list[Any] = []
        tops = range(0, max(len(table.rows), 1), MOST_ROWS - 1)
        lefts = range(1, max(len(columns), 2), MOST_COLUMNS - 1)
        for top, left in product(tops, lefts):
            kept = [0, *range(left, min(left + MOST_COLUMNS - 1, len(columns)))] if columns else []
            rows = table.rows[top : top + MOST_ROWS - 1]
            if len(lefts) > 1:
                rows = [[row[k] for k in kept] for row in rows]
            self._stream_next_sheet(len(rows) * len(kept) > MOST_HELD_CELLS)
            sheets.append(self.add_sheet(name if name and not sheets else self._vacant_name(table.title)))
            self._stream_next_sheet(False)
            self._fill(sheets[-1], [table.columns[k] for k in kept], rows, [columns[k] for k in kept])
        return sheets

    def add_sheet(self, name: str) -> Any:
        sheet = self.workbook.add_worksheet(name)
        sheet.set_paper(A4)
        sheet.set_header(f"&L&B&A&R{self._header}")
        sheet.set_footer("&L&F&RPage &P of &N")
        sheet.fit_to_pages(1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        return sheet

    def write(self, sheet: Any, row: int, k: int, content: Cell, column: Column, **look: object) -> None:
        if isinstance(content, int) and abs(content) >= LARGEST_EXACT:
            content = column.text(content)  # a spreadsheet would change its last digits
        if isinstance(content, str):
            self.write_text(sheet, row, k, content, **look)
        elif content is not None:
            decimals = column.decimals_for(content)
            pattern = ("#,##0" if column.is_grouped else "0") + ("." + "0" * decimals if decimals else "")
            value = content if round(content, decimals) else 0  # noise could show as -0
            sheet.write_number(row, k, value, self.look(num_format=pattern, **look))

    def write_text(self, sheet: Any, row: int, k: int, text: str, **look: object) -> None:
        text = _cut(printable(text), LONGEST_TEXT)
        style = self.look(quote_prefix=True, text_wrap=len(text) > WIDEST, **look)  # it stays text when it is edited
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would copy this into the file as markup
            sheet.write_rich_string(row, k, text[:1], text[1:2], text[2:], style)
        else:
            sheet.write_string(row, k, text, style)

    def _stream_next_sheet(self, is_streamed: bool) -> None:
        """Its rows go to a temporary file as they are written. Its charts then hold no copy of its values."""
        self.workbook.constant_memory = is_streamed
        if is_streamed and self.workbook.in_memory:
            self._folder = TemporaryDirectory(prefix="moserve-")  # which goes with the book, whatever becomes of that
            self.workbook.in_memory, self.workbook.tmpdir = False, self._folder.name

    def _fill(self, sheet: Any, headings: list[str], rows: list[list[Cell]], columns: list[Column]) -> None:
        sample, total = rows[:: len(rows) // MEASURED_ROWS + 1], 0
        for k, (heading, column) in enumerate(zip(headings, columns, strict=True)):
            self.write_text(sheet, 0, k, heading, align="right" if column.is_numeric else "left", **HEADER)
            numbers = [each for row in rows if isinstance(each := row[k], int | float)]
            measured = [heading, max(numbers, default=0), min(numbers, default=0), *(row[k] for row in sample)]
            width = min(max(len(column.text(each)) for each in measured) + PADDING, WIDEST)
            sheet.set_column(k, k, max(width, NARROWEST))
            total += max(width, NARROWEST)
        for i, row in enumerate(rows, 1):
            for k, content in enumerate(row):
                self.write(sheet, i, k, content, columns[k])
        sheet.freeze_panes(1, int(total > UPRIGHT_LETTERS))
        sheet.repeat_rows(0)
        sheet.hide_gridlines(0)  # which prints them
        if total > UPRIGHT_LETTERS:
            sheet.set_landscape()
        if total > SIDEWAYS_LETTERS:
            sheet.fit_to_pages(-(-total // SIDEWAYS_LETTERS), 0)
            sheet.repeat_columns(0)

    def _vacant_name(self, title: str) -> str:
        stem = NOT_IN_SHEET_NAMES.sub(" ", title).strip("' ") or "Table"
        endings = (f" ({number})" if number > 1 else "" for number in count(1))
        names = (_cut(stem, LONGEST_SHEET_NAME - len(ending)) + ending for ending in endings)
        name = next(name for name in names if name.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name


def _cut(text: str, longest: int) -> str:
    if 2 * len(text) <= longest or len(units := text.encode("utf-16-le")) <= 2 * longest:
        return text
    return units[: 2 * longest - 2].decode("utf-16-le", "ignore") + "…"
