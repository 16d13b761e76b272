"""Good solutions for a weighted sum, from PyVRP's iterated local search (Wouda, Lan and Kool, 2024)."""

import warnings
from typing import Any

import numpy as np

from schemas.problems.routes import split_routes
from solvers.front.archive import Solutions
from solvers.kernels.jit import Ints, Ints2
from solvers.kinds.routing.network import Routes, Task, as_routes

TYPICAL_ARC = 2**16
FULL_RESOURCE = 2**20  # the horizon and the capacity, so that one penalty suits both
PENALTIES = (40.0, 400.0, 40_000.0)  # the next is tried when nothing feasible was found
MOST_KEPT = 100


def search_sums(
    task: Task, weights: Ints, start: Solutions | None, iterations: int, seed: int, stop_flag: Ints
) -> list[Routes]:
    """The best of the solutions met on the way. On a coarser clock, some may not be feasible."""
    import pyvrp  # a quarter of a second, which small problems are spared

    warnings.filterwarnings("ignore", category=pyvrp.exceptions.PenaltyBoundWarning)
    data, met = _problem_data(pyvrp, task, weights), {}

    def note(solution: Any) -> None:
        if solution.is_feasible() and (key := (solution.distance(), solution.uncollected_prizes())) not in met:
            met[key] = solution

    class Collector(pyvrp.IteratedLocalSearchCallbacks):  # type: ignore[misc]
        def on_iteration(self, _current: Any, candidate: Any, *_: Any) -> None:
            note(candidate)

    first = None if start is None else pyvrp.Solution(data, [[i - 1 for i in r] for r in split_routes(start.tolist())])
    for penalty in PENALTIES:
        budget = pyvrp.stop.MaxIterations(iterations)
        parameters = pyvrp.SolveParams(
            ils=pyvrp.IteratedLocalSearchParams(history_length=1 + iterations // 20, callbacks=Collector()),
            penalty=pyvrp.PenaltyParams(solutions_between_updates=50, max_penalty=penalty),
        )
        stop = pyvrp.stop.MultipleCriteria([budget, lambda _: bool(stop_flag[0])])
        note(pyvrp.solve(data, stop, seed, collect_stats=False, params=parameters, initial_solution=first).best)
        if met or stop_flag[0]:
            break
    return [
        as_routes([[visit.idx + 1 for visit in route if visit.is_client()] for route in met[key].routes()])
        for key in sorted(met, key=sum)[:MOST_KEPT]
    ]


def _problem_data(pyvrp: Any, task: Task, weights: Ints) -> Any:
    """What a node takes off the weighted cost becomes its prize."""
    network, size = task.network, len(task.is_required)
    costs = np.tensordot(weights.astype(np.float64), network.costs, 1)
    costs = np.where(np.eye(size, dtype=np.bool_), np.inf, costs)
    prizes = (-costs.min(axis=0)).clip(min=0)
    costs += prizes
    np.fill_diagonal(costs, 0)
    costs[0, 1:] += costs[1:, 0].min()  # a route's fixed costs may sit on either of its ends
    costs[1:, 0] -= costs[1:, 0].min()
    scale = TYPICAL_ARC / (max(np.median(costs), costs.mean() / 64, prizes.mean() / 64) or 1)
    horizon = int(network.due[0])
    durations = _rescaled(network.durations.clip(max=horizon + 1), horizon, np.ceil) * ~np.eye(size, dtype=np.bool_)
    is_reached = network.ready <= network.due
    ready = _rescaled(network.ready * is_reached, horizon, np.ceil)
    due = np.maximum(_rescaled(network.due * is_reached, horizon, np.floor), ready)
    demand = _rescaled(np.append(network.demand, network.capacity), network.capacity, np.ceil).tolist()
    clients = [
        pyvrp.Client(
            i,
            delivery=[demand[i]],
            tw_early=ready[i],
            tw_late=due[i],
            prize=0 if task.is_required[i] else int(prizes[i] * scale),
            required=bool(task.is_required[i]),
        )
        for i in range(1, size)
    ]
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in range(size)],
        clients,
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(task.fleet, [demand[-1]], tw_late=due[0])],
        [np.rint(costs * scale).astype(np.int64)],
        [durations],
    )


def _rescaled(amounts: Ints | Ints2, full: int, rounded: np.ufunc) -> Ints:
    if full <= FULL_RESOURCE:
        return amounts * (FULL_RESOURCE // max(full, 1))
    return rounded(amounts * (FULL_RESOURCE / full)).astype(np.int64)
