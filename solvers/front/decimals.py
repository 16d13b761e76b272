"""Users' decimals as whole multiples of one step. It needs no Numba, so the server can foresee what will be rounded."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schemas.errors import quote
from schemas.numbers import LARGEST_EXACT_INTEGER, Exact, exact
from schemas.problems.base import Objective
from solvers.front.tolerances import LARGEST_EXACT_VALUE, LARGEST_ROUNDED_VALUE, NEGLIGIBLE_TERM, TINY

MOST_DECIMALS = 22  # powers of ten up to here are exact floats
LEAST_PENALTY = 10**6
MOST_PENALTY_SIZES = 64
MOST_STAND_INS = 8  # more different huge entries than this are data


class Penalty(NamedTuple):
    """Entries that dwarf the rest are multiples of `size`. With `stand_in` for that, solutions rank just the same."""

    size: Fraction
    stand_in: Fraction
    is_exact: bool = True  # or else they only reach `size`, and nothing is known of solutions that use one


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


def whole_costs(objective: Objective, numbers: NDArray[np.float64], terms: int) -> WholeCosts:
    """For an objective that adds up at most `terms` of these numbers. They are rounded only as a last resort."""
    if whole := whole_multiples(numbers, terms):
        return WholeCosts(*whole, None, "")
    sizes, sign = abs(numbers), 1 if objective.sense == "min" else -1
    large = list(map(exact, np.unique(sizes[sizes >= LEAST_PENALTY])[-MOST_PENALTY_SIZES:].tolist()))

    def most_below(size: Exact) -> float:
        return terms * float(sizes[sizes < float(size)].max(initial=0))

    penalty = find_penalty(large, most_below)
    if not penalty or float(penalty.stand_in / penalty.size) * sizes.max() * terms > LARGEST_ROUNDED_VALUE:
        penalty = forbidding(large, most_below, float((-sign * numbers).max())) or penalty
    if penalty:
        counts = np.rint(numbers / float(penalty.size)) if penalty.is_exact else sign * (sizes >= float(penalty.size))
        numbers = np.where(counts, counts * float(penalty.stand_in.numerator) / penalty.stand_in.denominator, numbers)
        if whole := whole_multiples(numbers, terms):
            return WholeCosts(*whole, penalty, "")
    step = power_of_ten_above(max(float(abs(numbers).max()) * terms / LARGEST_ROUNDED_VALUE, TINY))
    return WholeCosts(
        np.rint(numbers / float(step)).astype(np.int64), step, penalty, _advice(objective, numbers, terms)
    )


def _advice(objective: Objective, numbers: NDArray[np.float64], terms: int) -> str:
    name, sizes = quote(objective.name), np.unique(abs(numbers[numbers != 0]))
    if len(sizes) > 1 and sizes[0] < NEGLIGIBLE_TERM * sizes[1] and sizes[1] < LEAST_PENALTY:
        return f"In {name}, the entry {sizes[0]:g} is tiny beside the others. If it stands for 0, write 0."
    is_odd = len(sizes) > 1 and sizes[-1] > 100 * sizes[-2] and whole_multiples(sizes[:-1], terms)
    if sizes[-1] >= LEAST_PENALTY and (is_odd or sizes[-1] > LEAST_PENALTY * max(sizes[0], 1)):
        return f"In {name}, the entry {sizes[-1]:g} dwarfs the others. Use no huge number as a stand-in."
    longest = max(sizes[:: len(sizes) // 1000 + 1].tolist(), key=lambda size: len(repr(size)))
    return f"In {name}, entries such as {longest!r} have too many digits to be added up exactly. Round them."


def forbidding(large: list[Exact], most_below: Callable[[Exact], float], largest_gain: float) -> Penalty | None:
    """A few huge entries with no common step, all of them unwelcome."""
    for least in large[-MOST_STAND_INS:]:
        if largest_gain < least and 0 < (rest := most_below(least)) < least / LEAST_PENALTY:
            return Penalty(Fraction(least), power_of_ten_above(4 * rest), is_exact=False)
    return None
