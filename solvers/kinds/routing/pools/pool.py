"""The integer master: the best solution that a pool of routes holds."""

import math
from collections.abc import Generator

import numpy as np

from solvers.kernels.jit import Ints
from solvers.kinds.routing.master.rows import FLEET, MasterRows
from solvers.kinds.routing.networks.routes import Routes
from solvers.kinds.routing.pools import tree
from solvers.kinds.routing.pools.simplex import Pool
from solvers.search.queries import Query

WORK_PER_STEP = 200_000
STACK_ENTRIES = 2**25
FIRST_GAIN = 4.0  # hopeful, so that each branch gets tried


class PoolSearch:
    """Remembers from one pool to the next which branches have paid."""

    def __init__(self, counts: int, stop_flag: Ints) -> None:
        """So many rows at most count something, and can be branched on."""
        self._stop_flag, self._gains = stop_flag, np.full((counts, counts, 2), FIRST_GAIN)
        self._gains[np.arange(counts), np.arange(counts)] *= 4

    def search(
        self, routes: Routes, rows: MasterRows, query: Query, ceiling: float = math.inf, steps: float = math.inf
    ) -> Generator[None, None, bool]:
        """Report ever better solutions up to the ceiling. Return whether the pool is proven to hold no better one."""
        columns, order = rows.columns(routes), np.arange(len(routes), dtype=np.int32)
        reduced, rates = np.zeros((2, len(routes)))
        costs, reach = rows.costs(columns), rows.reach * rows.unit
        pool = Pool(columns, costs, order, order.copy(), reduced, rates, reach, rows.model.size, rows.layout.stops)
        stack, status = self.root(pool, rows), tree.PAUSED
        while status in (tree.PAUSED, tree.FOUND) and steps > 0:
            status = tree.search(pool, stack, min(ceiling, query.cutoff) * rows.unit, WORK_PER_STEP, self._stop_flag)
            if status == tree.FOUND:
                values, solutions = rows.model.checked(routes[stack.chosen[: stack.state[tree.CHOSEN]]])
                query.report(values, solutions)
                query.consider(values)
            elif status == tree.PAUSED:
                steps -= 1
                yield
        query.count("nodes", int(stack.state[tree.NODES]))
        return status == tree.EXHAUSTED

    def root(self, pool: Pool, rows: MasterRows) -> tree.PoolTree:
        height, count = len(rows), len(pool.costs)
        depth = max(min(8 * height, STACK_ENTRIES // height**2), 2)
        stack = tree.PoolTree(
            inverses=np.empty((depth, height, height)),
            basics=np.empty((depth, height), np.int64),
            vectors=np.empty((depth, tree.UPPER + 1, height)),
            marks=np.empty((depth, tree.SIDE + 1), np.int64),
            levels=np.empty((depth, 2)),
            state=np.zeros(3, np.int64),
            chosen=np.empty(height, np.int64),
            together=np.empty(self._gains.shape[:2]),
            gains=self._gains,
            scratch=np.empty(height),
        )
        inverse, vectors = stack.inverses[0], stack.vectors[0]
        inverse[:], stack.basics[0], vectors[:] = -np.eye(height), count + np.arange(height), 0
        vectors[tree.LOWER], vectors[tree.UPPER] = rows.lower, rows.upper
        stack.marks[0], stack.levels[0] = (count, tree.NO_BRANCH, 0, 0), (-np.inf, 0)
        if pool.costs.min(initial=0) < 0:  # a whole fleet on the cheapest route is dual feasible
            cheapest = pool.costs.argmin()
            entries = slice(*pool.columns.starts[cheapest : cheapest + 2])
            inverse[pool.columns.rows[entries], FLEET] = pool.columns.coefficients[entries]
            stack.basics[0, FLEET], vectors[tree.SIDES, FLEET] = cheapest, -1
            vectors[tree.DUALS, FLEET] = pool.costs[cheapest]
        return stack
