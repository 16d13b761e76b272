"""The compiled search through the packings with a given number of items.

With that number fixed, each item's pairs cost at least half of its cheapest ones (Gallo, Hammer and Simeone, 1980),
which leaves a linear knapsack. Its load is priced. For any price from 0 to the penalty rate,

    rate * expected overload >= price * (load - capacity + safety * deviation * (1 - price / rate)),

where safety is 4 / sqrt(2 pi): the tangents of the normal loss function hold pdf(quantile(t)), which is at least
safety * t * (1 - t). A chance constraint is the same with an infinite rate and its own safety. The deviation is
concave in the variance, so its chord lies below it.

Every weight vector has a lane, and the last dimension of each array runs over the lanes.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.front.buffer import REFUSED
from solvers.front.tolerances import ACCUMULATED_ERROR, TINY_ROOT
from solvers.kernels.jit import Bits, Bits2, Flags, Floats, Floats2, Floats3, Ints, Ints2, inline, kernel, subroutine
from solvers.kernels.lanes import covers
from solvers.kernels.octets import OCTET, least, load, most, one_if_less, store
from solvers.kinds.stochastic.dominance import Filter, offer, passes
from solvers.kinds.stochastic.proof import FINISHED, Targets, reachable
from solvers.kinds.stochastic.quadratic.packing import HOPELESS, Items, Packing, measure, take

PASSES, ROOT_PASSES = 2, 24
STEP = 1.5
FEW_OBJECTIVES = 5
MEAN, SCATTER = range(2)  # the columns of Tables.moments


class Tables(NamedTuple):
    """The items in branching order. At depth d, those from d on are free."""

    order: Ints
    is_twin: Flags  # of the item before, which may as well be packed in its place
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
    errors: Floats
    base_variance: float


class Stack(NamedTuple):
    path: Ints
    clusters: Ints
    reachable: Ints  # by depth, how many of the clusters are
    bounds: Floats2  # by depth
    prices: Floats2  # by depth, of a unit of load
    rewards: Floats2  # by depth, the reward for taking an item, whatever it is
    gains: Floats3  # by the count of packed items, like the next three
    costs: Floats2
    loads: Floats
    variances: Floats
    solution: Bits


def new_stack(tables: Tables, cluster_count: int) -> Stack:
    size, lanes = tables.singles.shape
    gains = np.empty((size + 1, size, lanes))
    gains[0] = tables.singles
    prices, rewards, costs = np.zeros((3, size + 2, lanes))
    return Stack(
        path=np.zeros(size, np.int64),
        clusters=np.arange(cluster_count),
        reachable=np.full(size + 2, cluster_count),
        prices=prices,
        rewards=rewards,
        gains=gains,
        costs=costs,
        loads=np.zeros(size + 1),
        variances=np.full(size + 1, tables.base_variance),
        bounds=np.full((size + 2, lanes), -np.inf),
        solution=np.zeros(size, np.int8),
    )


@inline
def _bound(items: Items, tables: Tables, stack: Stack, depth: int, packed: int, left: int, lane: int) -> None:
    """Bound an octet of lanes. Newton steps improve the parent's price and reward; any of them give a valid bound."""
    size, least_variance = len(tables.order), tables.least_variance[depth, left]
    free, mean, scatter = size - depth, tables.moments[depth, MEAN], tables.moments[depth, SCATTER]
    deviation = math.sqrt(stack.variances[packed] + least_variance)
    chord = 1 / (deviation + math.sqrt(stack.variances[packed] + tables.most_variance[depth, left]) + TINY_ROOT)
    error = ACCUMULATED_ERROR * (abs(items.capacity) + tables.lightest[0, -1])
    over = stack.loads[packed] + left * mean - items.capacity - error
    price, reward = load(stack.prices, (depth, lane)), load(stack.rewards, (depth, lane))
    best, inverse_rate = load(stack.bounds, (depth, lane)), load(tables.inverse_rates, (lane,))
    floors = tables.starts[depth, left] - depth
    for attempt in range(PASSES if depth else ROOT_PASSES):
        share = price * inverse_rate
        deviation_price = price * (1.0 - share) * items.safety
        gain = taken = tilt = spread = most(0.0, 0.0)
        for item in range(depth, size):
            excess = tables.means[item] - mean
            reduced = load(stack.gains, (packed, item, lane)) + load(tables.floors, (floors + item, lane)) - reward
            reduced += price * excess + deviation_price * (chord * tables.variances[item])
            is_taken = one_if_less(reduced, 0.0)
            gain, taken, tilt = gain + least(reduced, 0.0), taken + is_taken, tilt + is_taken * excess
            spread += reduced
        bound = load(stack.costs, (packed, lane)) + gain + reward * left
        bound = bound - ACCUMULATED_ERROR * most(reward, 0.0 - reward)
        best = most(bound + price * over + deviation_price * (deviation - chord * least_variance), best)
        stride = (spread - 2.0 * gain) * (STEP / (free * free * (1 + attempt / 4)))
        slope = over + tilt + (1.0 - 2.0 * share) * (items.safety * deviation)
        curvature = scatter + most(slope, 0.0 - slope) * (math.sqrt(scatter) / free)
        curvature += stride * inverse_rate * (2 * items.safety * deviation)
        price = least(most(price + stride * slope / curvature, 0.0), load(tables.rates, (lane,)))
        reward += stride * (left - taken)
    store(stack.prices, (depth + 1, lane), price)
    store(stack.rewards, (depth + 1, lane), reward)
    store(stack.bounds, (depth + 1, lane), best)


