"""An `assignment` problem as integer costs, turned so that it has no more rows than columns."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from schemas.errors import listing
from schemas.problems.assignment import Assignment
from schemas.problems.conditions import given
from solvers.front.axes import sum_axis
from solvers.judging.assignment import left_by_conditions
from solvers.kernels.jit import Flags2, Floats, Floats2, Indices, Indices2, Ints, Ints2, Ints3
from solvers.kernels.matching import crowded_rows
from solvers.mip.program import Program
from solvers.mip.rows import Rows
from solvers.rational.system import System
from solvers.search.endings import Infeasible, require_no_contradiction


class AssignmentModel:
    """A matching gives each of the model's rows a column. A solution is the same in the problem's own orientation."""

    solution_type = np.int32

    def __init__(self, problem: Assignment) -> None:
        numbers = np.array([objective.values for objective in problem.objectives], np.float64)
        numbers[0, ~left_by_conditions(problem)] = np.nan
        self._conditions = problem.conditions()
        self.is_turned = numbers.shape[1] > numbers.shape[2]
        self._names = problem.row_names, problem.column_names
        if self.is_turned:
            numbers = numbers.transpose(0, 2, 1)
            self._names = self._names[::-1]
        self.allowed: Flags2 = np.ascontiguousarray(~np.isnan(numbers).any(axis=0))
        self.height, self.width = self.allowed.shape
        scaled = [
            sum_axis(objective, np.where(self.allowed, matrix, 0), self.height)
            for objective, matrix in zip(problem.objectives, numbers, strict=True)
        ]
        self.costs: Ints3 = np.ascontiguousarray([costs for costs, _ in scaled])
        self.axes = [axis for _, axis in scaled]
        self.worst: Ints = self.costs.max(axis=2).sum(axis=1)
        self.reach: Ints = abs(self.costs).max(axis=2).sum(axis=1)

    def evaluate(self, solutions: Indices2) -> Ints2:
        return self.values_of(self.matchings_of(solutions))

    def matchings_of(self, solutions: Indices2) -> Indices2:
        return _inverted(solutions, self.height) if self.is_turned else solutions

    def values_of(self, matchings: Indices2) -> Ints2:
        return np.column_stack([costs[np.arange(self.height), matchings].sum(axis=1) for costs in self.costs])

    def solutions_of(self, matchings: Indices2) -> Indices2:
        return _inverted(matchings, self.width) if self.is_turned else matchings.astype(np.int32, copy=False)

    def check(self) -> None:
        require_no_contradiction(self._conditions)
        if crowded := crowded_rows(self.allowed):
            rows, columns = (listing(names[i] for i in side) for names, side in zip(self._names, crowded, strict=True))
            fault = f"{rows} can only be paired with {columns}" if columns else f"every pair with {rows} is forbidden"
            raise Infeasible(f"There is no full assignment: {fault}. Allow more pairs.{given(self._conditions)}")

    @cached_property
    def formulation(self) -> "Cells":
        return Cells(self, *np.nonzero(self.allowed))

    def statement(self) -> System:
        system, names = self.formulation.program.system, [*self._names[0], *self._names[1]]
        return replace(system, rows=[row._replace(name=name) for row, name in zip(system.rows, names, strict=True)])


class Cells:
    """The problem as a binary program with one variable for each of these cells, which run row by row."""

    def __init__(self, model: AssignmentModel, rows: Ints, columns: Ints) -> None:
        self._model, self._rows, self._columns = model, rows, columns
        constraint_of_entry = np.concatenate([rows, model.height + columns])
        order = np.argsort(constraint_of_entry, kind="stable")
        count = model.height + model.width
        constraints = Rows(
            starts=np.searchsorted(constraint_of_entry[order], np.arange(count + 1)).astype(np.int32),
            columns=(order % len(rows)).astype(np.int32),
            coefficients=np.ones(len(order)),
            lower=np.where((np.arange(count) < model.height) | (model.height == model.width), 1.0, 0.0),
            upper=np.ones(count),
            is_whole=np.ones(count, np.bool_),
        )
        self.program = Program.binary(constraints, model.costs[:, rows, columns].astype(np.float64))

    def solutions_of(self, variables: Floats2) -> Indices2:
        matchings = self._columns[np.nonzero(variables)[1]].reshape(len(variables), -1)
        return self._model.solutions_of(matchings.astype(np.int32))

    def variables_of(self, solution: Indices) -> Floats:
        return (self._model.matchings_of(solution[None])[0, self._rows] == self._columns).astype(np.float64)


def _inverted(maps: Indices2, length: int) -> Indices2:
    """Invert each row's map from positions to values, in which -1 stands for none."""
    inverses = np.full((len(maps), length), -1, np.int32)
    which, positions = np.nonzero(maps >= 0)
    inverses[which, maps[which, positions]] = positions
    return inverses
