"""The multidimensional knapsack as `tabu` and `scatter` see it: profits to maximise, and the moves that both use."""

from typing import NamedTuple

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.front.tolerances import COST_EPSILON, INTEGRALITY
from solvers.kernels.jit import Bits, Floats, Floats2, Ints, inline, kernel, subroutine
from solvers.kernels.lanes import is_raised
from solvers.mip.heuristics.reduced import ReducedProblem
from solvers.mip.heuristics.search import Search


class Packing(NamedTuple):
    profits: Floats
    weights: Floats2  # by item
    capacities: Floats
    slacks: Floats2  # scratch
    trials: Ints  # scratch


@inline
def fits(weights: Floats, slack: Floats) -> bool:
    row = 0
    while row < len(slack) and weights[row] <= slack[row]:
        row += 1
    return row == len(slack)


@inline
def put(packing: Packing, x: Bits, slack: Floats, item: int, value: int) -> None:
    change, x[item] = value - x[item], value
    for row in range(len(slack)):
        slack[row] -= change * packing.weights[item, row]


@subroutine
def measure_slack(packing: Packing, x: Bits, slack: Floats) -> None:
    for row in range(len(slack)):
        slack[row] = packing.capacities[row]
    for item in range(len(x)):
        for row in range(len(slack) if x[item] else 0):
            slack[row] -= packing.weights[item, row]


@inline
def is_within(slack: Floats) -> bool:
    least = 0.0
    for room in slack:
        least = min(least, room)
    return least == 0


@kernel
def improve(packing: Packing, x: Bits, order: Ints) -> None:
    """Drop items from the end of the order until the rest fit, then add from its start."""
    slack = packing.slacks[0]
    measure_slack(packing, x, slack)
    for rank in range(len(order) - 1, -1, -1):
        if x[order[rank]] and not is_within(slack):
            put(packing, x, slack, order[rank], 0)
    for item in order:
        if not x[item] and packing.profits[item] > 0 and fits(packing.weights[item], slack):
            put(packing, x, slack, item, 1)


@inline
def _refill(packing: Packing, x: Bits, order: Ints, first: int, second: int) -> tuple[float, int]:
    """The gain from removing two items, or one, and adding others in order; and how many of `trials` those are."""
    slack, is_pair, count = packing.slacks[1], second != first, 0
    for row in range(len(slack)):
        slack[row] = packing.slacks[0, row] + packing.weights[first, row] + is_pair * packing.weights[second, row]
    gain = -packing.profits[first] - is_pair * packing.profits[second]
    for item in order:
        if not x[item] and packing.profits[item] > 0 and fits(packing.weights[item], slack):
            gain, packing.trials[count], count = gain + packing.profits[item], item, count + 1
            for row in range(len(slack)):
                slack[row] -= packing.weights[item, row]
    return gain, count


@kernel
def complement(packing: Packing, x: Bits, order: Ints, by_pairs: bool, stop_flag: Ints) -> None:
    """Apply the best removal and refill to a feasible solution, if any gains."""
    measure_slack(packing, x, packing.slacks[0])
    best, best_first, best_second = 0.0, -1, -1
    for first in range(len(x)):
        for second in range(first, (len(x) if by_pairs else first + 1) if x[first] and not is_raised(stop_flag) else 0):
            gain = _refill(packing, x, order, first, second)[0] if x[second] else 0.0
            if gain > best:
                best, best_first, best_second = gain, first, second
    if best_first >= 0:
        for item in packing.trials[: _refill(packing, x, order, best_first, best_second)[1]]:
            x[item] = 1
        x[best_first] = x[best_second] = 0


class Knapsack:
    """The packing, its relaxation, and the variables that probing has fixed."""

    def __init__(self, search: Search) -> None:
        self.search, program = search, search.program
        profits, weights = -search.query.weights @ program.objectives, program.rows.matrix(len(program.lower)).T.copy()
        capacities = program.rows.upper.clip(max=weights.sum(axis=0))
        self.packing = Packing(
            profits, weights, capacities, np.empty((2, len(capacities))), np.empty(len(profits), np.int64)
        )
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self._relaxation = search.relaxation_of(program)
        root = self._relaxation.solve()
        search.report_bound(root.bound)
        self.relaxed = np.zeros(len(profits)) if root.x is None else root.x
        prices = np.ones(len(capacities)) if root.x is None else self._relaxation.row_prices()
        self.efficiency = profits / (weights @ prices + COST_EPSILON)
        self.order = np.argsort(-self.efficiency, kind="stable")
        self.best = np.zeros(len(profits), np.int8)

    def profit(self, x: Bits) -> float:
        return float(self.packing.profits @ x)

    def offer(self, x: Bits) -> bool:
        """Return whether it is the best so far."""
        rows = self.search.program.rows
        is_better = self.profit(x) > self.profit(self.best) and rows.first_violated(x.astype(np.float64)) is None
        if is_better or self.search.incumbent is None:
            self.best = x.copy() if is_better else self.best
            self.search.offer(self.best[None].astype(np.float64))
        return is_better

    def from_face(self, relaxed: Floats, seconds: float, by_pairs: bool) -> Bits:
        """The best solution on a relaxed point's face, improved."""
        reduced = ReducedProblem(self.search, self.search.program, self.search.face_of(relaxed))
        reduced.solve(EMPTY, seconds)
        x = np.floor([relaxed, *reduced.found][-1] + INTEGRALITY).astype(np.int8)
        improve(self.packing, x, self.order)
        complement(self.packing, x, self.order, by_pairs, self.search.stop_flag)
        return x

    def probe(self, item: int) -> tuple[float, Floats | None]:
        """A bound on the profit with the item set against the best solution, and the relaxed point."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[item] = upper[item] = 1 - self.best[item]
        self._relaxation.restrict(lower, upper)
        relaxed = self._relaxation.solve(self.search.query.deadline)
        return -relaxed.bound, relaxed.x

    def fix(self, item: int, value: int) -> None:
        """Call this only if no better solution has the other value."""
        self.lower[item] = self.upper[item] = value

    def report_bound(self) -> None:
        """With what is fixed, the relaxation bounds every better solution."""
        self._relaxation.restrict(self.lower, self.upper)
        self.search.report_bound(min(self._relaxation.solve().bound, -self.profit(self.best)))
