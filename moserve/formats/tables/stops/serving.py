"""Naming by their rows the stops that no vehicle can serve, which shows only once the whole problem is known."""

from collections.abc import Mapping
from itertools import islice

from schemas.problems.base import Problem
from schemas.problems.vrptw import Vrptw
from solvers.judging.vrptw import VrptwJudge

MOST_NAMED = 5


def unservable_warnings(problem: Problem, rows: Mapping[str, str]) -> list[str]:
    """`rows` says by a stop's name where the file has it."""
    if not rows or not isinstance(problem, Vrptw):
        return []
    reasons = {name: why for i, why in VrptwJudge(problem).unservable().items() if (name := problem.names[i]) in rows}
    named = islice(reasons.items(), MOST_NAMED)
    warnings = [f"{rows[name]}: no vehicle can serve it: {why.removesuffix('.')}." for name, why in named]
    more = len(reasons) - MOST_NAMED
    return warnings + [f"No vehicle can serve {more:,} more of the stops."] * (more > 0)
