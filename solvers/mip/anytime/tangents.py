"""From multipliers on the rows, however they were found, to a bound on a weighted sum of the objectives."""

import math
from typing import NamedTuple

import numpy as np

from solvers.front.bounds import EMPTY, Evidence
from solvers.front.tolerances import FLOAT_MARGIN, HIGHS_OPTIMUM_ERROR, LARGEST_GIVEN_BOUND, WEIGHT_EPSILON
from solvers.kernels.jit import Flags, Floats, Ints
from solvers.mip.certificates import priced
from solvers.mip.program import Program

LARGEST_WEIGHT = 2.0**46


class Tangent(NamedTuple):
    """Every solution has weights @ y >= value, plus the reduced costs of its steps from the cheaper bounds."""

    weights: Ints
    value: float
    reduced_costs: Floats
    is_idle: Flags  # whether a reduced cost is negligible beside the terms that cancel in it
    evidence: Evidence = Evidence.PROOF

    def depth(self, corner: Floats, scale: Floats, is_hard: Flags | bool = False) -> float:
        """How far inside the corner a point can lie, on the axes without a hard limit. It may not bound those."""
        is_used, slope = self.weights > 0, self.weights @ np.where(is_hard, 0, scale)
        room = float(self.weights[is_used] @ corner[is_used] - self.value)
        return room / float(slope) if slope else math.copysign(math.inf, room)


def whole_direction(weights: Floats, scale: Floats) -> Ints:
    """So large that the rounding hardly moves a reduced cost."""
    weights = np.where(weights * scale > WEIGHT_EPSILON * (weights @ scale), weights, 0)
    return np.rint(weights / weights.max() * (LARGEST_WEIGHT if np.count_nonzero(weights) > 1 else 1)).astype(np.int64)


def tangent_of(
    program: Program, weights: Floats, duals: Floats, scale: Floats, bounds: tuple[Floats, Floats] | None = None
) -> Tangent:
    """For the solutions within these bounds on the variables, or else for all. Wrong prices only prove less."""
    if not (np.isfinite(duals).all() and 0 < weights @ scale < np.inf):
        weights, duals = 1 / scale, np.zeros_like(duals)
    whole = whole_direction(weights, scale)
    duals, bounds = duals * whole.max() / weights[whole.argmax()], bounds or (program.lower, program.upper)
    sizes = (whole / program.units) @ abs(program.objectives)
    bound, reduced_costs, term_sizes = priced(program.rows, *bounds, program.costs_of(whole), sizes, duals)
    is_idle = abs(reduced_costs) <= HIGHS_OPTIMUM_ERROR * term_sizes
    return Tangent(whole, _safely_below(bound, program, whole, scale), reduced_costs, is_idle)


def pinned(tangent: Tangent, x: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Bounds that hold each far-reaching variable at x if its reduced cost is 0 but for rounding.

    Floats cannot show that such a cost is exactly 0, as a free variable's must be. A bound within these takes HiGHS's
    word for that, and for nothing else.
    """
    is_pinned = tangent.is_idle & (np.maximum(-lower, upper) > LARGEST_GIVEN_BOUND)
    return np.where(is_pinned, x, lower), np.where(is_pinned, x, upper)


def _safely_below(bound: float, program: Program, weights: Ints, scale: Floats) -> float:
    """With such weights, sums of y are no longer exact in floats. An inexact y is also rounded."""
    margin = FLOAT_MARGIN * (abs(bound) + float(weights @ scale)) + float(weights @ (program.tolerance > 0)) / 2
    return float(math.ceil(bound - margin)) if math.isfinite(bound) else -EMPTY
