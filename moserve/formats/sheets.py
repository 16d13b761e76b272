"""From a CSV file or a workbook to a header and numbered rows, passing over titles and empty rows."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from moserve.formats.cells import Cell, folded, readings
from moserve.formats.text import require_readable_size
from schemas.errors import InputError, unknown

DELIMITERS = ",;\t|"
HEADER_WITHIN = 50  # rows
WORDS_WITHIN = 50  # cells

Rows = Iterator[tuple[int, list[Cell]]]


@dataclass
class Sheet:
    header: list[str]
    rows: list[tuple[int, list[Cell]]]
    delimiter: str | None


def text_sheet(text: str, wanted: list[str]) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        text = "\n" + text[declared.end() :]
    return _with_header([(mark, _text_rows(text, mark)) for mark in (declared[1] if declared else DELIMITERS)], wanted)


def workbook_sheet(content: bytes, name: str | None, wanted: list[str]) -> Sheet:
    """The named sheet, or else the first that has the wanted columns."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if zipfile.is_zipfile(io.BytesIO(content)):
            require_readable_size(sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if name is not None and name not in book.sheet_names:
            raise unknown("$.set.sheet", "sheet", name, book.sheet_names)
        grids = [
            book.get_sheet_by_name(each).to_python(skip_empty_area=False)
            for each in ([name] if name else book.sheet_names)
        ]
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"this is not a workbook that can be read ({error}). Save it as .xlsx or CSV.") from None
    return _with_header([(None, enumerate(([_cell(c) for c in row] for row in grid), 1)) for grid in grids], wanted)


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
    """The header is the first row with all the wanted names, or failing that with most of them, and enough words."""
    names, best = set(map(folded, wanted)), None
    for delimiter, rows in candidates:
        head = list(islice(rows, HEADER_WITHIN))
        for i, (_, row) in enumerate(head):
            cells = [cell for cell in row if cell != ""]
            words = [cell for cell in cells[:WORDS_WITHIN] if isinstance(cell, str) and not readings(cell)]
            score = len(names & set(map(folded, row))), min(len(words), len(names) + 3), min(len(cells), len(names) + 3)
            if best is None or score > best[0]:
                best = score, row, chain(head[i + 1 :], rows), delimiter
    if best is None:
        raise InputError("the table is empty.")
    _, header, body, delimiter = best
    labels = list(map(folded, header))
    filled = [(line, row) for line, row in body if any(cell != "" for cell in row)]
    kept = [(line, row) for line, row in filled if row[0] != header[0] or list(map(folded, row)) != labels]
    return Sheet([as_name(cell) for cell in header], kept, delimiter)


def as_name(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell
