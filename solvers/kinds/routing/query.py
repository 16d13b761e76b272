"""One single-objective problem, and the way in which its findings reach the run's thread."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from schemas.problems.routes import routes_of
from solvers.front.archive import Solutions
from solvers.kernels.jit import Ints, Ints2
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.network import Routes
from solvers.search.endings import Stopped
from solvers.search.run import Run


class Outbox:
    """Any thread may post. Findings are delivered in order, so a solution precedes the bound that rests on it."""

    def __init__(self, model: RoutingModel, run: Run) -> None:
        self.model, self._run = model, run
        self._letters: deque[Callable[[], object]] = deque()

    def post_solutions(self, solutions: Solutions) -> Ints2:
        model = self.model
        if not model.is_exact and any(model.problem.faults_of(routes_of(row)) for row in solutions.tolist()):
            raise Stopped("numerics", "A route misses a limit by less than can be resolved. Round the data.")
        values = model.evaluate(solutions)
        self._letters.append(partial(self._run.offer, values, solutions))
        return values

    def post_bound(self, weights: Ints, bound: int, box: Ints) -> None:
        count = len(self.model.axes)
        cut = weights[None, :count], np.array([bound], np.float64), box[:count]
        self._letters.append(partial(self._run.frontier.cuts.add, *cut))

    def post_count(self, statistic: str, amount: int) -> None:
        self._letters.append(partial(self._run.count, statistic, amount))

    def deliver(self) -> None:
        while self._letters:
            self._letters.popleft()()


@dataclass(eq=False)
class Query:
    """Minimise weights @ y within the box. Only values up to the cutoff matter, and it falls as solutions are found."""

    outbox: Outbox
    weights: Ints
    box: Ints
    cutoff: int
    bound: float = -math.inf

    def report(self, routes: Routes) -> None:
        self.consider(self.outbox.post_solutions(self.outbox.model.solution_of(routes)[None]))

    def consider(self, points: Ints2) -> None:
        count = points.shape[1]
        inside = points[(points <= self.box[:count]).all(axis=1)]
        if len(inside):
            self.cutoff = min(self.cutoff, int((inside @ self.weights[:count]).min()) - 1)

    def raise_bound(self, bound: float) -> None:
        """No solution in the box that is still unreported has a lower value."""
        bound = min(bound, self.cutoff + 1)
        if bound > self.bound:
            self.bound = math.ceil(bound)
            self.outbox.post_bound(self.weights, self.bound, self.box)

    def count(self, statistic: str, amount: int = 1) -> None:
        self.outbox.post_count(statistic, amount)
