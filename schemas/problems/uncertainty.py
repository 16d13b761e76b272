"""What the knapsacks with uncertain weights share: normal loads, and checks on items."""

import math
from collections.abc import Iterable, Sequence

from schemas.errors import InputError, quote
from schemas.numbers import Number
from schemas.problems.base import require_one_each

# Solvers cut weights with more digits than a sum of them can hold. This is what each may lose, relative to that sum.
LOST_PER_WEIGHT = 4e-15
LOAD_PRECISION = 1e-9  # relative to a capacity; solvers stop rather than lose more of a weight
REPORTED_DIGITS = 6


def overload_probability(room: float, variance: float) -> float:
    """The chance that a normal load exceeds a capacity that lies `room` above its mean."""
    return math.erfc(room / math.sqrt(2 * variance)) / 2 if variance else float(room < 0)


def expected_overload(room: float, variance: float) -> float:
    """The mean of that excess, which counts as 0 when the load fits."""
    density = math.sqrt(variance / math.tau) * math.exp(-room * room / (2 * variance)) if variance else 0.0
    return max(density - room * overload_probability(room, variance), 0.0)


def room_left(capacity: Number, weights: Sequence[Number], packed: Iterable[int]) -> float:
    """The capacity less the packed weights, or 0 where only rounding tells them apart."""
    chosen = [weights[item] for item in packed]
    room = capacity - math.fsum(chosen)
    noise = len(chosen) * min(LOST_PER_WEIGHT * math.fsum(weights), LOAD_PRECISION * capacity)
    return 0.0 if abs(room) <= noise else room


def brief(value: float) -> float:
    return float(f"{value:.{REPORTED_DIGITS}g}")


def require_weights(numbers: Sequence[Number], count: int, place: str) -> None:
    require_one_each(numbers, count, "item", place)
    if numbers and (least := min(numbers)) < 0:
        raise InputError(f"{place}[{numbers.index(least)}]: {least} is negative. Give 0 or more.")


def require_normal_chance(probability: Number, variances: Sequence[Number]) -> None:
    if not 0.5 <= probability <= 1:
        raise InputError(f"problem.probability: {probability} is out of range. Give 0.5 to 1, such as 0.95 for 95 %.")
    if probability == 1 and any(variances):
        raise InputError("problem.probability: a weight with a variance never fits for certain. Give less than 1.")


def repeated(items: Iterable[int], names: Sequence[str]) -> list[str]:
    """A violation for each item that is listed again."""
    seen: set[int] = set()
    violations = []
    for item in items:
        if item in seen:
            violations.append(f"The item {quote(names[item])} is packed more than once.")
        seen.add(item)
    return violations
