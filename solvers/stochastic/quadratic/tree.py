"""The compiled search through the packings with a given number of items, by the inequalities of `bounds`.

Every weight vector has a lane, and the last dimension of each array runs over the lanes.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.core.jit import Bits, Bits2, Floats, Floats2, Floats3, Ints, Ints2, kernel, subroutine, vectorised
from solvers.core.lanes import covers
from solvers.stochastic.proof import FINISHED, FLOAT_ERROR, Targets, reachable
from solvers.stochastic.quadratic.packing import Items, Packing, measure, take
from solvers.stochastic.sieve import REFUSED, Sieve, keep, passes

PASSES, ROOT_PASSES = 2, 24
STEP = 1.5
GAIN, CHOSEN, TILT, SPREAD, VARIANCE_PRICE = range(5)  # the rows of Stack.sums
MEAN, SCATTER = range(2)  # the columns of Tables.moments


class Tables(NamedTuple):
    """The items in branching order. At depth d, those from d on are free."""

    order: Ints
    means: Floats
    variances: Floats  # in squared units of the means
    singles: Floats2
    pairs: Floats3
    floors: Floats2  # the pair floors of the free items, from the row starts[depth, count]
    starts: Ints2
    lightest: Floats2  # by depth and count, the least load of so many free items
    least_variance: Floats2
    most_variance: Floats2
    moments: Floats2  # by depth, of the free items' means
    rates: Floats
    inverse_rates: Floats


class Stack(NamedTuple):
    path: Ints
    zones: Ints
    reachable: Ints  # by depth, how many of the zones are
    prices: Floats2  # by depth, of a unit of load
    tolls: Floats2  # by depth, the reward for taking an item, whatever it is
    gains: Floats3  # by the count of packed items, like the next three
    costs: Floats2
    loads: Floats
    variances: Floats
    sums: Floats2
    bounds: Floats
    solution: Bits


def new_stack(tables: Tables, zone_count: int) -> Stack:
    size, lanes = tables.singles.shape
    gains = np.empty((size + 1, size, lanes))
    gains[0] = tables.singles
    prices, tolls, costs = np.zeros((3, size + 2, lanes))
    return Stack(
        path=np.zeros(size, np.int64),
        zones=np.arange(zone_count),
        reachable=np.full(size + 2, zone_count),
        prices=prices,
        tolls=tolls,
        gains=gains,
        costs=costs,
        loads=np.zeros(size + 1),
        variances=np.zeros(size + 1),
        sums=np.empty((VARIANCE_PRICE + 1, lanes)),
        bounds=np.empty(lanes),
        solution=np.zeros(size, np.int8),
    )


@vectorised
def _price_free_items(tables: Tables, stack: Stack, depth: int, packed: int, left: int) -> None:
    """Sum up the items that pay at the present prices."""
    sums, prices, tolls = stack.sums, stack.prices[depth + 1], stack.tolls[depth + 1]
    for item in range(depth, len(tables.order)):
        gains, floors = stack.gains[packed, item], tables.floors[tables.starts[depth, left] + item - depth]
        excess, variance = tables.means[item] - tables.moments[depth, MEAN], tables.variances[item]
        for lane in range(len(prices)):
            reduced = gains[lane] + floors[lane] + prices[lane] * excess + sums[VARIANCE_PRICE, lane] * variance
            reduced -= tolls[lane]
            is_taken = 1.0 if reduced < 0 else 0.0
            sums[GAIN, lane] += is_taken * reduced
            sums[CHOSEN, lane] += is_taken
            sums[TILT, lane] += is_taken * excess
            sums[SPREAD, lane] += abs(reduced)


@vectorised
def _bound(items: Items, tables: Tables, stack: Stack, depth: int, packed: int, left: int) -> None:
    """Start from the parent's prices and tolls, and improve them by Newton steps. Any of them give valid bounds."""
    sums, prices, tolls = stack.sums, stack.prices[depth + 1], stack.tolls[depth + 1]
    free, least = len(tables.order) - depth, tables.least_variance[depth, left]
    deviation = math.sqrt(stack.variances[packed] + least)
    chord = 1 / (deviation + math.sqrt(stack.variances[packed] + tables.most_variance[depth, left]) + 1e-100)
    over = stack.loads[packed] + left * tables.moments[depth, MEAN] - items.capacity
    allowance = FLOAT_ERROR * (items.capacity + tables.lightest[0, -1])
    for lane in range(len(prices)):
        prices[lane], tolls[lane], stack.bounds[lane] = stack.prices[depth, lane], stack.tolls[depth, lane], -np.inf
    for attempt in range(PASSES if depth else ROOT_PASSES):
        for lane in range(len(prices)):
            sums[GAIN, lane] = sums[CHOSEN, lane] = sums[TILT, lane] = sums[SPREAD, lane] = 0.0
            sums[VARIANCE_PRICE, lane] = (
                prices[lane] * (1 - prices[lane] * tables.inverse_rates[lane]) * items.safety * chord
            )
        _price_free_items(tables, stack, depth, packed, left)
        damping = STEP / (free * free * (1 + attempt / 4))
        for lane in range(len(prices)):
            share = prices[lane] * tables.inverse_rates[lane]
            bound = stack.costs[packed, lane] + sums[GAIN, lane] + tolls[lane] * left - FLOAT_ERROR * abs(tolls[lane])
            bound += prices[lane] * (over - allowance + items.safety * (1 - share) * (deviation - chord * least))
            stack.bounds[lane] = max(stack.bounds[lane], bound)
            stride = damping * sums[SPREAD, lane]
            slope = over + sums[TILT, lane] + items.safety * (1 - 2 * share) * deviation
            curvature = tables.moments[depth, SCATTER] + abs(slope) * math.sqrt(tables.moments[depth, SCATTER]) / free
            curvature += 2 * stride * items.safety * deviation * tables.inverse_rates[lane]
            prices[lane] = min(max(prices[lane] + stride * slope / curvature, 0.0), tables.rates[lane])
            tolls[lane] += stride * (left - sums[CHOSEN, lane])


