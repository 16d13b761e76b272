"""Which methods solve which kind."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any

from schemas.errors import InputError, unknown
from schemas.options import Options
from schemas.problems.base import Problem
from solvers.family import Family, Method
from solvers.milp.recognition import recognise

MOST_SLAB_ROWS = 3
MOST_SIDE_ROWS = 6  # conflicts and groups, or sparse rows
MOST_CORE_ROWS = 128

_BRANCHING = ("branching.oracle:BranchingOracle",)
_BRANCH = Method(
    "branch",
    "Exact. A compiled branch and bound for each unsearched zone, with HiGHS for those it cannot settle.",
    "linear.zones:solve",
    works_by_zones=True,
)
_ZONES = Method(
    "zones", "Exact. One HiGHS solve for each unsearched zone.", "linear.zones:solve_with_highs", works_by_zones=True
)
_ROUNDING = "Totals of more than 13 significant digits are rounded, and get a tiny certified gap instead of a proof."

_ASSIGNMENT_SLABS = Method(
    "slabs",
    "Exact and compiled. Lists the assignments close to each weighted-sum optimum.",
    "assignment.slabs:solve",
    works_by_zones=True,
)
_KNAPSACK_SLABS = Method(
    "slabs",
    "Exact and compiled, for few constraints. Lists the subsets close to each weighted-sum optimum.",
    "knapsack.slabs:solve",
    works_by_zones=True,
    suits=lambda problem: len(problem.rows) <= (MOST_SLAB_ROWS if len(problem.objectives) > 1 else 1),
)
_CORE = Method(
    "core",
    "Exact and compiled, for many constraints. Tabu search on the doubtful items, with a proof alongside.",
    "knapsack.core:solve",
    works_by_zones=True,
    suits=lambda problem: len(problem.rows) <= min(len(problem.constraints) + MOST_SIDE_ROWS, MOST_CORE_ROWS),
)
_PACKING = ("capacities only, with no negative weight", lambda problem: problem.is_packing())
_MIXED_BINARY = ("binary and continuous variables only", lambda problem: problem.is_mixed_binary())
_PACKING_HEURISTICS = (
    Method(
        "tabu",
        "A heuristic: tabu search with dynamic programming.",
        "binary.tabu:solve",
        is_exact=False,
        needs=_PACKING,
    ),
    Method(
        "scatter",
        "A heuristic: scatter search with path relinking.",
        "binary.scatter:solve",
        is_exact=False,
        needs=_PACKING,
    ),
)
_RELAXATION_HEURISTICS = tuple(
    Method(name, f"A heuristic that solves the faces of {what}.", f"binary.relaxations:{name}", is_exact=False)
    for name, what in (
        ("hipl", "linear relaxations"),
        ("himip", "mixed-integer relaxations"),
        ("hiri", "linear and mixed-integer relaxations in turn"),
        ("hir", "each linear relaxation and the mixed-integer one built on it"),
    )
)


def _recast(method: Method, kind: str, name: str | None = None) -> Method:
    """The same method, for a milp that is really of the other kind."""
    words, test = method.needs or ("", lambda _: True)
    return replace(
        method,
        name=name or method.name,
        summary=f"The model is really of the kind {kind}. {method.summary}",
        suits=lambda problem: bool((found := recognise(problem, kind)) and found.pays and method.suits(found.problem)),
        needs=(
            f"a model that is really of the kind {kind}" + (words and f", with {words}"),
            lambda problem: bool((found := recognise(problem, kind)) and test(found.problem)),
        ),
        solves_as=kind,
    )


FAMILIES = {
    "milp": Family(
        model="milp.model:MilpModel",
        generator="milp.generator:generate",
        methods=(
            _recast(_ASSIGNMENT_SLABS, "assignment", "assignment_slabs"),
            _recast(_KNAPSACK_SLABS, "knapsack", "knapsack_slabs"),
            _recast(_CORE, "knapsack"),
            _BRANCH,
            _ZONES,
            *(_recast(method, "knapsack") for method in _PACKING_HEURISTICS),
            *(replace(method, needs=_MIXED_BINARY) for method in _RELAXATION_HEURISTICS),
        ),
        reserves=_BRANCHING,
        limits=(
            "Objectives and constraints must be linear.",
            "With continuous variables in two or more objectives the front is infinite: the job ends at its gap.",
            "An objective whose coefficients span more than 8 digits gets a tiny certified gap instead of a proof.",
        ),
    ),
    "assignment": Family(
        model="assignment.model:AssignmentModel",
        generator="assignment.generator:generate",
        methods=(
            _ASSIGNMENT_SLABS,
            _BRANCH,
            _ZONES,
            Method(
                "bbmoap",
                "Exact and compiled, for small problems. Satla's branch and bound on ideal points.",
                "assignment.bbmoap:solve",
            ),
            Method(
                "movns",
                "A compiled heuristic: Satla's variable neighbourhood search.",
                "assignment.movns:solve",
                is_exact=False,
            ),
        ),
        reserves=_BRANCHING,
        limits=(
            "Fronts grow fast: about 25,000 points for 3 objectives at 50 rows. With 4 or more, ask for a gap.",
            _ROUNDING,
        ),
    ),
    "knapsack": Family(
        model="knapsack.model:KnapsackModel",
        generator="knapsack.generator:generate",
        methods=(_KNAPSACK_SLABS, _CORE, _BRANCH, _ZONES, *_PACKING_HEURISTICS, *_RELAXATION_HEURISTICS),
        reserves=_BRANCHING,
        limits=(
            "Fronts grow fast: about 7,000 points for 3 objectives at 100 items. With 4 or more, ask for a gap.",
            _ROUNDING,
        ),
    ),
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
