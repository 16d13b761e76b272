"""The vehicles, and what follows from counting: how many the loads and the hours need, and the ranges of the costs."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Flags, Ints
from solvers.kinds.routing.networks.network import NEVER, Networks
from solvers.kinds.routing.networks.resources import Loads


class Fleet(NamedTuple):
    networks: Networks
    counts: Ints  # by type
    most: int  # routes of all types together
    loads: Loads

    @property
    def longest(self) -> Ints:
        """By type, how long a route can last."""
        return np.array([max(min(n.longest, int(n.due[0] - n.ready[0])), 0) for n in self.networks])

    def capacities(self) -> Ints:
        whole = int(self.loads.demand.sum())
        return np.array([whole if capacity is None else capacity for capacity in self.loads.capacities])


def least_routes(fleet: Fleet, is_required: Flags) -> int:
    """More than the fleet has, if that is not enough."""
    by_load = _fewest(fleet.capacities(), fleet.counts, int(fleet.loads.demand[is_required].sum()))
    return max(by_load, _fewest(fleet.longest, fleet.counts, least_work(fleet, is_required)))


def least_work(fleet: Fleet, is_required: Flags) -> int:
    """The routes' durations add up to no less: each required node is left by some arc."""
    leaving = np.min([np.where(n.arcs, n.durations, NEVER).min(axis=1) for n in fleet.networks], axis=0)
    return int(leaving[is_required & (leaving < NEVER)].sum())


def least_duration(fleet: Fleet, is_required: Flags) -> int:
    """Of the longest route: some route goes to the farthest stop, and some has at least its share of the work."""
    trips = np.min([np.where(n.arcs.any(axis=0), n.outward + n.homeward, NEVER) for n in fleet.networks], axis=0)
    farthest = int(trips[is_required & (trips < NEVER)].max(initial=0))
    return max(farthest, -(-least_work(fleet, is_required) // fleet.most))


def most_costs(fleet: Fleet, is_required: Flags, sign: int) -> Ints:
    """For each objective, a value that no solution's costs exceed: times the sign, or if it is 0, in absolute value."""
    entries, wages = [], np.zeros(2, np.int64)
    for network, longest in zip(fleet.networks, fleet.longest, strict=True):
        costs = sign * network.costs if sign else abs(network.costs)
        entries.append(np.where(network.arcs, costs, costs.min(axis=(1, 2), keepdims=True)).max(axis=1))
        wages = np.maximum(wages, np.ceil(network.wages * longest * (sign >= 0)).astype(np.int64))
    dearest = np.max(entries, axis=0)
    dearest = np.where(is_required, dearest, dearest.clip(min=0))
    return np.asarray(dearest[:, 1:].sum(axis=1) + fleet.most * (dearest[:, 0] + wages))


def _fewest(sizes: Ints, counts: Ints, need: int) -> int:
    """How many vehicles it takes, the largest first."""
    taken = 0
    for size, count in sorted(zip(sizes.tolist(), counts.tolist(), strict=True), reverse=True):
        if need <= size * count:
            return taken + (-(-need // size) if need > 0 else 0)
        taken, need = taken + count, need - size * count
    return taken + 1
