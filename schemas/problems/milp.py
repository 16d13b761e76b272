"""Kind `milp`. A compact solution holds each variable's value, in the order of `variables`."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from itertools import chain, compress
from typing import Annotated, Any, Literal

from msgspec import Meta
from msgspec.structs import replace

from schemas.checks import require_distinct, require_one_each
from schemas.errors import InputError, listing, quote
from schemas.expressions import ExpressionReader, Linear, Row
from schemas.noise import noise_warnings
from schemas.numbers import LARGEST_NUMBER, Exact, Number, all_exact, exact, plain, require_moderate
from schemas.problems.base import PREFERENCE, Cell, Compact, Objective, Preference, Problem, Strict, preferred_values

Terms = Annotated[dict[str, Number], Meta(description="Coefficients by variable name.")]


def _unless_infinite(bound: Number | None, side: int) -> Number | None:
    """Solvers' users write 1e30 for no bound."""
    return None if bound is not None and side * bound >= LARGEST_NUMBER else bound


class Variable(Strict, kw_only=True):
    name: str
    type: Literal["binary", "integer", "continuous"]
    min: Annotated[Number | None, Meta(description="null is no lower bound.")] = 0
    max: Number | None = None

    @property
    def is_binary(self) -> bool:
        low, high = self.bounds()
        return self.type != "continuous" and low is not None and high is not None and low > -1 and high < 2

    def bounds(self) -> tuple[Number | None, Number | None]:
        if self.type == "binary":
            return max(self.min, 0) if self.min else 0, 1 if self.max is None else min(self.max, 1)
        return _unless_infinite(self.min, -1), _unless_infinite(self.max, 1)

    def admits(self, value: Exact) -> bool:
        low, high = self.bounds()
        is_within = (low is None or exact(low) <= value) and (high is None or value <= exact(high))
        return is_within and (self.type == "continuous" or value.denominator == 1)


class LinearObjective(Objective, kw_only=True):
    """Give `expression`, or `terms` and perhaps `constant`."""

    expression: Annotated[str | None, Meta(description='Linear, such as "3 x + 2.5 y - 4".')] = None
    terms: Terms | None = None
    constant: Number = 0


class Constraint(Strict, kw_only=True):
    """min <= sum of terms <= max: the form for programs, and for names that text cannot hold."""

    name: str = ""
    terms: Terms
    min: Number | None = None
    max: Number | None = None


class Values(Strict):
    variables: dict[str, Number]


