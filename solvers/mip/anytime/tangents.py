"""From multipliers on the rows, however they were found, to a bound on a weighted sum of the objectives."""

import math
from typing import NamedTuple

import numpy as np

from solvers.front.bounds import EMPTY, Evidence
from solvers.front.tolerances import FLOAT_MARGIN, HIGHS_BOUND_ERROR, TINY_ROOT, WEIGHT_EPSILON
from solvers.kernels.jit import Flags, Floats, Ints
from solvers.mip.certificates import priced
from solvers.mip.program import Program

LARGEST_WEIGHT = 2.0**46


class Tangent(NamedTuple):
    """Every solution has weights @ y >= value, plus the reduced costs of its steps from the cheaper bounds."""

    weights: Ints
    value: float
    reduced_costs: Floats
    evidence: Evidence = Evidence.PROOF

    def depth(self, corner: Floats, scale: Floats, is_hard: Flags | bool = False) -> float:
        """How far inside the corner a point can lie, on the axes without a hard limit."""
        is_used, slope = self.weights > 0, self.weights @ np.where(is_hard, 0, scale)
        return float(self.weights[is_used] @ corner[is_used] - self.value) / max(float(slope), TINY_ROOT)


def whole_direction(weights: Floats, scale: Floats) -> Ints:
    """So large that the rounding hardly moves a reduced cost."""
    weights = np.where(weights * scale > WEIGHT_EPSILON * (weights @ scale), weights, 0)
    return np.rint(weights / weights.max() * (LARGEST_WEIGHT if np.count_nonzero(weights) > 1 else 1)).astype(np.int64)


def tangent_of(
    program: Program, weights: Floats, duals: Floats, scale: Floats, bounds: tuple[Floats, Floats] | None = None
) -> Tangent:
    """For the solutions within these bounds on the variables, or else for all."""
    whole = whole_direction(weights, scale)
    factor = whole.max() / weights[whole.argmax()]
    sizes = (whole / program.units) @ abs(program.objectives)
    bound, reduced_costs = priced(
        program.rows, *bounds or (program.lower, program.upper), program.costs_of(whole), sizes, duals * factor
    )
    return Tangent(whole, _safely_below(bound, program, whole, scale, FLOAT_MARGIN), reduced_costs)


def on_highs_word(tangent: Tangent, program: Program, optimum: Floats, scale: Floats) -> Tangent:
    """For duals that prove too little, as a free variable can cause. `optimum` is its answer's y."""
    value = _safely_below(float(tangent.weights @ optimum), program, tangent.weights, scale, HIGHS_BOUND_ERROR)
    return tangent._replace(
        value=value - float(tangent.weights @ program.tolerance.astype(np.float64)), evidence=Evidence.WORD
    )


def _safely_below(bound: float, program: Program, weights: Ints, scale: Floats, error: float) -> float:
    """With such weights, sums of y are no longer exact in floats. An inexact y is also rounded."""
    margin = error * (abs(bound) + float(weights @ scale)) + float(weights @ (program.tolerance > 0)) / 2
    return float(math.ceil(bound - margin)) if math.isfinite(bound) else -EMPTY
