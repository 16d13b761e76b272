"""Method `branch`: a local search for the points, then a branch and bound for the proof."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from schemas.options import MOST_ALTERNATIVES
from solvers.core.jit import Bits, Bits2, Floats, Floats2, Ints, Ints2
from solvers.core.run import Run
from solvers.stochastic.elite import Elite
from solvers.stochastic.proof import Node, Targets, aim_at, exhaust, lane_weights, left_open, prove_front
from solvers.stochastic.quadratic.bounds import bound_errors
from solvers.stochastic.quadratic.local_search import LocalSearch
from solvers.stochastic.quadratic.model import QuadraticModel
from solvers.stochastic.quadratic.packing import new_packing
from solvers.stochastic.quadratic.tree import Tables, descend, new_stack
from solvers.stochastic.rounds import converge
from solvers.stochastic.sieve import Sieve

MOST_ITEMS, MOST_LINEAR_ITEMS = 100, 400  # beyond these the tables take too much memory
SMALL = 32  # items whose front is proven at once, and whatever the iterations
WORK_PER_NODE = 1_500_000
TIES_PER_NODE = 512


def solve(model: QuadraticModel, run: Run) -> None:
    search, is_small = LocalSearch(model, run), model.size <= SMALL
    if model.size > (MOST_ITEMS if model.has_pairs else MOST_LINEAR_ITEMS):
        converge(search, f"branch proves fronts of up to {MOST_ITEMS} items, or {MOST_LINEAR_ITEMS} without pairs.")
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
    tree = PackingTree(model, search.elite)
    prove_front(tree, search.elite, is_staged=not is_small)
    if run.options.all_solutions:
        _list_alternatives(tree, run)


class PackingTree:
    """A node's first entry is its number of items."""

    def __init__(self, model: QuadraticModel, elite: Elite) -> None:
        self.weights = lane_weights(elite.ranges(model.reach))
        self.errors = bound_errors(model, self.weights)
        self.ties: dict[tuple[int, ...], list[Bits]] | None = None  # if set, every solution found, by its point
        self._model, self._elite = model, elite
        self._tables = _tables(model, self.weights, _branching_order(model, elite))

    def roots(self) -> list[Node]:
        return [(count,) for count in range(self._model.size + 1)]

    def search(self, nodes: list[Node], targets: Targets) -> list[Node]:
        items, tables = self._model.items, self._tables

        def search_node(node: Node, sieve: Sieve) -> tuple[list[Node], int, Bits2]:
            count, fixed, stack = node[0], len(node) - 1, new_stack(tables, len(targets.corners))
            stack.path[:fixed] = node[1:]
            ties = np.empty((0 if self.ties is None else TIES_PER_NODE, self._model.size), np.int8)
            depth, searched, listed = descend(
                items, tables, targets, stack, new_packing(items), count, fixed, WORK_PER_NODE, sieve, ties
            )
            rest = [node] if sieve.is_full[0] else [(count, *path) for path in left_open(stack.path, fixed, depth)]
            return rest, searched, ties[:listed]

        still_open = []
        for rest, searched, ties in self._elite.sift(search_node, nodes):
            still_open += rest
            self._elite.run.count("nodes", searched)
            if self.ties is not None:
                for point, solution in zip(self._model.evaluate(ties).tolist(), ties, strict=True):
                    self.ties[tuple(point)].append(solution)
        return still_open


def _list_alternatives(tree: PackingTree, run: Run) -> None:
    run.enter("listing equivalent solutions")
    archive, positions = run.frontier.archive, run.goal.answer()
    points: Ints2 = archive.values[positions]
    tree.ties = ties = defaultdict[tuple[int, ...], list[Bits]](list)

    def below_the_cap() -> Targets:
        return aim_at(points[[len(ties[tuple(point)]) <= MOST_ALTERNATIVES + 1 for point in points.tolist()]], tree)

    exhaust(tree, run, below_the_cap)
    for position, point in zip(positions.tolist(), points.tolist(), strict=True):
        solutions = np.array(ties[tuple(point)])
        run.offer_alternatives(position, solutions[(solutions != archive.solutions[position]).any(axis=1)])


def _branching_order(model: QuadraticModel, elite: Elite) -> Ints:
    """The best ratios, beside a typical packing of the front, come first: leaving one out is soon refuted."""
    weights, typical = 1 / elite.ranges(model.reach), elite.solutions[elite.positions()].mean(axis=0)
    items = model.items
    ratios = (weights @ items.singles + model.weighted_pairs(weights) @ typical) / (items.means + 1e-9)
    traits = np.column_stack([items.singles.T, items.pairs.sum(axis=0).T, items.means, items.variances])
    _, first, group = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    return np.lexsort((group.ravel(), ratios[first[group.ravel()]]))  # twins stay together


def _are_twins(model: QuadraticModel, one: int, other: int) -> bool:
    items = model.items
    if any(np.any(trait[one] != trait[other]) for trait in (items.singles.T, items.means, items.variances)):
        return False
    return not model.has_pairs or not np.delete(items.pairs[one] - items.pairs[other], [one, other], axis=1).any()


def _pair_floors(pairs: Floats2) -> Floats2:
    """For each count of items from 1 up, the least that each item's half of its pairs can cost."""
    size = len(pairs)
    others = np.sort(pairs[~np.eye(size, dtype=np.bool_)].reshape(size, size - 1), axis=1)
    return np.vstack([np.zeros(size), others.cumsum(axis=1).T / 2])


def _tables(model: QuadraticModel, weights: Floats2, order: Ints) -> Tables:
    items, size = model.items, model.size
    means, variances = items.means[order], items.variances[order] * items.variance_unit
    pairs = np.einsum("ikj,wk->ijw", (items.pairs[order] if model.has_pairs else items.pairs)[:, :, order], weights)
    starts, blocks, used = np.zeros((size + 1, size + 1), np.int64), [np.zeros((size, len(weights)))], size
    for depth in range(size if model.has_pairs else 0):
        free = size - depth
        floors = np.stack([_pair_floors(pairs[depth:, depth:, lane]) for lane in range(len(weights))], axis=-1)
        blocks.append(floors.reshape(-1, len(weights)))
        starts[depth, 1 : free + 1], used = used + free * np.arange(free), used + free * free

    def least_sums(values: Floats) -> Floats2:
        sums = np.zeros((size + 1, size + 1))
        for depth in range(size):
            sums[depth, 1 : size - depth + 1] = np.sort(values[depth:]).cumsum()
        return sums

    rates = weights @ items.rates if items.is_penalised else np.full(len(weights), 1e100)
    floor = (means.mean() / 100) ** 2 + 1e-9  # keeps the Newton steps finite
    moments = [(means[depth:].mean(), means[depth:].var() + floor) for depth in range(size)]
    return Tables(
        order=order,
        is_twin=np.array([False, *(_are_twins(model, *pair) for pair in pairwise(order.tolist()))]),
        means=means,
        variances=variances,
        singles=np.ascontiguousarray((weights @ items.singles).T[order]),
        pairs=np.ascontiguousarray(pairs),
        floors=np.concatenate(blocks),
        starts=starts,
        lightest=least_sums(means),
        least_variance=least_sums(variances),
        most_variance=-least_sums(-variances),
        moments=np.array([*moments, (0, 1)], np.float64),
        rates=rates,
        errors=bound_errors(model, weights),
        inverse_rates=1 / np.where(rates > 0, rates, 1),
    )
