"""What the search of `tree` reads: the items in branching order, and the least that the free ones can add."""

from itertools import pairwise

import numpy as np

from solvers.front.tolerances import WEIGHT_EPSILON
from solvers.kernels.jit import Floats, Floats2, Ints
from solvers.kinds.stochastic.elite import Elite
from solvers.kinds.stochastic.quadratic.bounds import bound_errors
from solvers.kinds.stochastic.quadratic.model import QuadraticModel
from solvers.kinds.stochastic.quadratic.tree import Tables


def branching_order(model: QuadraticModel, elite: Elite) -> Ints:
    """The best ratios, beside a typical packing of the front, come first: leaving one out is soon refuted."""
    weights, typical = 1 / elite.ranges(model.reach), elite.solutions[elite.positions()].mean(axis=0)
    items = model.items
    ratios = (weights @ items.singles + model.weighted_pairs(weights) @ typical) / (items.means + WEIGHT_EPSILON)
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


def tables_for(model: QuadraticModel, weights: Floats2, order: Ints) -> Tables:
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
    floor = (means.mean() / 100) ** 2 + WEIGHT_EPSILON  # keeps the Newton steps finite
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
        base_variance=items.base_variance * items.variance_unit,
    )
