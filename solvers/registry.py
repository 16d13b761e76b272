"""Which methods solve which kind."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from schemas.errors import InputError, unknown
from schemas.options import Options
from schemas.problems.base import Problem
from solvers.kinds.assignment import family as assignment
from solvers.kinds.knapsack import family as knapsack
from solvers.kinds.milp import family as milp
from solvers.kinds.paths import family as paths
from solvers.kinds.routing import family as routing
from solvers.kinds.stochastic import family as stochastic
from solvers.search.family import Family, Method

FAMILIES: dict[str, Family] = {
    **milp.FAMILIES,
    **assignment.FAMILIES,
    **knapsack.FAMILIES,
    **paths.FAMILIES,
    **stochastic.FAMILIES,
    **routing.FAMILIES,
}


def choose_method(problem: Problem, options: Options) -> Method:
    methods = {method.name: method for method in FAMILIES[problem.kind()].methods}
    if options.method == "auto":
        return next(method for method in methods.values() if can_solve(method, problem) and method.suits(problem))
    if options.method not in methods:
        raise unknown("$.method", f"{problem.kind()} method", options.method, ["auto", *methods])
    method = methods[options.method]
    if method.needs and not can_solve(method, problem):
        raise InputError(f"$.method: {method.name} needs {method.needs[0]}. Use the method auto.")
    if options.all_solutions and not method.is_exact:
        raise InputError(f"$.all_solutions: {method.name} is a heuristic, and cannot list them. Use the method auto.")
    return method


def can_solve(method: Method, problem: Problem) -> bool:
    return method.needs is None or method.needs[1](problem)


def load(entry: str) -> Callable[..., Any]:
    """Import what an entry names. This is when its kernels are compiled, or read from the cache."""
    module, name = entry.split(":")
    loaded: Callable[..., Any] = getattr(import_module(f"solvers.{module}"), name)
    return loaded
