"""Times of day such as "08:30", which stand for minutes after midnight."""

import math
import re
from fractions import Fraction

from schemas.errors import InputError, quote
from schemas.numbers import Exact, Number, exact, plain

_CLOCK = re.compile(r"([0-9]{1,4}):([0-5][0-9])(?::([0-5][0-9]))?")

Moment = Number | str
"""Minutes, or a clock time. Hours from 24 on belong to the next day."""


def clock_minutes(text: str) -> Number | None:
    """None if it is no clock time. Seconds count to a thousandth of a minute."""
    if not (found := _CLOCK.fullmatch(text.strip())):
        return None
    return plain(round(60 * int(found[1]) + int(found[2]) + Fraction(int(found[3] or 0), 60), 3))


def minutes_of(moment: Moment, place: str) -> Number:
    minutes = clock_minutes(moment) if isinstance(moment, str) else moment
    if minutes is None:
        raise InputError(f'{place}: {quote(moment)} is no time. Give minutes, or a clock time such as "08:30".')
    return minutes


def unquoted(moment: Moment | None) -> Moment | None:
    """A number or a null that a host has sent as text is none the less one."""
    if not isinstance(moment, str):
        return moment
    try:
        return plain(number) if math.isfinite(number := float(moment)) else moment
    except ValueError:
        return None if moment == "null" else moment


def nearest_minute(minutes: Number | Exact) -> int:
    return math.floor(exact(minutes) + Fraction(1, 2))


def clock_text(minutes: Number | Exact) -> str:
    whole = nearest_minute(minutes)
    return f"{'-' * (whole < 0)}{abs(whole) // 60:02}:{abs(whole) % 60:02}"
