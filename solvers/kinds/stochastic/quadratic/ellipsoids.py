"""A compiled search through a band's packings, bounded by the squares of its semidefinite relaxations.

In triangular form each decision settles one more square, as in Fincke and Pohst (1985). Near the root this is far
tighter than `tree`; with few pairs, or near the leaves, it is looser. The last dimension of arrays runs over the lanes.
"""

from typing import NamedTuple

import numpy as np

from solvers.front.buffer import REFUSED
from solvers.kernels.jit import Bits, Floats, Floats2, Floats3, Ints, inline, kernel
from solvers.kernels.octets import OCTET, load, store
from solvers.kinds.stochastic.dominance import Filter, offer
from solvers.kinds.stochastic.proof import FINISHED, Targets, reachable
from solvers.kinds.stochastic.quadratic.bands import Band
from solvers.kinds.stochastic.quadratic.packing import Items, Packing, measure, take
from solvers.kinds.stochastic.quadratic.semidefinite import SemidefiniteBound


class Squares(NamedTuple):
    """The weighted cost is at least root + the sum over k of (centres[k] + signs @ factors[:, k]) ** 2."""

    order: Ints
    root: Floats
    centres: Floats2
    factors: Floats3  # zero below the diagonal
    means: Floats
    unplaced: Floats  # by depth, the load of the later items
    low: float
    high: float


class Stack(NamedTuple):
    """By depth, but for the clusters and the solution."""

    path: Ints
    clusters: Ints
    reachable: Ints
    bounds: Floats2
    centres: Floats3
    loads: Floats
    solution: Bits


def squares_of(items: Items, band: Band, relaxations: list[SemidefiniteBound]) -> Squares:
    order = _pivot_order(sum((r.form / np.trace(r.form) for r in relaxations), np.zeros(1)))
    backwards = np.append(0, order + 1)[::-1]
    triangles = [np.linalg.cholesky(r.form[np.ix_(backwards, backwards)])[::-1, ::-1] for r in relaxations]
    factors, means = np.stack(triangles, axis=-1), items.means[order]
    root = np.array([relaxation.bound for relaxation in relaxations]) + factors[0, 0] ** 2
    unplaced = means.sum() - means.cumsum()
    return Squares(order, root, factors[0, 1:].copy(), factors[1:, 1:].copy(), means, unplaced, band.low, band.high)


def _pivot_order(form: Floats2) -> Ints:
    """The item with the smallest pivot goes last, which leaves large ones for the first decisions."""
    waiting, order = list(range(1, len(form))), []
    while waiting:
        item = waiting.pop(int(form.diagonal()[waiting].argmin()))
        form = form - np.outer(form[item], form[item]) / form[item, item]
        order.append(item - 1)
    return np.array(order[::-1])


def new_stack(squares: Squares, cluster_count: int) -> Stack:
    size = len(squares.order)
    centres, bounds = np.empty((size + 1, *squares.centres.shape)), np.tile(squares.root, (size + 1, 1))
    centres[0] = squares.centres
    path, reach = np.ones(size, np.int64), np.full(size + 1, cluster_count)
    return Stack(path, np.arange(cluster_count), reach, bounds, centres, np.zeros(size + 1), np.zeros(size, np.int8))


@inline
def _decide(squares: Squares, targets: Targets, stack: Stack, depth: int) -> bool:
    """Make the path's choice at this depth, and return whether a zone is still in reach."""
    sign, total = 2.0 * stack.path[depth] - 1, stack.loads[depth] + stack.path[depth] * squares.means[depth]
    if total > squares.high or total + squares.unplaced[depth] < squares.low:
        return False
    for lane in range(0, len(squares.root), OCTET):
        miss = load(stack.centres, (depth, depth, lane)) + load(squares.factors, (depth, depth, lane)) * sign
        store(stack.bounds, (depth + 1, lane), load(stack.bounds, (depth, lane)) + miss * miss)
    stack.reachable[depth + 1] = reachable(targets, stack.clusters, stack.reachable[depth], stack.bounds[depth + 1])
    if not stack.reachable[depth + 1]:
        return False
    stack.loads[depth + 1] = total
    for lane in range(0, len(squares.root), OCTET):
        for later in range(depth + 1, len(squares.order)):
            centre = load(stack.centres, (depth, later, lane)) + load(squares.factors, (depth, later, lane)) * sign
            store(stack.centres, (depth + 1, later, lane), centre)
    return True


@kernel
def descend(
    items: Items,
    squares: Squares,
    targets: Targets,
    stack: Stack,
    packing: Packing,
    fixed: int,
    budget: int,
    found: Filter,
) -> tuple[int, int]:
    """Search below path[:fixed]. Return the depth at which the search paused or FINISHED, and the nodes searched."""
    path, size = stack.path, len(stack.path)
    depth = nodes = 0
    while True:
        nodes, budget = nodes + 1, budget - 4 - stack.reachable[depth]
        if _decide(squares, targets, stack, depth):
            if depth + 1 < size:
                depth += 1
                path[depth] = path[depth] if depth < fixed else 1
                continue
            for i in range(size):
                stack.solution[squares.order[i]] = path[i]
            take(items, packing, stack.solution)
            row = offer(found) if measure(items, packing, found.point) else REFUSED
            for item in range(size if row != REFUSED else 0):
                found.solutions[row, item] = stack.solution[item]
            budget -= size
        while depth >= fixed and path[depth] == 0:
            depth -= 1
        if depth < fixed:
            return FINISHED, nodes
        path[depth] = 0
        if budget < 0 or found.buffer.alive[-1]:
            return depth + 1, nodes
