"""The integer master: the best solution that a pool of routes holds."""

import math
from collections.abc import Generator

import numpy as np

from solvers.kernels.jit import Floats3, Ints
from solvers.kinds.routing import tree
from solvers.kinds.routing.network import Routes
from solvers.kinds.routing.query import Query
from solvers.kinds.routing.rows import MasterRows
from solvers.kinds.routing.simplex import Pool

WORK_PER_STEP = 200_000
STACK_ENTRIES = 2**25
FIRST_GAIN = 4.0  # hopeful, so that each branch gets tried


def first_gains(size: int) -> Floats3:
    gains = np.full((size + 1, size + 1, 2), FIRST_GAIN)
    gains[np.arange(size + 1), np.arange(size + 1)] *= 4
    return gains


def search_pool(
    routes: Routes,
    rows: MasterRows,
    query: Query,
    ceiling: float,
    gains: Floats3,
    stop_flag: Ints,
    steps: float = math.inf,
) -> Generator[None, None, bool]:
    """Report ever better solutions up to the ceiling. Return whether the pool is proven to hold no better one."""
    columns, count = rows.columns(routes), len(routes)
    order = np.arange(count, dtype=np.int32)
    pool = Pool(
        columns, rows.costs(columns), order, order.copy(), np.zeros(count), np.zeros(count), rows.reach * rows.unit
    )
    stack = _root(pool, rows, gains)
    status = tree.PAUSED
    while status in (tree.PAUSED, tree.FOUND) and steps > 0:
        status = tree.search(pool, stack, min(ceiling, query.cutoff) * rows.unit, WORK_PER_STEP, stop_flag)
        if status == tree.FOUND:
            query.report(routes[stack.chosen[: stack.state[tree.CHOSEN]]])
        elif status == tree.PAUSED:
            steps -= 1
            yield
    query.count("nodes", int(stack.state[tree.NODES]))
    return status == tree.EXHAUSTED


def _root(pool: Pool, rows: MasterRows, gains: Floats3) -> tree.PoolTree:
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
        together=np.empty(gains.shape[:2]),
        gains=gains,
        scratch=np.empty(height),
    )
    inverse, vectors = stack.inverses[0], stack.vectors[0]
    inverse[:], stack.basics[0], vectors[:] = -np.eye(height), count + np.arange(height), 0
    vectors[tree.LOWER], vectors[tree.UPPER] = rows.lower, rows.upper
    stack.marks[0], stack.levels[0] = (count, tree.NO_BRANCH, 0, 0), (-np.inf, 0)
    if pool.costs.min(initial=0) < 0:  # a whole fleet on the cheapest route is dual feasible
        cheapest = pool.costs.argmin()
        entries = slice(*pool.columns.starts[cheapest : cheapest + 2])
        inverse[pool.columns.rows[entries], 0] = pool.columns.coefficients[entries]
        stack.basics[0, 0], vectors[tree.SIDES, 0], vectors[tree.DUALS, 0] = cheapest, -1, pool.costs[cheapest]
    return stack
