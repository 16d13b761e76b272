"""Judging a `milp`."""

import re
from fractions import Fraction
from typing import Any

from schemas.decoding import decode
from schemas.errors import quote, unknown
from schemas.expressions import Row
from schemas.numbers import Exact, exact, magnitude, plain, require_moderate
from schemas.problems.base import Cell, Compact, Table
from schemas.problems.milp import Milp, Values
from solvers.front.tolerances import (
    COARSEST_RESOLUTION,
    FEASIBILITY,
    ROUNDOFF,
)
from solvers.judging.base import Assessment, breach
from solvers.judging.linear import LinearJudge


class MilpJudge(LinearJudge[Milp]):
    def explain(self, solution: Compact) -> list[Table]:
        tables = self.plan(solution, may_pivot=False)
        return [*tables, self._usages("Constraints", self.problem.rows, solution)] if self.problem.rows else tables

    def plan(self, solution: Compact, may_pivot: bool) -> list[Table]:
        variables: list[list[Cell]] = [[name, x] for name, x in self.problem.named(solution)["variables"].items()]
        return [Table("Variables", ["variable", "value"], variables)]

    def constraint_rows(self, solution: Compact, names: list[str]) -> list[Table]:
        return [self._usages(name, self._rows_called(name), solution) for name in names]

    def assess(self, solution: dict[str, Any]) -> Assessment:
        given = decode(solution, Values, "$.solution").variables
        require_moderate(given.values(), "$.solution.variables")
        stated = self.problem.exact_terms(given, "$.solution.variables")
        x, faults = [stated.get(j, 0) for j in range(len(self.problem.variables))], []
        own_rows = [
            Row(variable.name, {j: 1}, *(bound if bound is None else exact(bound) for bound in variable.bounds()))
            for j, variable in enumerate(self.problem.variables)
            if variable.bounds() != (None, None)
        ]
        leeway = [0.0] * len(self.problem.objectives)
        for row in own_rows + self.problem.rows:
            activity = sum(coefficient * x[j] for j, coefficient in row.terms.items())
            if row.slack(activity) < 0:
                miss, (rounding, tolerance) = float(-row.slack(activity)), self._allowances(row, x)
                if not tolerance or miss > rounding + tolerance:
                    faults.append(breach(row, activity))
                elif miss > rounding:
                    leeway = [
                        max(known, 2 * miss * worth) for known, worth in zip(leeway, self._worths(row), strict=True)
                    ]
        whole = (variable for variable, value in zip(self.problem.variables, x, strict=True) if value.denominator > 1)
        faults += [
            f"{quote(variable.name)} must be a whole number." for variable in whole if variable.type != "continuous"
        ]
        values = self._values(x)
        return Assessment(values, faults, self.explain([plain(value) for value in x])[1:], leeway)

    def _continuous_part(self, row: Row) -> dict[int, Exact]:
        return {j: c for j, c in row.terms.items() if c and self.problem.variables[j].type == "continuous"}

    def _worths(self, row: Row) -> list[float]:
        """For each objective, the least that a unit of the row is worth if one of its variables makes it up."""
        rates = self._continuous_part(row).items()
        objectives = self.problem.linear_objectives
        return [min((abs(float(o.terms[j] / c)) for j, c in rates if o.terms.get(j)), default=0.0) for o in objectives]

    def _allowances(self, row: Row, x: list[Exact]) -> tuple[float, float]:
        """What floats lose on the row's terms, and its tolerance. That is smaller where its units are tiny."""
        if not (rates := self._continuous_part(row)):
            return 0, 0
        size = sum(abs(float(c * x[j])) for j, c in rates.items())
        tolerance = FEASIBILITY * min(max(float(magnitude(row.terms.values())), size), 1)
        if len(row.terms) == 1:
            tolerance = min(tolerance, COARSEST_RESOLUTION / max(*self._worths(row), 1))
        return 2 * ROUNDOFF * size, tolerance

    def _rows_called(self, name: str) -> list[Row]:
        """A name also stands for its family: cap for cap[1], cap(a,b) and cap_3. A * at its end stands for any text."""
        pattern = re.compile(re.escape(name[:-1]) if name.endswith("*") else re.escape(name) + r"[\[(_]")
        rows = [row for row in self.problem.rows if row.name == name]
        if not (rows := rows or [row for row in self.problem.rows if pattern.match(row.name)]):
            raise unknown("$.constraints", "constraint", name, [row.name for row in self.problem.rows])
        return rows

    def _usages(self, title: str, rows: list[Row], solution: Compact) -> Table:
        values = [exact(x) for x in solution]
        return Table(title, ["constraint", "value", "min", "max", "slack"], [self._usage(row, values) for row in rows])

    def _usage(self, row: Row, values: list[Exact]) -> list[Cell]:
        activity = sum(coefficient * values[j] for j, coefficient in row.terms.items())
        slack = row.slack(activity)
        if self.problem.is_continuous(row.terms):  # hide the solver's rounding noise
            activity, slack = round(Fraction(activity), 9), max(round(Fraction(slack), 9), Fraction(0))
        return [row.name, *(None if x is None else plain(x) for x in (activity, row.low, row.high, slack))]
