"""A table of any columns, with each cell read as what it shows: a number, a share, a time, a date, yes or no."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from types import NoneType

from moserve.formats.cells import PLAIN_DECIMAL, Cell, folded, meanings, shown_marks
from moserve.formats.sheets import TOTALS, TOTALS_PRECISION, Sheet
from schemas.errors import quote
from schemas.noise import without_noise
from schemas.numbers import LARGEST_EXACT_INTEGER
from schemas.problems.base import Entry
from schemas.problems.grids import Grid

_ANSWERS = {"yes": True, "true": True, "no": False, "false": False}
_MISSING = frozenset({"", "#N/A", "NaN"})
_WHOLE = re.compile(r"-?(?:0|[1-9][0-9]{0,99})")
_CODE = re.compile(r"0\d+(?:[ .,]\d+)*|\d+[eE]\d+|\+\d+(?: \d+)+")  # 007, the gate 2E1, a telephone
_TIME = re.compile(r"(?:(\d+) days?, )?(\d{1,3}):([0-5]\d)(?::([0-5]\d))? ?([AaPp][Mm])?")
_MIDNIGHT = re.compile(r"(\d{4}-\d\d-\d\d)[ T]00:00(?::00)?")
_DATE = re.compile(r"(\d{1,2})([./-])(\d{1,2})\2(\d{4})")
_NAMED_MONTH = re.compile(r"(?:\d{1,2}[ -][A-Za-z]{3,9}[ -]|[A-Za-z]{3,9} \d{1,2},? )\d{4}")
_NAMED_MONTH_LAYOUTS = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")
_YEAR_FIRST = re.compile(r"(\d{4})[./-](\d{1,2})[./-](\d{1,2})")


def grid_of(sheet: Sheet, decimal: str | None, warnings: list[str]) -> Grid:
    sheet.square()
    warnings += (f"Line {line} was passed over, as the header seems to be below it." for line in sheet.preamble[-1:])
    lines = [line for line, _ in sheet.rows]
    columns = [
        (label, cells)
        for label, *cells in zip(sheet.header, *(row for _, row in sheet.rows), strict=False)
        if label or any(cell != "" for cell in cells)
    ]
    marks = {decimal} if decimal else shown_marks(_bare(cell) for _, cells in columns for cell in set(cells))
    read = [_Column(label, cells, marks, sheet.delimiter, warnings) for label, cells in columns]
    header = [label or f"column {k + 1}" for k, (label, _) in enumerate(columns)]
    if len(read) > 1 and not columns[0][0] and _is_row_numbers(read[0].entries, read[1].entries):
        warnings.append("The unnamed first column only numbers the rows, and was left out.")
        del header[0], read[0]
    if read and len(set(read[0].entries)) < len(codes := set(read[0].cells)):  # 1.1 and 1.10 are two keys
        for column in (column for column in read if codes.issuperset(filter(None, column.cells))):
            column.entries = [
                entry if isinstance(entry, int | None) else cell
                for entry, cell in zip(column.entries, column.cells, strict=True)
            ]
    entries = [column.entries for column in read]
    labels = _Column("", header, marks, sheet.delimiter, []).entries
    header = [label if isinstance(label, str) else text for label, text in zip(labels, header, strict=True)]
    rows = list(map(list, zip(*entries, strict=True)))
    if _ends_with_totals(entries):
        warnings.append(f"The totals on line {lines.pop()} were left out.")
        rows.pop()
    return Grid(header, labels, [column.described(len(rows)) for column in read], lines, rows)


class _Column:
    """Cells are read one by one, so that a key is the same in every table. Only an ambiguous one needs the others."""

    def __init__(
        self, name: str, cells: Sequence[Cell], marks: set[str], delimiter: str | None, warnings: list[str]
    ) -> None:
        distinct = dict.fromkeys(cells)
        texts = [cell for cell in distinct if isinstance(cell, str) and not cell.isdigit()]
        self._marks = (shown_marks(map(_bare, texts)) or marks) if len(marks) > 1 else marks
        self._name, self._delimiter, self._warning, self.cells = name, delimiter, "", cells
        self._has_answers = all(folded(cell) in _ANSWERS or cell in _MISSING for cell in distinct)
        self._has_times = any(map(_TIME.fullmatch, texts))
        dates = [found for text in texts if (found := _DATE.fullmatch(text))]
        self._is_day_first = any(found[2] == "." or int(found[1]) > 12 for found in dates)
        self._is_month_first = any(int(found[3]) > 12 for found in dates)
        known = {cell: self._entry(cell) for cell in distinct}
        self.entries: list[Entry] = list(map(known.__getitem__, cells))
        if not self._has_answers and {"yes", "no"} <= set(map(str.lower, texts)):
            self._warn("no", 'the column holds more than yes and no. Test it with == "yes"')
        warnings += filter(None, [self._warning or _spelling_warning(name, known.values())])

    def described(self, row_count: int) -> str:
        number = "time, in minutes" if self._has_times else "number"
        words = {bool: "yes/no", int: number, float: number, str: "text", NoneType: "empty"}
        entries = {(type(entry), entry) for entry in self.entries[:row_count]}
        kinds = {
            "date" if kind is str and _YEAR_FIRST.fullmatch(str(entry)) else words[kind] for kind, entry in entries
        }
        return " or ".join(sorted(kinds, key=lambda kind: (kind == "empty", kind)))

    def _entry(self, cell: Cell) -> Entry:
        if isinstance(cell, float):
            return _tidy(cell)
        if _WHOLE.fullmatch(cell):
            return int(cell)
        if cell in _MISSING:
            return None
        if self._has_answers:
            return _ANSWERS[folded(cell)]
        if cell[0].isalpha() and not cell[-4:].isdigit():
            return cell
        if PLAIN_DECIMAL.fullmatch(cell):
            return self._number(cell)
        if found := _TIME.fullmatch(cell):
            days, hours, minutes, seconds = (int(part or 0) for part in found.groups()[:4])
            hours = hours % 12 + 12 * (found[5].lower() == "pm") if found[5] else hours
            return _tidy((24 * days + hours) * 60 + minutes + seconds / 60)
        return self._date(cell) or self._number(cell)

    def _number(self, cell: str) -> Entry:
        values = None if _CODE.fullmatch(cell) else meanings(str(_bare(cell)), self._marks, self._delimiter)
        if values and len(values) == 1 and math.isfinite(value := values.pop()):
            return _tidy(float(Decimal(repr(value)) / 100) if cell.endswith("%") else value)
        if values is not None:
            self._warn(cell, 'its mark may be a decimal or a thousands mark. Write table(path, decimal=".") or ","')
        return cell

    def _date(self, cell: str) -> str | None:
        if found := _MIDNIGHT.fullmatch(cell):
            return found[1]
        for layout in _NAMED_MONTH_LAYOUTS if _NAMED_MONTH.fullmatch(cell) else ():
            with suppress(ValueError):
                return datetime.strptime(" ".join(re.findall(r"\w+", cell)), layout).date().isoformat()
        if found := _YEAR_FIRST.fullmatch(cell):
            year, month, day = found.groups()
        elif not (found := _DATE.fullmatch(cell)):
            return None
        elif self._is_day_first != self._is_month_first or found[1] == found[3]:
            day, month, year = found.group(1, 3, 4) if self._is_day_first else found.group(3, 1, 4)
        else:
            self._warn(cell, "the day may be first or second. Write dates as 2027-03-31")
            return None
        with suppress(ValueError):
            return date(int(year), int(month), int(day)).isoformat()
        return None

    def _warn(self, cell: str, why: str) -> None:
        self._warning = self._warning or f"{quote(cell)} in the column {quote(self._name)} is kept as text, as {why}."


def _spelling_warning(column: str, entries: Iterable[Entry]) -> str | None:
    """A model that compares the cells with one spelling would miss the other."""
    spellings: dict[str, str] = {}
    for text in (entry for entry in entries if isinstance(entry, str)):
        if (first := spellings.setdefault(folded(text).rstrip("."), text)) != text:
            return f"The column {quote(column)} has both {quote(first)} and {quote(text)}, which count as different."
    return None


def _bare(cell: Cell) -> Cell:
    return cell.removesuffix("%").strip() if isinstance(cell, str) else cell


def _tidy(value: float) -> int | float:
    return int(value) if value.is_integer() and abs(value) < LARGEST_EXACT_INTEGER else without_noise(value)


def _is_row_numbers(first: list[Entry], second: list[Entry]) -> bool:
    """As pandas writes them before the real names."""
    return first == list(range(len(first))) and len({entry for entry in second if isinstance(entry, str)}) == len(
        second
    )


def _ends_with_totals(columns: list[list[Entry]]) -> bool:
    if not columns or len(columns[0]) < 2 or folded(columns[0][-1]) not in TOTALS:
        return False
    numbers = ([entry if isinstance(entry, int | float) else 0 for entry in column] for column in columns[1:])
    return any(last and math.isclose(last, sum(rest), rel_tol=TOTALS_PRECISION) for *rest, last in numbers)
