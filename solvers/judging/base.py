"""What is asked of every kind's judge."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from msgspec import Struct

from schemas.errors import InputError, quote
from schemas.expressions import Row
from schemas.numbers import Exact, Number, plain
from schemas.problems.base import Compact, Problem, Table
from solvers.front.decimals import whole_costs

P = TypeVar("P", bound=Problem)


class Assessment(Struct):
    """A user's own solution, measured. It has no values if it is too broken for them to mean anything."""

    values: list[Number] | None
    violations: list[str]
    details: list[Table] = []
    leeway: list[float] = []  # for each objective, what it may owe to meeting a constraint only within the tolerance


class Judge(Generic[P]):
    """Measures and explains a problem's solutions from its own data, apart from any solver."""

    has_plans = False  # whether users say how a solution is to be shown

    def __init__(self, problem: P) -> None:
        self.problem = problem

    def explain(self, solution: Compact) -> list[Table]:
        raise NotImplementedError

    def plan(self, solution: Compact, may_pivot: bool) -> list[Table]:
        """The part of the explanation that the user has asked for. Unpivoted, all plans have like columns."""
        return self.explain(solution)

    def constraint_rows(self, solution: Compact, names: list[str]) -> list[Table]:
        """For a kind whose explanation only sums its constraints up."""
        raise InputError(f"$.constraints: only a model takes this. A {self.problem.kind()}'s are all in details.")

    def assess(self, solution: dict[str, Any]) -> Assessment:
        """Measure a solution in its public form. Raise InputError if it is malformed, or names what is not there."""
        raise NotImplementedError

    def values_at(self, solution: Compact) -> list[Number] | None:
        return self.assess(self.problem.named(solution)).values

    def warnings(self) -> list[str]:
        """The problem's own, after those that it takes trial solutions to see."""
        return self.problem.warnings()

    def exactness_warnings(self) -> list[str]:
        """Where the numbers stand in the way of a proof, and what to write instead."""
        sums = zip(self.problem.criteria(), self.problem.sums(), strict=False)
        costs = (whole_costs(o, np.nan_to_num(np.array(entries, np.float64)), terms) for o, (entries, terms) in sums)
        return [f"The result will be approximate. {cost.advice}" for cost in costs if cost.advice]

    def precision(self, values: Sequence[Number]) -> list[float]:
        """For each objective, the difference from such a value that is too small for the solver to tell."""
        return [0.0] * len(values)

    def narrowed_to(self, solution: dict[str, Any]) -> P:
        """The problem whose solutions this one competes with, if that is not the whole of this problem."""
        return self.problem


def breach(row: Row, activity: Exact) -> str:
    limit, side = (row.low, "least") if row.low is not None and activity < row.low else (row.high, "most")
    return f"{quote(row.name)} comes to {beside(activity, limit or 0)}, but must be at {side} {plain(limit or 0)}."


def beside(amount: Exact, limit: Exact) -> str:
    """An amount that misses a limit, in a form that shows it."""
    return (
        f"a last digit {'over' if amount > limit else 'under'} {plain(limit)}"
        if float(amount) == float(limit)
        else str(plain(amount))
    )
