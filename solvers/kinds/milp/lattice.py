"""The steps in which a `milp`'s objective is counted. For an inexact one they depend on how large its values get."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Self

from schemas.errors import quote
from schemas.problems.base import Objective
from solvers.front.axes import Axis, Tiers, direction
from solvers.front.decimals import power_of_ten_above
from solvers.front.tolerances import (
    COARSEST_RESOLUTION,
    FEASIBILITY,
    FINEST_STEP,
    LAST_DIGIT,
    RELATIVE_NOISE,
    ROUNDOFF,
    SMALL_MODEL_NOISE,
    TINY,
)
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats
from solvers.mip.rows import moderating_factor
from solvers.rational.reduction import ReducedObjective
from solvers.rational.system import fraction

HEADROOM = 100  # a solution may have so many of the dearest variable, whatever the relaxation's have
WORTHWHILE_REFINEMENT = 10
LEAST_CAP, CAP_PER_BEST = 1e9, 1000


@dataclass(frozen=True)
class Lattice:
    objective: Objective
    reduced: ReducedObjective
    can_gain_penalty: bool
    is_small: bool  # whether every solution is worked out exactly
    best: float  # the size of the value at its own optimum
    largest: float  # and at any objective's
    least_largest: float = 0.0  # that it must always hold
    may_cap: bool = False  # not on the relaxation's sizes, which a big-M can take far from the truth

    @classmethod
    def guessed(
        cls,
        objective: Objective,
        reduced: ReducedObjective,
        can_gain_penalty: bool,
        is_small: bool,
        sizes: tuple[float, float],
    ) -> Self:
        headroom = HEADROOM * reduced.largest
        return cls(
            objective, reduced, can_gain_penalty, is_small, sizes[0], max(sizes[1], headroom), headroom * (not is_small)
        )

    def fitted_to(self, costs: Floats) -> Self:
        """For values that have been attained. Others may hide within the resolution."""
        best, largest = abs(float(costs.min())), float(abs(costs).max())
        best, largest = best + self.axis.resolution, max(largest + self.axis.resolution, self.least_largest)
        return replace(self, best=min(self.best, best), largest=min(self.largest, largest), may_cap=True)

    def holding(self, size: float, best: float | None) -> Self:
        """For a value that did not fit."""
        return replace(self, best=size if best is None else best, largest=size, least_largest=size, may_cap=True)

    def is_coarser_than(self, other: Self) -> bool:
        own, finer = self.axis, other.axis
        return (
            own.resolution > WORTHWHILE_REFINEMENT * finer.resolution
            or own.step / finer.step > WORTHWHILE_REFINEMENT**2
        )

    @cached_property
    def axis(self) -> Axis:
        reduced, cap = self.reduced, self.cap
        step, tolerance = (reduced.step, 0) if reduced.is_exact else self._steps(cap or self.largest)
        tiers = reduced.penalty and Tiers.of(reduced.penalty, step, self.can_gain_penalty)
        axis = Axis(self.objective, direction(self.objective) * step, fraction(reduced.constant), tolerance)
        axis = replace(axis, is_continuous=reduced.is_continuous, tiers=tiers, advice=reduced.advice)
        if cap is None:
            return axis
        advice = (
            f"Some solutions are worse than {cap:g} in {quote(reduced.name)}, which dwarfs its other values, and are "
            f"left out. If {quote(reduced.dearest)} is meant to be forbidden, give it a max of 0; or lower its cost."
        )
        return replace(axis, cap=math.floor(cap / step), advice=advice)

    @property
    def cap(self) -> float | None:
        """Rather than round the small values to nothing, leave out those that dwarf them."""
        cap = float(power_of_ten_above(max(LEAST_CAP, CAP_PER_BEST * self.best)))
        is_blurred = LAST_DIGIT * self.largest > COARSEST_RESOLUTION and self.largest > CAP_PER_BEST * cap
        return cap if self.may_cap and is_blurred and not self.reduced.is_exact else None

    def _steps(self, largest_size: float) -> tuple[Fraction, int]:
        """A step fine enough to report values on, and a tolerance in steps that lies well above the solvers' noise."""
        reduced, largest = self.reduced, self.reduced.largest
        finest = FINEST_STEP * min(largest, 1)
        if reduced.most < math.inf:  # where it costs little precision, the lattice holds all that the bounds allow
            finest = max(finest, min(4 * reduced.most / UNBOUNDED, HEADROOM * finest))
        largest_size = max(largest_size, abs(float(reduced.constant)) / 10)
        step = power_of_ten_above(max(finest, ROUNDOFF * self.best, LAST_DIGIT * largest_size, TINY))
        noise = max(FEASIBILITY / moderating_factor(largest), RELATIVE_NOISE * self.best)
        if not reduced.is_continuous:
            step, noise = max(step, reduced.step), max(noise, FEASIBILITY * largest)
        elif self.is_small:
            noise = max(FEASIBILITY / moderating_factor(min(largest, 1)), SMALL_MODEL_NOISE * self.best)
        return step, max(math.ceil(noise / step), 2)
