"""What the knapsacks with uncertain weights share: normal loads, and repeated items."""

import math
from collections.abc import Iterable, Sequence

from schemas.errors import quote
from schemas.numbers import Number
from solvers.front.tolerances import LOAD_PRECISION, LOST_PER_WEIGHT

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


def repeated(items: Iterable[int], names: Sequence[str]) -> list[str]:
    """A violation for each item that is listed again."""
    seen: set[int] = set()
    violations = []
    for item in items:
        if item in seen:
            violations.append(f"The item {quote(names[item])} is packed more than once.")
        seen.add(item)
    return violations
