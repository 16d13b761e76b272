"""From a CSV file or a workbook to a header and numbered rows, passing over titles and empty rows."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from statistics import median

from moserve.formats.cells import Cell, folded, readings
from moserve.formats.text import decode_text, require_readable_size
from schemas.errors import InputError, quote, unknown

DELIMITERS = ",;\t|"
HEADER_WITHIN = 50  # rows
WORDS_WITHIN = 50  # cells
WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
TOTALS = ("total", "totals", "sum", "grand total")
TOTALS_PRECISION = 1e-3  # a sheet shows its totals rounded

Rows = Iterator[tuple[int, list[Cell]]]
Head = list[tuple[int, list[Cell]]]
Score = tuple[int, ...]


@dataclass
class Sheet:
    header: list[str]
    rows: list[tuple[int, list[Cell]]]
    delimiter: str | None
    preamble: list[int]  # the lines above the header that hold more than a title

    def square(self) -> None:
        """Give every row a cell for each header."""
        for line, row in self.rows:
            if any(cell != "" for cell in row[len(self.header) :]):
                raise InputError(
                    f"line {line}: it has {len(row)} cells, but the header has {len(self.header)}. "
                    f"Put quotes around a name or a number that holds {quote(self.delimiter)}."
                )
            row += [""] * (len(self.header) - len(row))


def text_sheet(text: str, wanted: list[str]) -> Sheet:
    if text.startswith("```"):  # pasted from a chat
        text = re.sub(r"(?m)^```\w*$", "", text)
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        text = "\n" + text[declared.end() :]
    return _with_header([(mark, _text_rows(text, mark)) for mark in (declared[1] if declared else DELIMITERS)], wanted)


def workbook_sheet(content: bytes, name: str | None, wanted: list[str]) -> Sheet:
    """The named sheet, or else the first that has the wanted columns."""
    return _with_header([(None, rows) for rows in _workbook_rows(content, name).values()], wanted)


def sheets_of(content: bytes, name: str | None, warnings: list[str], encoding: str | None = None) -> dict[str, Sheet]:
    """The tables of a file whose columns are not known, by the names of their sheets. There is at least one."""
    if not content.startswith(WORKBOOK_STARTS):
        return {"": text_sheet(decode_text(content, warnings, encoding), [])}
    filled = {title: list(rows) for title, rows in _workbook_rows(content, name).items()}
    sheets = {title: _with_header([(None, iter(rows))], []) for title, rows in filled.items() if rows}
    if not sheets:
        raise InputError("the table is empty.")
    return sheets


def _workbook_rows(content: bytes, name: str | None) -> dict[str, Rows]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if zipfile.is_zipfile(io.BytesIO(content)):
            require_readable_size(sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if name is not None and name not in book.sheet_names:
            raise unknown("$.set.sheet", "sheet", name, book.sheet_names)
        grids = {
            each: book.get_sheet_by_name(each).to_python(skip_empty_area=False)
            for each in ([name] if name else book.sheet_names)
        }
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"this is not a workbook that can be read ({error}). Save it as .xlsx or CSV.") from None
    return {title: enumerate(([_cell(c) for c in row] for row in grid), 1) for title, grid in grids.items()}


def _cell(value: object) -> Cell:
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value).strip()


def _text_rows(text: str, delimiter: str) -> Rows:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, [cell.strip().strip("\u200b\ufeff") for cell in row]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}. Look for a quote that is never closed.") from None


def _with_header(candidates: list[tuple[str | None, Rows]], wanted: list[str]) -> Sheet:
    best: tuple[Score, Head, Rows, str | None] | None = None
    for delimiter, rows in candidates:
        head = list(islice(rows, HEADER_WITHIN))
        for i, score in _by_names(head, wanted) if wanted else _by_shape(head, delimiter):
            if best is None or score > best[0]:
                best = score, head[: i + 1], chain(head[i + 1 :], rows), delimiter
    if best is None:
        raise InputError("the table is empty.")
    _, (*above, (_, header)), body, delimiter = best
    labels = list(map(folded, header))
    filled = [(line, row) for line, row in body if any(cell != "" for cell in row)]
    kept = [(line, row) for line, row in filled if row[0] != header[0] or list(map(folded, row)) != labels]
    preamble = [line for line, row in above if len(row) - row.count("") > 1]
    return Sheet([as_name(cell) for cell in header], kept, delimiter, preamble)


def _by_names(head: Head, wanted: list[str]) -> Iterator[tuple[int, Score]]:
    """The header is the first row with all the wanted names, or failing that with most of them, and enough words."""
    names = set(map(folded, wanted))
    for i, (_, row) in enumerate(head):
        cells = [cell for cell in row if cell != ""]
        words = [cell for cell in cells[:WORDS_WITHIN] if isinstance(cell, str) and not readings(cell)]
        yield i, (len(names & set(map(folded, row))), min(len(words), len(names) + 3), min(len(cells), len(names) + 3))


def _by_shape(head: Head, delimiter: str | None) -> Iterator[tuple[int, Score]]:
    """The header is the first row that spans the table, and the delimiter is the one that parts most rows alike.

    Words do not tell: a matrix has numbers for headers. A comma loses a tie, since it also stands within cells.
    """
    filled = [sum(cell != "" for cell in row) for _, row in head]
    for i in (i for i in range(len(head)) if _spans_table(head, filled, i)):
        width = len(head[i][1])
        alike = sum(len(row) == width for _, row in head[i:]) if width > 1 else 0
        is_usual = 2 * alike >= sum(bool(row) for _, row in head)
        yield i, (alike, delimiter != ",") if is_usual or (alike and not i) else (0, delimiter == ",")
        return


def _spans_table(head: Head, filled: list[int], i: int) -> bool:
    """Notes beside some rows make the table look wider than it is."""
    count, widest, row = filled[i], max(filled), head[i][1]
    below = head[i + 1][1] if i + 1 < len(head) else None
    if not count or (count < widest and below is not None and not filled[i + 1]):  # empty, or a title set apart
        return False
    lacks_only_corner = count == widest - 1 and row[0] == ""
    heads_numbers = count > 1 and not _has_number(row) and _has_number((below or [])[:count])
    return 2 * count > widest or lacks_only_corner or (heads_numbers and 2 * count >= median(filled))


def _has_number(row: list[Cell]) -> bool:
    return any(isinstance(cell, float) or readings(cell) for cell in row[:WORDS_WITHIN])


def as_name(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell
