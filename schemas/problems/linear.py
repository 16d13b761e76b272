"""What the solvers of linear programs see of a problem, whether it was written as one or compiled to one."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Literal

from msgspec import Meta

from schemas.expressions import Linear, Row
from schemas.numbers import LARGEST_NUMBER, Exact, Number, exact
from schemas.problems.base import Problem, Strict

VariableType = Literal["binary", "integer", "continuous"]


def _unless_infinite(bound: Number | None, side: int) -> Number | None:
    """Solvers' users write 1e30 for no bound."""
    return None if bound is not None and side * bound >= LARGEST_NUMBER else bound


class Variable(Strict, kw_only=True):
    name: str
    type: VariableType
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


class LinearProblem(Problem, kw_only=True):
    """A compact solution holds each variable's value, in the order of `variables`."""

    variables: list[Variable]

    @cached_property
    def linear_objectives(self) -> list[Linear]:
        raise NotImplementedError

    @cached_property
    def rows(self) -> list[Row]:
        raise NotImplementedError

    def row_lengths(self) -> list[int]:
        """Like `single_rows`, this spares a large problem the making of every row."""
        raise NotImplementedError

    def single_rows(self) -> Iterator[Row]:
        """Those with one variable."""
        raise NotImplementedError

    def is_as_written(self) -> bool:
        """Whether its variables, bounds and rows are all the user's own."""
        return True

    @cached_property
    def bounds(self) -> list[tuple[Number | None, Number | None]]:
        return [variable.bounds() for variable in self.variables]

    @cached_property
    def fixed(self) -> dict[int, Exact]:
        """The variables that their bounds fix, or that an equation does alone, as Pyomo writes a constant."""
        values = {j: exact(low) for j, (low, high) in enumerate(self.bounds) if low is not None and low == high}
        for single in self.single_rows():
            ((j, coefficient),) = single.terms.items()
            if coefficient and single.low is not None and single.low == single.high:
                values.setdefault(j, Fraction(single.low) / coefficient)
        return {j: value for j, value in values.items() if self.variables[j].admits(value)}

    @cached_property
    def _continuous(self) -> set[int]:
        """Those that are free to move."""
        return {j for j, variable in enumerate(self.variables) if variable.type == "continuous"} - self.fixed.keys()

    def sizes(self) -> dict[str, int]:
        lengths = self.row_lengths()
        return {
            "variables": len(self.variables),
            "continuous": sum(variable.type == "continuous" for variable in self.variables),
            "constraints": len(lengths),
            "nonzeros": sum(lengths),
        }

    def is_continuous(self, terms: Mapping[int, Exact]) -> bool:
        return any(coefficient and j in self._continuous for j, coefficient in terms.items())

    def has_infinite_front(self) -> bool:
        return sum(self.is_continuous(objective.terms) for objective in self.linear_objectives) > 1

    def is_pure_integer(self) -> bool:
        return not self._continuous

    def is_pure_continuous(self) -> bool:
        return len(self._continuous) + len(self.fixed) == len(self.variables)

    def is_mixed_binary(self) -> bool:
        return all(variable.type == "continuous" or variable.is_binary for variable in self.variables)

    def why_no_alternatives(self) -> str | None:
        return "continuous variables can give a point infinitely many solutions" if self._continuous else None

    def coefficients(self) -> list[list[float]]:
        return [[float(o.terms.get(j, 0)) for j in range(len(self.variables))] for o in self.linear_objectives]

    def front_growth(self) -> float:
        return 0 if self.has_infinite_front() else 2 * sum(variable.type != "continuous" for variable in self.variables)
