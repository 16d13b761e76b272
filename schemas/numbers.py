"""Numbers as users write them: 0.1 is one tenth, not the nearest binary fraction."""

from collections.abc import Collection, Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, cast

from schemas.errors import InputError

Number = int | float
Exact = int | Fraction

LARGEST_NUMBER = 1e30
LARGEST_EXACT_INTEGER = 2**53


def exact(value: Number | Fraction) -> Exact:
    """The decimal that a float was written as, which is the shortest one that reads back as it."""
    if not isinstance(value, float):
        return value
    if value.is_integer() and abs(value) < LARGEST_EXACT_INTEGER:
        return int(value)
    return _decimal(value)


def all_exact(values: Collection[Number]) -> Iterable[Exact]:
    """Whole numbers, which most of a large model's are, pass without a call each."""
    return cast(Collection[int], values) if set(map(type, values)) == {int} else map(exact, values)


@lru_cache(maxsize=2**16)  # large models repeat their coefficients, and a Fraction is slow to make
def _decimal(value: float) -> Fraction:
    return Fraction(*Decimal(repr(value)).as_integer_ratio())


def plain(value: Number | Fraction) -> Number:
    """A number for JSON: whole values carry no decimal point."""
    return int(value) if abs(int(value)) < LARGEST_EXACT_INTEGER and value == int(value) else float(value)


def magnitude(numbers: Iterable[Exact]) -> Exact:
    """The largest absolute value, or 0."""
    return max((number if number > 0 else -number for number in numbers), default=0)


def require_moderate(numbers: Iterable[Any], place: str) -> None:
    """Refuse numbers so large that no solver could tell them from infinity. None is passed over."""
    if max(map(abs, filter(None, numbers)), default=0) >= LARGEST_NUMBER:
        raise InputError(f"{place}: a number reaches {LARGEST_NUMBER:g}. Use larger units.")
