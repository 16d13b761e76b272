"""Good solutions for a weighted sum, from PyVRP's iterated local search (Wouda, Lan and Kool, 2024)."""

import warnings
from typing import Any

from solvers.kernels.jit import Ints
from solvers.kinds.routing.heuristics.pyvrp_instance import PyvrpInstance, Task
from solvers.kinds.routing.networks.routes import Routes

PENALTIES = (40.0, 400.0, 40_000.0)  # the next is tried when nothing feasible was found
SOFT_PENALTY = 400.0
MOST_KEPT = 100
MOST_LATE = 20


def search_sums(task: Task, start: Routes | None, iterations: int, seed: int, stop_flag: Ints) -> list[Routes]:
    """The best of the solutions met on the way. On a coarser clock, some may not be feasible."""
    import pyvrp  # a quarter of a second, which small problems are spared

    warnings.filterwarnings("ignore", category=pyvrp.exceptions.PenaltyBoundWarning)
    instance, met, late = PyvrpInstance(pyvrp, task), {}, {}

    def note(solution: Any) -> None:
        if solution.is_feasible():
            cost = solution.distance_cost() + solution.duration_cost() + solution.fixed_vehicle_cost()
            met[cost, solution.uncollected_prizes()] = solution
        elif task.is_soft and not solution.has_excess_load():
            late[solution.time_warp()] = solution

    class Collector(pyvrp.IteratedLocalSearchCallbacks):  # type: ignore[misc]
        def on_iteration(self, _current: Any, candidate: Any, *_: Any) -> None:
            note(candidate)

    first = None if start is None else instance.solution_of(start)
    for penalty in [SOFT_PENALTY] if task.is_soft else PENALTIES:
        parameters = pyvrp.SolveParams(
            ils=pyvrp.IteratedLocalSearchParams(history_length=1 + iterations // 20, callbacks=Collector()),
            penalty=pyvrp.PenaltyParams(solutions_between_updates=50, max_penalty=penalty * instance.unit),
        )
        stop = pyvrp.stop.MultipleCriteria([pyvrp.stop.MaxIterations(iterations), lambda _: bool(stop_flag[0])])
        result = pyvrp.solve(instance.data, stop, seed, collect_stats=False, params=parameters, initial_solution=first)
        note(result.best)
        if met or stop_flag[0]:
            break
    cheapest = [met[key] for key in sorted(met, key=sum)[:MOST_KEPT]]
    return list(map(instance.routes_of, cheapest + [late[key] for key in sorted(late)[:MOST_LATE]]))