@vectorised
def _pack(tables: Tables, stack: Stack, item: int, packed: int) -> None:
    lanes, pairs = len(stack.bounds), tables.pairs[min(item, len(tables.pairs) - 1)]
    stack.loads[packed + 1] = stack.loads[packed] + tables.means[item]
    stack.variances[packed + 1] = stack.variances[packed] + tables.variances[item]
    for lane in range(lanes):
        stack.costs[packed + 1, lane] = stack.costs[packed, lane] + stack.gains[packed, item, lane]
    for other in range(item + 1, len(tables.order)):
        for lane in range(lanes):
            stack.gains[packed + 1, other, lane] = stack.gains[packed, other, lane] + pairs[other, lane]


@vectorised
def _is_open(items: Items, tables: Tables, targets: Targets, stack: Stack, depth: int, packed: int, left: int) -> bool:
    if not items.is_penalised:
        reserve = items.safety * math.sqrt(stack.variances[packed] + tables.least_variance[depth, left])
        if reserve * (1 - FLOAT_ERROR) > items.capacity - (stack.loads[packed] + tables.lightest[depth, left]):
            return False
    _bound(items, tables, stack, depth, packed, left)
    stack.reachable[depth + 1] = reachable(targets.sums, stack.zones, stack.reachable[depth], stack.bounds)
    return bool(stack.reachable[depth + 1])


@subroutine
def _is_targeted(targets: Targets, zones: Ints, point: Ints) -> bool:
    for zone in zones:  # noqa: SIM110 (kernels have no generators)
        if covers(targets.corners[zone], point):
            return True
    return False


@kernel
def descend(
    items: Items,
    tables: Tables,
    targets: Targets,
    stack: Stack,
    packing: Packing,
    count: int,
    fixed: int,
    budget: int,
    sieve: Sieve,
    ties: Bits2,
) -> tuple[int, int, int]:
    """Search below path[:fixed] for packings of `count` items. They go into the sieve, or into `ties` if it has rows.

    Return the depth at which the search paused or FINISHED, the nodes searched, and the number of ties.
    """
    path, size = stack.path, len(stack.path)
    depth = packed = nodes = listed = 0
    while True:
        left = count - packed
        nodes += 1
        budget -= 4 * (size - depth) + stack.reachable[depth]
        is_open = _is_open(items, tables, targets, stack, depth, packed, left)
        if is_open and 0 < left < size - depth:
            path[depth] = path[depth] if depth < fixed else 1
        else:
            if is_open:
                for i in range(size):
                    stack.solution[tables.order[i]] = path[i] if i < depth else left > 0
                take(items, packing, stack.solution)
                is_allowed = measure(items, packing, sieve.point)
                if is_allowed and _is_targeted(targets, stack.zones[: stack.reachable[depth + 1]], sieve.point):
                    row = listed if len(ties) else keep(sieve) if passes(sieve) else REFUSED
                    if row != REFUSED:
                        for item in range(size):
                            (ties if len(ties) else sieve.solutions)[row, item] = stack.solution[item]
                        listed += 1
            depth -= 1
            while depth >= fixed and path[depth] == 0:
                depth -= 1
            if depth < fixed:
                return FINISHED, nodes, listed
            path[depth], packed = 0, packed - 1
            if budget < 0 or listed == (len(ties) or len(sieve.alive)):
                return depth + 1, nodes, listed
        if path[depth]:
            _pack(tables, stack, depth, packed)
            packed += 1
        depth += 1
