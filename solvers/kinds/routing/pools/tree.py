"""Depth-first branch and bound over a pool of routes.

It branches on a count (routes, visits, or one node's), or on whether two nodes share a route (Ryan and Foster, 1981),
as the gains seen so far suggest. Its last resort is to branch on one route, which ends even if the simplex fails.
"""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import FRACTIONAL, INTEGRALITY
from solvers.kernels.jit import Floats, Floats2, Floats3, Ints, Ints2, inline, kernel, subroutine
from solvers.kernels.lanes import is_raised
from solvers.kinds.routing.master.rows import FLEET
from solvers.kinds.routing.pools.simplex import OPTIMAL, Basis, Pool, exclude, improve, prove, set_values

PIVOTS_PER_PROOF = 24
LEARNING_RATE = 0.25

EXHAUSTED, FOUND, PAUSED, TOO_DEEP = range(4)
VALUES, DUALS, SIDES, LOWER, UPPER = range(5)  # a node's vectors
COUNT, FIRST, SECOND, SIDE = range(4)  # a node's marks: its routes, and the branch that made it or that waits there
BOUND, SPLIT = range(2)  # a node's levels: its parent's bound, and the value that was branched on
DEPTH, NODES, CHOSEN = range(3)  # entries of PoolTree.state
ON_ROUTE, NO_BRANCH = -1, -2  # as FIRST; otherwise FIRST and SECOND are two nodes, or one row twice


class PoolTree(NamedTuple):
    """A stack of nodes, each with its parent's basis."""

    inverses: Floats3
    basics: Ints2
    vectors: Floats3
    marks: Ints2
    levels: Floats2
    state: Ints
    chosen: Ints  # the routes of a solution
    together: Floats2  # scratch: for two nodes, the flow on routes that visit both
    gains: Floats3  # by FIRST, SECOND and SIDE, the recent rise of the bound per unit
    scratch: Floats


@inline
def _basis_at(tree: PoolTree, depth: int) -> Basis:
    own = tree.vectors[depth]
    return Basis(tree.inverses[depth], tree.basics[depth], own[VALUES], own[DUALS], own[SIDES], own[LOWER], own[UPPER])


@inline
def _visits(pool: Pool, route: int, node: int) -> int:
    return pool.columns.visited[route, node >> 6] >> (node & 63) & 1


@inline
def _first_stop(pool: Pool, route: int) -> int:
    return pool.columns.rows[pool.columns.starts[route]]


@subroutine
def _impose(pool: Pool, basis: Basis, marks: Ints, split: float) -> None:
    """Narrow a node to its side of the branch."""
    first, second, is_up, count = marks[FIRST], marks[SECOND], marks[SIDE], marks[COUNT]
    if first == second:
        if is_up:
            basis.lower[first] = np.ceil(split)
        else:
            basis.upper[first] = np.floor(split)
    node = _first_stop(pool, second) if first == ON_ROUTE else first
    if is_up and first != second:
        basis.lower[node] = 1.0
    if first != second or (basis.upper[first] == 0 and first < pool.nodes):
        for place in range(count - 1, -1, -1):
            route = pool.order[place]
            has_first = _visits(pool, route, node)
            has_second = np.int64(route == second) if first == ON_ROUTE else _visits(pool, route, second)
            if has_first != has_second if is_up else has_first & has_second:
                count = exclude(pool, place, count)
    marks[COUNT] = count


@subroutine
def _solve(
    pool: Pool, basis: Basis, marks: Ints, cutoff: float, scratch: Floats, stop_flag: Ints
) -> tuple[float, bool]:
    """Return a true bound, and whether the basis is optimal. Routes that are too dear for the cutoff are dropped."""
    set_values(basis, scratch)
    is_optimal, bound = False, -np.inf
    for _ in range(20 + 2 * len(scratch)):
        bound = prove(pool, basis, marks[COUNT])
        if bound > cutoff or is_raised(stop_flag):
            break
        count = marks[COUNT]
        for place in range(count - 1, -1, -1):
            if bound + pool.reduced[place] > cutoff:
                count = exclude(pool, place, count)
        marks[COUNT] = count
        if is_optimal:
            break
        is_optimal = improve(pool, basis, count, cutoff - bound, PIVOTS_PER_PROOF, scratch) == OPTIMAL
    return bound, is_optimal


@subroutine
def _choose_branch(pool: Pool, basis: Basis, tree: PoolTree, marks: Ints) -> float:
    """Mark the most promising fractional count or pair, if there is one, and return its value."""
    together, (starts, rows, coefficients, _, _) = tree.together, pool.columns
    for first in range(len(together)):
        together[first, first:] = 0.0
    for row, route in enumerate(basis.basic):
        if route < len(pool.costs) and basis.values[row] > INTEGRALITY:
            entry = starts[route]
            while rows[entry] <= pool.stops_row:
                together[rows[entry], rows[entry]] += basis.values[row] * coefficients[entry]
                for other in range(starts[route], entry if FLEET < rows[entry] < pool.nodes else 0):
                    together[min(rows[entry], rows[other]), max(rows[entry], rows[other])] += basis.values[row]
                entry += 1
                if rows[entry - 1] == pool.stops_row:
                    break
    best = split = 0.0
    for first in range(len(together)):
        for second in range(first, len(together)):
            value = together[first, second]
            share = value - np.floor(value)
            if FRACTIONAL < share < 1 - FRACTIONAL:
                down, up = share * tree.gains[first, second, 0], (1 - share) * tree.gains[first, second, 1]
                score = (down + INTEGRALITY) * (up + INTEGRALITY)
                if score > best and (first != second or basis.lower[first] < value < basis.upper[first]):
                    best, split, marks[FIRST], marks[SECOND] = score, value, first, second
    return split


@subroutine
def _choose_route(pool: Pool, basis: Basis, tree: PoolTree, marks: Ints) -> None:
    """Mark a route that is not yet forced, if there is one. A basic one is preferred."""
    sharing, best = tree.scratch, -1.0
    sharing[:] = 0.0
    for place in range(marks[COUNT]):
        entry = pool.columns.starts[pool.order[place]]
        while pool.columns.rows[entry] != FLEET:
            sharing[pool.columns.rows[entry]] += 1
            entry += 1
    for i in range(len(basis.basic) + marks[COUNT]):
        route = basis.basic[i] if i < len(basis.basic) else pool.order[i - len(basis.basic)]
        if route < len(pool.costs) and pool.places[route] < marks[COUNT]:
            value = basis.values[i] if i < len(basis.basic) else 0.0
            score = max(0.0, min(value, 1.01 - value)) if value > INTEGRALITY else 0.0
            node = _first_stop(pool, route)
            if score > best and (sharing[node] > 1 or basis.lower[node] < 1):
                best, marks[FIRST], marks[SECOND] = score, ON_ROUTE, route


@subroutine
def _is_solution(pool: Pool, basis: Basis, tree: PoolTree, cutoff: float) -> bool:
    """Whether the chosen routes meet the rows and the cutoff. These sums are exact."""
    activities, cost = tree.scratch, 0.0
    activities[:] = 0.0
    for route in tree.chosen[: tree.state[CHOSEN]]:
        cost += pool.costs[route]
        for entry in range(pool.columns.starts[route], pool.columns.starts[route + 1]):
            activities[pool.columns.rows[entry]] += pool.columns.coefficients[entry]
    is_feasible = cost <= cutoff
    for row in range(len(activities)):
        is_feasible &= basis.lower[row] <= activities[row] <= basis.upper[row]
    return is_feasible


@inline
def _split(tree: PoolTree, depth: int, bound: float, split: float) -> None:
    """Put the likelier side on top of the stack, and leave the other in its parent's place."""
    height = len(tree.scratch)
    for row in range(height):
        tree.basics[depth + 1, row] = tree.basics[depth, row]
        source, target = tree.inverses[depth, row], tree.inverses[depth + 1, row]
        for column in range(height):
            target[column] = source[column]
        for vector in range(UPPER + 1):
            tree.vectors[depth + 1, vector, row] = tree.vectors[depth, vector, row]
    is_up_first = split - np.floor(split) > 0.3
    for child in range(depth, depth + 2):
        for mark in range(SIDE):
            tree.marks[child, mark] = tree.marks[depth, mark]
        tree.marks[child, SIDE] = is_up_first == (child > depth)
        tree.levels[child, BOUND], tree.levels[child, SPLIT] = bound, split


@kernel
def search(pool: Pool, tree: PoolTree, cutoff: float, work: int, stop_flag: Ints) -> int:
    """Go on until a solution costs at most the cutoff, the tree is exhausted, or so many routes were looked at."""
    state = tree.state
    while state[DEPTH] >= 0:
        depth = state[DEPTH]
        basis, marks, (before, split) = _basis_at(tree, depth), tree.marks[depth], tree.levels[depth]
        if work <= 0:
            return PAUSED
        if before > cutoff:
            state[DEPTH] -= 1
            continue
        first, second, side = marks[FIRST], marks[SECOND], marks[SIDE]
        if first != NO_BRANCH:
            _impose(pool, basis, marks, split)
        marks[FIRST] = NO_BRANCH
        state[NODES] += 1
        work -= marks[COUNT] + len(basis.basic) ** 2 // 16
        bound, is_optimal = _solve(pool, basis, marks, cutoff, tree.scratch, stop_flag)
        if is_raised(stop_flag):
            return PAUSED
        if first >= 0 and bound > -np.inf and before > -np.inf:
            moved = np.ceil(split) - split if side else split - np.floor(split)
            gain = max(min(bound, cutoff) - before, 0.0) / moved
            tree.gains[first, second, side] += LEARNING_RATE * (gain - tree.gains[first, second, side])
        if bound > cutoff:
            state[DEPTH] -= 1
            continue
        split = _choose_branch(pool, basis, tree, marks) if is_optimal else 0.0
        if marks[FIRST] == NO_BRANCH:
            state[CHOSEN], split = 0, 0.5
            for row, route in enumerate(basis.basic):
                if route < len(pool.costs) and basis.values[row] > 0.5:
                    tree.chosen[state[CHOSEN]] = route
                    state[CHOSEN] += 1
            if _is_solution(pool, basis, tree, cutoff):
                return FOUND
            _choose_route(pool, basis, tree, marks)
        if marks[FIRST] == NO_BRANCH:  # every route left is forced, and so has a first stop of its own
            state[CHOSEN], state[DEPTH] = marks[COUNT], depth - 1
            for place in range(marks[COUNT]):
                tree.chosen[place] = pool.order[place]
            if _is_solution(pool, basis, tree, cutoff):
                return FOUND
        elif depth + 1 == len(tree.marks):
            return TOO_DEEP
        else:
            _split(tree, depth, max(bound, before), split)
            state[DEPTH] += 1
    return EXHAUSTED
