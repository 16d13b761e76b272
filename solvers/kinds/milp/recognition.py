"""Seeing that a `milp` is really an assignment or a knapsack, whose engines are far faster."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.expressions import Row
from schemas.numbers import Exact
from schemas.problems.assignment import Assignment, AssignmentObjective, Matrix
from schemas.problems.items import ItemObjective
from schemas.problems.knapsack import Knapsack, Resource
from schemas.problems.linear import LinearProblem, Variable
from solvers.kinds.milp.free_part import FreePart
from solvers.search.recasting import Recast

FEW_ROWS = 3
LARGEST_CONSTANT = 10**15  # in steps: beside a larger one, floats could not tell the values apart
MOST_KNAPSACK_ENTRIES = 5_000_000


def as_knapsack(whole: LinearProblem) -> Recast | None:
    if not whole.is_as_written():
        return None
    milp = FreePart(whole)
    if not (size := len(milp.variables)) or size * len(whole.row_lengths()) > MOST_KNAPSACK_ENTRIES:
        return None
    if not all(v.is_binary and _may_be_one(v) for v in milp.variables):
        return None
    steps, values = zip(*(_whole(linear.terms, size) for linear in milp.linear_objectives), strict=True)
    objectives = [
        ItemObjective(name=o.name, sense=o.sense, values=row) for o, row in zip(milp.objectives, values, strict=True)
    ]
    weighty = all(
        2 * len(row.terms) >= size and len(set(row.terms.values())) > 2 and row.low != row.high for row in milp.rows
    )
    knapsack = Knapsack(objectives=objectives, constraints=[_resource(row, size) for row in milp.rows])
    return _unless_swamped(milp, Recast(knapsack, steps, _constants(milp), pays=len(milp.rows) <= FEW_ROWS or weighty))


def as_assignment(whole: LinearProblem) -> Recast | None:
    if not whole.is_as_written():
        return None
    milp = FreePart(whole)
    # Each variable must be in two rows. A count refuses most models before any row is made exact.
    if not whole.fixed and whole.sizes()["nonzeros"] != 2 * len(milp.variables):
        return None
    if not all(map(_may_be_one, milp.variables)) or not (rows := milp.rows):
        return None
    if not all(row.high == 1 and row.low in (None, 0, 1) and set(row.terms.values()) == {1} for row in rows):
        return None
    ends: list[list[int]] = [[] for _ in milp.variables]
    for i, row in enumerate(rows):
        for j in row.terms:
            ends[j].append(i)
    if any(len(pair) != 2 for pair in ends) or (is_column := _two_sides(rows, ends)) is None:
        return None
    sides = [[i for i in range(len(rows)) if is_column[i] == side] for side in (False, True)]
    is_full = [all(rows[i].low == 1 for i in side) for side in sides]
    if not is_full[0] or len(sides[0]) > len(sides[1]) or (is_full[1] and len(sides[0]) < len(sides[1])):
        return None
    places = {i: place for side in sides for place, i in enumerate(side)}
    cells = [(places[b], places[a]) if is_column[a] else (places[a], places[b]) for a, b in ends]
    names = [[rows[i].name for i in side] for side in sides]
    if len(set(cells)) < len(cells) or any(len(set(side)) < len(side) for side in names):
        return None
    objectives, steps = [], []
    for objective, linear in zip(milp.objectives, milp.linear_objectives, strict=True):
        step, values = _whole(linear.terms, len(cells))
        matrix: Matrix = [[None] * len(sides[1]) for _ in sides[0]]
        for (i, j), value in zip(cells, values, strict=True):
            matrix[i][j] = value
        objectives.append(AssignmentObjective(name=objective.name, sense=objective.sense, values=matrix))
        steps.append(step)
    assignment = Assignment(rows=names[0], columns=names[1], objectives=objectives)
    row_of, column_of = np.array(cells).T

    def matchings(variables: NDArray[Any]) -> NDArray[Any]:
        columns, (which, chosen) = np.empty((len(variables), len(names[0])), np.int32), variables.nonzero()
        columns[which, row_of[chosen]] = column_of[chosen]
        return columns

    def variables(columns: NDArray[Any]) -> NDArray[Any]:
        return (columns[:, row_of] == column_of).view(np.int8)

    return _unless_swamped(milp, Recast(assignment, steps, _constants(milp), matchings, variables))


def _constants(milp: FreePart) -> list[Exact]:
    return [linear.constant for linear in milp.linear_objectives]


def _unless_swamped(milp: FreePart, recast: Recast) -> Recast | None:
    sizes = (abs(constant / step) for constant, step in zip(recast.constants, recast.steps, strict=True))
    return milp.in_full(recast) if max(sizes) < LARGEST_CONSTANT else None


def _two_sides(rows: list[Row], ends: list[list[int]]) -> list[bool] | None:
    """Whether each row is a column of the assignment: every variable must join one that is and one that is not."""
    is_column = {i: True for i, row in enumerate(rows) if row.low != 1}
    if is_column:
        is_column |= {i: False for i in range(len(rows)) if i not in is_column}
    for first in (i for i in range(len(rows)) if i not in is_column):
        is_column[first], waiting = False, [first]
        while waiting:
            i = waiting.pop()
            for other in (other for j in rows[i].terms for other in ends[j] if other not in is_column):
                is_column[other] = not is_column[i]
                waiting.append(other)
    return [is_column[i] for i in range(len(rows))] if all(is_column[a] != is_column[b] for a, b in ends) else None


def _may_be_one(variable: Variable) -> bool:
    """Whether it is an integer whose least value is 0, and which may be 1."""
    low, high = variable.bounds()
    return variable.type != "continuous" and low is not None and -1 < low <= 0 and (high is None or high >= 1)


def _whole(terms: Mapping[int, Exact], size: int) -> tuple[Fraction, list[Any]]:
    denominator = math.lcm(*{coefficient.denominator for coefficient in terms.values()})
    dense = [0] * size
    for j, coefficient in terms.items():
        dense[j] = coefficient.numerator * (denominator // coefficient.denominator)
    return Fraction(1, denominator), dense


def _resource(row: Row, size: int) -> Resource:
    step, weights = _whole(row.terms, size)
    low = None if row.low is None else math.ceil(row.low / step)
    return Resource(
        name=row.name, weights=weights, min=low, max=None if row.high is None else math.floor(row.high / step)
    )
