"""Judging an `assignment`."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.checks import positions_of
from schemas.decoding import decode
from schemas.errors import quote
from schemas.numbers import Number, exact, plain
from schemas.problems.assignment import Assignment, Pairs
from schemas.problems.base import Cell, Compact, Table
from schemas.problems.conditions import breaches
from solvers.judging.base import Assessment, Judge


class AssignmentJudge(Judge[Assignment]):
    def explain(self, solution: Compact) -> list[Table]:
        rows, columns, objectives = self.problem.row_names, self.problem.column_names, self.problem.objectives
        taken = {j: i for i, j in enumerate(solution) if j >= 0}
        pairs: list[list[Cell]] = [[rows[i], columns[j], *self._values(i, j)] for j, i in taken.items()]
        tables = [Table("Assignment", ["row", "column", *(objective.name for objective in objectives)], pairs)]
        idle: list[list[Cell]] = [["row", name] for name, j in zip(rows, solution, strict=True) if j < 0]
        idle += [["column", name] for j, name in enumerate(columns) if j not in taken]
        return [*tables, Table("Unassigned", ["side", "name"], idle)] if idle else tables

    def assess(self, solution: dict[str, Any]) -> Assessment:
        rows, columns, count = self.problem.row_names, self.problem.column_names, len(self.problem.objectives)
        pairs, place = decode(solution, Pairs, "$.solution").assignment, "$.solution.assignment"
        positions = positions_of(pairs, rows, "row", place), positions_of(pairs.values(), columns, "column", place)
        cells = dict(zip(pairs, map(self._values, *positions), strict=True))
        faults = [f"{quote(row)} cannot take {quote(pairs[row])}." for row, cell in cells.items() if None in cell]
        values = None if faults else [plain(sum(exact(cell[k] or 0) for cell in cells.values())) for k in range(count)]
        takers = Counter(pairs.values())
        faults += [f"{quote(name)} is taken {times} times." for name, times in takers.items() if times > 1]
        shorter, used = (rows, pairs) if len(rows) <= len(columns) else (columns, takers)
        faults += [f"{quote(name)} is left unassigned." for name in shorter if name not in used]
        faults += breaches(self.problem.conditions(), map(self.problem.pair_name, zip(*positions, strict=True)))
        return Assessment(values, faults)

    def _values(self, row: int, column: int) -> list[Number | None]:
        return [objective.values[row][column] for objective in self.problem.objectives]


def left_by_conditions(problem: Assignment) -> NDArray[np.bool_]:
    """The cells that are not excluded, and share no row or column with another that is required."""
    is_left = np.ones((len(problem.row_names), len(problem.column_names)), np.bool_)
    for cell in problem.excluded_cells:
        is_left[cell] = False
    for i, j in problem.required_cells:
        was_left = is_left[i, j]
        is_left[i], is_left[:, j] = False, False
        is_left[i, j] = was_left
    return is_left
