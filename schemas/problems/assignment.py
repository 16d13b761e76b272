"""Kind `assignment`. A compact solution holds, for each row, its column's position or -1."""

from functools import cached_property
from typing import Annotated, Any

from msgspec import Meta
from msgspec.structs import replace

from schemas.checks import names_or_numbers, positions_of, require_matrix
from schemas.errors import InputError
from schemas.numbers import Number
from schemas.problems.base import PREFERENCE, Cell, Compact, Objective, Preference, Problem, Strict, preferred_values
from schemas.problems.conditions import Condition, conditions_of

Matrix = list[list[Number | None]]
BETWEEN = ": "  # a row and its column, in words


class AssignmentObjective(Objective, kw_only=True):
    values: Annotated[Matrix, Meta(description="values[row][column]. A null in any objective forbids the pair.")]


class Pairs(Strict):
    assignment: dict[str, str]


class Assignment(Problem, kw_only=True, tag="assignment"):
    """Match rows to columns one to one, such as crews to jobs. The shorter side is fully assigned."""

    rows: Annotated[list[str] | None, Meta(description='Names of the rows; by default "1", "2", ...')] = None
    columns: Annotated[list[str] | None, Meta(description="Names of the columns.")] = None
    objectives: list[AssignmentObjective]
    required: Annotated[list[list[str]], Meta(description="Pairs [row, column] that must be made.")] = []  # noqa: RUF012 (msgspec copies it)
    excluded: Annotated[list[list[str]], Meta(description="Pairs that may not be made.")] = []  # noqa: RUF012

    @cached_property
    def row_names(self) -> list[str]:
        return names_or_numbers(self.rows, len(self.objectives[0].values), "problem.rows")

    @cached_property
    def column_names(self) -> list[str]:
        return names_or_numbers(self.columns, len(self.objectives[0].values[0]), "problem.columns")

    @cached_property
    def required_cells(self) -> list[tuple[int, int]]:
        return self.cells_of(self.required, "problem.required")

    @cached_property
    def excluded_cells(self) -> list[tuple[int, int]]:
        return self.cells_of(self.excluded, "problem.excluded")

    def cells_of(self, pairs: list[list[str]], place: str) -> list[tuple[int, int]]:
        """Each once."""
        for i, pair in enumerate(pairs):
            if len(pair) != 2:
                raise InputError(f"{place}[{i}]: expected 2 names, got {len(pair)}. Give a row and a column.")
        rows = positions_of((row for row, _ in pairs), self.row_names, "row", place)
        columns = positions_of((column for _, column in pairs), self.column_names, "column", place)
        return list(dict.fromkeys(zip(rows, columns, strict=True)))

    def pair_name(self, cell: tuple[int, int]) -> str:
        return self.row_names[cell[0]] + BETWEEN + self.column_names[cell[1]]

    def conditions(self) -> list[Condition]:
        return conditions_of(map(self.pair_name, self.required_cells), map(self.pair_name, self.excluded_cells))

    def validate(self) -> None:
        super().validate()
        if not self.objectives[0].values or not self.objectives[0].values[0]:
            raise InputError("problem.objectives[0].values: the matrix is empty. Give at least one row and column.")
        for k, objective in enumerate(self.objectives):
            self._require_shape(objective.values, f"problem.objectives[{k}].values")
        self.conditions()

    def _require_shape(self, matrix: Matrix, place: str) -> None:
        remedy = "Give every matrix one value for each row and column, with null for a forbidden pair."
        require_matrix(matrix, len(self.row_names), len(self.column_names), place, remedy)

    def sizes(self) -> dict[str, int]:
        return {"rows": len(self.row_names), "columns": len(self.column_names)}

    def preferring(self, preference: Preference) -> "Assignment":
        values: Matrix = preferred_values(preference, Matrix)
        self._require_shape(values, "$.preference.values")
        for i, row in enumerate(values):
            for j in (j for j, value in enumerate(row) if value is None):
                if all(objective.values[i][j] is not None for objective in self.objectives):
                    raise InputError(
                        f"$.preference.values[{i}][{j}]: it is null, but the pair is allowed. Give a number."
                    )
        objective = AssignmentObjective(name=PREFERENCE, sense=preference.sense, values=values)
        return replace(self, objectives=[*self.objectives, objective])

    def named(self, solution: Compact) -> dict[str, Any]:
        columns = self.column_names
        return {"assignment": {row: columns[j] for row, j in zip(self.row_names, solution, strict=True) if j >= 0}}

    def coefficients(self) -> list[list[Number | None]]:
        return [[value for row in objective.values for value in row] for objective in self.objectives]

    def sums(self) -> list[tuple[Matrix, int]]:
        return [(objective.values, min(self.sizes().values())) for objective in self.objectives]

    def front_growth(self) -> float:
        return 6 * min(len(self.row_names), len(self.column_names))

    def sheet_header(self) -> list[str]:
        return self.row_names

    def sheet_row(self, solution: Compact) -> list[Cell]:
        return [self.column_names[j] if j >= 0 else None for j in solution]
