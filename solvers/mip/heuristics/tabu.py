"""Method `tabu`: variables are fixed by probing, a table of a small core's subsets completes every move exactly."""

from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Bits, Floats, Floats2, Ints, inline, kernel
from solvers.kernels.lanes import is_raised
from solvers.mip.heuristics.packing import Knapsack, Packing, complement, fits, improve, measure_slack, put
from solvers.mip.heuristics.search import Search, run_heuristic

CORE_SIZES = ((10, 15), (25, 14), (50, 13))  # by the number of rows; beyond these, 12
ELITE_SIZE = 10
ITERATIONS_PER_ITEM, FEWEST_ITERATIONS, MOST_ITERATIONS = 10, 1000, 5000


class Table(NamedTuple):
    """The core's feasible subsets, most profitable first."""

    profits: Floats
    weights: Floats2
    masks: Ints


class Memory(NamedTuple):
    movable: Ints
    tabu_until: Ints
    frequencies: Floats
    best_outside: Bits  # the best assignment outside the core since the last call
    clock: Ints


@inline
def _completion(table: Table, slack: Floats, needed: float) -> int:
    """The first subset that fits and earns more than is needed, or -1."""
    for entry in range(len(table.profits)):
        if table.profits[entry] <= needed:
            break
        if fits(table.weights[entry], slack):
            return entry
    return -1


@kernel
def _take_steps(
    packing: Packing, table: Table, memory: Memory, y: Bits, record: float, count: int, stop_flag: Ints
) -> int:
    """Flip the best item outside the core, `count` times or until the record falls. Return the best's completion."""
    slack, profit, best, best_entry = packing.slacks[0], 0.0, -np.inf, -1
    measure_slack(packing, y, slack)
    for item in range(len(y)):
        profit += y[item] * packing.profits[item]
    for _ in range(count):
        memory.clock[0] += 1
        chosen, chosen_entry, value = -1, -1, -np.inf
        for item in memory.movable:
            if y[item] or fits(packing.weights[item], slack):
                outside = profit + (1 - 2 * y[item]) * packing.profits[item]
                needed = max(value, record) if memory.tabu_until[item] > memory.clock[0] else value
                put(packing, y, slack, item, 1 - y[item])
                entry = _completion(table, slack, needed - outside)
                put(packing, y, slack, item, 1 - y[item])
                if entry >= 0:
                    chosen, chosen_entry, value = item, entry, outside + table.profits[entry]
        if chosen < 0 or is_raised(stop_flag):
            break
        profit += (1 - 2 * y[chosen]) * packing.profits[chosen]
        put(packing, y, slack, chosen, 1 - y[chosen])
        memory.tabu_until[chosen] = memory.clock[0] + len(slack) + 1
        memory.frequencies[chosen] += y[chosen]
        if value > best:
            best, best_entry = value, chosen_entry
            for item in range(len(y)):
                memory.best_outside[item] = y[item]
        if value > record:
            break
    return best_entry


