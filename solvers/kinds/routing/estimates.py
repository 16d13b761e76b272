"""Bounds for a partition that take milliseconds, and stand in until column generation has converged.

A plan with more routes than it must have is counted as one with fewer, of which some pass through the depot.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import ACCUMULATED_ERROR
from solvers.kernels.jit import Floats, Floats2, Floats3, Ints, Ints2, Ints3, kernel
from solvers.kernels.matching import FORBIDDEN, empty_matching, match
from solvers.kinds.routing.master.rows import FLEET, MasterRows
from solvers.kinds.routing.networks.fleet import Fleet
from solvers.kinds.routing.networks.network import NEVER, shortest_ways

LARGEST_ASSIGNMENT = 1000
ASCENT_STEPS = 100
ASCENT_ENTRIES = 10**8  # that all steps together may look at
FIRST_STEP, LAST_STEP = 0.4, 0.01  # of a mean arc


class Legs(NamedTuple):
    """The least costs over the types of vehicle, without their fixed costs, and infinite where there is no arc."""

    out: Floats
    back: Floats
    between: Floats2


def quick_bound(rows: MasterRows, stop_flag: Ints) -> float:
    """On the weighted objective."""
    fleet, customers = rows.fleet, np.flatnonzero(rows.model.is_required)
    costs = np.array(
        [np.where(n.arcs, _weighted(rows.weights, n.costs, n.wages, n.durations), np.inf) for n in fleet.networks]
    )
    fixed, count = costs[:, 0].min(axis=1), max(int(rows.lower[FLEET]), 1)
    if not np.isfinite(costs[:, :, customers].min(axis=(0, 1))).all() or not np.isfinite(fixed).any():
        return -math.inf
    out = (costs[:, 0, customers] - np.nan_to_num(fixed)[:, None]).min(axis=0)
    back, between = costs[:, customers, 0].min(axis=0), costs.min(axis=0)[np.ix_(customers, customers)]
    legs = Legs(out, back, np.minimum(between, back[:, None] + min(fixed.min(), 0) + out))
    travel = max(_by_assignment(legs, count), _by_forests(legs, count, stop_flag))
    bound = max(_fixed_costs(fleet, fixed, count) + travel, _by_round_trips(fleet, costs))
    return bound - ACCUMULATED_ERROR * rows.reach if math.isfinite(bound) else -math.inf


def _weighted(weights: Ints, costs: Ints3, wages: Floats, durations: Ints2) -> Floats2:
    """Whole numbers, without the wages for waiting."""
    return np.asarray(weights[0] * costs[0] + weights[1] * costs[1] + np.floor(weights @ wages * durations))


def _fixed_costs(fleet: Fleet, fixed: Floats, count: int) -> float:
    """Of so many of the cheapest vehicles, or of those that carry the whole load at the least cost for each unit."""
    cheapest = float(np.sort(np.repeat(fixed, fleet.counts))[:count].sum())
    if fixed.min() < 0:
        return cheapest
    capacities, load, total = fleet.capacities().clip(min=1), int(fleet.loads.demand.sum()), 0.0
    for vehicle in np.argsort(fixed / capacities):
        if carried := min(load, int(capacities[vehicle]) * int(fleet.counts[vehicle])):
            total, load = total + fixed[vehicle] * carried / capacities[vehicle], load - carried
    return max(cheapest, total)


def _by_round_trips(fleet: Fleet, costs: Floats3) -> float:
    """A route costs at least the round trip to each of its stops, and so their mean by load."""
    if costs.min() < 0 or not fleet.loads.demand.any():
        return -math.inf
    lengths, is_loaded = costs.clip(max=NEVER).astype(np.int64), fleet.loads.demand > 0
    trips = np.array([shortest_ways(own) + shortest_ways(own.T) for own in lengths])
    return float(
        (trips / fleet.capacities().clip(min=1)[:, None]).min(axis=0)[is_loaded] @ fleet.loads.demand[is_loaded]
    )


def _by_assignment(legs: Legs, count: int) -> float:
    """Each customer, and each route's copy of the depot, has one successor."""
    if len(legs.out) + count > LARGEST_ASSIGNMENT:
        return -math.inf
    costs = np.block(
        [
            [legs.between, np.tile(legs.back[:, None], count)],
            [np.tile(legs.out, (count, 1)), np.full((count, count), np.inf)],
        ]
    )
    np.fill_diagonal(costs, np.inf)
    matching = empty_matching(*costs.shape)
    _, competing = match(costs.clip(max=FORBIDDEN).astype(np.int64), matching, False)
    return -math.inf if competing else float(costs[np.arange(len(costs)), matching.column_of_row].sum())


def _by_forests(legs: Legs, count: int, stop_flag: Ints) -> float:
    """Without the depot, the routes are a spanning forest. Lagrangian penalties draw every degree to 2 (Held and Karp,
    1971; Christofides, Mingozzi and Toth, 1981)."""
    size, edges, best = len(legs.out), np.minimum(legs.between, legs.between.T), -math.inf
    penalties, direction, lengths, parents = np.zeros(size), np.zeros(size), np.empty(size), np.empty(size, np.int64)
    for step in np.geomspace(FIRST_STEP, LAST_STEP, min(ASCENT_STEPS, ASCENT_ENTRIES // size**2)):
        _span(edges, penalties, lengths, parents, np.arange(size))
        kept = np.argsort(lengths)[: size - count]
        firsts, lasts = (np.argsort(ends + penalties)[:count] for ends in (legs.out, legs.back))
        plain = np.concatenate([edges[kept, parents[kept]], legs.out[firsts], legs.back[lasts]])
        if stop_flag[0] or not np.isfinite(lengths[kept]).all() or not np.isfinite(plain).all():
            break
        excess = np.bincount(np.concatenate([kept, parents[kept], firsts, lasts]), minlength=size) - 2
        best, direction = max(best, float(plain.sum() + penalties @ excess)), (direction + excess) / 2
        penalties += step * abs(plain).mean() * direction.clip(-1, 1)
    return best


@kernel
def _span(edges: Floats2, penalties: Floats, lengths: Floats, parents: Ints, waiting: Ints) -> None:
    """Prim's method. The root of each tree keeps an infinite length."""
    lengths[:], parents[:], nearest = np.inf, 0, 0
    for count in range(len(waiting) - 1, 0, -1):
        node, least = waiting[nearest], np.inf
        waiting[nearest], nearest = waiting[count], 0
        for place in range(count):
            other = waiting[place]
            if edges[node, other] + penalties[node] + penalties[other] < lengths[other]:
                lengths[other], parents[other] = edges[node, other] + penalties[node] + penalties[other], node
            if lengths[other] < least:
                nearest, least = place, lengths[other]
