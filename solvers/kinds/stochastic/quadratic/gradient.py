"""SNPLS, the stochastic gradient search of `masnpl`.

The thesis leaves its steps and its rounding open. The slopes of all items are nearly alike, so the steps move them up
and down together, and only their order says which are better. Rounding therefore goes by that order.
"""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import TINY, TINY_ROOT, WEIGHT_EPSILON
from solvers.kernels.jit import Bits, Bits2, Floats, Floats2, Ints, inline, kernel, subroutine, vectorised
from solvers.kernels.lanes import is_raised
from solvers.kernels.random_numbers import standard_normal
from solvers.kernels.sorting import sort_by_key
from solvers.kernels.vectors import dot
from solvers.kinds.stochastic.quadratic.packing import Items, Packing, deviation_of, flip, measure, new_packing, take

STEPS = 3  # more would lead all children to the same few packings
STEP_SIZE = 0.5  # of the item with the steepest slope
KERNEL_WIDTH = 0.1  # of the mean deviation
KEY_SCALE = 2.0**50


class Climber(NamedTuple):
    """Scratch. The costs are weighted, and per unit of weight if the problem's values are."""

    singles: Floats
    pairs: Floats2
    relaxed: Floats
    drawn: Floats  # weights
    loads: Floats
    slopes: Floats
    keys: Ints
    order: Ints
    packing: Packing
    point: Ints


def new_climber(items: Items) -> Climber:
    count, size = items.singles.shape
    (singles, relaxed, drawn, loads, slopes), (keys, order) = np.empty((5, size)), np.empty((2, size), np.int64)
    pairs, point = np.empty((len(items.pairs), size)), np.empty(count, np.int64)
    return Climber(singles, pairs, relaxed, drawn, loads, slopes, keys, order, new_packing(items), point)


@vectorised
def _weigh(items: Items, is_per_unit: bool, weights: Floats, child: Bits, climber: Climber) -> float:
    """Return the cost of a unit of overload. A chance constraint has none, so twice the mean ratio stands in."""
    gain = load = TINY_ROOT
    for item in range(len(child)):
        mean, single = items.means[item] + WEIGHT_EPSILON, 0.0
        for k in range(len(weights)):
            single += weights[k] * items.singles[k, item]
        climber.singles[item], gain, load = single / mean if is_per_unit else single, gain + abs(single), load + mean
    for item in range(len(items.pairs)):
        row, mean = climber.pairs[item], items.means[item] + WEIGHT_EPSILON
        row[:] = 0.0
        for k in range(len(weights)):
            weight, costs = weights[k], items.pairs[item, k]
            for other in range(len(row)):
                row[other] += weight * costs[other]
        for other in range(0 if items.is_penalised else len(row)):
            gain += abs(row[other]) * child[other]
        for other in range(len(row) if is_per_unit else 0):
            row[other] /= mean + items.means[other]
    return dot(weights, items.rates) if items.is_penalised else 2 * gain / load


@subroutine
def _climb(items: Items, is_per_unit: bool, rate: float, climber: Climber, rng: Ints) -> None:
    """Steps on the relaxed packing, with the overload's step smoothed by a parabolic kernel."""
    relaxed, drawn, loads, slopes = climber.relaxed, climber.drawn, climber.loads, climber.slopes
    size, width = len(relaxed), 0.0
    for item in range(size):
        width += KERNEL_WIDTH * deviation_of(items, items.variances[item]) / size
    for _ in range(STEPS):
        for item in range(size):
            drawn[item] = items.means[item] + deviation_of(items, items.variances[item]) * standard_normal(rng)
            loads[item] = drawn[item] * relaxed[item]
        excess, steepest = dot(drawn, relaxed) - items.capacity, TINY
        smoothing = 0.75 * (1 - (excess / width) ** 2) / width if abs(excess) < width else 0.0
        for item in range(size):
            row = climber.pairs[min(item, len(climber.pairs) - 1)]
            slope = climber.singles[item] + dot(row, relaxed)
            if is_per_unit:
                slope = slope * drawn[item] + dot(row, loads)
            slopes[item] = slope + rate * drawn[item] * ((excess > 0) + excess * smoothing)
            steepest = max(steepest, abs(slopes[item]))
        for item in range(size):
            relaxed[item] = min(max(relaxed[item] - STEP_SIZE * slopes[item] / steepest, 0.0), 1.0)


@inline
def _cost(items: Items, weights: Floats, climber: Climber) -> float:
    cost = 0.0 if measure(items, climber.packing, climber.point) else np.inf
    for k in range(len(weights)):
        cost += weights[k] * climber.point[k]
    return cost


@subroutine
def _round(items: Items, weights: Floats, climber: Climber, child: Bits) -> None:
    """Pack by falling value up to the capacity. Then move the cut down, and up, for as long as that pays."""
    order, packing, size = climber.order, climber.packing, len(child)
    for item in range(size):
        climber.keys[item], order[item] = -int(climber.relaxed[item] * KEY_SCALE), item
    sort_by_key(climber.keys, order, 0, size)
    count, load = 0, 0.0
    for item in order:
        load += items.means[item]
        child[item] = load <= items.capacity
        count += child[item]
    take(items, packing, child)
    least = _cost(items, weights, climber)
    for direction in (-1, 1):
        while 0 <= count + direction <= size:
            item = order[min(count, count + direction)]
            flip(items, packing, item)
            cost = _cost(items, weights, climber)
            if cost >= least and least < np.inf:
                flip(items, packing, item)
                break
            child[item], count, least = direction > 0, count + direction, cost


@kernel
def climb_all(
    items: Items, is_per_unit: bool, children: Bits2, weights: Floats2, rng: Ints, climber: Climber, stop_flag: Ints
) -> None:
    """Replace each child by its rounded climb. As in the thesis, that starts between a half and 1 for every item."""
    for row in range(len(children)):
        if is_raised(stop_flag):
            return
        child = children[row]
        for item in range(len(child)):
            climber.relaxed[item] = (1 + child[item]) / 2
        _climb(items, is_per_unit, _weigh(items, is_per_unit, weights[row], child, climber), climber, rng)
        _round(items, weights[row], climber, child)
