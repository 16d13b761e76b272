"""How names and figures are shown to people, in the command line and the TUI alike."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal

from schemas.numbers import Number

COMPILING = "Compiling the solver, on first use only (up to a minute). It is slow till then."

# Control characters drive a terminal, and direction overrides reorder the text around them. XML has no place for
# most controls, nor for half a surrogate pair, U+FFFE and U+FFFF.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# An English plural that ends a unit, or comes before its "per" or "of". Symbols such as ms are too short.
_PLURAL = re.compile(r"^(?P<head>(?:(?!per |of )\w+[ -])*)(?P<noun>[A-Za-z][a-z]+[a-hj-rtv-z]s)(?=$|/| per | of )")

_NOTHING = 1e-9  # a smaller value is a solver's noise
_SHORTEST, _LONGEST = 1e-6, 1e16  # beyond these, an exponent reads better than the zeros
_SHORT_DECIMALS, _SHORT_DIGITS = 3, 6  # a number within either is shown in full
_ROUNDED_DECIMALS, _ROUNDED_DIGITS = 2, 4  # any other keeps at least both


def printable(text: str) -> str:
    """The text with whatever a terminal would obey, or XML would refuse, spelt out as an escape."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def figure(value: Number, decimals: int | None = None) -> str:
    """A number as a person would write it. In a column, pass what `decimals_of` or `telling_decimals` gives."""
    if not abs(value) < _LONGEST:
        return f"{value:.10g}" if decimals is None else str(float(value))
    if decimals is not None:
        return f"{value:z,.{decimals}f}"
    if _NOTHING <= abs(value) < _SHORTEST:
        return f"{value:.3g}"
    places = _exact_decimals(value)
    text = figure(value, _rounded_decimals(value) if places is None else places)
    return text.rstrip("0").removesuffix(".") if "." in text else text


def signed_figure(change: Number) -> str:
    return "+" * (change > 0 and figure(change) != "0") + figure(change)


def full_figure(value: Number) -> str:
    """With every digit, for a claim that rounding would make false."""
    return f"{int(value):,}" if value == int(value) and abs(value) < _LONGEST else f"{value:,}"


def decimals_of(column: Iterable[Number]) -> int:
    """The decimals that suit all of a column: short numbers stay exact, and only noise turns into 0."""
    sizes = {abs(value) for value in column if value % 1 and abs(value) >= _NOTHING}
    exact = {size: _exact_decimals(size) for size in sizes}
    places = max(filter(None, exact.values()), default=0)
    if long := [size for size in sizes if exact[size] is None]:
        places = max(places, _rounded_decimals(max(long)), 1 - math.floor(math.log10(min(long))))
        while places and all(round(size, places) == round(size, places - 1) for size in sizes):
            places -= 1
    return places


def telling_decimals(rows: Sequence[Sequence[Number]]) -> list[int]:
    """For each column of a table of points, decimals with which no two different points look equal."""
    decimals = [decimals_of(column) for column in zip(*rows, strict=True)]
    distinct = list(set(map(tuple, rows)))
    while alike := _looking_alike(distinct, decimals):
        for k in {k for group in alike for k in _widest_columns(group, decimals)}:
            decimals[k] += 1
    return decimals


def figure_rows(rows: Sequence[Sequence[Number]]) -> list[list[str]]:
    """The values of points, for one table."""
    decimals = telling_decimals(rows)
    return [list(map(figure, row, decimals)) for row in rows]


def amount(value: Number, unit: str) -> str:
    return with_unit(figure(value), unit)


def with_unit(number: str, unit: str) -> str:
    """Such as "2 days", but "1 day"."""
    if number in ("1", "-1"):
        unit = _PLURAL.sub(lambda found: found["head"] + _singular(found["noun"]), unit)
    return f"{number} {unit}".rstrip()


def cell(value: object) -> str:
    """Any entry of a table."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return figure(value)
    return "" if value is None else printable(str(value))


def percent(gap: float | None) -> str:
    if gap is None:
        return "none yet"
    return f"{100 * gap:,.0f} %" if gap >= 1 else f"{100 * gap:.3g} %"


def duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.2f} s" if seconds < 10 else f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if rest else f"{minutes} min"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def named_values(names: Iterable[str], values: Iterable[Number]) -> str:
    return "; ".join(f"{name}: {cell(value)}" for name, value in zip(names, values, strict=True))


def _exact_decimals(value: Number) -> int | None:
    """The decimals of a number that is short enough to be shown in full."""
    if not value % 1 or abs(value) < _NOTHING:
        return 0
    mantissa, exponent = f"{abs(value):.14e}".split("e")  # the last digits of a float are noise
    digits = len(mantissa.rstrip("0")) - 1
    places = max(digits - 1 - int(exponent), 0)
    return places if places <= _SHORT_DECIMALS or digits <= _SHORT_DIGITS else None


def _rounded_decimals(value: Number) -> int:
    return max(_ROUNDED_DECIMALS, _ROUNDED_DIGITS - 1 - math.floor(math.log10(abs(value))))


def _looking_alike(rows: list[tuple[Number, ...]], decimals: list[int]) -> list[list[tuple[Number, ...]]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(map(round, row, decimals))].append(row)
    return [group for group in groups.values() if len(group) > 1]


def _widest_columns(rows: list[tuple[Number, ...]], decimals: list[int]) -> list[int]:
    """Those in which one more decimal goes furthest to tell the rows apart."""
    spreads = [Decimal(max(column) - min(column)).scaleb(k) for k, *column in zip(decimals, *rows, strict=True)]
    return [k for k, spread in enumerate(spreads) if spread == max(spreads)]


def _singular(noun: str) -> str:
    if noun.endswith(("ches", "shes", "sses", "xes", "buses")):
        return noun[:-2]
    return f"{noun[:-3]}y" if noun.endswith("ies") and not noun.endswith("calories") else noun[:-1]