class Milp(Problem, kw_only=True, tag="milp"):
    """A linear model with binary, integer and continuous variables: whatever the other kinds cannot state.

    Solutions leave out the variables that are 0.
    """

    variables: list[Variable]
    objectives: list[LinearObjective]
    constraints: Annotated[
        list[str | Constraint], Meta(description='Such as "x + y <= 10", "staff: 2 x >= y + 1" or "1 <= x - y <= 4".')
    ] = []  # noqa: RUF012 (msgspec copies it)

    @cached_property
    def reader(self) -> ExpressionReader:
        return ExpressionReader(variable.name for variable in self.variables)

    @cached_property
    def bounds(self) -> list[tuple[Number | None, Number | None]]:
        return [variable.bounds() for variable in self.variables]

    @cached_property
    def linear_objectives(self) -> list[Linear]:
        return [self._objective(objective, f"problem.objectives[{k}]") for k, objective in enumerate(self.objectives)]

    @cached_property
    def rows(self) -> list[Row]:
        return [row if isinstance(row, Row) else self._row(row, i) for i, row in enumerate(self._parsed)]

    @cached_property
    def _parsed(self) -> list[Row | Constraint]:
        """Only text is read here. Making a large model's coefficients exact can wait until it is solved."""
        read = self.reader.constraint
        return [
            read(c, f"problem.constraints[{i}]") if isinstance(c, str) else c for i, c in enumerate(self.constraints)
        ]

    @cached_property
    def fixed(self) -> dict[int, Exact]:
        """The variables that their bounds fix, or that an equation does alone, as Pyomo writes a constant."""
        values = {j: exact(low) for j, (low, high) in enumerate(self.bounds) if low is not None and low == high}
        for i, row in ((i, row) for i, row in enumerate(self._parsed) if len(row.terms) == 1):
            single = row if isinstance(row, Row) else self._row(row, i)
            ((j, coefficient),) = single.terms.items()
            if coefficient and single.low is not None and single.low == single.high:
                values.setdefault(j, Fraction(single.low) / coefficient)
        return {j: value for j, value in values.items() if self.variables[j].admits(value)}

    @cached_property
    def _continuous(self) -> set[int]:
        """Those that are free to move."""
        return {j for j, variable in enumerate(self.variables) if variable.type == "continuous"} - self.fixed.keys()

    def validate(self) -> None:
        super().validate()
        if not self.variables:
            raise InputError("problem.variables: there are none. Declare each variable with a name and a type.")
        require_distinct((variable.name for variable in self.variables), "problem.variables")
        for j, (low, high) in enumerate(self.bounds):
            if low is not None and high is not None and low > high:
                raise InputError(
                    f"problem.variables[{j}]: {quote(self.variables[j].name)} has min {low} above max {high}. "
                    "Correct the bounds: min is 0 unless given, and null removes it."
                )
        require_moderate(chain.from_iterable(self.bounds), "problem.variables")
        for k, objective in enumerate(self.linear_objectives):
            require_moderate([*objective.terms.values(), objective.constant], f"problem.objectives[{k}]")
        names = {variable.name for variable in self.variables}
        for i, row in enumerate(self._parsed):
            bounds = (row.low, row.high) if isinstance(row, Row) else (row.min, row.max)
            if isinstance(row, Constraint) and (bounds == (None, None) or not names.issuperset(row.terms)):
                self._row(row, i)  # this names the fault
            require_moderate([*row.terms.values(), *bounds], f"problem.constraints[{i}]")

    def sizes(self) -> dict[str, int]:
        return {
            "variables": len(self.variables),
            "continuous": sum(variable.type == "continuous" for variable in self.variables),
            "constraints": len(self.constraints),
            "nonzeros": sum(len(row.terms) for row in self._parsed),
        }

    def warnings(self) -> list[str]:
        used = set[object]().union(*(o.terms for o in self.linear_objectives), *(row.terms for row in self._parsed))
        unused = [v.name for j, v in enumerate(self.variables) if j not in used and v.name not in used]
        idle = [f"No objective or constraint uses {listing(unused)}."] if unused else []
        return noise_warnings(self.reader.cleaned) + idle

    def is_continuous(self, terms: Mapping[int, Exact]) -> bool:
        return any(coefficient and j in self._continuous for j, coefficient in terms.items())

    def has_infinite_front(self) -> bool:
        return sum(self.is_continuous(objective.terms) for objective in self.linear_objectives) > 1

    def is_pure_integer(self) -> bool:
        return not self._continuous

    def is_mixed_binary(self) -> bool:
        return all(variable.type == "continuous" or variable.is_binary for variable in self.variables)

    def why_no_alternatives(self) -> str | None:
        return "continuous variables can give a point infinitely many solutions" if self._continuous else None

    def preferring(self, preference: Preference) -> "Milp":
        if preference.expression is not None:
            linear = self.reader.expression(preference.expression, "$.preference.expression")
            require_moderate([*linear.terms.values(), linear.constant], "$.preference.expression")
            objective = LinearObjective(name=PREFERENCE, sense=preference.sense, expression=preference.expression)
        else:
            values = preferred_values(preference, list[Number])
            require_one_each(values, len(self.variables), "variable", "$.preference.values")
            terms = {variable.name: value for variable, value in zip(self.variables, values, strict=True)}
            objective = LinearObjective(name=PREFERENCE, sense=preference.sense, terms=terms)
        return replace(self, objectives=[*self.objectives, objective])

    def named(self, solution: Compact) -> dict[str, Any]:
        used = compress(range(len(solution)), solution)  # passes over the zeros without a step in Python
        return {"variables": {self.variables[j].name: plain(solution[j]) for j in used}}

    def coefficients(self) -> list[list[float]]:
        return [[float(o.terms.get(j, 0)) for j in range(len(self.variables))] for o in self.linear_objectives]

    def front_growth(self) -> float:
        return 0 if self.has_infinite_front() else 2 * sum(variable.type != "continuous" for variable in self.variables)

    def sheet_header(self) -> list[str]:
        return [variable.name for variable in self.variables]

    def sheet_row(self, solution: Compact) -> list[Cell]:
        return [plain(x) if x else 0 for x in solution]

    def _objective(self, objective: LinearObjective, place: str) -> Linear:
        constant = Linear({}, exact(objective.constant))
        if objective.expression is not None and objective.terms is None:
            return self.reader.expression(objective.expression, f"{place}.expression").add(constant, 1)
        if objective.terms is not None and objective.expression is None:
            return Linear(self.exact_terms(objective.terms, place), constant.constant)
        raise InputError(f'{place}: give exactly one of "expression" (such as "3 x + 2 y") and "terms".')

    def _row(self, constraint: Constraint, position: int) -> Row:
        place = f"problem.constraints[{position}]"
        if constraint.min is None and constraint.max is None:
            raise InputError(f'{place}: it has no bound. Give "min", "max" or both.')
        low, high = (None if bound is None else exact(bound) for bound in (constraint.min, constraint.max))
        return Row(
            constraint.name or f"constraint {position + 1}", self.exact_terms(constraint.terms, place), low, high
        )

    def exact_terms(self, terms: dict[str, Number], place: str) -> dict[int, Exact]:
        return dict(zip(self.reader.positions(terms, place), all_exact(terms.values()), strict=True))
