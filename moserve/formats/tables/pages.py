"""From a CSV file, or a workbook's sheet, to numbered rows of cells."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, takewhile
from typing import Any

from moserve.formats.lines import filled_line_count, pieces_of
from moserve.formats.workbooks.worksheet import Cell, Worksheet
from schemas.errors import InputError, quote
from schemas.limits import LONGEST_NAME, MOST_VARIABLES
from schemas.sizes import require_few

DELIMITERS = ",;\t|"
HARD_SPACE = "\xa0"  # which looks like any other
STRETCH_ROWS = 2000
MOST_SHARED = 2**15  # texts that are remembered, so that equal cells take memory once

Row = tuple[int, list[Cell]]  # with its line

_INVISIBLE = "\u200b\ufeff"
_RANGE = re.compile(r"([A-Z]{0,3})(\d{1,9})(?::([A-Z]{0,3})(\d{0,9}))?")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how programs stop a spreadsheet from reading 007 as 7


@dataclass(eq=False)
class Stretch:
    """Neighbouring rows, counted but not yet read."""

    lines: range
    filled: int
    has_gaps: bool
    rows: Callable[[], Iterator[Row]]


@dataclass
class Page:
    """One way to read a file. Its rows can be gone through once."""

    rows: Iterator[Row]
    delimiter: str | None = None
    sheet: Worksheet = field(default_factory=lambda: Worksheet("", []))  # for its layout; a text has none
    height: int = 0  # in lines
    stretches: Callable[[], Iterator[Stretch]] = lambda: iter(())

    def part(self, rows: list[Row]) -> "Page":
        """With some of its rows, which have been read."""
        filled = sum(bool(filled_count(row)) for _, row in rows)
        whole = Stretch(range(rows[0][0], rows[-1][0] + 1), filled, filled < len(rows), rows.__iter__)
        return Page(iter(rows), self.delimiter, self.sheet, rows[-1][0], lambda: iter([whole]))


def looks_like_table(text: str) -> bool:
    """Whether at least half of the lines have the same number of some delimiter."""
    lines = [re.sub('"[^"]*"', "", line) for line in text[:50_000].split("\n") if line.strip()]
    tallies = (Counter(line.count(mark) for line in lines if mark in line) for mark in DELIMITERS)
    return any(max(tally.values(), default=0) >= max(len(lines) / 2, 2) for tally in tallies)


def text_pages(text: str) -> list[Page]:
    """One for each delimiter that it may have."""
    text = text.replace(HARD_SPACE, " ")
    if text.startswith("```"):  # pasted from a chat
        text = re.sub(r"(?m)^```\w*$", "", text)
    if declared := re.match(r'"?sep=([^"\n])"?\n', text, re.IGNORECASE):
        text = "\n" + text[declared.end() :]
    _require_few_columns(text, marks := declared[1] if declared else DELIMITERS)
    height = text.count("\n") + (not text.endswith("\n"))
    return [Page(_text_rows(text, m), m, height=height, stretches=partial(_text_stretches, text, m)) for m in marks]


def sheet_page(sheet: Worksheet) -> Page:
    """Of several empty rows in a run, only the first is kept."""
    height = len(sheet.rows)
    return Page(_sheet_rows(sheet, range(1, height + 1)), None, sheet, height, partial(_sheet_stretches, sheet))


def within(page: Page, cells: str) -> Iterator[Row]:
    """The rows of a range such as B3:F20, B3 or 3:20. The columns to its left stay in their places, empty."""
    found = _range(cells)
    left, right = max(_column_number(found[1]), 1) - 1, _column_number(found[3] or "") or None
    rows = takewhile(lambda row: not found[4] or row[0] <= int(found[4]), page.rows)
    margin: list[Cell] = [""] * left
    return ((line, margin[: len(row)] + row[left:right]) for line, row in rows if line >= int(found[2]))


def last_line_of(cells: str | None) -> int | None:
    return int(last) if cells and (last := _range(cells)[4]) else None


def _range(cells: str) -> re.Match[str]:
    if not (found := _RANGE.fullmatch(cells.upper().replace("$", "").replace(" ", ""))):
        raise InputError(f'cells: expected a range such as "B3:F20", "B3" or "3:20", got {quote(cells)}.')
    return found


def column_letters(position: int) -> str:
    return (column_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def filled_count(row: list[Cell]) -> int:
    return len(row) - row.count("")


def _with_plain_spaces(cell: Cell) -> Cell:
    return cell.replace(HARD_SPACE, " ") if type(cell) is str else cell


def _column_number(letters: str) -> int:
    return 26 * _column_number(letters[:-1]) + ord(letters[-1]) - ord("A") + 1 if letters else 0


def _sheet_rows(sheet: Worksheet, lines: range) -> Iterator[Row]:
    rows = sheet.rows
    kept = (line for line in lines if rows[line - 1] or (line > 1 and rows[line - 2]))
    return ((line, list(map(_with_plain_spaces, rows[line - 1]))) for line in kept)


def _sheet_stretches(sheet: Worksheet) -> Iterator[Stretch]:
    for start in range(0, len(sheet.rows), STRETCH_ROWS):
        rows = sheet.rows[start : start + STRETCH_ROWS]
        lines, filled = range(start + 1, start + 1 + len(rows)), sum(map(bool, rows))
        yield Stretch(lines, filled, filled < len(rows), partial(_sheet_rows, sheet, lines))


def _require_few_columns(text: str, delimiters: str) -> None:
    """A line that could have too many spans one of the places that are looked at."""
    end = 0
    for place in range(MOST_VARIABLES - 1, len(text), MOST_VARIABLES):
        if place >= end:
            start, end = text.rfind("\n", 0, place) + 1, text.find("\n", place) + 1 or len(text)
            if end - start >= MOST_VARIABLES:
                bare = re.sub('"[^"]*+"?', "", text[start:end])
                require_few(max(map(bare.count, delimiters)) + 1, "columns in the table")


def _reader(text: str, delimiter: str) -> Any:
    lines = chain.from_iterable(map(io.StringIO, pieces_of(text)))  # a StringIO takes four bytes for a character
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _text_rows(text: str, delimiter: str, lines_above: int = 0) -> Iterator[Row]:
    reader, has_guards = _reader(text, delimiter), '="' in text
    has_invisibles = any(mark in text for mark in _INVISIBLE)
    known: dict[Cell, Cell] = {}
    try:
        for row in reader:
            if has_guards:
                row = [guarded[1] if (guarded := _KEPT_AS_TEXT.fullmatch(cell)) else cell for cell in row]
            row = [cell.strip().strip(_INVISIBLE) for cell in row] if has_invisibles else [*map(str.strip, row)]
            if len(known) > MOST_SHARED:
                known.clear()
            yield lines_above + reader.line_num, [*map(known.setdefault, row, row)][:]  # the copy has no spare room
    except csv.Error as error:
        fault = str(error)
        if "field limit" in fault:
            fault = f"a cell has more than {csv.field_size_limit():,} characters, which is the limit"
            fault += f" (for a name it is {LONGEST_NAME:,})"
        line = lines_above + reader.line_num
        raise InputError(f"line {line}: {fault}. Look for a quote that is never closed.") from None


def _text_stretches(text: str, delimiter: str) -> Iterator[Stretch]:
    line, piece = 1, ""
    for more in pieces_of(text):
        piece += more
        lines = range(line, line + piece.count("\n") + (not piece.endswith("\n")))
        if '"' not in piece:
            count, filled = len(lines), filled_line_count(piece, delimiter + _INVISIBLE)
        elif counts := _quoted_counts(piece, delimiter, line):
            count, filled = counts
        else:
            continue
        yield Stretch(lines, filled, filled < count, partial(_text_rows, piece, delimiter, line - 1))
        line, piece = lines.stop, ""


def _quoted_counts(piece: str, delimiter: str, line: int) -> tuple[int, int] | None:
    """Of its rows and its filled rows. None if it ends within quotes, which then swallow an empty line."""
    try:
        *rows, last = _reader(piece.removesuffix("\n") + "\n\n", delimiter)
    except csv.Error:
        deque(_text_rows(piece, delimiter, line - 1), maxlen=0)  # this names the fault
        return None
    return None if last else (len(rows), sum(map(bool, map(str.strip, map("".join, rows)))))
