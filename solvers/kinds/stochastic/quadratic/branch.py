"""Method `branch`: a local search for the points, then a branch and bound for the proof."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np

from schemas.options import MOST_ALTERNATIVES
from solvers.front.buffer import HAS_LOST
from solvers.kernels.jit import Bits, Bits2, Ints, Ints2
from solvers.kinds.stochastic.dominance import Filter
from solvers.kinds.stochastic.elite import Elite
from solvers.kinds.stochastic.proof import Brancher, Node, Targets, aim_at, exhaust, lane_weights, left_open
from solvers.kinds.stochastic.quadratic import ellipsoids
from solvers.kinds.stochastic.quadratic.bands import bands_of
from solvers.kinds.stochastic.quadratic.bounds import bound_errors
from solvers.kinds.stochastic.quadratic.local_search import LocalSearch
from solvers.kinds.stochastic.quadratic.model import QuadraticModel
from solvers.kinds.stochastic.quadratic.packing import new_packing
from solvers.kinds.stochastic.quadratic.semidefinite import relax
from solvers.kinds.stochastic.quadratic.tables import branching_order, tables_for
from solvers.kinds.stochastic.quadratic.tree import descend, new_stack
from solvers.kinds.stochastic.rounds import converge
from solvers.kinds.stochastic.stages import prove_goal
from solvers.search.run import Run

MOST_ITEMS, MOST_LINEAR_ITEMS = 200, 400
TIES_PER_NODE = 512


class BranchSettings(NamedTuple):
    small: int = 32  # items whose front is proven at once, and whatever the iterations
    most_counted: int = 100  # items with pairs: beyond, the tables of a PackingTree take too much memory
    work_per_node: int = 1_500_000


def solve(model: QuadraticModel, run: Run) -> None:
    small, most_counted, _ = run.part(BranchSettings)
    search, is_small = LocalSearch(model, run), model.size <= small
    most = (most_counted if run.options.all_solutions else MOST_ITEMS) if model.has_pairs else MOST_LINEAR_ITEMS
    if model.size > most:
        converge(search, f"This problem has more than {most} items, which is too many for a proof.")
    elif run.options.iterations and not is_small and not run.options.all_solutions:
        converge(search, "The iterations are spent. Leave them out for a proof.")
    else:
        _prove(model, search, is_small)


def _prove(model: QuadraticModel, search: LocalSearch, is_small: bool) -> None:
    run = search.elite.run
    search.advance()
    search.bound()
    while not search.is_idle(1 if is_small else 8) and search.rounds < model.size:
        search.advance()
    trees: list[Brancher] = []
    if model.has_pairs and not is_small:
        trees.append(EllipsoidTree(model, search.elite))
    if not model.has_pairs or model.size <= run.part(BranchSettings).most_counted:
        trees.append(PackingTree(model, search.elite))
    prove_goal(trees, search.elite, has_staged_gaps=not is_small)
    if run.options.all_solutions:
        _list_alternatives(PackingTree(model, search.elite), run)


class EllipsoidTree:
    """A node's first entry is its band."""

    def __init__(self, model: QuadraticModel, elite: Elite) -> None:
        self.weights, run = lane_weights(elite.ranges(model.reach)), elite.run
        self.errors, self._work = bound_errors(model, self.weights), elite.run.part(BranchSettings).work_per_node
        self._items, self._elite, self._squares = model.items, elite, []
        for band in bands_of(model.items):
            relaxations = list(run.map(partial(relax, model, band, stop_flag=run.stop_flag), self.weights))
            self._squares.append(ellipsoids.squares_of(model.items, band, relaxations))

    def roots(self) -> list[Node]:
        return [(band,) for band in range(len(self._squares))]

    def search(self, nodes: list[Node], targets: Targets) -> list[Node]:
        def search_node(node: Node, found: Filter) -> tuple[list[Node], int]:
            squares, fixed = self._squares[node[0]], len(node) - 1
            stack, packing = ellipsoids.new_stack(squares, len(targets.corners)), new_packing(self._items)
            stack.path[:fixed] = node[1:]
            depth, searched = ellipsoids.descend(
                self._items, squares, targets, stack, packing, fixed, 2 * self._work, found
            )
            return _rest_of(node, stack.path, depth, found), searched

        results = self._elite.search_all(search_node, nodes)
        self._elite.run.count("nodes", sum(searched for _, searched in results))
        return [node for rest, _ in results for node in rest]


class PackingTree:
    """A node's first entry is its number of items."""

    def __init__(self, model: QuadraticModel, elite: Elite) -> None:
        self.weights = lane_weights(elite.ranges(model.reach))
        self.errors, self._work = bound_errors(model, self.weights), elite.run.part(BranchSettings).work_per_node
        self.ties: dict[tuple[int, ...], list[Bits]] | None = None  # if set, every solution found, by its point
        self._model, self._elite = model, elite
        self._tables = tables_for(model, self.weights, branching_order(model, elite))

    def roots(self) -> list[Node]:
        return [(count,) for count in range(self._model.size + 1)]

    def search(self, nodes: list[Node], targets: Targets) -> list[Node]:
        items, tables = self._model.items, self._tables

        def search_node(node: Node, found: Filter) -> tuple[list[Node], int, Bits2]:
            count, fixed, stack = node[0], len(node) - 1, new_stack(tables, len(targets.corners))
            stack.path[:fixed] = node[1:]
            ties = np.empty((0 if self.ties is None else TIES_PER_NODE, self._model.size), np.int8)
            depth, searched, listed = descend(
                items, tables, targets, stack, new_packing(items), count, fixed, self._work, found, ties
            )
            return _rest_of(node, stack.path, depth, found), searched, ties[:listed]

        still_open = []
        for rest, searched, ties in self._elite.search_all(search_node, nodes):
            still_open += rest
            self._elite.run.count("nodes", searched)
            if self.ties is not None:
                for point, solution in zip(self._model.evaluate(ties).tolist(), ties, strict=True):
                    self.ties[tuple(point)].append(solution)
        return still_open


def _rest_of(node: Node, path: Ints, depth: int, found: Filter) -> list[Node]:
    """A node that lost a point is searched again."""
    if found.buffer.state[HAS_LOST]:
        return [node]
    return [(node[0], *choices) for choices in left_open(path, len(node) - 1, depth)]


def _list_alternatives(tree: PackingTree, run: Run) -> None:
    run.enter("listing equivalent solutions")
    archive, positions = run.archive, run.goal.answer()
    points: Ints2 = archive.values[positions]
    tree.ties = ties = defaultdict[tuple[int, ...], list[Bits]](list)

    def below_the_cap(tree: Brancher) -> Targets:
        return aim_at(points[[len(ties[tuple(point)]) <= MOST_ALTERNATIVES + 1 for point in points.tolist()]], tree)

    exhaust([tree], run, below_the_cap)
    for position, point in zip(positions.tolist(), points.tolist(), strict=True):
        solutions = np.array(ties[tuple(point)])
        run.offer_alternatives(position, solutions[(solutions != archive.solutions[position]).any(axis=1)])
