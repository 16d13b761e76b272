"""Users' decimals as whole multiples of one step. It needs no Numba, so the server can foresee what will be rounded."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schemas.errors import quote
from schemas.numbers import LARGEST_EXACT_INTEGER, Exact, exact
from solvers.front.tolerances import LARGEST_EXACT_VALUE, LARGEST_ROUNDED_VALUE, TINY

MOST_DECIMALS = 22  # powers of ten up to here are exact floats
LEAST_PENALTY = 10**6
MOST_PENALTY_SIZES = 64


class Penalty(NamedTuple):
    """Entries that dwarf the rest are multiples of `size`. With `stand_in` for that, solutions rank just the same."""

    size: Fraction
    stand_in: Fraction


class WholeCosts(NamedTuple):
    multiples: NDArray[np.int64]
    step: Fraction
    penalty: Penalty | None
    advice: str  # if they are rounded


def common_step(numbers: Iterable[Exact]) -> Fraction:
    """The largest number of which all these are whole multiples; 1 if they are all 0."""
    distinct = set(numbers)
    numerator = math.gcd(*(number.numerator for number in distinct))
    return Fraction(numerator or 1, math.lcm(*(number.denominator for number in distinct)))


def power_of_ten_above(number: float) -> Fraction:
    return Fraction(10) ** math.ceil(math.log10(number))


def whole_multiples(numbers: NDArray[np.float64], terms: int) -> tuple[NDArray[np.int64], Fraction] | None:
    """Write decimals exactly as integers times one step, unless sums of `terms` of them would grow too large."""
    largest = float(abs(numbers).max(initial=0))
    for decimals in range(MOST_DECIMALS + 1):
        if largest * 10**decimals >= LARGEST_EXACT_INTEGER / 8:  # beyond this, two decimals may share a float
            break
        scaled = np.rint(numbers * 10.0**decimals)
        if np.array_equal(scaled / 10.0**decimals, numbers):
            integers = scaled.astype(np.int64)
            divisor = int(np.gcd.reduce(integers, axis=None)) or 1
            if largest * 10**decimals / divisor * terms <= LARGEST_EXACT_VALUE:
                return integers // divisor, Fraction(divisor, 10**decimals)
            break
    return None


def find_penalty(sizes: Iterable[Exact], most_below: Callable[[Exact], float]) -> Penalty | None:
    """`sizes` are those of the large entries, and `most_below` bounds the total of the entries under a given size."""
    largest = sorted(sizes)[-MOST_PENALTY_SIZES:]
    for i, least in enumerate(largest):
        if (size := common_step(largest[i:])) >= LEAST_PENALTY and 0 < (rest := most_below(least)) < size / 1000:
            return Penalty(size, power_of_ten_above(4 * rest))
    return None


def whole_costs(name: str, numbers: NDArray[np.float64], terms: int) -> WholeCosts:
    """For an objective that adds up at most `terms` of these numbers. They are rounded only as a last resort."""
    if whole := whole_multiples(numbers, terms):
        return WholeCosts(*whole, None, "")
    sizes = abs(numbers)
    large = np.unique(sizes[sizes >= LEAST_PENALTY])[-MOST_PENALTY_SIZES:].tolist()
    penalty = find_penalty(map(exact, large), lambda size: terms * float(sizes[sizes < float(size)].max(initial=0)))
    if penalty:
        counts = np.rint(numbers / float(penalty.size))
        numbers = np.where(counts, counts * penalty.stand_in.numerator / penalty.stand_in.denominator, numbers)
        if whole := whole_multiples(numbers, terms):
            return WholeCosts(*whole, penalty, "")
    step = power_of_ten_above(max(float(abs(numbers).max()) * terms / LARGEST_ROUNDED_VALUE, TINY))
    multiples = np.rint(numbers / float(step)).astype(np.int64)
    if abs(numbers).max() > LEAST_PENALTY * np.median(abs(numbers[numbers != 0])):
        advice = f"In {quote(name)}, the entry {sizes.max():g} dwarfs the others. Use no huge number as a stand-in."
    else:
        moved = float(numbers.flat[abs(multiples * float(step) - numbers).argmax()])
        advice = f"In {quote(name)}, entries such as {moved!r} have too many digits to be added up exactly. Round them."
    return WholeCosts(multiples, step, penalty, advice)
