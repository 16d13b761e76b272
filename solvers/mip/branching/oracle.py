"""Answers queries on a program of whole numbers by the compiled branch and bound, or says that it cannot."""

import math
import time
from collections.abc import Iterator

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Ints
from solvers.mip.branching.proofs import propagate
from solvers.mip.branching.tree import (
    FINISHED,
    IS_WHOLE,
    PAUSED,
)
from solvers.mip.branching.workspace import Workspace
from solvers.mip.program import Program
from solvers.mip.relaxation import finite_bounds
from solvers.mip.rows import LARGEST_EXACT_SUM
from solvers.search.queries import Query


class BranchingOracle:
    """Every sum is exact in floats, so the tree checks its own solutions."""

    def __init__(self, program: Program, stop_flag: Ints) -> None:
        self._program, self._stop_flag = program, stop_flag
        self._bounds = finite_bounds(program, np.full(len(program.units), UNBOUNDED))
        self._space = Workspace(program, np.ones(len(program.lower)))
        self._space.tree.state[IS_WHOLE] = True

    def minimise(self, query: Query, deadline: float) -> bool:
        """Return whether the query was settled. If not, its start is the best solution found."""
        for _ in self.slices(query):
            if self._stop_flag[0] or time.monotonic() > deadline:
                break
        return query.is_settled

    def slices(self, query: Query) -> Iterator[None]:
        """Search for a moment at a time. In between, the query's cutoff may be lowered."""
        program, space, tree = self._program, self._space, self._space.tree
        costs = query.weights @ program.objectives
        best = min(query.cutoff + 1, EMPTY if query.start is None else float(costs @ query.start))
        status = PAUSED if self._bound_variables(query, best) else FINISHED
        if status == PAUSED and not self._start(query, costs, best):
            return
        while status == PAUSED:
            status = space.advance(self._stop_flag)
            if len(found := space.take_incumbents()):
                query.report(program.evaluate(found), found)
                query.start, best = found[-1], float(costs @ found[-1])
            if status == PAUSED:
                if math.isfinite(waiting := space.least_waiting() / tree.cutoff[1]):
                    query.raise_bound(min(waiting, best))
                yield
                best = min(best, query.cutoff + 1)
                tree.cutoff[0] = min(tree.cutoff[0], (best - 1) * tree.cutoff[1])
        if status == FINISHED:
            query.settle(best)

    def _bound_variables(self, query: Query, best: float) -> bool:
        """Set the root's bounds. Return False if they leave no solution better than the best."""
        lower, upper = self._space.root.lower, self._space.root.upper
        box = np.where(query.box < UNBOUNDED, query.box, np.inf)
        if best < EMPTY and np.count_nonzero(query.weights) == 1:
            box[query.weights.argmax()] = min(box[query.weights.argmax()], math.ceil(best / query.weights.max()) - 1)
        self._space.set_bounds(*self._bounds, box)
        propagate(self._space.exact, lower, upper)
        return bool((lower[:-1] <= upper[:-1]).all())

    def _start(self, query: Query, costs: Floats, best: float) -> bool:
        """Set up the root. Return False if its numbers are too large for sums to be exact."""
        space, count = self._space, len(query.weights)
        if space.reach().max(initial=0) >= LARGEST_EXACT_SUM:
            return False
        step = space.start(costs, abs(costs))
        sizes = space.exact.sizes[:-1] / space.scales
        if max(sizes.max(), query.weights @ sizes[-count:]) >= LARGEST_EXACT_SUM:
            return False
        most_wanted = float(query.weights @ (space.root.upper[-1 - count : -1] / space.scales[-count:]))
        space.tree.cutoff[:] = step * min(best - 1, most_wanted), step
        return True
