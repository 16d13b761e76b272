"""Single-objective questions about a model, and what an oracle finds out about them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from solvers.front.archive import Solutions
from solvers.front.bounds import EMPTY, Evidence
from solvers.kernels.jit import Ints, Ints2


class Findings:
    """Keeps the solutions that a query reports."""

    def __init__(self) -> None:
        self.values: list[Ints] = []
        self.solutions: list[NDArray[Any]] = []

    def __call__(self, values: Ints2, solutions: Solutions) -> None:
        self.values.extend(values)
        self.solutions.extend(solutions)


@dataclass(eq=False)
class Query:
    """Minimise weights @ y over the solutions with y <= box. The scheduler connects the callbacks to the run."""

    weights: Ints
    box: Ints
    start: NDArray[Any] | None = None  # a solution to start from; for an exact oracle, it must lie in the box
    deadline: float = math.inf  # on the monotonic clock
    patience_s: float = math.inf  # the scheduler brings the deadline forward to this long after the query starts
    cutoff: float = EMPTY  # the largest value that is still of interest
    is_optional: bool = False  # an oracle that cannot be exact leaves it unsettled, rather than end the run
    accepts: Evidence = Evidence.WORD  # the weakest evidence on which it may be settled
    zones: Ints2 | None = None  # if given, the task is to find all that is new in these, and the weights only guide
    report: Callable[[Ints2, Solutions], object] = field(default_factory=Findings)  # any feasible solutions
    on_bound: Callable[[float, Evidence], object] = lambda *_: None
    offer_bound: Callable[[Ints, float, Ints], object] = lambda *_: None  # a proven one with other weights or box
    on_doubt: Callable[[str], object] = lambda _: None  # why a bound is only a guess, and what to write
    count: Callable[[str, int], object] = lambda *_: None  # a statistic
    bound: float = field(default=-EMPTY, init=False)  # once settled: the optimum, or past the cutoff
    is_settled: bool = field(default=False, init=False)
    _raised: dict[Evidence, float] = field(default_factory=dict, init=False)
    seconds: float = field(default=0.0, init=False)  # what it took, once it has ended

    def consider(self, points: Ints2) -> None:
        """Lower the cutoff below those of these attained points that lie in the box."""
        if len(inside := points[(points <= self.box).all(axis=1)]):
            self.cutoff = min(self.cutoff, int((inside @ self.weights).min()) - 1)

    def raise_bound(self, bound: float, evidence: Evidence = Evidence.PROOF) -> None:
        """No solution in the box that is within the cutoff and still unreported has a lower value."""
        if evidence <= self.accepts and (bound := min(bound, self.cutoff + 1)) > self._raised.get(evidence, -EMPTY):
            self._raised[evidence] = bound = float(math.ceil(bound))
            self.bound = max(self.bound, bound)
            self.on_bound(bound, evidence)

    def settle(self, optimum: float = EMPTY, evidence: Evidence = Evidence.PROOF) -> None:
        self.is_settled = evidence <= self.accepts
        self.raise_bound(optimum, evidence)


Oracle = Callable[[Query], None]
"""Returns once the query is settled, its deadline passed or the run's stop flag raised; or else raises an Ended."""

Solve = Callable[[Iterable[Query]], None]
"""Answers queries on the run's threads, and gives the run what they find."""
