"""The graph on which one type of vehicle runs, in whole numbers. Node 0 is that type's depot."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Flags, Flags2, Floats, Indices2, Ints, Ints2, Ints3, inline, kernel
from solvers.kinds.routing.networks.resources import Clock
from solvers.kinds.routing.networks.routes import FIRST_STOP, VEHICLE, Routes, heads_of, tails_of

NEVER = 2**60
DURATION = 2  # a route's measure that follows its two objectives


class Network(NamedTuple):
    """Every arc between customers takes time or adds load, so that even paths with cycles come to an end."""

    arcs: Flags2
    costs: Ints3  # by objective; there are always two
    wages: Floats  # by objective, for each step of a route's duration; the product is rounded up
    durations: Ints2  # from the start of one service to the next arrival
    ready: Ints
    due: Ints
    demand: Ints
    capacity: int
    is_timed: bool  # whether it matters how long a route lasts
    waits: bool  # whether that also depends on when it leaves; if not, the due times keep it within `longest`
    longest: int
    outward: Ints  # the quickest ways from the depot and to it, if it is timed
    homeward: Ints


Networks = list[Network]
"""By type of vehicle."""


@inline
def arrive(network: Network, tail: int, head: int, late: int) -> tuple[int, int]:
    """For a path that leaves as late as it can, and starts its last service at `late`: the wait, and the next start."""
    arrival = late + network.durations[tail, head]
    return max(network.ready[head] - arrival, 0), min(max(arrival, network.ready[head]), network.due[head])


@inline
def timing(network: Network, route: Indices2, r: int) -> tuple[int, int]:
    """A route's duration, and how much of that is waiting."""
    duration, waited, late, tail = 0, 0, network.due[0], 0
    for position in range(FIRST_STOP, route.shape[1]):
        head = route[r, position]
        wait, late = arrive(network, tail, head, late)
        duration, waited, tail = duration + network.durations[tail, head] + wait, waited + wait, head
        if head == 0:
            break
    return duration, waited


@kernel
def _measure(network: Network, vehicle: int, routes: Indices2, measures: Ints2) -> None:
    for r in range(len(routes)):
        if routes[r, VEHICLE] == vehicle:
            duration = measures[r, DURATION] = timing(network, routes, r)[0] if network.is_timed else 0
            for k in range(DURATION):
                value, tail = int(np.ceil(network.wages[k] * duration)), 0
                for head in routes[r, FIRST_STOP:]:
                    value, tail = value + network.costs[k, tail, head], head
                    if head == 0:
                        break
                measures[r, k] = value


def measured(networks: Networks, routes: Routes) -> Ints2:
    """For each route, its share of the two objectives, and its duration."""
    measures = np.zeros((len(routes), DURATION + 1), np.int64)
    for vehicle, network in enumerate(networks):
        _measure(network, vehicle, routes, measures)
    return measures


def runs_on(routes: Routes, networks: Networks) -> Flags:
    """For routes that meet their windows and capacities."""
    tails, heads, vehicles = tails_of(routes), heads_of(routes), routes[:, VEHICLE]
    runs = np.ones(len(routes), np.bool_)
    for vehicle, network in enumerate(networks):
        runs &= (network.arcs[tails, heads] | (tails + heads == 0)).all(axis=1) | (vehicles != vehicle)
    if networks[0].is_timed:
        runs &= measured(networks, routes)[:, DURATION] <= np.array([n.longest for n in networks])[vehicles]
    return runs


def network_of(
    costs: Ints3, wages: Floats, clock: Clock, demand: Ints, capacity: int | None, is_forbidden: Flags2
) -> Network:
    durations, size = clock.durations, len(demand)
    demand, capacity = (0 * demand, 0) if capacity is None else (demand, capacity)
    ready = earliest(durations, clock.ready, clock.due)
    due = -earliest(durations.T, -clock.due, -clock.ready)
    arcs = (ready[:, None] + durations <= due) & (demand[:, None] + demand <= capacity) & ~np.eye(size, dtype=np.bool_)
    arcs &= (ready <= due)[:, None] & (ready <= due) & ~is_forbidden
    if (arcs & (durations == 0) & (demand == 0))[1:, 1:].any():
        demand, capacity = demand * size + (np.arange(size) > 0), capacity * size + size - 1  # count the stops too
    outward = homeward = np.zeros(size, np.int64)
    if clock.is_timed:
        outward, homeward = shortest_ways(durations), shortest_ways(durations.T)
    waits = clock.is_timed and bool((ready > ready[0] + outward)[arcs.any(axis=0)].any())
    timed = clock.is_timed, waits, NEVER, outward, homeward
    return Network(arcs, np.ascontiguousarray(costs), wages, durations, ready, due, demand, capacity, *timed)


def limited(network: Network, longest: int) -> Network:
    """For routes that last no longer than this."""
    if longest >= min(network.longest, network.due[0] - network.ready[0]):
        return network
    arcs = network.arcs & (network.outward[:, None] + network.durations + network.homeward <= longest)
    if network.waits:
        arcs &= network.outward[:, None] + network.ready - network.due[:, None] + network.homeward <= longest
    due = network.due if network.waits else np.minimum(network.due, network.ready[0] + longest - network.homeward)
    return network._replace(arcs=arcs, due=due, longest=longest)


def reversed_network(network: Network) -> Network:
    """The same routes, driven backwards on a negated clock."""
    backwards = network._replace(arcs=network.arcs.T.copy(), durations=network.durations.T.copy())
    return backwards._replace(
        ready=-network.due, due=-network.ready, outward=network.homeward, homeward=network.outward
    )


def paired(vectors: Ints | Ints2) -> Ints:
    """A single objective gets a second one, which is always 0."""
    return vectors if vectors.shape[-1] == 2 else np.concatenate([vectors, 0 * vectors], axis=-1)


def shortest_ways(lengths: Ints2) -> Ints:
    """From the depot, for lengths that are not negative."""
    return earliest(lengths, np.zeros(len(lengths), np.int64), np.full(len(lengths), NEVER))


def earliest(durations: Ints2, ready: Ints, due: Ints) -> Ints:
    """Each node's earliest start over all paths from the depot, which is past its due time if there is none."""
    starts, is_waiting = due + 1, np.ones(len(ready), np.bool_)
    starts[0] = ready[0]
    while (candidates := np.flatnonzero(is_waiting & (starts <= due))).size:
        node = candidates[starts[candidates].argmin()]
        is_waiting[node] = False
        starts = np.minimum(starts, np.maximum(starts[node] + durations[node], ready))
    return starts
