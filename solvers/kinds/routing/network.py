"""The graph on which every kind's routes run, in whole numbers. Node 0 is the depot."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schemas.numbers import Number, exact
from solvers.front.decimals import whole_multiples
from solvers.kernels.jit import Flags, Flags2, Floats, Floats2, Indices2, Ints, Ints2, Ints3

FINEST_RESOURCE = 2**46
ROUNDING_ERROR = 2  # steps by which a float quotient of that size may be off

Routes = Indices2
"""One route in each row: its nodes without the depot, then at least one 0."""


class Network(NamedTuple):
    """Every arc between customers takes time or adds load, so that even paths with cycles come to an end."""

    arcs: Flags2
    costs: Ints3  # by objective; there are always two
    durations: Ints2  # from the start of one service to the next arrival
    ready: Ints
    due: Ints
    demand: Ints
    capacity: int


class Task(NamedTuple):
    """What a local search needs to know."""

    network: Network
    fleet: int
    is_required: Flags
    sets: Ints2  # by node, the cover sets that hold it, as bits


class Clock(NamedTuple):
    durations: Ints2
    ready: Ints
    due: Ints
    is_exact: bool  # or else it is rounded: see `_on_one_grid`


class Loads(NamedTuple):
    demand: Ints
    capacity: int
    is_exact: bool


def clock_of(travel: Floats2, service: Floats, ready: Floats, due: Floats, is_cautious: bool) -> Clock:
    """A due time may be infinite."""
    size, travel = len(travel), np.where(np.eye(len(travel), dtype=np.bool_), 0, travel)
    due = np.where(due > 2 * (abs(ready).max() + travel.max(axis=1).sum() + service.sum()), np.inf, due)  # idle
    is_due = np.isfinite(due)
    if not is_due.any():
        return Clock(np.zeros((size, size), np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64), True)
    travel = travel.clip(max=np.ceil(due[is_due].max() - ready.min()) + 1)  # a longer way is just as late
    spent = np.concatenate([travel.ravel(), service, ready])
    whole, limits, is_exact = _on_one_grid(spent, due[is_due].tolist(), 2 * size + 1, is_cautious)
    durations = whole[: size * size].reshape(size, size) + whole[size * size : -size, None]
    opening = whole[-size:] - (0 if is_exact or is_cautious else ROUNDING_ERROR)
    closing = np.full(size, opening.max() + durations.max(axis=1).sum())  # no route ends later
    closing[is_due] = [min(limit, int(closing[0])) for limit in limits]
    return Clock(durations, opening - opening[0], closing - opening[0], is_exact)


def loads_of(demand: Sequence[Number], capacity: Number | None, is_cautious: bool = False) -> Loads:
    if capacity is None or sum(map(exact, demand[1:])) <= exact(capacity):
        return Loads(np.zeros(len(demand), np.int64), 0, True)
    whole, (limit,), is_exact = _on_one_grid(
        np.array([0, *demand[1:]], np.float64), [capacity], len(demand), is_cautious
    )
    return Loads(whole.clip(max=limit) if is_cautious else whole, limit, is_exact)


def network_of(costs: Ints3, clock: Clock, loads: Loads, is_forbidden: Flags2) -> Network:
    durations, demand, capacity, size = clock.durations, loads.demand, loads.capacity, len(loads.demand)
    ready = _earliest(durations, clock.ready, clock.due)
    due = -_earliest(durations.T, -clock.due, -clock.ready)
    arcs = (ready[:, None] + durations <= due) & (demand[:, None] + demand <= capacity) & ~np.eye(size, dtype=np.bool_)
    arcs &= (ready <= due)[:, None] & (ready <= due) & ~is_forbidden
    if (arcs & (durations == 0) & (demand == 0))[1:, 1:].any():
        demand, capacity = demand * size + (np.arange(size) > 0), capacity * size + size - 1  # count the stops too
    return Network(arcs, np.ascontiguousarray(costs), durations, ready, due, demand, capacity)


def reversed_network(network: Network) -> Network:
    """The same routes, driven backwards on a negated clock."""
    arcs, durations = network.arcs.T.copy(), network.durations.T.copy()
    return network._replace(arcs=arcs, durations=durations, ready=-network.due, due=-network.ready)


def as_routes(routes: Sequence[Sequence[int]]) -> Routes:
    rows = np.zeros((len(routes), max(map(len, routes), default=0) + 1), np.int32)
    for row, route in zip(rows, routes, strict=True):
        row[: len(route)] = route
    return rows


def joined(*parts: Routes) -> Routes:
    routes, start = np.zeros((sum(map(len, parts)), max(part.shape[1] for part in parts)), np.int32), 0
    for part in parts:
        routes[start : start + len(part), : part.shape[1]] = part
        start += len(part)
    return routes


def paired(vectors: Ints | Ints2) -> Ints:
    """A single objective gets a second one, which is always 0."""
    return vectors if vectors.shape[-1] == 2 else np.concatenate([vectors, 0 * vectors], axis=-1)


def tails_of(routes: Routes) -> Routes:
    """The node before each entry."""
    return np.roll(routes, 1, axis=1)


def runs_on(routes: Routes, arcs: Flags2) -> Flags:
    tails = tails_of(routes)
    return (arcs[tails, routes] | (tails + routes == 0)).all(axis=1)


def is_elementary(routes: Routes) -> Flags:
    ordered = np.sort(routes, axis=1)
    return ~((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] > 0)).any(axis=1)


def _on_one_grid(amounts: Floats, limits: list[Number], terms: int, is_cautious: bool) -> tuple[Ints, list[int], bool]:
    """Amounts to add up and limits on their sums, in whole steps.

    Rounding only ever loosens the limits, so that no route is lost, or if it is cautious only ever tightens them.
    """
    if whole := whole_multiples(amounts, terms):
        return whole[0], [math.floor(exact(limit) / whole[1]) for limit in limits], True
    step = 2.0 ** math.ceil(math.log2(abs(amounts).max() * terms / FINEST_RESOURCE))
    if is_cautious:
        return np.ceil(amounts / step).astype(np.int64), [math.floor(limit / step) for limit in limits], False
    loosened = [math.floor(exact(limit) / Fraction(step)) + ROUNDING_ERROR for limit in limits]
    return np.floor(amounts / step).astype(np.int64), loosened, False


def _earliest(durations: Ints2, ready: Ints, due: Ints) -> Ints:
    """Each node's earliest start over all paths from the depot, which is past its due time if there is none."""
    starts, is_waiting = due + 1, np.ones(len(ready), np.bool_)
    starts[0] = ready[0]
    while (candidates := np.flatnonzero(is_waiting & (starts <= due))).size:
        node = candidates[starts[candidates].argmin()]
        is_waiting[node] = False
        starts = np.minimum(starts, np.maximum(starts[node] + durations[node], ready))
    return starts
