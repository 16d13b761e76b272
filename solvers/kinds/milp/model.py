"""A `milp` problem as a presolved program with integer objectives. Its solutions are in the user's terms."""

from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
from gmpy2 import mpq

from schemas.errors import quote
from schemas.problems.base import Objective
from schemas.problems.linear import LinearProblem
from solvers.front.archive import Solutions
from solvers.front.axes import direction
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Floats2, Ints2
from solvers.kinds.milp.lattice import Lattice
from solvers.mip.program import Program
from solvers.mip.relaxation import relaxed_optima
from solvers.mip.rows import moderating_factor
from solvers.rational.reduction import ReducedObjective, Reduction
from solvers.rational.system import Constraint, System, ceil_to
from solvers.search.endings import Infeasible


class MilpModel:
    worst = None

    def __init__(self, problem: LinearProblem) -> None:
        self._reduction = reduction = Reduction(problem)
        self._offsets, self._units = np.zeros(len(reduction.names)), np.ones(len(reduction.names))
        self._offsets[list(reduction.offsets)] = list(reduction.offsets.values())
        self._units[list(reduction.units)] = list(reduction.units.values())
        system, stated = reduction.system, reduction.stated
        is_tiny = all(stated.is_integer) and max(map(stated.reach, range(len(stated.lower)))) <= np.iinfo(np.int8).max
        self.solution_type: type[np.generic] = np.int8 if is_tiny else np.float64  # a front of them takes an eighth
        if reduction.is_infeasible:
            system = replace(system, rows=[Constraint("presolve's verdict", {}, mpq(1), mpq(1))])
        program = Program.aimless(system, reduction.names)
        signed = np.zeros((len(problem.criteria()), len(reduction.names)))
        for row, objective, reduced in zip(signed, problem.criteria(), reduction.objectives, strict=True):
            row[list(reduced.terms)] = [direction(objective) * float(c) for c in reduced.terms.values()]
        payoff = np.zeros((len(signed), len(signed)))
        if not all(reduced.is_exact for reduced in reduction.objectives):
            payoff = abs(relaxed_optima(replace(program, objectives=signed)) @ signed.T)
        self._signed, self.program, is_small = signed, program, reduction.is_small
        objectives = enumerate(zip(problem.criteria(), reduction.objectives, strict=True))
        self._use(
            Lattice.guessed(
                o, reduced, self._can_gain_penalty(o, reduced), is_small, (payoff[k, k], payoff[:, k].max())
            )
            for k, (o, reduced) in objectives
        )

    def refitted(self, costs: Floats2) -> Self | None:
        fitted = list(map(Lattice.fitted_to, self._lattices, costs.T))
        if not (costs <= [lattice.cap or np.inf for lattice in fitted]).all(axis=1).any():
            fitted = [replace(lattice, may_cap=False) for lattice in fitted]  # large values are then no outliers
        is_worthwhile = any(map(Lattice.is_coarser_than, self._lattices, fitted))
        return copy(self)._use(fitted) if is_worthwhile else None

    def holding(self, axis: int, size: float, best: float | None) -> Self | None:
        lattices = list(self._lattices)
        if lattices[axis].reduced.is_exact or size <= lattices[axis].least_largest:
            return None
        lattices[axis] = lattices[axis].holding(size, best)
        return copy(self)._use(lattices)

    def evaluate(self, solutions: Floats2) -> Ints2:
        """For the solutions of an earlier run, some of which may lie far beyond an axis's cap."""
        values = self.variables_of(solutions) @ self.program.objectives.T / self.program.units
        return np.rint(values.clip(-UNBOUNDED / 2, UNBOUNDED / 2)).astype(np.int64)

    @property
    def formulation(self) -> Self:
        return self

    def statement(self) -> System:
        return self._reduction.stated

    def solutions_of(self, variables: Floats2) -> Solutions:
        return (variables * self._units + self._offsets).astype(self.solution_type, copy=False)

    def variables_of(self, solution: Floats) -> Floats:
        return (solution - self._offsets) / self._units

    def check(self) -> None:
        stated = self._reduction.stated
        for j, name in enumerate(self._reduction.names if self._reduction.is_infeasible else ()):
            if stated.is_integer[j] and ceil_to(stated.lower[j]) > stated.upper[j]:
                raise Infeasible(f"No whole number lies between the bounds of {quote(name)}.")

    def _can_gain_penalty(self, objective: Objective, reduced: ReducedObjective) -> bool:
        sign, system = direction(objective), self._reduction.system
        ends = (sign * c * (system.lower if sign * c > 0 else system.upper)[j] for j, c in reduced.terms.items())
        return reduced.penalty is not None and any(end < -reduced.penalty.stand_in / 2 for end in ends)

    def _use(self, lattices: Iterable[Lattice]) -> Self:
        self._lattices = list(lattices)
        self.axes = [lattice.axis for lattice in self._lattices]
        self.program = self._aimed(self.program, self._signed)
        return self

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
