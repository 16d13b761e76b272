"""Which methods solve which kind."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from schemas.errors import InputError, unknown
from schemas.options import Options
from schemas.problems.base import Problem
from solvers.family import Family, Method
from solvers.routing import family as routing

MOST_SLAB_ROWS = 6

_BRANCHING = ("branching.oracle:BranchingOracle",)
_BRANCH = Method(
    "branch",
    "Exact. A compiled branch and bound for each unsearched zone, with HiGHS for those it cannot settle.",
    "linear.zones:solve",
)
_ZONES = Method("zones", "Exact. One HiGHS solve for each unsearched zone.", "linear.zones:solve_with_highs")
_ROUNDING = "Totals of more than 13 significant digits are rounded, and get a tiny certified gap instead of a proof."

FAMILIES = {
    "milp": Family(
        model="milp.model:MilpModel",
        generator="milp.generator:generate",
        methods=(_BRANCH, _ZONES),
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
            Method(
                "slabs",
                "Exact and compiled. Lists the assignments close to each weighted-sum optimum.",
                "assignment.slabs:solve",
            ),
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
        methods=(
            Method(
                "slabs",
                "Exact and compiled, for few constraints. Lists the subsets close to each weighted-sum optimum.",
                "knapsack.slabs:solve",
                suits=lambda problem: len(problem.rows) <= MOST_SLAB_ROWS,
            ),
            _BRANCH,
            _ZONES,
        ),
        reserves=_BRANCHING,
        limits=(
            "Fronts grow fast: about 7,000 points for 3 objectives at 100 items. With 4 or more, ask for a gap.",
            _ROUNDING,
        ),
    ),
    **routing.FAMILIES,
}


def choose_method(problem: Problem, options: Options) -> Method:
    methods = {method.name: method for method in FAMILIES[problem.kind()].methods}
    if options.method == "auto":
        return next(method for method in methods.values() if method.suits(problem))
    if options.method not in methods:
        raise unknown("$.method", f"{problem.kind()} method", options.method, ["auto", *methods])
    method = methods[options.method]
    if options.all_solutions and not method.is_exact:
        raise InputError(f"$.all_solutions: {method.name} is a heuristic, and cannot list them. Use the method auto.")
    return method


def load(entry: str) -> Callable[..., Any]:
    """Import what an entry names. This is when its kernels are compiled, or read from the cache."""
    module, name = entry.split(":")
    loaded: Callable[..., Any] = getattr(import_module(f"solvers.{module}"), name)
    return loaded
