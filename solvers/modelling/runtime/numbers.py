"""A model's numbers: int or gmpy2's mpq, so that decimals and quotients are exact.

A float stands only for what a continuous variable came to in a solution. Comparisons allow for its noise.
"""

import math
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeAlias

from gmpy2 import mpq

from schemas.limits import MOST_NUMBER_BITS
from schemas.noise import without_noise
from schemas.numbers import LARGEST_EXACT_INTEGER, Number
from solvers.front.tolerances import FEASIBILITY, RELATIVE_NOISE
from solvers.modelling.runtime.faults import Fault

Quantity: TypeAlias = Any

EXACT = frozenset({int, mpq})
NUMBERS = frozenset({int, mpq, bool, float})
_TOO_LONG = "this number has too many digits. Use smaller numbers, or round them."


def tidy(number: Quantity) -> Quantity:
    """A result of arithmetic, as an int if it is whole."""
    if type(number) is int:
        if number.bit_length() > MOST_NUMBER_BITS:
            raise Fault(_TOO_LONG)
        return number
    if type(number) is float:
        return number
    if number.denominator == 1:
        return tidy(int(number))
    if number.numerator.bit_length() + number.denominator.bit_length() > MOST_NUMBER_BITS:
        raise Fault(_TOO_LONG)
    return number


@lru_cache(maxsize=2**16)  # tables repeat their numbers
def decimal(value: float) -> Quantity:
    """The decimal that a float was written as."""
    if not math.isfinite(value):
        raise Fault("there is no infinity here. For no bound write None, and otherwise a large number.")
    numerator, denominator = Decimal(repr(value)).as_integer_ratio()
    return numerator if denominator == 1 else mpq(numerator, denominator)


def shown(number: Quantity) -> Number:
    """For a table, a message or JSON."""
    if type(number) is int:
        return number
    value = without_noise(number) if type(number) is float else float(number)
    return int(value) if value.is_integer() and abs(value) < LARGEST_EXACT_INTEGER else value


def calculated(operation: Callable[[Any, Any], Any], left: Quantity, right: Quantity) -> Quantity:
    if type(left) is float or type(right) is float:
        return operation(float(left), float(right))
    return tidy(operation(left, right))


def quotient(left: Quantity, right: Quantity) -> Quantity:
    return left / right if type(left) is float else mpq(left) / right


def power(base: Quantity, exponent: Quantity) -> Quantity:
    if type(base) is float or type(exponent) not in (int, bool):
        return real(math.pow, base, exponent)
    if (max(abs(base.numerator), base.denominator).bit_length() - 1) * abs(exponent) > MOST_NUMBER_BITS:
        raise Fault(_TOO_LONG)
    return tidy(mpq(base) ** exponent)


def real(function: Callable[..., float], *numbers: Quantity) -> Quantity:
    """A function with no exact value. Its float is taken for a decimal from here on."""
    try:
        return decimal(function(*map(float, numbers)))
    except (ValueError, OverflowError):
        given = ", ".join(str(shown(number)) for number in numbers)[:60]
        raise Fault(f"{function.__name__}({given}) has no value that is a number.") from None


def excess(left: Quantity, right: Quantity) -> Quantity:
    """left - right, or 0 where only a continuous variable's noise parts them."""
    if type(left) is not float and type(right) is not float:
        return left - right
    difference = float(left) - float(right)
    return 0 if abs(difference) <= FEASIBILITY + RELATIVE_NOISE * abs(float(left)) else difference
