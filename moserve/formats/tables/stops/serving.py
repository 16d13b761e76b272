"""Naming by their rows the stops that no vehicle can serve, which shows only once the whole problem is known."""

from collections.abc import Mapping
from itertools import islice

from msgspec.structs import replace

from schemas.problems.base import Problem
from schemas.problems.vrptw import Vrptw
from solvers.judging.time_windows import VrptwJudge

MOST_NAMED = 5


def unservable_warnings(problem: Problem, rows: Mapping[str, str]) -> list[str]:
    """`rows` says by a stop's name where the file has it."""
    if not rows or not isinstance(problem, Vrptw):
        return []
    reasons = {name: why for i, why in _unservable(problem).items() if (name := problem.names[i]) in rows}
    named = islice(reasons.items(), MOST_NAMED)
    warnings = [f"{rows[name]}: no vehicle can serve it: {why.removesuffix('.')}." for name, why in named]
    more = len(reasons) - MOST_NAMED
    return warnings + [f"No vehicle can serve {more:,} more of the stops."] * (more > 0)


def _unservable(problem: Vrptw) -> dict[int, str]:
    """By position, the reason."""
    times = zip(problem.stops, problem.opening, problem.closing, strict=True)
    judge = VrptwJudge(replace(problem, stops=[replace(stop, ready=ready, due=due) for stop, ready, due in times]))
    late = judge.unreachable() if len(problem.depots) == 1 else []
    reasons = dict.fromkeys(late, "none can reach it on time and be back on time")
    capacities = [vehicle.capacity for vehicle in problem.vehicle_types if vehicle.count != 0]
    if None not in capacities:
        most = max(capacity or 0 for capacity in capacities)
        demands = ((i, problem.stops[i].demand) for i in problem.customers)
        reasons |= {i: f"its demand is {demand}, and the capacity {most}" for i, demand in demands if demand > most}
    return dict(sorted(reasons.items()))
