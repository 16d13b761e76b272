"""Which methods solve which kind."""

from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any, NamedTuple

from schemas.errors import InputError, unknown
from schemas.options import Options
from schemas.problems.base import Problem
from solvers.kinds.assignment import family as assignment
from solvers.kinds.knapsack import family as knapsack
from solvers.kinds.milp import family as milp
from solvers.kinds.model import family as model
from solvers.kinds.paths import family as paths
from solvers.kinds.routing import family as routing
from solvers.kinds.stochastic import family as stochastic
from solvers.search.family import Family, Method
from solvers.search.recasting import Recast, Recasts

FAMILIES: dict[str, Family] = {
    **model.FAMILIES,
    **milp.FAMILIES,
    **assignment.FAMILIES,
    **knapsack.FAMILIES,
    **paths.FAMILIES,
    **stochastic.FAMILIES,
    **routing.FAMILIES,
}
CORE_ENTRY = "solve:solve"


class Choice(NamedTuple):
    """How a problem is to be solved."""

    problem: Problem
    options: Options
    method: Method
    recast: Recast  # what the method is given


class Methods:
    """A kind's methods, as they apply to one problem."""

    def __init__(self, problem: Problem) -> None:
        self._kind, self._recasts = problem.kind(), Recasts(problem)
        self._by_name = {method.name: method for method in FAMILIES[self._kind].methods}

    def usable(self) -> Iterator[tuple[Method, Recast]]:
        return ((method, recast) for method in self._by_name.values() if (recast := self._recast_for(method)))

    def choose(self, options: Options) -> tuple[Method, Recast]:
        if options.method == "auto":
            return next(
                (method, recast)
                for method, recast in self.usable()
                if recast.pays and (method.suits(recast.problem) or method.suits_goal(recast.problem, options))
            )
        if (method := self._by_name.get(options.method)) is None:
            raise unknown("$.method", f"{self._kind} method", options.method, ["auto", *self._by_name])
        if (recast := self._recast_for(method)) is None:
            raise InputError(f"$.method: {method.name} needs {method.needs[0]}. Use the method auto.")
        if options.all_solutions and not method.is_exact:
            fault = f"{method.name} is a heuristic, and cannot list them"
            raise InputError(f"$.all_solutions: {fault}. Use the method auto.")
        return method, recast

    def _recast_for(self, method: Method) -> Recast | None:
        recast = self._recasts.along(method.chain)
        return recast if recast and method.needs[1](recast.problem) else None


def choose(problem: Problem, options: Options) -> Choice:
    return Choice(problem, options, *Methods(options.with_preference(problem)).choose(options))


def load(entry: str) -> Callable[..., Any]:
    """Import what an entry names. This is when its kernels are compiled, or read from the cache."""
    module, name = entry.split(":")
    loaded: Callable[..., Any] = getattr(import_module(f"solvers.{module}"), name)
    return loaded


def entries_of(kind: str, method_name: str) -> list[str]:
    """All that a run may load."""
    family = FAMILIES[kind]
    own = (entry for m in family.methods if m.name == method_name for entry in (m.entry, *m.reserves))
    return [CORE_ENTRY, family.model, family.run, *family.reserves, *own]


def all_entries() -> list[str]:
    """The commonest kinds come first."""
    methods = ((kind, method.name) for kind, family in FAMILIES.items() for method in family.methods)
    return list(dict.fromkeys(entry for method in methods for entry in entries_of(*method)))
