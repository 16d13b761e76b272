"""How names and figures are shown to people, in the command line and the TUI alike."""

import re
from collections.abc import Iterable

from schemas.numbers import Number

COMPILING = "Compiling the solver, on first use only (about 30 s)."

# Control characters drive a terminal, and direction overrides reorder the text around them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """The text with whatever a terminal would obey spelt out as an escape."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def figure(value: Number) -> str:
    return f"{int(value):,}" if value == int(value) and abs(value) < 1e16 else f"{value:,.10g}"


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
