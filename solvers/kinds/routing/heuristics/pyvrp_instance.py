"""A weighted sum over a fleet, as PyVRP takes it. Each type has its own matrices, with its depot as place 0."""

from typing import Any, NamedTuple

import numpy as np

from schemas.problems.routes import Route
from solvers.kernels.jit import Flags, Floats, Ints, Ints2, Ints3
from solvers.kinds.routing.networks.fleet import Fleet
from solvers.kinds.routing.networks.network import NEVER, Network, Networks
from solvers.kinds.routing.networks.routes import Routes, as_list, as_routes

TYPICAL_ARC = 2**16
FULL_RESOURCE = 2**20  # the horizon and the capacity, so that one penalty suits both
WAGE_STEPS = 256  # of the dearest wage, which PyVRP takes as a whole number
LARGEST_UNIT = 2**12
MISSING_ARC = 8  # times the dearest, for one that the resources rule out too


class Task(NamedTuple):
    fleet: Fleet
    is_required: Flags
    weights: Ints
    is_soft: bool  # whether the limit on the durations is only an aim, so that a plan that misses it may be of use
    has_closed_arcs: bool  # which only their cost can keep out


class Costs(NamedTuple):
    """By type of vehicle, none of them negative."""

    arcs: Ints3
    fixed: Floats
    wages: Floats
    prizes: Floats  # by node: what it takes off the weighted cost
    unit: float  # by which all are multiplied, so that the wages are whole enough


class PyvrpInstance:
    def __init__(self, pyvrp: Any, task: Task) -> None:
        fleet, is_required = task.fleet, task.is_required
        self._pyvrp, self._types = pyvrp, np.flatnonzero(fleet.counts).tolist()
        networks, capacities = [fleet.networks[t] for t in self._types], fleet.capacities()[self._types]
        is_client = is_required | np.any([network.arcs.any(axis=0) for network in networks], axis=0)
        self._nodes: list[int] = (1 + np.flatnonzero(is_client[1:])).tolist()
        origin = min(int(network.ready[0]) for network in networks)
        horizon = max(int(network.due[0]) for network in networks) - origin
        costs, (ready, due) = _costs(task, networks, horizon), _windows(networks, origin, horizon)
        demand, prizes = _rescaled(fleet.loads.demand, capacities.max(), np.ceil).tolist(), costs.prizes * ~is_required
        clients = [
            pyvrp.Client(
                i, [demand[i]], tw_early=ready[i], tw_late=due[i], prize=int(prizes[i]), required=bool(is_required[i])
            )
            for i in self._nodes
        ]
        types = [
            pyvrp.VehicleType(
                int(fleet.counts[t]),
                [int(_rescaled(capacities[k], capacities.max(), np.floor))],
                fixed_cost=round(costs.fixed[k]),
                unit_duration_cost=round(costs.wages[k]),
                profile=k,
                **_shift(fleet.networks[t], origin, horizon),
            )
            for k, t in enumerate(self._types)
        ]
        places, durations = [pyvrp.Location(0, 0) for _ in is_required], [_durations(n, horizon) for n in networks]
        self.data = pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], types, list(costs.arcs), durations)
        self.unit = costs.unit

    def solution_of(self, routes: Routes) -> Any:
        clients, own = {node: client for client, node in enumerate(self._nodes)}, []
        for route in as_list(routes):
            if visits := [clients[node] for node in route.stops if node in clients]:
                own.append(self._pyvrp.Route(self.data, visits, self._types.index(route.vehicle)))
        return self._pyvrp.Solution(self.data, own)

    def routes_of(self, solution: Any) -> Routes:
        routes = []
        for route in solution.routes():
            stops = [self._nodes[visit.idx] for visit in route if visit.is_client()]
            routes.append(Route(stops, self._types[route.vehicle_type()]))
        return as_routes(routes)


def _costs(task: Task, networks: Networks, horizon: int) -> Costs:
    """Without weights, the driving time guides the search."""
    weights, is_open = task.weights.astype(np.float64), np.array([network.arcs for network in networks])
    arcs = np.array([np.tensordot(weights, n.costs, 1) if weights.any() else 1.0 * n.durations for n in networks])
    prizes = (-np.where(is_open, arcs, 0).min(axis=(0, 1))).clip(min=0)
    arcs = (arcs + prizes).clip(min=0)
    fixed = np.where(is_open[:, 0], arcs[:, 0], arcs.max()).min(axis=1)
    arcs[:, 0] = (arcs[:, 0] - fixed[:, None]).clip(min=0)
    wages = np.array([weights @ network.wages for network in networks])
    typical = max(np.median(arcs[is_open]), arcs[is_open].mean() / 64) if is_open.any() else 0
    typical += wages.max() * np.median(networks[0].durations)
    scale, wages = TYPICAL_ARC / (max(typical, prizes.mean() / 64, fixed.max() / 64) or 1), wages / _factor(horizon)
    unit = min(max(WAGE_STEPS / (wages.max() * scale), 1), LARGEST_UNIT) if wages.any() else 1
    dearest = max(arcs[is_open].max(initial=0), fixed.max(), TYPICAL_ARC / scale)
    arcs = np.where(is_open, arcs, dearest * (MISSING_ARC + 4 * len(prizes) * task.has_closed_arcs))
    arcs, scale = arcs * ~np.eye(len(prizes), dtype=np.bool_), scale * unit
    return Costs(np.rint(arcs * scale).astype(np.int64), fixed * scale, wages * scale, prizes * scale, unit)


def _windows(networks: Networks, origin: int, horizon: int) -> tuple[Ints, Ints]:
    """Wide enough for every type that can reach a node."""
    ready, due = np.array([network.ready for network in networks]), np.array([network.due for network in networks])
    opening = (np.where(ready <= due, ready, NEVER).min(axis=0) - origin).clip(0, horizon)
    closing = (np.where(ready <= due, due, -NEVER).max(axis=0) - origin).clip(0, horizon)
    opening = _rescaled(opening, horizon, np.ceil)
    return opening, np.maximum(_rescaled(closing, horizon, np.floor), opening)


def _shift(network: Network, origin: int, horizon: int) -> dict[str, int]:
    early = int(_rescaled(network.ready[0] - origin, horizon, np.ceil))
    late, longest = _rescaled(np.array([network.due[0] - origin, min(network.longest, horizon)]), horizon, np.floor)
    return {"tw_early": early, "tw_late": max(int(late), early), "shift_duration": max(int(longest), 0)}


def _durations(network: Network, horizon: int) -> Ints2:
    durations = _rescaled(network.durations.clip(max=horizon + 1), horizon, np.ceil)
    np.fill_diagonal(durations, 0)
    return durations


def _factor(full: int) -> float:
    """A whole one where it can be, so that nothing is rounded."""
    return FULL_RESOURCE // max(full, 1) or FULL_RESOURCE / full


def _rescaled(amounts: Ints | Ints2, full: int, rounded: np.ufunc) -> Ints:
    return rounded(amounts * _factor(int(full))).astype(np.int64)
