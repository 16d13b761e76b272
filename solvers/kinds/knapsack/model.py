"""A `knapsack` problem as integer costs to minimise, over the items that are free: see `search.fixing`."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, Self

import numpy as np
from gmpy2 import mpq

from schemas.errors import listing
from schemas.expressions import Row
from schemas.numbers import exact, magnitude
from schemas.problems.conditions import Condition
from schemas.problems.knapsack import Knapsack
from solvers.front.axes import sum_axis
from solvers.front.decimals import common_step
from solvers.kernels.jit import Bits, Bits2, Floats, Floats2, Ints, Ints2
from solvers.mip.program import Program
from solvers.mip.rows import compress_rows
from solvers.rational.system import Constraint, System
from solvers.search.endings import Infeasible, require_no_contradiction

LARGEST_LOAD = 2**44


class Capacities(NamedTuple):
    """The rows as whole numbers: the packed items' weights add up to at most the limits.

    A row with too many digits is rounded outwards. A load that comes within its margin of the limit may break it.
    """

    weights: Ints2  # by item, then row
    limits: Ints
    margins: Ints


class KnapsackModel:
    solution_type = np.int8

    def __init__(self, problem: Knapsack) -> None:
        require_no_contradiction(problem.conditions())
        free, self._problem = problem.free_items, problem
        self.size, self._names = len(free) or 1, problem.names_of(free or [0])
        scaled = [
            sum_axis(o, np.array([o.values[j] for j in free] or [0], np.float64), self.size) for o in problem.objectives
        ]
        self.costs: Ints2 = np.array([costs for costs, _ in scaled])
        self.axes = [
            replace(axis, offset=sum((exact(o.values[j]) for j in problem.required_items), exact(o.constant)))
            for o, (_, axis) in zip(problem.objectives, scaled, strict=True)
        ]
        self.worst: Ints = self.costs.clip(min=0).sum(axis=1)
        self.reach: Ints = abs(self.costs).sum(axis=1)
        rows = _free_rows(problem) if problem.conditions() else problem.rows
        self._rows = [*rows, *filter(None, (_most_items(row, self.costs) for row in rows[:1]))]
        self.row_count = len(self._rows)

    def evaluate(self, solutions: Bits2) -> Ints2:
        return solutions @ self.costs.T

    def check(self) -> None:
        """Every fault of a knapsack needs a search."""

    @property
    def formulation(self) -> Self:
        return self

    def statement(self) -> System:
        problem = self._problem
        rows = [*problem.rows, *problem.condition_rows()] if problem.conditions() else self._rows
        return _binary_system(len(problem.item_names), rows)

    @cached_property
    def program(self) -> Program:
        rows = compress_rows(_binary_system(self.size, self._rows))
        return replace(Program.binary(rows, self.costs.astype(np.float64)), names=self._names)

    def solutions_of(self, variables: Floats2) -> Bits2:
        return variables.astype(np.int8)

    def variables_of(self, solution: Bits) -> Floats:
        return solution.astype(np.float64)

    @cached_property
    def capacities(self) -> Capacities:
        """A row that can never bind is left out."""
        sides = [
            _whole_side(row, sign, sign * bound, self.size)
            for row in self._rows
            for sign, bound in ((1, row.high), (-1, row.low))
            if bound is not None
        ]
        binding = [
            (weights, limit, margin) for weights, limit, margin in sides if weights.clip(min=0).sum() + margin > limit
        ]
        weights, limits, margins = zip(*binding or [(np.zeros(self.size, np.int64), 0, 0)], strict=True)
        return Capacities(np.column_stack(weights), np.array(limits), np.array(margins))


def _binary_system(size: int, rows: list[Row]) -> System:
    return System([mpq(0)] * size, [mpq(1)] * size, [True] * size, list(map(Constraint.of, rows)))


def _free_rows(problem: Knapsack) -> list[Row]:
    """The rows with the fixed items moved into their bounds. Raise Infeasible for one that those alone break."""
    places, required = {j: place for place, j in enumerate(problem.free_items)}, set(problem.required_items)
    rows = [] if places else [Row("placeholder", {0: 1}, None, 0)]
    for row in problem.rows:
        terms = {places[j]: weight for j, weight in row.terms.items() if j in places}
        load = sum(weight for j, weight in row.terms.items() if j in required)
        low, high = (None if bound is None else bound - load for bound in (row.low, row.high))
        is_over = high is not None and sum(min(weight, 0) for weight in terms.values()) > high
        if is_over or (low is not None and sum(max(weight, 0) for weight in terms.values()) < low):
            fixed = ((j, j in required) for j in row.terms if j not in places)
            blamed = [
                Condition(problem.item_names[j], is_in)
                for j, is_in in fixed
                if ((row.terms[j] > 0) == is_in) == is_over
            ]
            conflict = [row.name, *map(str, blamed)]
            raise Infeasible(f"These constraints cannot all hold: {listing(conflict)}.", conflict)
        if terms:
            rows.append(Row(row.name, terms, low, high))
    return rows


def _whole_side(row: Row, sign: int, limit: int | Fraction, size: int) -> tuple[Ints, int, int]:
    terms, weights = {j: sign * weight for j, weight in row.terms.items()}, np.zeros(size, np.int64)
    if magnitude(terms.values()) * size > LARGEST_LOAD * common_step(terms.values()):
        # All that matters of a weight that can never fit is that it does not.
        room = limit - sum(weight for weight in terms.values() if weight < 0)
        unit = common_step(weight for weight in terms.values() if weight <= room)
        terms = {j: min(weight, max(room // unit + 1, 1) * unit) for j, weight in terms.items()}
    step, coarsest = common_step(terms.values()), Fraction(magnitude(terms.values()) * size, LARGEST_LOAD)
    margin, step = (size, coarsest) if step < coarsest else (0, step)
    divisor = step.numerator if step.denominator == 1 else step
    weights[list(terms)] = [weight // divisor for weight in terms.values()]
    return weights, max(min(math.floor(limit / step), 2 * LARGEST_LOAD), -2 * LARGEST_LOAD), margin


def _most_items(row: Row, costs: Ints2) -> Row | None:
    """The limit on the number of items that a capacity implies, if the linear relaxation would otherwise pass it.

    That happens when values follow weights closely, and then the bound without it is too weak to prove anything.
    """
    if row.high is None or len(row.terms) < costs.shape[1] or any(weight < 0 for weight in row.terms.values()):
        return None
    most = sum(load <= row.high for load in accumulate(sorted(row.terms.values())))
    weights, spans = np.array(list(row.terms.values()), np.float64), abs(costs).sum(axis=1, keepdims=True).clip(min=1)
    orders = np.argsort(np.vstack([costs, (costs / spans).sum(axis=0)]) / weights, axis=1)
    if (weights[orders[:, :most]].sum(axis=1) < row.high).any() and most < len(weights):
        return Row(f"{row.name} (by count)", dict.fromkeys(row.terms, 1), None, most)
    return None
