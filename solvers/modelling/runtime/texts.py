"""Values as text: for `str`, f-strings and messages."""

import re
from itertools import islice
from typing import Any

from gmpy2 import mpq

from schemas.errors import quote
from solvers.modelling.runtime.budget import require_few
from solvers.modelling.runtime.faults import Fault, abbreviated
from solvers.modelling.runtime.numbers import NUMBERS, shown, tidy
from solvers.modelling.runtime.tables import Empty, Row, key_of
from solvers.modelling.runtime.terms import SYMBOLIC
from solvers.modelling.runtime.values import NESTING, Set, kind_of

LONGEST_VALUE, MOST_PARTS = 40, 6  # in a message
_BRACKETS: dict[type, tuple[str, str]] = {tuple: ("(", ")"), dict: ("{", "}"), Set: ("{", "}")}
_SPECIFICATION = re.compile(
    r"(?:(?P<fill>.)?(?P<align>[<>^]))?(?P<plus>\+)?(?P<zero>0)?(?P<width>\d{1,3})?(?P<comma>,)?"
    r"(?:\.(?P<digits>\d{1,2}))?(?P<type>[dfgs%])?"
)


def text_of(value: Any, is_quoted: bool = False) -> str:
    """As Python's str, or its repr. The caller has weighed a collection."""
    value = key_of(value)
    kind = type(value)
    if kind is str:
        return repr(value) if is_quoted else value
    if kind is bool or value is None or kind is Empty:
        return str(value if kind is bool else None)
    if kind in NUMBERS:
        return str(shown(value))
    if kind in SYMBOLIC:
        raise Fault("a decision has no text until the model is solved. Put it in the rows of show.")
    if kind not in NESTING:
        raise Fault(f"{kind_of(value)} cannot be made text.")
    parts, length = [], 0
    for item in value:
        parts.append(text_of(item, True) + (f": {text_of(value[item], True)}" if kind is dict else ""))
        require_few(length := length + len(parts[-1]), "text")
    opening, closing = _BRACKETS.get(kind, ("[", "]"))
    return opening + ", ".join(parts) + ("," if kind is tuple and len(parts) == 1 else "") + closing


def brief(value: Any, is_quoted: bool = True) -> str | None:
    """An index or a loop's value, in a message. None for whatever is neither."""
    value = value.key if type(value) is Row else value
    if type(value) is int and value.bit_length() < LONGEST_VALUE:
        return str(value)
    if type(value) is str:
        short = value if len(value) <= LONGEST_VALUE else abbreviated(value, LONGEST_VALUE)
        return quote(short) if is_quoted else short
    if type(value) is tuple:
        return f"({', '.join(brief(part, is_quoted) or '…' for part in islice(value, MOST_PARTS))})"
    if type(value) in NUMBERS:
        return text_of(value) if abs(value) < 10**LONGEST_VALUE else "…"
    return "None" if value is None or type(value) is Empty else None


def formatted(value: Any, specification: str) -> str:
    """The everyday part of Python's format specifications, done by hand so that none reaches Python's."""
    value = key_of(value)
    if not (parts := _SPECIFICATION.fullmatch(specification)):
        raise Fault(f"the format {quote(specification)} is not supported. Write one like 02d, .2f, ,.0f, .1% or >8.")
    is_number = type(value) in NUMBERS
    if not is_number and (parts["comma"] or parts["digits"] or parts["type"] not in (None, "s")):
        raise Fault(f"the format {quote(specification)} is for a number, and this is {kind_of(value)}.")
    text, width = _figure(value, parts) if is_number else text_of(value), int(parts["width"] or 0)
    if parts["zero"] and is_number and not parts["align"]:
        return text.zfill(width)
    fill, room = parts["fill"] or parts["zero"] or " ", max(width - len(text), 0)
    before = {"<": 0, "^": room // 2, ">": room}[parts["align"] or (">" if is_number else "<")]
    return fill * before + text + fill * (room - before)


def _figure(number: Any, parts: re.Match[str]) -> str:
    size, kind = abs(mpq(number)), parts["type"]
    if kind in ("f", "%"):
        digits = int(parts["digits"] or 6)
        whole, fraction = divmod(tidy(round(size * 10**digits * (100 if kind == "%" else 1))), 10**digits)
        tail = ("." + str(fraction).zfill(digits) if digits else "") + "%" * (kind == "%")
    elif parts["digits"]:
        raise Fault("a precision needs f or % after it, as in .2f.")
    else:
        head, point, rest = str(shown(abs(number))).partition(".")
        if not head.isdigit():
            return str(shown(number))
        whole, tail = int(head), point + rest
    return ("-" if number < 0 else parts["plus"] or "") + (f"{whole:,}" if parts["comma"] else str(whole)) + tail
