"""What is asked of every kind, for the questions that follow a front."""

from collections.abc import Callable, Container, Iterator, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from schemas.errors import InputError
from schemas.explaining import Contribution, Relaxation, Usage
from schemas.problems.base import Compact, Problem
from solvers.judging.base import Judge
from solvers.rational.elastic import Elastic

P = TypeVar("P", bound=Problem)
Keys = NDArray[np.int64]
Solutions = NDArray[Any]
"""Compact solutions, one in each row. Where they differ in length, the shorter ones are padded with -1."""
Part = dict[str, Any]
"""Some of a solution, in its public form."""
Search = Callable[[Problem], Compact | None]
"""A best solution of a problem, or None if it is proven infeasible. It raises OutOfTime if it finds neither."""

CHANGES = "changes"


class OutOfTime(Exception):
    pass


class Taken(NamedTuple):
    """One entry for each decision of each solution that is not 0."""

    plans: Keys  # the solution's row
    keys: Keys
    amounts: NDArray[np.float64]


class Decisions(Generic[P]):
    """A problem's solutions as sets of decisions, and the problems that ask "what if?" of it.

    A decision has a key of at least 0, and words in which users know it. A problem is never changed in place.
    """

    def __init__(self, judge: Judge[P]) -> None:
        self.judge, self.problem = judge, judge.problem

    def taken(self, solutions: Solutions) -> Taken:
        raise NotImplementedError

    def words(self, keys: Sequence[int]) -> list[str]:
        """Such as `Drains`, `Anna: Pump` or `opened[W7]`."""
        raise NotImplementedError

    def choices(self) -> Keys:
        """In rising order, the decisions of which it is worth saying that no plan takes them."""
        raise NotImplementedError

    def is_quantity(self, keys: Keys) -> NDArray[np.bool_]:
        return np.zeros(len(keys), np.bool_)

    def restricted(self, part: Part, is_kept: bool) -> P:
        """The problem whose solutions have all of the part, or none of it.

        Under "decisions", the part may list some in words. Faults are reported at `place_of(is_kept)`.
        """
        raise NotImplementedError

    def extended(self, constraints: list[Any]) -> P:
        """With more constraints."""
        raise InputError(
            f'$.add: the kind {self.problem.kind()} has no list of constraints. Use "change", "keep" or "avoid".'
        )

    def anchored(self, plan: Part) -> P:
        """With a last objective, CHANGES: how many decisions differ from those of a whole solution.

        That solution is of the problem before a change, and need not be feasible in this one.
        """
        raise InputError(f"$.stay_close: the kind {self.problem.kind()} has no room for another objective.")

    def carried(self, earlier: P, solutions: Solutions) -> Solutions:
        """Those solutions of an earlier problem of this kind that are feasible in this one, laid out for this one.

        A search trusts them, so one in doubt must be left out.
        """
        raise NotImplementedError

    def drafts(self, earlier: P, solutions: Solutions) -> Solutions:
        """For a method that can mend them: all the solutions, feasible or not, with NaN for whatever is new."""
        return solutions[:0]

    def usages(self, solution: Compact) -> list[Usage]:
        """The limits that users have stated, tight or not."""
        return []

    def has_amounts(self) -> bool:
        """Whether some decisions are continuous, and so could use one more unit of a limit while the others stay."""
        return False

    def stretched(self, constraints: Container[str]) -> Elastic:
        """If it has amounts: the program in which those of the usages with these names may be exceeded by one unit."""
        raise NotImplementedError

    def breakdown(self, solution: Compact) -> list[Contribution]:
        return []

    def repairs(self, search: Search) -> Iterator[list[Relaxation]]:
        """Ways to make an infeasible problem feasible, the least first. In each, nothing is relaxed without need."""
        return iter(())


def place_of(is_kept: bool) -> str:
    return "$.keep" if is_kept else "$.avoid"
