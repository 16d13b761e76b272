"""Judging a `milp`."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from schemas.decoding import decode
from schemas.errors import quote
from schemas.expressions import Row
from schemas.numbers import Exact, Number, exact, magnitude, plain, require_moderate
from schemas.problems.base import Cell, Compact, Table
from schemas.problems.milp import Milp, Values
from solvers.front.tolerances import FEASIBILITY, FINEST_STEP, LAST_DIGIT, RELATIVE_NOISE, ROUNDOFF
from solvers.judging.base import Assessment, Judge, breach


class MilpJudge(Judge[Milp]):
    def explain(self, solution: Compact) -> list[Table]:
        values = [exact(x) for x in solution]
        variables: list[list[Cell]] = [[name, x] for name, x in self.problem.named(solution)["variables"].items()]
        tables = [Table("Variables", ["variable", "value"], variables)]
        if self.problem.rows:
            usage = [self._usage(row, values) for row in self.problem.rows]
            tables.append(Table("Constraints", ["constraint", "value", "min", "max", "slack"], usage))
        return tables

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
        overshoot = 0.0  # in the units of a variable
        for row in own_rows + self.problem.rows:
            activity = sum(coefficient * x[j] for j, coefficient in row.terms.items())
            if row.slack(activity) < -self._allowance(row, x):
                faults.append(breach(row, activity))
            elif row.slack(activity) < 0:
                overshoot = max(overshoot, float(-row.slack(activity) / (self._largest_rate(row.terms) or 1)))
        whole = (variable for variable, value in zip(self.problem.variables, x, strict=True) if value.denominator > 1)
        faults += [
            f"{quote(variable.name)} must be a whole number." for variable in whole if variable.type != "continuous"
        ]
        values = [plain(o.constant + sum(c * x[j] for j, c in o.terms.items())) for o in self.problem.linear_objectives]
        leeway = [2 * overshoot * self._largest_rate(o.terms) for o in self.problem.linear_objectives]
        return Assessment(values, faults, self.explain([plain(value) for value in x])[1:], leeway)

    def precision(self, values: Sequence[Number]) -> list[float]:
        """Only a continuous variable can be a little off, however large the other coefficients are."""
        precisions = []
        for objective, value in zip(self.problem.linear_objectives, values, strict=True):
            rate = self._largest_rate(objective.terms)
            size = RELATIVE_NOISE * abs(value - float(objective.constant)) + LAST_DIGIT * abs(value)
            precisions.append(2 * FEASIBILITY * min(rate, 1) + 100 * FINEST_STEP * rate + size if rate else 0.0)
        return precisions

    def exactness_warnings(self) -> list[str]:
        from solvers.rational.reduction import Reduction  # the server starts without its arithmetic

        return Reduction(self.problem).warnings()

    def _largest_rate(self, terms: dict[int, Exact]) -> float:
        return float(magnitude(c for j, c in terms.items() if self.problem.is_continuous({j: c})))

    def _allowance(self, row: Row, x: list[Exact]) -> float:
        """A row in tiny units gets less, and one whose terms are huge what floats lose on them."""
        if all(self.problem.variables[j].type != "continuous" for j, c in row.terms.items() if c):
            return 0
        size = sum(abs(float(c * x[j])) for j, c in row.terms.items() if self.problem.variables[j].type == "continuous")
        return FEASIBILITY * min(max(float(magnitude(row.terms.values())), size), 1) + 2 * ROUNDOFF * size

    def _usage(self, row: Row, values: list[Exact]) -> list[Cell]:
        activity = sum(coefficient * values[j] for j, coefficient in row.terms.items())
        slack = row.slack(activity)
        if self.problem.is_continuous(row.terms):  # hide the solver's rounding noise
            activity, slack = round(Fraction(activity), 9), max(round(Fraction(slack), 9), Fraction(0))
        return [row.name, *(None if x is None else plain(x) for x in (activity, row.low, row.high, slack))]
