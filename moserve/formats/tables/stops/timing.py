"""Time windows and durations, from clock times or from numbers in whatever unit a table has them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from moserve.formats.names import folded, words_of
from moserve.formats.tables.columns import Column
from moserve.formats.tables.stops.fields import BLANK, Fields
from moserve.formats.tables.times import minutes_of
from moserve.formats.workbooks.worksheet import Formula
from schemas.clock_times import Moment, clock_text
from schemas.errors import quote
from schemas.numbers import Number, exact, plain
from schemas.problems.time_windows import TIME_DECIMALS

DAY = 24 * 60
UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), Fraction(1, 60)),
    **dict.fromkeys(("min", "mins", "minutes", "minuten"), Fraction(1)),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std"), Fraction(60)),
    **dict.fromkeys(("day", "days"), Fraction(DAY)),
}

_DATED = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})[ T](.+)")
_SPOKEN = re.compile(r"(\d\d?)(?:[:.h]([0-5]\d))? ?(?:([ap])\.?m\.?|uhr)|(\d\d?)h([0-5]\d)")  # 8 am, 8.30 Uhr, 8h30
_UNTIL = re.compile(r"\s*+(?:[-–—]|\bto\b|\bbis\b)\s*+")


class Timing:
    """Without a unit a number is minutes, unless the table suggests otherwise."""

    def __init__(self, fields: Fields, is_on_globe: bool) -> None:
        self._fields = fields
        self._is_real_day = is_on_globe  # and not the abstract time of a benchmark
        self._has_day_fractions = False

    def windows(self) -> dict[str, Sequence[Moment | None]]:
        """`ready` and `due`, so far as the table has them."""
        ends = self._end_columns()
        self._require_one_day(ends.values())
        clocks = {end: self._clocks(column) for end, column in ends.items()}
        self._is_real_day |= any(clocks.values())
        numbers = {end: self._fields.numbers(column, clocks[end]) for end, column in ends.items()}
        unit = self._unit_of_bare([(ends[end], numbers[end]) for end in ends if not _has_unit(ends[end])])
        minutes = {end: self._minutes(ends[end], numbers[end], clocks[end], unit) for end in ends}
        if len(ends) == 2:
            self._require_order(ends, minutes["ready"], minutes["due"])
        if not (any(clocks.values()) or self._has_day_fractions):
            return dict(minutes)
        return {end: list(map(_as_clock, values)) for end, values in minutes.items()}

    def durations(self, column: Column, may_be_hours_to: Number = 1) -> list[Number | None]:
        """Bare numbers that all stay below `may_be_hours_to` are too small to be taken for minutes."""
        clocks = self._clocks(column)
        numbers, unit = self._fields.amounts(column, clocks), UNITS["min"]
        largest = max(filter(None, numbers), default=0)
        if self._is_real_day and 0 < largest < may_be_hours_to and not _has_unit(column):
            if not self._has_day_fractions:
                raise self._fields.fault(numbers.index(largest), column, _unclear(largest, column, "0:30"))
            numbers, unit = [number and round(number * DAY * 60) for number in numbers], UNITS["s"]
        return self._minutes(column, numbers, clocks, unit)

    def _end_columns(self) -> dict[str, Column]:
        fields = self._fields
        ends = [end for end in ("ready", "due") if end in fields]
        if "window" not in fields or (ends and not fields.is_stated("window")):
            return {end: fields.column(end) for end in ends}
        column = fields.column("window")
        pairs = [["", ""] if folded(text) in BLANK else _UNTIL.split(text) for text in column.names]
        for row in (row for row, pair in enumerate(pairs) if len(pair) != 2):
            raise fields.fault(row, column, f'expected a window such as "08:00-12:00", got {quote(column.names[row])}.')
        return {
            "ready": replace(column, cells=[_opening(*pair) for pair in pairs]),
            "due": replace(column, cells=[closing for _, closing in pairs]),
        }

    def _require_one_day(self, columns: Iterable[Column]) -> None:
        first = None
        for column in columns:
            for row, text in enumerate(column.names):
                if (dated := _DATED.fullmatch(text)) and (first := first or dated[1]) != dated[1]:
                    remedy = 'Give times without dates, and "26:00" for 2 in the next morning.'
                    raise self._fields.fault(row, column, f"{quote(text)} is on another day than {first}. {remedy}")

    def _clocks(self, column: Column) -> dict[str, float]:
        """The minutes of the cells that hold clock times."""
        clocks = {text: minutes for text in column.texts if (minutes := _clock_minutes(text)) is not None}
        for text in column.texts:
            if not (text in clocks or text in column.amounts or folded(text) in BLANK or isinstance(text, Formula)):
                fault = f'{quote(text)} is no time. Give a clock time such as "08:30", or minutes.'
                raise self._fields.fault(column.cells.index(text), column, fault)
        return clocks

    def _unit_of_bare(self, columns: list[tuple[Column, list[Number | None]]]) -> Fraction:
        """Of the numbers in the windows that have none."""
        cells = [(number, row, column) for column, numbers in columns for row, number in enumerate(numbers) if number]
        if not cells:
            return UNITS["min"]
        largest, row, column = max(cells, key=lambda cell: cell[0])
        read = f"{largest} in the column {quote(column.header)} was read as"
        warnings = self._fields.table.warnings
        if largest <= 1 and any(0 < number < 1 for number, _, _ in cells):
            self._is_real_day = self._has_day_fractions = True
            remedy = 'For minutes, add "(min)" to the headers.'
            warnings.append(f"{read} a share of a day, {clock_text(largest * DAY)}, and so were the others. {remedy}")
            return UNITS["day"]
        if self._is_real_day:
            if largest <= 24:
                raise self._fields.fault(row, column, _unclear(largest, column, "08:30"))
            warnings.append(f"{read} minutes after midnight, {clock_text(largest)}, and so were the others.")
        return UNITS["min"]

    def _minutes(
        self, column: Column, numbers: list[Number | None], clocks: dict[str, float], bare_unit: Fraction
    ) -> list[Number | None]:
        usual = _header_unit(column) or bare_unit
        decimals = 0 if usual == DAY else TIME_DECIMALS  # a share of a day is seldom written in full

        def minutes(row: int, text: str, number: Number | None) -> Number | None:
            if text in clocks:
                return plain(round(clocks[text], TIME_DECIMALS))
            own = column.amounts[text].unit if text in column.amounts else ""
            if own and own not in UNITS:
                raise self._fields.fault(row, column, f"{quote(text)} is no time. Give minutes.")
            if number is None or (unit := UNITS.get(own, usual)) == 1:
                return number
            return plain(round(exact(number) * unit, decimals))

        return [minutes(row, *cell) for row, cell in enumerate(zip(column.names, numbers, strict=True))]

    def _require_order(self, ends: dict[str, Column], opening: list[Number | None], due: list[Number | None]) -> None:
        for row, (start, end) in enumerate(zip(opening, due, strict=True)):
            if end is not None and end < (start or 0):
                opens, closes = (column.names[row] or "0" for column in ends.values())
                remedy = 'Swap them, or write a time after midnight as "26:00".'
                fault = f"the window closes at {closes}, before it opens at {opens}. {remedy}"
                raise self._fields.fault(row, ends["due"], fault)


def _clock_minutes(text: str) -> float | None:
    text = folded(dated[2] if (dated := _DATED.fullmatch(text)) else text)
    if spoken := _SPOKEN.fullmatch(text):
        text = f"{spoken[1] or spoken[4]}:{spoken[2] or spoken[5] or '00'}{f' {spoken[3]}m' if spoken[3] else ''}"
    return minutes_of(text)


def _opening(start: str, end: str) -> str:
    """In 2:00-4:00 PM, the PM holds for both. In 9:00-4:00 PM it cannot."""
    afternoon, closing = _clock_minutes(f"{start} pm"), _clock_minutes(end)
    is_shared = "p" in folded(end) and afternoon is not None and closing is not None and afternoon <= closing
    return f"{start} pm" if is_shared else start


def _as_clock(minutes: Number | None) -> Moment | None:
    if minutes is None or not 0 <= minutes < 365 * DAY:
        return minutes
    whole, seconds = divmod(round(60 * minutes), 60)
    return f"{clock_text(whole)}:{seconds:02}" if seconds else clock_text(whole)


def _header_unit(column: Column) -> Fraction | None:
    words = words_of(column.header)
    return UNITS.get(words[-1]) if len(words) > 1 else None


def _has_unit(column: Column) -> bool:
    return _header_unit(column) is not None or any(amount.unit for amount in column.amounts.values())


def _unclear(number: Number, column: Column, example: str) -> str:
    headers = " or ".join(quote(f"{column.header} ({unit})") for unit in ("h", "min"))
    return f'{number} may be hours or minutes. Write times like "{example}", or head the column {headers}.'
