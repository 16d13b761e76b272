"""The map between a user's objective and the integers that solvers minimise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from schemas.numbers import LARGEST_EXACT_INTEGER, Exact, exact
from schemas.options import Limit
from schemas.problems.base import Objective
from solvers.front.decimals import Penalty, whole_costs
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats2, Ints, Ints2


class Tiers(NamedTuple):
    """A penalty in steps of y: each `stand_in` of them counts as `size`, and all else adds up to under half of one.

    That keeps the order of the values, and so the front, but neither their distances nor their weighted sums.
    """

    stand_in: Fraction
    size: Fraction
    is_exact: bool
    can_be_gained: bool  # whether a solution may lie in a better tier than 0

    @classmethod
    def of(cls, penalty: Penalty, step: Fraction, can_be_gained: bool) -> Self:
        return cls(penalty.stand_in / step, penalty.size / step, penalty.is_exact, can_be_gained)

    def expanded(self, y: int) -> Fraction:
        return y + round(y / self.stand_in) * (self.size - self.stand_in)

    def compressed(self, steps: Fraction) -> Fraction:
        tier = round(steps / self.size)
        return tier * self.stand_in + min(max(steps - tier * self.size, -self.stand_in / 3), self.stand_in / 3)


@dataclass(frozen=True)
class Axis:
    """The user's value is offset + step * y, where y is minimised. The step is negative for a maximised objective."""

    objective: Objective
    step: Fraction
    offset: Exact = 0
    tolerance: int = 0  # the solver cannot tell apart values of y that are this close
    rounding: int = 0  # the data were rounded, which moves y by at most this
    is_continuous: bool = False
    tiers: Tiers | None = None
    cap: int | None = None  # solutions with a larger y are left out
    advice: str = ""  # if values are lumped together that should not be: why, and what to write instead

    @property
    def is_coarsened(self) -> bool:
        """Whether the objective takes values that are too fine to be told apart."""
        return bool(self.advice) or (not self.is_continuous and bool(self.tolerance or self.rounding))

    @property
    def resolution(self) -> float:
        """In the user's units, how far apart two values may be and yet be taken for equal."""
        return float(2 * (self.tolerance + self.rounding) * abs(self.step))

    def value_at(self, y: int) -> Fraction:
        return self.offset + self.step * (self.tiers.expanded(y) if self.tiers else y)

    def to_user(self, values: Ints) -> NDArray[np.float64]:
        """Each value as the float nearest to its exact decimal."""
        if self.tiers and (abs(values) > self.tiers.stand_in // 2).any():
            return np.array([float(self.value_at(y)) for y in values.tolist()])
        denominator = math.lcm(self.step.denominator, self.offset.denominator)
        base, stride = int(self.offset * denominator), int(self.step * denominator)
        if max(abs(base) + abs(stride) * int(abs(values).max(initial=1) + 1), denominator) < LARGEST_EXACT_INTEGER:
            return (base + stride * values) / denominator
        return np.array([(base + stride * value) / denominator for value in values.tolist()], np.float64)

    def from_user(self, value: float | Fraction) -> Fraction:
        steps = (exact(value) - self.offset) / self.step
        return self.tiers.compressed(steps) if self.tiers else steps

    def distance(self, steps: float) -> float:
        """In the user's units."""
        return float(abs(self.step) * (self.tiers.expanded(round(steps)) if self.tiers else steps))


def direction(objective: Objective) -> int:
    return 1 if objective.sense == "min" else -1


def user_values(axes: Sequence[Axis], values: Ints2) -> Floats2:
    return np.column_stack([axis.to_user(values[:, k]) for k, axis in enumerate(axes)])


def limit_box(axes: Sequence[Axis], limits: Sequence[Limit]) -> tuple[Ints, Ints]:
    """The floor and the ceiling that the limits put on y. Rounding must not lose a point that is within them."""
    names = [axis.objective.name for axis in axes]
    floor, ceiling = np.full(len(axes), -UNBOUNDED), np.array([axis.cap or UNBOUNDED for axis in axes])
    for limit in limits:
        k = names.index(limit.objective)
        low, high = limit.ends()[:: 1 if axes[k].step > 0 else -1]
        if low is not None:
            floor[k] = min(max(int(floor[k]), math.ceil(axes[k].from_user(low)) - axes[k].rounding), UNBOUNDED)
        if high is not None:
            nearest = round if axes[k].is_continuous else math.floor  # as its values are
            ceiling[k] = max(min(int(ceiling[k]), nearest(axes[k].from_user(high)) + axes[k].rounding), -UNBOUNDED)
    return floor, ceiling


def sum_axis(objective: Objective, numbers: NDArray[np.float64], terms: int) -> tuple[NDArray[np.int64], Axis]:
    """Integer costs to minimise, for an objective that adds up at most `terms` of these numbers."""
    sign, (costs, step, penalty, advice) = direction(objective), whole_costs(objective, numbers, terms)
    tiers = penalty and Tiers.of(penalty, step, bool((sign * costs).min() < -penalty.stand_in / step / 2))
    return sign * costs, Axis(objective, sign * step, rounding=terms if advice else 0, tiers=tiers, advice=advice)
