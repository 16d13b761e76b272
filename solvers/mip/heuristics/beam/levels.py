"""The order in which a beam decides the items, and what each decision does to a partial solution.

Slacks are measured in their means, and taken for normal with variance 1. Let P be the inverse covariance of slacks plus
open items' loads, and y the room left beyond their expectation. A partial solution is then known by its *excess* P y,
by which its expected slacks pass 1. Its *surprise*, the negative log-likelihood, is y P y / 2 plus that of its
decisions. One level's P differs from the next one's by rank 1, so both are updated with a single dot product.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import WEIGHT_EPSILON
from solvers.kernels.jit import Floats, Floats2, Ints, Singles, Singles2, Singles3, kernel
from solvers.kernels.vectors import add_multiple, dot
from solvers.mip.heuristics.beam.ensemble import chances_of, entropies_of
from solvers.mip.heuristics.beam.skew import skew_terms

LANES = 8  # the rows are padded to a multiple of this
DAMPING = 0.4  # of the information that an item is charged with, in the order
# So that no two beams are alike:
ORDER_NOISE = 0.2
ODDS_NOISE = 0.35


class Levels(NamedTuple):
    items: Ints
    costs: Floats
    chances: Floats
    weights: Singles2
    shifts: Singles2  # the next level's P times the weights
    gains: Floats  # by which the shift is longer than under the level's own P
    surprises: Floats2  # of leaving the item and of taking it, without any excess
    skews: Singles3
    first_excess: Singles


class _Ordering(NamedTuple):
    items: Ints  # by level, as are the next three
    leverages: Floats  # weights @ P @ weights
    shifts: Floats2
    certainties: Floats2  # the diagonal of P
    precision: Floats2  # P


@kernel
def _order(ordering: _Ordering, weights: Floats2, variances: Floats, entropies: Floats) -> None:
    """From the last level up, take the item that offers most choice for the least blurring of the loads.

    A beam must be as wide as what the later levels have yet to reveal, less the choices that they bring.
    """
    items, leverages, shifts, certainties, precision = ordering
    for level in range(len(items) - 1, -1, -1):
        chosen, best = 0, -1.0
        for place in range(level + 1):
            variance = variances[items[place]]
            blur = math.log1p(DAMPING * variance * max(leverages[place], WEIGHT_EPSILON)) / variance
            if entropies[items[place]] > best * blur * blur:
                chosen, best = place, entropies[items[place]] / (blur * blur)
        items[chosen], items[level] = items[level], items[chosen]
        leverages[chosen], shift, item = leverages[level], shifts[level], items[level]
        for row in range(len(shift)):
            shift[row], certainties[level, row] = dot(precision[row], weights[item]), precision[row, row]
        leverages[level] = max(dot(shift, weights[item]), 0.0)
        share = variances[item] / (1 + variances[item] * leverages[level])
        for row in range(len(shift)):
            add_multiple(precision[row], -share * shift[row], shift, len(shift))
        for place in range(level):
            leverages[place] -= share * dot(shift, weights[items[place]]) ** 2


def plan_levels(costs: Floats, weights: Floats2, room: Floats, log_odds: Floats, random: np.random.Generator) -> Levels:
    """The weights and the room are in mean slacks."""
    (size, height), chances = weights.shape, chances_of(log_odds)
    variances, entropies = chances * (1 - chances), entropies_of(log_odds) * random.lognormal(0, ORDER_NOISE, size)
    shifts, certainties = np.empty((2, size, height))
    ordering = _Ordering(np.arange(size), np.square(weights).sum(axis=1), shifts, certainties, np.eye(height))
    _order(ordering, weights, variances, entropies)
    items, leverages = ordering.items, ordering.leverages
    misses = np.column_stack([chances, 1 - chances])[items]
    surprises = misses**2 * leverages[:, None] / 2 - np.log(1 - misses)
    surprises[:, 1] += random.normal(0, ODDS_NOISE, size)
    return Levels(
        items=items,
        costs=costs[items],
        chances=chances[items],
        weights=_in_lanes(weights[items]),
        shifts=_in_lanes(shifts),
        gains=1 + variances[items] * leverages,
        surprises=surprises,
        skews=_in_lanes(skew_terms(certainties)),
        first_excess=_in_lanes(ordering.precision @ (room - chances @ weights - 1)),
    )


def _in_lanes(by_row: Floats) -> Singles:
    *others, height = by_row.shape
    lanes = np.zeros((*others, height + -height % LANES), np.float32)
    lanes[..., :height] = by_row
    return lanes