class _Tabu:
    def __init__(self, search: Search) -> None:
        self._search, self._knapsack = search, Knapsack(search)
        self._packing = self._knapsack.packing
        self._row_count = max(len(self._packing.capacities), 1)
        self._core_size = next((size for rows, size in CORE_SIZES if self._row_count <= rows), 12)
        self._greed = 1.0

    def run(self) -> None:
        knapsack = self._knapsack
        knapsack.offer(knapsack.from_face(knapsack.relaxed, self._search.face_s, by_pairs=True))
        has_improved = True
        while has_improved and not self._search.is_over:
            while (outside := self._reduce()) is None:
                continue
            has_improved = bool(len(outside)) and self._walk(outside)

    def _reduce(self) -> Ints | None:
        """Choose the core, and fix what probing can. Return the free items outside it, or None if any was fixed."""
        knapsack, search = self._knapsack, self._search
        free, reference = np.flatnonzero(knapsack.lower < knapsack.upper), knapsack.best.copy()
        bounds = np.array([np.inf if search.is_over else knapsack.probe(item)[0] for item in free.tolist()], np.float64)
        ranked = np.argsort(-bounds, kind="stable")
        inner, outer = np.split(ranked, [self._core_size])
        self._core, outside, bounds = free[inner], free[outer], bounds[outer]
        self._table = self._subsets()
        y = reference.copy()
        y[self._core] = 0
        fitting = (self._table.weights <= self._packing.capacities - y @ self._packing.weights).all(axis=1)
        knapsack.offer(self._completed(y, int(fitting.argmax())))
        # A better solution differs from the reference outside the core, if the table's sums are exact.
        if search.program.rows.is_whole.all():
            search.report_bound(-max(bounds.max(initial=-np.inf), knapsack.profit(knapsack.best)))
        is_settled = bounds <= knapsack.profit(knapsack.best)
        for item in outside[is_settled]:
            knapsack.fix(item, reference[item])
        if search.is_over or not is_settled.any():
            return outside[: 0 if search.is_over else None]
        knapsack.report_bound()
        return None

    def _subsets(self) -> Table:
        packing = self._packing
        profits, weights, masks = np.zeros(1), np.zeros((1, len(packing.capacities))), np.zeros(1, np.int64)
        for bit, item in enumerate(self._core):
            kept = (weights + packing.weights[item] <= packing.capacities).all(axis=1)
            profits = np.concatenate([profits, profits[kept] + packing.profits[item]])
            weights = np.concatenate([weights, weights[kept] + packing.weights[item]])
            masks = np.concatenate([masks, masks[kept] | 1 << bit])
        order = np.argsort(-profits, kind="stable")
        return Table(profits[order], weights[order], masks[order])

    def _completed(self, y: Bits, entry: int) -> Bits:
        x = y.copy()
        x[self._core] = self._table.masks[entry] >> np.arange(len(self._core)) & 1
        return x

    def _walk(self, outside: Ints) -> bool:
        knapsack, search, size = self._knapsack, self._search, len(self._packing.profits)
        memory = Memory(
            outside, np.zeros(size, np.int64), np.zeros(size), np.zeros(size, np.int8), np.zeros(1, np.int64)
        )
        budget = search.iterations or min(max(ITERATIONS_PER_ITEM * len(outside), FEWEST_ITERATIONS), MOST_ITERATIONS)
        y, start, failures = knapsack.best.copy(), knapsack.profit(knapsack.best), 0
        elite: list[Bits] = []
        while memory.clock[0] < budget and not search.is_over:
            y[self._core] = 0
            record, patience = knapsack.profit(knapsack.best), max(size // self._row_count, 1)
            if (entry := _take_steps(self._packing, self._table, memory, y, record, patience, search.stop_flag)) >= 0:
                elite = sorted([*elite, self._completed(memory.best_outside, entry)], key=knapsack.profit)[-ELITE_SIZE:]
            if elite:
                intensified = elite.pop()
                knapsack.offer(intensified)
                complement(self._packing, intensified, knapsack.order, True, search.stop_flag)
                knapsack.offer(intensified)
            failures = 0 if knapsack.profit(knapsack.best) > record else failures + 1
            if failures >= max(5, self._row_count // 2):
                y, failures = self._diversified(memory), 0
        return knapsack.profit(knapsack.best) > start

    def _diversified(self, memory: Memory) -> Bits:
        """Fill an empty knapsack with items that are efficient, and ever more with those rarely chosen."""
        knapsack, self._greed = self._knapsack, self._greed - 0.1 if self._greed > 0.05 else 0.5
        efficiency = np.argsort(np.argsort(knapsack.efficiency)) / len(knapsack.efficiency)
        scores = self._greed * efficiency - (1 - self._greed) * memory.frequencies / (memory.frequencies.max() or 1)
        y = knapsack.lower.astype(np.int8)
        improve(self._packing, y, memory.movable[np.argsort(-scores[memory.movable], kind="stable")])
        return y


solve = partial(run_heuristic, lambda search: _Tabu(search).run())
