"""The solutions of a knapsack with a given number of items. Their relaxation is much tighter than the whole one."""

from collections.abc import Iterator

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.front.tolerances import NEGLIGIBLE_COST
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Bits2, Ints
from solvers.kinds.knapsack.model import Capacities, KnapsackModel
from solvers.kinds.knapsack.prices import BASE, SHIFT
from solvers.kinds.knapsack.slabs import KnapsackLister
from solvers.mip.branching.oracle import BranchingOracle
from solvers.mip.program import Program
from solvers.mip.rows import Rows
from solvers.search.queries import Findings, Query


class Hyperplane:
    """The solutions with `least` to `most` items, for one objective. `bound` rises as the proof goes on."""

    def __init__(self, model: KnapsackModel, least: int, most: int, stop_flag: Ints) -> None:
        self._stop_flag = stop_flag
        rows, limits, margins = model.capacities
        ones = np.ones((model.size, 1), np.int64)
        rows = np.hstack([rows, ones, -ones])
        self._counted = Capacities(rows, np.append(limits, [most, -least]), np.append(margins, [0, 0]))
        lister, weights = KnapsackLister(model, self._counted), np.ones(1, np.int64)
        optima = lister.optimise(weights[None], np.zeros(1, np.int64))
        self._state, self._costs = optima.states[0], model.costs[0]
        self._reduced = lister.reduced_costs(weights, self._state)
        self.bound = float(optima.bounds[0])
        self.greedy = optima.solutions[optima.is_feasible]
        near_zero = NEGLIGIBLE_COST * float(abs(self._reduced).mean()) + 1
        self.count = float(np.mean([(self._reduced <= sign * near_zero).sum() for sign in (-1, 1)]))
        self._best = EMPTY
        self._proof: Iterator[Bits2] | None = None
        self.is_stuck = False  # the branch and bound gave up

    def prove(self, best: float) -> Bits2:
        """Branch for a moment, in search of a solution that costs less than the best. Return those that it finds."""
        self._proof = self._proof or self._branch(best)
        self._best = best
        return next(self._proof)

    def _branch(self, best: float) -> Iterator[Bits2]:
        rows, limits, _ = self._counted
        room = np.inf if best >= EMPTY else (int(best) - 1 << int(self._state[SHIFT])) - int(self._state[BASE])
        is_free = abs(self._reduced) <= min(room, 2**62)
        is_free[abs(self._reduced).argmin()] = True
        fixed = ((self._reduced < 0) & ~is_free).astype(np.int8)
        constant, findings = float(self._costs @ fixed), Findings()
        program = Program.binary(Rows.at_most(rows[is_free].T, limits - fixed @ rows), self._costs[None, is_free] + 0.0)
        query = Query(np.ones(1, np.int64), np.full(1, UNBOUNDED), report=findings)
        slices, is_going = BranchingOracle(program, self._stop_flag).slices(query), True
        while True:
            query.cutoff = self._best - constant - 1
            is_going = is_going and next(slices, False) is None
            self.bound = max(self.bound, min(query.bound + constant, best))
            self.is_stuck = not is_going and not query.is_settled
            found = np.tile(fixed, (len(findings.solutions), 1))
            found[:, is_free] = np.reshape(findings.solutions, (len(found), is_free.sum()))
            findings.solutions.clear()
            yield found
