"""Good solutions for a weighted sum, from PyVRP's iterated local search (Wouda, Lan and Kool, 2024)."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from schemas.problems.routes import Route
from solvers.kernels.jit import Flags, Ints, Ints2
from solvers.kinds.routing.networks.fleet import Fleet
from solvers.kinds.routing.networks.network import NEVER, Network
from solvers.kinds.routing.networks.routes import Routes, as_list, as_routes

TYPICAL_ARC = 2**16
FULL_RESOURCE = 2**20  # the horizon and the capacity, so that one penalty suits both
WAGE_STEPS = 256  # of the dearest wage, which PyVRP takes as a whole number
PENALTIES = (40.0, 400.0, 40_000.0)  # the next is tried when nothing feasible was found
FORBIDDEN_ARC = 2**10  # times the dearest
MOST_KEPT = 100
MOST_LATE = 20


class Task(NamedTuple):
    fleet: Fleet
    is_required: Flags
    weights: Ints
    is_soft: bool  # whether the limit on the durations is only an aim, so that a plan that misses it may be of use


def search_sums(task: Task, start: Routes | None, iterations: int, seed: int, stop_flag: Ints) -> list[Routes]:
    """The best of the solutions met on the way. On a coarser clock, some may not be feasible."""
    fleet, is_required, weights, is_soft = task
    import pyvrp  # a quarter of a second, which small problems are spared

    warnings.filterwarnings("ignore", category=pyvrp.exceptions.PenaltyBoundWarning)
    instance, met, late = _Instance(pyvrp, fleet, is_required, weights), {}, {}

    def note(solution: Any) -> None:
        cost = solution.distance_cost() + solution.duration_cost() + solution.fixed_vehicle_cost()
        if solution.is_feasible() and (key := (cost, solution.uncollected_prizes())) not in met:
            met[key] = solution

    class Collector(pyvrp.IteratedLocalSearchCallbacks):  # type: ignore[misc]
        def on_iteration(self, _current: Any, candidate: Any, *_: Any) -> None:
            note(candidate)
            if not candidate.is_feasible() and not candidate.has_excess_load():
                late[candidate.time_warp()] = candidate

    first = None if start is None else instance.solution_of(start)
    for penalty in PENALTIES[1:2] if is_soft else PENALTIES:
        budget = pyvrp.stop.MaxIterations(iterations)
        parameters = pyvrp.SolveParams(
            ils=pyvrp.IteratedLocalSearchParams(history_length=1 + iterations // 20, callbacks=Collector()),
            penalty=pyvrp.PenaltyParams(solutions_between_updates=50, max_penalty=penalty * instance.money),
        )
        stop = pyvrp.stop.MultipleCriteria([budget, lambda _: bool(stop_flag[0])])
        note(
            pyvrp.solve(instance.data, stop, seed, collect_stats=False, params=parameters, initial_solution=first).best
        )
        if met or stop_flag[0]:
            break
    kept = [met[key] for key in sorted(met, key=sum)[:MOST_KEPT]] + [
        late[key] for key in sorted(late)[: MOST_LATE * is_soft]
    ]
    return list(map(instance.routes_of, kept))


class _Instance:
    """Each type of vehicle has its own matrices, in which place 0 is its depot.

    What a node takes off the weighted cost becomes its prize.
    """

    def __init__(self, pyvrp: Any, fleet: Fleet, is_required: Flags, weights: Ints) -> None:
        self._pyvrp, self._types = pyvrp, np.flatnonzero(fleet.counts).tolist()
        networks = [fleet.networks[t] for t in self._types]
        is_reached = np.array([network.ready <= network.due for network in networks])
        is_client = is_required | np.any([n.arcs.any(axis=0) for n in networks], axis=0)
        self._nodes: list[int] = (1 + np.flatnonzero(is_client[1:])).tolist()
        costs = np.array([np.tensordot(weights.astype(np.float64), n.costs, 1) for n in networks])
        costs = costs if weights.any() else np.array([network.durations for network in networks], np.float64)
        is_open = np.array([network.arcs for network in networks])
        prizes = (-np.where(is_open, costs, 0).min(axis=(0, 1))).clip(min=0)
        costs = (costs + prizes).clip(min=0)
        fixed = np.where(is_open[:, 0], costs[:, 0], costs.max()).min(
            axis=1
        )  # they may sit on either of a route's ends
        costs[:, 0] = (costs[:, 0] - fixed[:, None]).clip(min=0)
        origin = min(int(network.ready[0]) for network in networks)
        horizon = max(int(network.due[0]) for network in networks) - origin
        wages = np.array([weights @ network.wages for network in networks]) / _factor(horizon)
        typical = max(np.median(costs[is_open]), costs[is_open].mean() / 64) if is_open.any() else 0
        leg = wages.max() * _factor(horizon) * np.median(networks[0].durations)
        scale = TYPICAL_ARC / (max(typical + leg, prizes.mean() / 64, fixed.max() / 64) or 1)
        self.money = max(WAGE_STEPS / (wages.max() * scale), 1) if wages.any() else 1
        self.money = min(self.money, 2**12)
        scale *= self.money
        costs = np.where(is_open, costs, max(costs[is_open].max(initial=0), fixed.max(), TYPICAL_ARC / scale) * 8)
        costs *= ~np.eye(len(is_required), dtype=np.bool_)
        ready = np.where(is_reached, [n.ready for n in networks], NEVER).min(axis=0).clip(origin, origin + horizon)
        due = np.where(is_reached, [n.due for n in networks], -NEVER).max(axis=0).clip(origin, origin + horizon)
        ready = _rescaled(ready - origin, horizon, np.ceil)
        due = np.maximum(_rescaled(due - origin, horizon, np.floor), ready)
        capacities = fleet.capacities()[self._types]
        demand = _rescaled(fleet.loads.demand, capacities.max(), np.ceil).tolist()
        clients = [
            pyvrp.Client(
                i,
                delivery=[demand[i]],
                tw_early=ready[i],
                tw_late=due[i],
                prize=0 if is_required[i] else int(prizes[i] * scale),
                required=bool(is_required[i]),
            )
            for i in self._nodes
        ]
        types = [
            pyvrp.VehicleType(
                int(fleet.counts[t]),
                [int(_rescaled(capacities[k], capacities.max(), np.floor))],
                fixed_cost=round(fixed[k] * scale),
                unit_duration_cost=round(wages[k] * scale),
                profile=k,
                **_shift(network, origin, horizon),
            )
            for k, (t, network) in enumerate(zip(self._types, networks, strict=True))
        ]
        self.data = pyvrp.ProblemData(
            [pyvrp.Location(0, 0) for _ in is_required],
            clients,
            [pyvrp.Depot(0)],
            types,
            list(np.rint(costs * scale).astype(np.int64)),
            [_durations(network, horizon) for network in networks],
        )

    def solution_of(self, routes: Routes) -> Any:
        clients = {node: client for client, node in enumerate(self._nodes)}
        visits = (
            ([clients[i] for i in r.stops if i in clients], self._types.index(r.vehicle)) for r in as_list(routes)
        )
        return self._pyvrp.Solution(self.data, [self._pyvrp.Route(self.data, *visit) for visit in visits if visit[0]])

    def routes_of(self, solution: Any) -> Routes:
        return as_routes(
            [
                Route(
                    [self._nodes[visit.idx] for visit in route if visit.is_client()], self._types[route.vehicle_type()]
                )
                for route in solution.routes()
            ]
        )


def _shift(network: Network, origin: int, horizon: int) -> dict[str, int]:
    early = int(_rescaled(network.ready[0] - origin, horizon, np.ceil))
    late, longest = _rescaled(np.array([network.due[0] - origin, min(network.longest, horizon)]), horizon, np.floor)
    return {"tw_early": early, "tw_late": max(int(late), early), "shift_duration": max(int(longest), 0)}


def _durations(network: Network, horizon: int) -> Ints2:
    return _rescaled(network.durations.clip(max=horizon + 1), horizon, np.ceil) * ~np.eye(
        len(network.due), dtype=np.bool_
    )


def _factor(full: int) -> float:
    return FULL_RESOURCE // max(full, 1) or FULL_RESOURCE / full


def _rescaled(amounts: Ints | Ints2, full: int, rounded: np.ufunc) -> Ints:
    return rounded(amounts * _factor(int(full))).astype(np.int64)
