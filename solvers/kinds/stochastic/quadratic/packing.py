"""One packing, kept up to date as items flip, so that pricing a move needs no pass over the pairs."""

import math
from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Bits, Bits2, Floats, Floats2, Floats3, Ints, Ints2, inline, kernel, subroutine

HOPELESS = 2.0**55  # a penalty beyond every value that matters, and within int64
LOAD, VARIANCE = -2, -1  # the entries of Packing.totals that follow the costs


class Items(NamedTuple):
    """Whole costs to minimise, and whole means and variances."""

    singles: Floats2  # by objective, then item
    pairs: Floats3  # by item, objective and other item; without pair values, one block of zeros stands for all
    means: Floats
    variances: Floats
    rates: Floats  # by objective, the cost of a unit of overload
    capacity: float  # beside the required items, so with a penalty it may be negative
    base_variance: float  # of the required items
    variance_unit: float  # in squared units of the means
    safety: float  # the standard deviations that a chance constraint keeps free; for a penalty, see `tree`
    is_penalised: bool


class Packing(NamedTuple):
    packed: Bits
    gains: Floats2  # by objective, what each item adds beside the other packed ones
    totals: Floats


def new_packing(items: Items) -> Packing:
    count, size = items.singles.shape
    return Packing(np.zeros(size, np.int8), items.singles.copy(), np.append(np.zeros(count + 1), items.base_variance))


@subroutine
def flip(items: Items, packing: Packing, item: int) -> None:
    sign, pairs = 1.0 - 2 * packing.packed[item], items.pairs[min(item, len(items.pairs) - 1)]
    packing.packed[item] ^= 1
    packing.totals[LOAD] += sign * items.means[item]
    packing.totals[VARIANCE] += sign * items.variances[item]
    for k in range(len(pairs)):
        gains, row = packing.gains[k], pairs[k]
        packing.totals[k] += sign * gains[item]
        for other in range(len(gains)):
            gains[other] += sign * row[other]


@subroutine
def take(items: Items, packing: Packing, solution: Bits) -> None:
    for item in range(len(solution)):
        if packing.packed[item] != solution[item]:
            flip(items, packing, item)


@inline
def deviation_of(items: Items, variance: float) -> float:
    return math.sqrt(variance * items.variance_unit)


@inline
def is_allowed(items: Items, load: float, variance: float) -> bool:
    return items.is_penalised or items.safety * deviation_of(items, variance) <= items.capacity - load


@subroutine
def overload_from_variance(room: float, deviation: float) -> float:
    """What a normal load's deviation adds to its expected overload. That is the same on either side of the capacity."""
    if abs(room) >= 40 * deviation:
        return 0.0
    score = abs(room) / deviation
    density, tail = math.exp(-score * score / 2) / math.sqrt(2 * math.pi), math.erfc(score / math.sqrt(2)) / 2
    return max(deviation * density - abs(room) * tail, 0.0)


@inline
def add_penalty(items: Items, load: float, variance: float, point: Ints) -> None:
    """The one place where a penalty is rounded. Its irrational part is rounded apart, so that exact ties stay ties."""
    if items.is_penalised:
        excess = max(load - items.capacity, 0.0)
        doubt = overload_from_variance(items.capacity - load, deviation_of(items, variance))
        for k in range(len(items.rates)):
            point[k] += int(min(items.rates[k] * excess, HOPELESS) + 0.5)
            point[k] += int(min(items.rates[k] * doubt, HOPELESS) + 0.5)


@subroutine
def measure(items: Items, packing: Packing, point: Ints) -> bool:
    """Set the point, and return whether the packing is allowed."""
    for k in range(len(items.rates)):
        point[k] = int(packing.totals[k])
    add_penalty(items, packing.totals[LOAD], packing.totals[VARIANCE], point)
    return is_allowed(items, packing.totals[LOAD], packing.totals[VARIANCE])


@kernel
def measure_all(items: Items, packing: Packing, solutions: Bits2, points: Ints2) -> None:
    for i in range(len(solutions)):
        take(items, packing, solutions[i])
        measure(items, packing, points[i])
