"""A `milp` problem as a presolved program with integer objectives. Its solutions are in the user's terms."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Self

import numpy as np
from gmpy2 import mpq

from schemas.errors import quote
from schemas.problems.base import Objective
from schemas.problems.milp import Milp
from solvers.front.axes import Axis, Tiers, direction
from solvers.front.decimals import power_of_ten_above
from solvers.front.tolerances import FEASIBILITY, FINEST_STEP, LAST_DIGIT, RELATIVE_NOISE, ROUNDOFF, TINY
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Floats2, Ints2
from solvers.mip.program import Program
from solvers.mip.relaxation import relaxed_optima
from solvers.mip.rows import moderating_factor
from solvers.rational.reduction import ReducedObjective, Reduction
from solvers.rational.system import Constraint, System, ceil_to, fraction, step_of
from solvers.search.endings import Infeasible

HEADROOM = 100  # a solution may have so many of the dearest variable, whatever the relaxation's have


class MilpModel:
    worst = None
    solution_type = np.float64

    def __init__(self, problem: Milp) -> None:
        self._reduction = reduction = Reduction(problem)
        self._offsets, self._units = np.zeros(len(reduction.names)), np.ones(len(reduction.names))
        self._offsets[list(reduction.offsets)] = list(reduction.offsets.values())
        self._units[list(reduction.units)] = list(reduction.units.values())
        system = reduction.system
        if reduction.is_infeasible:
            system = replace(system, rows=[Constraint("presolve's verdict", {}, mpq(1), mpq(1))])
        program = Program.aimless(system, reduction.names)
        signed = np.zeros((len(problem.objectives), len(reduction.names)))
        for row, objective, reduced in zip(signed, problem.objectives, reduction.objectives, strict=True):
            row[list(reduced.terms)] = [direction(objective) * float(c) for c in reduced.terms.values()]
        payoff = np.zeros((len(signed), len(signed)))
        if not all(reduced.is_exact for reduced in reduction.objectives):
            payoff = abs(relaxed_optima(replace(program, objectives=signed)) @ signed.T)
        self.axes = [
            self._axis(objective, reduced, own_size=payoff[k, k], largest_size=payoff[:, k].max())
            for k, (objective, reduced) in enumerate(zip(problem.objectives, reduction.objectives, strict=True))
        ]
        self.program = self._aimed(program, signed)

    def evaluate(self, solutions: Floats2) -> Ints2:
        return self.program.evaluate(self.variables_of(solutions))

    @property
    def formulation(self) -> Self:
        return self

    def statement(self) -> System:
        return self._reduction.stated

    def solutions_of(self, variables: Floats2) -> Floats2:
        return variables * self._units + self._offsets

    def variables_of(self, solution: Floats) -> Floats:
        return (solution - self._offsets) / self._units

    def check(self) -> None:
        stated = self._reduction.stated
        for j, name in enumerate(self._reduction.names if self._reduction.is_infeasible else ()):
            if stated.is_integer[j] and ceil_to(stated.lower[j]) > stated.upper[j]:
                raise Infeasible(f"No whole number lies between the bounds of {quote(name)}.")

    def _axis(self, objective: Objective, reduced: ReducedObjective, own_size: float, largest_size: float) -> Axis:
        """The sizes are the objective's at the relaxation's optimum for itself, and for any objective."""
        sign, system = direction(objective), self._reduction.system
        step, tolerance = fraction(step_of(reduced.terms.values())), 0
        if not reduced.is_exact:
            most = float(sum(abs(c) * system.reach(j) for j, c in reduced.terms.items()))
            step, tolerance = _inexact_lattice(reduced, own_size, largest_size, most)
        tiers = None
        if penalty := reduced.penalty:
            ends = (sign * c * (system.lower if sign * c > 0 else system.upper)[j] for j, c in reduced.terms.items())
            tiers = Tiers.of(penalty, step, can_be_gained=any(end < -penalty.stand_in / 2 for end in ends))
        offset = fraction(reduced.constant)
        return Axis(objective, sign * step, offset, tolerance, 0, reduced.is_continuous, tiers, reduced.advice)

    def _aimed(self, program: Program, signed: Floats2) -> Program:
        scaled, units, fine = np.zeros_like(signed), np.ones(len(signed)), {}
        for k, (axis, reduced) in enumerate(zip(self.axes, self._reduction.objectives, strict=True)):
            step = mpq(axis.step)
            terms, sizes = {j: c / step for j, c in reduced.terms.items()}, abs(signed[k, list(reduced.terms)])
            if reduced.is_exact:
                scaled[k, list(terms)] = list(terms.values())
            else:
                factor = moderating_factor(float(sizes.max()), float(sizes.min()))
                scaled[k], units[k], fine[k] = signed[k] * factor, abs(float(step)) * factor, (reduced.name, terms)
        tolerance = np.array([axis.tolerance for axis in self.axes])
        return replace(program, objectives=scaled, units=units, tolerance=tolerance, fine_objectives=fine)


def _inexact_lattice(
    reduced: ReducedObjective, own_size: float, largest_size: float, most: float
) -> tuple[Fraction, int]:
    """A step fine enough to report values on, and a tolerance in steps that lies well above the solvers' noise."""
    largest = float(max(map(abs, reduced.terms.values())))
    finest = FINEST_STEP * min(largest, 1)
    # Where it costs little precision, the lattice holds all that the bounds allow.
    finest = max(
        finest, min(most * 4 / UNBOUNDED, HEADROOM * finest) if most < math.inf else 0, ROUNDOFF * own_size, TINY
    )
    largest_size = max(largest_size, HEADROOM * largest, abs(float(reduced.constant)) / 10)
    step = power_of_ten_above(max(finest, LAST_DIGIT * largest_size))
    noise = max(FEASIBILITY / moderating_factor(largest), RELATIVE_NOISE * own_size)
    if not reduced.is_continuous:
        step, noise = max(step, fraction(step_of(reduced.terms.values()))), max(noise, FEASIBILITY * largest)
    return step, max(math.ceil(noise / step), 2)
