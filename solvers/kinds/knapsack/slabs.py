"""Method `slabs` for knapsacks."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.kernels.jit import Bits, Bits2, Floats, Floats2, Indices2, Ints, Ints2
from solvers.kernels.lanes import padded
from solvers.kernels.threads import per_thread
from solvers.kinds.knapsack.flips import empty_workspace, list_subsets, offer_neighbours
from solvers.kinds.knapsack.model import Capacities, KnapsackModel
from solvers.kinds.knapsack.prices import BASE, PRICES, SHIFT, Items, Simplex, empty_ranking, price_all
from solvers.mip.branching.simplex import Basis, empty_basis, empty_candidates, start_basis
from solvers.mip.exact.zones import explain_emptiness
from solvers.mip.program import Program
from solvers.mip.rows import unit_scales
from solvers.search.run import Run
from solvers.slabs.engine import SlabSearch
from solvers.slabs.lister import Optima, Slabs
from solvers.slabs.sink import Sink

NO_BOUND = 1e30


def solve(model: KnapsackModel, run: Run) -> None:
    SlabSearch(KnapsackLister(model), run).search()
    explain_emptiness(model, run)


class KnapsackLister:
    def __init__(self, model: KnapsackModel, capacities: Capacities | None = None) -> None:
        self._model, self.reach, self.size = model, model.reach, model.size
        capacities = capacities or model.capacities
        weights, limits, _ = capacities
        row_reach = abs(weights).sum(axis=0) + abs(limits)
        self._items = Items(padded(model.costs.T), capacities, np.concatenate([model.reach, row_reach]))
        matrix = np.vstack([weights.T, model.costs]).astype(np.float64)
        self._scales = unit_scales(abs(matrix).max(axis=1))
        self._matrix = matrix * self._scales[:, None]
        lanes = self._items.costs.shape[1]
        self._workspace = per_thread(lambda: empty_workspace(empty_ranking(model.size, len(limits)), lanes))

    def optimise(self, weights: Ints2, stop_flag: Ints) -> Optima:
        states = np.empty((len(weights), PRICES + len(self._items.capacities.limits)), np.int64)
        solutions, is_feasible = np.empty((len(weights), self.size), np.int8), np.empty(len(weights), np.bool_)
        simplex = Simplex(self._first_basis(), empty_candidates(self.size), self._scales, np.empty(len(self.reach)))
        ranking = empty_ranking(self.size, len(self._items.capacities.limits))
        count = price_all(self._items, simplex, ranking, weights, states, solutions, is_feasible, stop_flag)
        states, solutions = states[:count], solutions[:count]
        bounds = -(-states[:, BASE] >> states[:, SHIFT])
        return Optima(bounds, states, self._model.evaluate(solutions), solutions, is_feasible[:count])

    def list_slabs(self, slabs: Slabs, sink: Sink) -> None:
        list_subsets(self._items, slabs, sink, self._workspace())

    def list_neighbours(self, solutions: Bits2, sink: Sink) -> None:
        offer_neighbours(self._items, solutions, sink, self._workspace())

    def solutions_of(self, listed: Indices2) -> Bits2:
        return listed.astype(np.int8)

    def reduced_costs(self, weights: Ints, state: Ints) -> Ints:
        return (weights @ self._model.costs << int(state[SHIFT])) + self._items.capacities.weights @ state[PRICES:]

    def restrict(self, weights: Ints, state: Ints, depth: int) -> "_Fixed":
        model, shift, reduced = self._model, int(state[SHIFT]), self.reduced_costs(weights, state)
        is_free = abs(reduced) >> shift <= depth + 1
        lower, upper = (reduced < 0) & ~is_free, (reduced < 0) | is_free
        return _Fixed(model, replace(model.program, lower=lower.astype(float), upper=upper.astype(float)).counted())

    def _first_basis(self) -> Basis:
        limits, basis = self._items.capacities.limits, empty_basis(*self._matrix.shape)
        rows = slice(self.size, self.size + len(limits))
        basis.lower[:], basis.upper[:] = -NO_BOUND, NO_BOUND
        basis.lower[: self.size], basis.upper[: self.size] = 0, 1
        basis.upper[rows] = limits * self._scales[: len(limits)]
        basis.lower[rows] = np.minimum(self._matrix[: len(limits)].clip(max=0).sum(axis=1), basis.upper[rows]) - 1
        start_basis(basis, self._matrix, np.zeros(self.size))
        return basis


@dataclass
class _Fixed:
    """The knapsack with the items fixed that a slab cannot flip, and a last variable that counts the packed ones.

    Where values follow the weights or mirror each other, one branch on that count does what thousands on items cannot.
    """

    model: KnapsackModel
    program: Program

    def solutions_of(self, variables: Floats2) -> Bits2:
        return self.model.solutions_of(variables[:, :-1])

    def variables_of(self, solution: Bits) -> Floats:
        return np.append(self.model.variables_of(solution), solution.sum())
