"""The tree of method `bbmoap`: depth-first, pruned by each node's ideal point.

A node's optimum x on the leading objective is offered. Against x, every solution that x does not weakly dominate uses
a cell with a negative reduced cost. Child k takes the k-th of those cells, and forbids the earlier ones.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.boxtree import one_below
from solvers.kernels.jit import Flags2, Ints, Ints2, Ints3, inline, kernel, subroutine
from solvers.kernels.lanes import lane_count
from solvers.kernels.matching import FORBIDDEN, Matching, empty_matching, match
from solvers.slabs.sink import WORK_LEFT, Sink, accept, is_in_a_zone, may_be_new, must_stop

NEVER = 2**30
LEVEL, LEADING = range(2)  # entries of IdealTree.state


class IdealTree(NamedTuple):
    """Its matrices are square: free columns belong to dummy rows, which cost nothing."""

    costs: Ints3
    closed_at: Ints2  # by cell, the level that forbade it, or NEVER
    branches: Ints2  # by level, the cells to take in turn
    counts: Ints
    tried: Ints
    cost: Ints2
    matching: Matching
    optima: Ints2  # by objective, its optimal matching
    prices: Ints2
    rises: Ints3  # by objective and cell, what taking the cell adds to the optimum
    points: Ints2  # the ideal point, and one to work on
    state: Ints


def new_tree(costs: Ints3, allowed: Flags2, leading: int) -> IdealTree:
    count, height, width = costs.shape
    square, closed_at = np.zeros((count, width, width), np.int64), np.full((width, width), NEVER)
    square[:, :height], closed_at[:height] = costs, np.where(allowed, NEVER, -1)
    counts, tried = np.full((2, height + 2), -1)
    return IdealTree(
        costs=square,
        closed_at=closed_at,
        branches=np.empty((height + 2, height * width), np.int64),
        counts=counts,
        tried=tried,
        cost=np.empty((width, width), np.int64),
        matching=empty_matching(width, width),
        optima=np.empty((count, width), np.int64),
        prices=np.empty((count, width), np.int64),
        rises=np.empty_like(square),
        points=np.zeros((2, lane_count(count)), np.int64),
        state=np.array([0, leading]),
    )


@inline
def _is_wanted(sink: Sink, point: Ints) -> bool:
    return is_in_a_zone(sink, point) and not one_below(sink.buffer.tree, point, sink.buffer.slots)


@subroutine
def _solve_objective(tree: IdealTree, k: int) -> bool:
    """Find the node's optimum on one objective, and return whether there is one."""
    width = len(tree.cost)
    for row in range(width):
        for column in range(width):
            tree.cost[row, column] = tree.costs[k, row, column] if tree.closed_at[row, column] == NEVER else FORBIDDEN
    if match(tree.cost, tree.matching, False)[1]:
        return False
    tree.points[0, k] = 0
    for row, column in enumerate(tree.matching.column_of_row):
        tree.optima[k, row], tree.prices[k, column] = column, tree.matching.prices[column]
        tree.points[0, k] += tree.cost[row, column]
    return True


@subroutine
def _measure_rises(tree: IdealTree, k: int) -> None:
    """Taking a cell costs its reduced cost, and the cheapest way round to the column that its row gave up."""
    width, ways, own, prices = len(tree.cost), tree.cost, tree.optima[k], tree.prices[k]
    for row in range(width):
        base = tree.costs[k, row, own[row]] - prices[own[row]]
        for column in range(width):
            is_open = tree.closed_at[row, column] == NEVER
            tree.rises[k, row, column] = tree.costs[k, row, column] - prices[column] - base if is_open else FORBIDDEN
            ways[own[row], column] = tree.rises[k, row, column]
    for via in range(width):
        onward = ways[via]
        for start in range(width):
            there, from_start = ways[start, via], ways[start]
            for end in range(width):
                from_start[end] = min(from_start[end], there + onward[end])
    for row in range(width):
        for column in range(width):
            tree.rises[k, row, column] = min(tree.rises[k, row, column] + ways[column, own[row]], FORBIDDEN)


@subroutine
def _probe(tree: IdealTree, sink: Sink, level: int, height: int) -> None:
    """Forbid each cell that would lift the ideal point out of every zone."""
    for k in range(len(tree.costs)):
        _measure_rises(tree, k)
    for row in range(height):
        for column in range(len(tree.cost)):
            if tree.closed_at[row, column] == NEVER:
                for k in range(len(tree.costs)):
                    tree.points[1, k] = tree.points[0, k] + tree.rises[k, row, column]
                if not _is_wanted(sink, tree.points[1]):
                    tree.closed_at[row, column] = level


@subroutine
def _open_node(tree: IdealTree, sink: Sink, level: int, height: int) -> int:
    """Offer the node's solution, and return how many branches it has."""
    count, width, x = len(tree.costs), len(tree.cost), tree.optima[tree.state[LEADING]]
    for k in range(count):
        if not _solve_objective(tree, k):
            return 0
    for k in range(count):
        tree.points[1, k] = 0
        for row in range(height):
            tree.points[1, k] += tree.costs[k, row, x[row]]
    position = accept(sink, tree.points[1]) if may_be_new(sink, tree.points[1]) else -1
    if position >= 0:
        for row in range(height):
            sink.solutions[position, row] = x[row]
    if not _is_wanted(sink, tree.points[0]):
        return 0
    _probe(tree, sink, level, height)
    branches, is_priced = 0, height == width  # with prices, a dummy row's cells could be negative too
    for row in range(height):
        for column in range(width):
            is_negative = False
            for k in range(count):
                reduced = tree.costs[k, row, column] - tree.costs[k, row, x[row]]
                reduced -= is_priced * (tree.prices[k, column] - tree.prices[k, x[row]])
                is_negative |= reduced < 0 and k != tree.state[LEADING]
            tree.branches[level, branches] = row * width + column
            branches += is_negative and tree.closed_at[row, column] == NEVER
    return branches


@kernel
def search(tree: IdealTree, sink: Sink) -> bool:
    """Go on until the sink's work is spent. Return whether the tree is exhausted."""
    width, height = len(tree.cost), sink.solutions.shape[1]
    while tree.state[LEVEL] >= 0 and not must_stop(sink):
        level = tree.state[LEVEL]
        if tree.counts[level] < 0:
            tree.counts[level], tree.tried[level] = _open_node(tree, sink, level, height), 0
            sink.state[WORK_LEFT] -= len(tree.costs) * width**3 // 8 + 100
        for row in range(width):
            for column in range(width):
                if tree.closed_at[row, column] > level:
                    tree.closed_at[row, column] = NEVER
        tried = tree.tried[level]
        if tried:
            row, column = divmod(tree.branches[level, tried - 1], width)
            tree.closed_at[row, column] = level
        if tried == tree.counts[level]:
            tree.state[LEVEL] -= 1
            continue
        row, column = divmod(tree.branches[level, tried], width)
        for other in range(width):
            if other != column:
                tree.closed_at[row, other] = min(tree.closed_at[row, other], level + 1)
            if other != row:
                tree.closed_at[other, column] = min(tree.closed_at[other, column], level + 1)
        tree.tried[level], tree.counts[level + 1], tree.state[LEVEL] = tried + 1, -1, level + 1
    return bool(tree.state[LEVEL] < 0)
