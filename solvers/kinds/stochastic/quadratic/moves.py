"""The moves of the local search: every flip and swap of a packing, and a tabu walk along the capacity."""

import math
from typing import NamedTuple

import numpy as np

from solvers.front.buffer import HAS_LOST, REFUSED
from solvers.front.tolerances import TINY_ROOT, WEIGHT_EPSILON
from solvers.kernels.jit import Bits2, Floats, Floats2, Ints, inline, kernel, subroutine, vectorised
from solvers.kernels.lanes import is_raised
from solvers.kernels.random_numbers import below, uniform
from solvers.kinds.stochastic.dominance import Filter, is_blocked, offer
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


class Tabu(NamedTuple):
    """Scratch, by item."""

    changes: Floats  # what a flip does to the weighted cost
    scores: Floats  # the same with the load at its price, to steer by
    merits: Floats  # the same with the load at its true cost, to report by
    free_at: Ints  # the step at which the item may flip again


def new_tabu(size: int) -> Tabu:
    changes, scores, merits = np.empty((3, size))
    return Tabu(changes, scores, merits, np.empty(size, np.int64))


@inline
def _offer_flip(items: Items, packing: Packing, item: int, found: Filter) -> None:
    sign = 1.0 - 2 * packing.packed[item]
    load = packing.totals[LOAD] + sign * items.means[item]
    variance = packing.totals[VARIANCE] + sign * items.variances[item]
    if not is_allowed(items, load, variance):
        return
    for k in range(len(items.rates)):
        found.point[k] = int(packing.totals[k] + sign * packing.gains[k, item])
    if is_blocked(found):
        return
    add_penalty(items, load, variance, found.point)
    row = offer(found)
    if row != REFUSED:
        for other in range(len(packing.packed)):
            found.solutions[row, other] = packing.packed[other] ^ (other == item)


@subroutine
def _offer_flips(items: Items, packing: Packing, first: int, end: int, only_additions: bool, found: Filter) -> None:
    for item in range(first, end):
        if not (only_additions and packing.packed[item]):
            _offer_flip(items, packing, item, found)


@kernel
def explore(items: Items, packing: Packing, solutions: Bits2, found: Filter, stop_flag: Ints) -> int:
    """Offer every flip and swap of the solutions. Return how many were done before the filter filled."""
    size = solutions.shape[1]
    for i in range(len(solutions)):
        take(items, packing, solutions[i])
        _offer_flips(items, packing, 0, size, False, found)
        for item in range(size):
            if solutions[i, item] and not is_raised(stop_flag):
                flip(items, packing, item)
                _offer_flips(items, packing, 0, size, True, found)
                flip(items, packing, item)
        if found.buffer.state[HAS_LOST]:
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
def _rate_flips(items: Items, packing: Packing, tabu: Tabu, rate: float) -> None:
    """Set the merits, with a parabola for the bend of the expected overload."""
    excess, variance = packing.totals[LOAD] - items.capacity, packing.totals[VARIANCE]
    for item in range(len(tabu.merits)):
        sign = 1.0 - 2 * packing.packed[item]
        reserve = items.safety * math.sqrt((variance + sign * items.variances[item]) * items.variance_unit)
        over = excess + sign * items.means[item]
        if items.is_penalised:
            bend = max(reserve - abs(over), 0.0)
            cost = rate * (max(over, 0.0) + bend * bend / (4 * reserve + WEIGHT_EPSILON))
        else:
            cost = FORBIDDEN if over + reserve > 0 else 0.0
        tabu.merits[item] = tabu.changes[item] + cost


@vectorised
def _score_flips(
    items: Items, packing: Packing, tabu: Tabu, step: int, price: float, slope: float, rate: float, bulk: float
) -> None:
    """Each unit of load costs the price, which rises by the slope as the load grows, up to the rate."""
    for item in range(len(tabu.scores)):
        growth = (1.0 - 2 * packing.packed[item]) * (items.means[item] + bulk * items.variances[item])
        score = tabu.changes[item] + growth * min(max(price + slope * growth / 2, 0.0), rate)
        tabu.scores[item] = FORBIDDEN if tabu.free_at[item] > step else score


@subroutine
def _walk(items: Items, packing: Packing, tabu: Tabu, weights: Floats, steps: int, found: Filter, rng: Ints) -> None:
    """A tabu search by flips, offering the best neighbour of each packing on the way.

    It may cross the capacity. An augmented Lagrangian draws it back, and ranks items by their worth at the margin.
    """
    size, rate = len(tabu.scores), 0.0 if items.is_penalised else FORBIDDEN
    for k in range(len(weights)):
        rate += weights[k] * items.rates[k]
    _weigh_flips(packing, weights, tabu.changes)
    mean_gain = mean_load = TINY_ROOT
    for item in range(size):
        mean_gain += abs(tabu.changes[item]) / size
        mean_load += (items.means[item] + deviation_of(items, items.variances[item]) / size) / size
        tabu.free_at[item] = 0
    slope = LEAST_STIFFNESS * (MOST_STIFFNESS / LEAST_STIFFNESS) ** uniform(rng) * mean_gain / mean_load**2
    price, tenure = min(mean_gain / mean_load, rate), 2 + below(rng, min(size // 3, 8 + size // 16) + 1)
    for step in range(steps):
        _weigh_flips(packing, weights, tabu.changes)
        _rate_flips(items, packing, tabu, rate)
        best = _argmin(tabu.merits)
        _offer_flips(items, packing, best, best + 1, False, found)
        deviation, share = deviation_of(items, packing.totals[VARIANCE]), price / rate
        excess = packing.totals[LOAD] - items.capacity + items.safety * deviation * (1 - 2 * share)
        bulk = items.safety * (1 - share) * items.variance_unit / (2 * deviation + mean_load / 8)
        _score_flips(items, packing, tabu, step, price + slope * excess, slope, rate, bulk)
        item = _argmin(tabu.scores)
        flip(items, packing, item)
        tabu.free_at[item] = step + 2 + below(rng, tenure)
        price = min(max(price + PRICE_RESPONSE * slope * excess, 0.0), rate)


@kernel
def walk_all(
    items: Items,
    packing: Packing,
    tabu: Tabu,
    starts: Bits2,
    weights: Floats2,
    steps: int,
    found: Filter,
    rng: Ints,
) -> None:
    for i in range(len(starts)):
        take(items, packing, starts[i])
        _walk(items, packing, tabu, weights[i], steps, found, rng)
