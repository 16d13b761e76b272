"""The methods for the kind `milp`."""

from dataclasses import replace

from solvers.kinds.assignment import family as assignment
from solvers.kinds.knapsack import family as knapsack
from solvers.kinds.milp.recognition import recognise
from solvers.mip.family import BRANCH, BRANCHING, ZONES
from solvers.mip.heuristics.family import PACKING_HEURISTICS, RELAXATION_HEURISTICS
from solvers.search.family import Family, Method

_MIXED_BINARY = ("binary and continuous variables only", lambda problem: problem.is_mixed_binary())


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
        model="kinds.milp.model:MilpModel",
        generator="kinds.milp.generator:generate",
        methods=(
            _recast(assignment.SLABS, "assignment", "assignment_slabs"),
            _recast(knapsack.SLABS, "knapsack", "knapsack_slabs"),
            _recast(knapsack.CORE, "knapsack"),
            BRANCH,
            ZONES,
            *(_recast(method, "knapsack") for method in PACKING_HEURISTICS),
            *(replace(method, needs=_MIXED_BINARY) for method in RELAXATION_HEURISTICS),
        ),
        reserves=(*BRANCHING, "mip.branching.group_oracle:GroupOracle"),
        limits=(
            "Objectives and constraints must be linear.",
            "With continuous variables in two or more objectives the front is infinite: the job ends at its gap.",
            "An objective whose coefficients span more than 8 digits gets a tiny certified gap instead of a proof.",
        ),
    ),
}
