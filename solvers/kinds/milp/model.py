"""A `milp` problem as a program with integer objectives."""

import math
from fractions import Fraction
from typing import Self

import numpy as np

from schemas.errors import quote
from schemas.expressions import Linear
from schemas.numbers import magnitude
from schemas.problems.base import Objective
from schemas.problems.milp import Milp
from solvers.front.axes import Axis, common_step, direction, power_of_ten_above
from solvers.front.tolerances import (
    FEASIBILITY,
    FINEST_STEP,
    FLOAT_ERROR,
    LARGEST_TRUSTED_COEFFICIENT,
    LAST_DIGIT,
    RELATIVE_NOISE,
    TINY,
)
from solvers.kernels.jit import Flags, Floats, Floats2, Ints2
from solvers.mip.program import Program, compress_rows, moderating_factor
from solvers.mip.relaxation import relaxed_optima
from solvers.search.endings import Infeasible


class MilpModel:
    worst = None
    solution_type = np.float64

    def __init__(self, problem: Milp) -> None:
        self.problem = problem
        is_integer = np.array([variable.type != "continuous" for variable in problem.variables])
        lower, upper = _bounds(problem, is_integer)
        rows = compress_rows(problem.rows, is_integer)
        signed = np.zeros((len(problem.objectives), len(is_integer)))
        for k, linear in enumerate(problem.linear_objectives):
            signed[k, list(linear.terms)] = [direction(problem.objectives[k]) * float(c) for c in linear.terms.values()]

        stated = list(zip(problem.objectives, problem.linear_objectives, strict=True))
        exact_axes = [self._exact_axis(objective, linear) for objective, linear in stated]
        payoff = np.zeros((len(stated), len(stated)))
        if not all(exact_axes):
            payoff = abs(relaxed_optima(lower, upper, rows, signed) @ signed.T)
        self.axes: list[Axis] = []
        scaled, units = np.empty_like(signed), np.ones(len(stated))
        for k, (objective, linear) in enumerate(stated):
            if axis := exact_axes[k]:
                scaled[k] = np.rint(signed[k] / abs(float(axis.step)))
            else:
                axis = self._inexact_axis(objective, linear, own_size=payoff[k, k], largest_size=payoff[:, k].max())
                factor = moderating_factor(float(abs(signed[k]).max()))
                scaled[k], units[k] = signed[k] * factor, abs(float(axis.step)) * factor
            self.axes.append(axis)
        tolerance = np.array([axis.tolerance for axis in self.axes])
        self.program = Program(lower, upper, is_integer, rows, scaled, units, tolerance)

    def evaluate(self, solutions: Floats2) -> Ints2:
        return self.program.evaluate(solutions)

    @property
    def formulation(self) -> Self:
        return self

    @property
    def row_names(self) -> list[str]:
        return [row.name for row in self.problem.rows]

    def solutions_of(self, variables: Floats2) -> Floats2:
        return variables

    def variables_of(self, solution: Floats) -> Floats:
        return solution

    def check(self) -> None:
        if (crossed := self.program.lower > self.program.upper).any():
            name = self.problem.variables[crossed.argmax()].name
            raise Infeasible(f"No whole number lies between the bounds of {quote(name)}.")

    def _exact_axis(self, objective: Objective, linear: Linear) -> Axis | None:
        step = common_step(linear.terms.values())
        largest = magnitude(linear.terms.values())
        is_trusted = largest <= LARGEST_TRUSTED_COEFFICIENT * step and (
            not largest or abs(float(linear.constant)) < 1e15 * step
        )
        if self.problem.is_continuous(linear.terms) or not is_trusted:
            return None
        return Axis(objective, direction(objective) * step, linear.constant)

    def _inexact_axis(self, objective: Objective, linear: Linear, own_size: float, largest_size: float) -> Axis:
        """A lattice fine enough to report values on, with a tolerance well above the solver's noise.

        The sizes are the objective's at the relaxation's optimum for itself, and for any objective.
        """
        largest = float(magnitude(linear.terms.values()))
        own_size = max(own_size, abs(float(linear.constant)) / 1000)
        finest = max(FINEST_STEP * min(largest, 1), FLOAT_ERROR * own_size, TINY)
        step: Fraction = power_of_ten_above(max(finest, LAST_DIGIT * max(largest_size, 100 * largest)))
        noise = max(FEASIBILITY / moderating_factor(largest), RELATIVE_NOISE * own_size)
        is_continuous = self.problem.is_continuous(linear.terms)
        if not is_continuous:
            step, noise = max(step, common_step(linear.terms.values())), max(noise, FEASIBILITY * largest)
        tolerance = max(math.ceil(noise / step), 2)
        return Axis(objective, direction(objective) * step, linear.constant, tolerance, is_continuous=is_continuous)


def _bounds(problem: Milp, is_integer: Flags) -> tuple[Floats, Floats]:
    bounds = np.array([variable.bounds() for variable in problem.variables], np.float64)
    lower, upper = np.nan_to_num(bounds[:, 0], nan=-np.inf), np.nan_to_num(bounds[:, 1], nan=np.inf)
    return np.where(is_integer, np.ceil(lower), lower), np.where(is_integer, np.floor(upper), upper)
