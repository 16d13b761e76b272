"""The map between a user's objective and the integers that solvers minimise."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from schemas.numbers import LARGEST_EXACT_INTEGER, Exact, exact
from schemas.options import Limit
from schemas.problems.base import Objective
from solvers.front.tolerances import LARGEST_EXACT_VALUE, LARGEST_ROUNDED_VALUE, TINY
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats2, Ints, Ints2

MOST_DECIMALS = 22  # powers of ten up to here are exact floats


@dataclass(frozen=True)
class Axis:
    """The user's value is offset + step * y, where y is minimised. The step is negative for a maximised objective."""

    objective: Objective
    step: Fraction
    offset: Exact = 0
    tolerance: int = 0  # the solver cannot tell apart values of y that are this close
    rounding: int = 0  # the data were rounded, which moves y by at most this
    is_continuous: bool = False

    @property
    def is_coarsened(self) -> bool:
        """Whether the objective takes discrete values that are too fine to be told apart."""
        return not self.is_continuous and bool(self.tolerance or self.rounding)

    @property
    def resolution(self) -> float:
        """In the user's units, how far apart two values may be and yet be taken for equal."""
        return float(2 * (self.tolerance + self.rounding) * abs(self.step))

    def to_user(self, values: Ints) -> NDArray[np.float64]:
        """Each value as the float nearest to its exact decimal."""
        denominator = math.lcm(self.step.denominator, self.offset.denominator)
        base, stride = int(self.offset * denominator), int(self.step * denominator)
        if max(abs(base) + abs(stride) * int(abs(values).max(initial=1) + 1), denominator) < LARGEST_EXACT_INTEGER:
            return (base + stride * values) / denominator
        return np.array([(base + stride * value) / denominator for value in values.tolist()], np.float64)

    def from_user(self, value: float) -> Fraction:
        return (exact(value) - self.offset) / self.step


def direction(objective: Objective) -> int:
    return 1 if objective.sense == "min" else -1


def user_values(axes: Sequence[Axis], values: Ints2) -> Floats2:
    return np.column_stack([axis.to_user(values[:, k]) for k, axis in enumerate(axes)])


def limit_box(axes: Sequence[Axis], limits: Sequence[Limit]) -> tuple[Ints, Ints]:
    """The floor and the ceiling that the limits put on y. Rounding must not lose a point that is within them."""
    names = [axis.objective.name for axis in axes]
    floor, ceiling = np.full(len(axes), -UNBOUNDED), np.full(len(axes), UNBOUNDED)
    for limit in limits:
        k = names.index(limit.objective)
        low, high = (limit.min, limit.max) if axes[k].step > 0 else (limit.max, limit.min)
        if low is not None:
            floor[k] = min(max(int(floor[k]), math.ceil(axes[k].from_user(low)) - axes[k].rounding), UNBOUNDED)
        if high is not None:
            ceiling[k] = max(min(int(ceiling[k]), math.floor(axes[k].from_user(high)) + axes[k].rounding), -UNBOUNDED)
    return floor, ceiling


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


def sum_axis(objective: Objective, numbers: NDArray[np.float64], terms: int) -> tuple[NDArray[np.int64], Axis]:
    """Integer costs to minimise, for an objective that adds up at most `terms` of these numbers."""
    sign = direction(objective)
    if whole := whole_multiples(numbers, terms):
        return sign * whole[0], Axis(objective, sign * whole[1])
    step = power_of_ten_above(max(float(abs(numbers).max()) * terms / LARGEST_ROUNDED_VALUE, TINY))
    return sign * np.rint(numbers / float(step)).astype(np.int64), Axis(objective, sign * step, rounding=terms)