@inline
def _pack(tables: Tables, stack: Stack, item: int, packed: int) -> None:
    block = min(item, len(tables.pairs) - 1)
    stack.loads[packed + 1] = stack.loads[packed] + tables.means[item]
    stack.variances[packed + 1] = stack.variances[packed] + tables.variances[item]
    for lane in range(0, len(tables.rates), OCTET):
        cost = load(stack.costs, (packed, lane)) + load(stack.gains, (packed, item, lane))
        store(stack.costs, (packed + 1, lane), cost)
        for other in range(item + 1, len(tables.order)):
            gain = load(stack.gains, (packed, other, lane)) + load(tables.pairs, (block, other, lane))
            store(stack.gains, (packed + 1, other, lane), gain)


@inline
def _is_open(items: Items, tables: Tables, targets: Targets, stack: Stack, depth: int, packed: int, left: int) -> bool:
    if not items.is_penalised:
        reserve = items.safety * math.sqrt(stack.variances[packed] + tables.least_variance[depth, left])
        if reserve * (1 - ACCUMULATED_ERROR) > items.capacity - (stack.loads[packed] + tables.lightest[depth, left]):
            return False
    for lane in range(0, len(tables.rates), OCTET):
        _bound(items, tables, stack, depth, packed, left, lane)
    stack.reachable[depth + 1] = reachable(targets, stack.clusters, stack.reachable[depth], stack.bounds[depth + 1])
    return bool(stack.reachable[depth + 1])


@subroutine
def _is_targeted(targets: Targets, clusters: Ints, point: Ints) -> bool:
    for cluster in clusters:
        for zone in range(targets.corners.shape[1]):
            if covers(targets.corners[cluster, zone], point):
                return True
    return False


@inline
def _has_new_ideal(tables: Tables, bounds: Floats, count: int, found: Filter) -> bool:
    """Whether nothing dominates the bounds on the single objectives. This matters where the zones are coarse."""
    for k in range(count):
        found.point[k] = int(min(max(bounds[k] - tables.errors[k], -HOPELESS), HOPELESS))
    return passes(found)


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
    found: Filter,
    ties: Bits2,
) -> tuple[int, int, int]:
    """Search below path[:fixed] for packings of `count` items. They go into the filter, or into `ties` if it has rows.

    Return the depth at which the search paused or FINISHED, the nodes searched, and the number of ties.
    """
    path, size = stack.path, len(stack.path)
    depth = packed = nodes = listed = 0
    while True:
        left = count - packed
        nodes += 1
        budget -= size - depth + stack.reachable[depth]
        is_open = _is_open(items, tables, targets, stack, depth, packed, left)
        if is_open and len(items.rates) > FEW_OBJECTIVES and not len(ties):
            is_open = _has_new_ideal(tables, stack.bounds[depth + 1], len(items.rates), found)
        if is_open and 0 < left < size - depth:
            if depth >= fixed:
                path[depth] = len(ties) > 0 or not tables.is_twin[depth] or path[depth - 1] > 0
        else:
            if is_open:
                for i in range(size):
                    stack.solution[tables.order[i]] = path[i] if i < depth else left > 0
                take(items, packing, stack.solution)
                is_allowed = measure(items, packing, found.point)
                if is_allowed and _is_targeted(targets, stack.clusters[: stack.reachable[depth + 1]], found.point):
                    row = listed if len(ties) else offer(found)
                    if row != REFUSED:
                        for item in range(size):
                            (ties if len(ties) else found.solutions)[row, item] = stack.solution[item]
                        listed += 1
            depth -= 1
            while depth >= fixed and path[depth] == 0:
                depth -= 1
            if depth < fixed:
                return FINISHED, nodes, listed
            path[depth], packed = 0, packed - 1
            if budget < 0 or listed == (len(ties) or len(found.buffer.alive)):
                return depth + 1, nodes, listed
        if path[depth]:
            _pack(tables, stack, depth, packed)
            packed += 1
        depth += 1
