"""The moves of the local search: every flip and swap of a packing, and a tabu walk along the capacity."""

import math
from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Bits2, Floats, Floats2, Ints, inline, kernel, subroutine, vectorised
from solvers.kernels.lanes import is_raised
from solvers.kernels.random_numbers import below, uniform
from solvers.kinds.stochastic.dominance import REFUSED, Sieve, is_blocked, keep, passes
from solvers.kinds.stochastic.quadratic.packing import (
    LOAD,
    VARIANCE,
    Items,
    Packing,
    add_penalty,
    deviation_of,
    flip,
    is_allowed,
    take,
)

FORBIDDEN = 1e300
PRICE_RESPONSE = 0.1
LEAST_STIFFNESS, MOST_STIFFNESS = 0.01, 0.5  # what one mean item of excess adds to the price, relative to a mean gain


class Walker(NamedTuple):
    """Scratch, by item."""

    changes: Floats  # what a flip does to the weighted cost
    scores: Floats  # the same with the load at its price, to steer by
    merits: Floats  # the same with the load at its true cost, to report by
    free_at: Ints  # the step at which the item may flip again


def new_walker(size: int) -> Walker:
    changes, scores, merits = np.empty((3, size))
    return Walker(changes, scores, merits, np.empty(size, np.int64))


@inline
def _offer_flip(items: Items, packing: Packing, item: int, sieve: Sieve) -> None:
    sign = 1.0 - 2 * packing.packed[item]
    load = packing.totals[LOAD] + sign * items.means[item]
    variance = packing.totals[VARIANCE] + sign * items.variances[item]
    if not is_allowed(items, load, variance):
        return
    for k in range(len(items.rates)):
        sieve.point[k] = int(packing.totals[k] + sign * packing.gains[k, item])
    if is_blocked(sieve):
        return
    add_penalty(items, load, variance, sieve.point)
    row = keep(sieve) if passes(sieve) else REFUSED
    if row != REFUSED:
        for other in range(len(packing.packed)):
            sieve.solutions[row, other] = packing.packed[other] ^ (other == item)


@subroutine
def _offer_flips(items: Items, packing: Packing, first: int, end: int, only_additions: bool, sieve: Sieve) -> None:
    for item in range(first, end):
        if not (only_additions and packing.packed[item]):
            _offer_flip(items, packing, item, sieve)


@kernel
def explore(items: Items, packing: Packing, solutions: Bits2, sieve: Sieve, stop_flag: Ints) -> int:
    """Offer every flip and swap of the solutions. Return how many were done before the sieve filled."""
    size = solutions.shape[1]
    for i in range(len(solutions)):
        take(items, packing, solutions[i])
        _offer_flips(items, packing, 0, size, False, sieve)
        for item in range(size):
            if solutions[i, item] and not is_raised(stop_flag):
                flip(items, packing, item)
                _offer_flips(items, packing, 0, size, True, sieve)
                flip(items, packing, item)
        if sieve.is_full[0]:
            return i + 1
    return len(solutions)


@inline
def _argmin(values: Floats) -> int:
    best, least = 0, FORBIDDEN
    for i in range(len(values)):
        if values[i] < least:
            best, least = i, values[i]
    return best


@vectorised
def _weigh_flips(packing: Packing, weights: Floats, changes: Floats) -> None:
    for item in range(len(changes)):
        changes[item] = weights[0] * packing.gains[0, item]
    for k in range(1, len(weights)):
        weight, gains = weights[k], packing.gains[k]
        for item in range(len(changes)):
            changes[item] += weight * gains[item]
    for item in range(len(changes)):
        changes[item] *= 1.0 - 2 * packing.packed[item]


@vectorised
def _rate_flips(items: Items, packing: Packing, walker: Walker, rate: float) -> None:
    """Set the merits, with a parabola for the bend of the expected overload."""
    excess, variance = packing.totals[LOAD] - items.capacity, packing.totals[VARIANCE]
    for item in range(len(walker.merits)):
        sign = 1.0 - 2 * packing.packed[item]
        reserve = items.safety * math.sqrt((variance + sign * items.variances[item]) * items.variance_unit)
        over = excess + sign * items.means[item]
        if items.is_penalised:
            bend = max(reserve - abs(over), 0.0)
            cost = rate * (max(over, 0.0) + bend * bend / (4 * reserve + 1e-9))
        else:
            cost = FORBIDDEN if over + reserve > 0 else 0.0
        walker.merits[item] = walker.changes[item] + cost


@vectorised
def _score_flips(
    items: Items, packing: Packing, walker: Walker, step: int, price: float, slope: float, rate: float, bulk: float
) -> None:
    """Each unit of load costs the price, which rises by the slope as the load grows, up to the rate."""
    for item in range(len(walker.scores)):
        growth = (1.0 - 2 * packing.packed[item]) * (items.means[item] + bulk * items.variances[item])
        score = walker.changes[item] + growth * min(max(price + slope * growth / 2, 0.0), rate)
        walker.scores[item] = FORBIDDEN if walker.free_at[item] > step else score


@subroutine
def _walk(
    items: Items, packing: Packing, walker: Walker, weights: Floats, steps: int, sieve: Sieve, dice: Ints
) -> None:
    """A tabu search by flips, offering the best neighbour of each packing on the way.

    It may cross the capacity. An augmented Lagrangian draws it back, and ranks items by their worth at the margin.
    """
    size, rate = len(walker.scores), 0.0 if items.is_penalised else FORBIDDEN
    for k in range(len(weights)):
        rate += weights[k] * items.rates[k]
    _weigh_flips(packing, weights, walker.changes)
    mean_gain = mean_load = 1e-100
    for item in range(size):
        mean_gain += abs(walker.changes[item]) / size
        mean_load += (items.means[item] + deviation_of(items, items.variances[item]) / size) / size
        walker.free_at[item] = 0
    slope = LEAST_STIFFNESS * (MOST_STIFFNESS / LEAST_STIFFNESS) ** uniform(dice) * mean_gain / mean_load**2
    price, tenure = min(mean_gain / mean_load, rate), 2 + below(dice, min(size // 3, 8 + size // 16) + 1)
    for step in range(steps):
        _weigh_flips(packing, weights, walker.changes)
        _rate_flips(items, packing, walker, rate)
        best = _argmin(walker.merits)
        _offer_flips(items, packing, best, best + 1, False, sieve)
        deviation, share = deviation_of(items, packing.totals[VARIANCE]), price / rate
        excess = packing.totals[LOAD] - items.capacity + items.safety * deviation * (1 - 2 * share)
        bulk = items.safety * (1 - share) * items.variance_unit / (2 * deviation + mean_load / 8)
        _score_flips(items, packing, walker, step, price + slope * excess, slope, rate, bulk)
        item = _argmin(walker.scores)
        flip(items, packing, item)
        walker.free_at[item] = step + 2 + below(dice, tenure)
        price = min(max(price + PRICE_RESPONSE * slope * excess, 0.0), rate)


@kernel
def walk_all(
    items: Items,
    packing: Packing,
    walker: Walker,
    starts: Bits2,
    weights: Floats2,
    steps: int,
    sieve: Sieve,
    dice: Ints,
) -> None:
    for i in range(len(starts)):
        take(items, packing, starts[i])
        _walk(items, packing, walker, weights[i], steps, sieve, dice)
