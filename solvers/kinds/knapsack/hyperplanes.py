"""The solutions of a knapsack with a given number of items. Their relaxation is much tighter than the whole one."""

from collections.abc import Iterator

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.front.tolerances import NEGLIGIBLE_COST, WEIGHT_EPSILON
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Bits, Bits2, Ints
from solvers.kinds.knapsack.model import Capacities, KnapsackModel
from solvers.kinds.knapsack.prices import BASE, PRICES, SHIFT
from solvers.kinds.knapsack.slabs import KnapsackLister
from solvers.kinds.knapsack.swaps import IS_FOUND, Singles, new_walk, take_steps
from solvers.mip.branching.oracle import BranchingOracle
from solvers.mip.program import Program
from solvers.mip.rows import Rows
from solvers.search.queries import Findings, Query

SMALLEST_CORE = 28
DISAGREEMENT = 0.7
NOISE = 0.6  # on the ranking of the items, so that no two walks have the same core


class Hyperplane:
    """The solutions with `least` to `most` items, under one weighted sum. `bound` rises as the proof goes on."""

    def __init__(self, model: KnapsackModel, weights: Ints, least: int, most: int, stop_flag: Ints) -> None:
        self.least, self.most, self._stop_flag = least, most, stop_flag
        rows, limits, margins = self._capacities = model.capacities
        ones = np.ones((model.size, 1), np.int64)
        rows = np.hstack([rows, ones, -ones])
        self._counted = Capacities(rows, np.append(limits, [most, -least]), np.append(margins, [0, 0]))
        lister = KnapsackLister(model, self._counted)
        optima = lister.optimise(weights[None], np.zeros(1, np.int64))
        self._state, self._costs = optima.states[0], weights @ model.costs
        self._reduced = lister.reduced_costs(weights, self._state)
        self.bound = self.first_bound = float(optima.bounds[0])
        self.greedy = optima.solutions[optima.is_feasible]
        self.count = float(np.mean([(self._reduced <= sign * self._near_zero).sum() for sign in (-1, 1)]))
        self._best = EMPTY
        self._proof: Iterator[Bits2] | None = None
        self.is_stuck = False  # the branch and bound gave up

    def walk(self, work: int, random: np.random.Generator, guide: Bits | None = None) -> Bits2:
        """One tabu walk on a random core. Return its best feasible solution, if it met any."""
        rows, limits, margins = self._capacities
        size = min(int(SMALLEST_CORE + len(limits) * random.uniform(0.8, 1.5) + random.exponential(6)), len(rows))
        noisy = self._reduced + self._near_zero * random.normal(size=len(rows))
        noisy *= random.lognormal(0, NOISE, len(rows))
        if guide is not None:  # the core gathers where the guide and the relaxation disagree, or doubt
            noisy = np.where(guide, -1, 1) * np.where(guide == (noisy < 0), abs(noisy), abs(noisy) * DISAGREEMENT)
        order = np.argsort(noisy)
        packed = np.zeros(len(rows), np.bool_)
        packed[order[: self.least]] = True
        first = min(max(self.least - size // 2, 0), len(rows) - size)
        core = order[first : first + size]
        is_inside, packed[core] = packed[core], False
        walk = new_walk(
            self._costs[core], rows[core], limits - margins - packed @ rows, self._row_scales(random), is_inside, random
        )
        take_steps(walk, work // (size * size * (len(limits) + 4)) + 50, self._stop_flag)
        packed[core[walk.best]] = True
        return packed[None][: walk.state[IS_FOUND]].astype(np.int8)

    def prove(self, best: float) -> Bits2:
        """Branch for a moment, in search of a solution that costs less than the best. Return those that it finds."""
        self._proof = self._proof or self._branch(best)
        self._best = best
        return next(self._proof)

    @property
    def _near_zero(self) -> float:
        """A reduced cost this small is a rounded zero."""
        return NEGLIGIBLE_COST * float(abs(self._reduced).mean()) + 1

    def _row_scales(self, random: np.random.Generator) -> Singles:
        """Overloads count by their rows' prices, and some way besides, so that a row with no price counts too."""
        sizes = abs(self._capacities.weights).mean(axis=0).clip(min=WEIGHT_EPSILON)
        worth = self._state[PRICES:-2] * sizes
        return ((worth / (worth.mean() or 1) + random.uniform(0.3, 2)) / sizes).astype(np.float32)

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
