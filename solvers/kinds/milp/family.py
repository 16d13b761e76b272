"""The methods for the kind `milp`."""

from dataclasses import replace

from solvers.kinds.assignment import family as assignment
from solvers.kinds.knapsack import family as knapsack
from solvers.kinds.milp.recognition import as_assignment, as_knapsack
from solvers.mip.family import (
    ANYTIME,
    BENSON,
    BRANCH,
    BRANCHING,
    CPSAT,
    PACKING_HEURISTICS,
    RELAXATION_HEURISTICS,
    ZONES,
)
from solvers.search.family import Family

_MIXED_BINARY = ("binary and continuous variables only", lambda problem: problem.is_mixed_binary())


FAMILIES = {
    "milp": Family(
        model="kinds.milp.model:MilpModel",
        generator="kinds.milp.generator:generate",
        methods=(
            replace(assignment.SLABS.through(as_assignment, "assignment"), name="assignment_slabs"),
            replace(knapsack.SLABS.through(as_knapsack, "knapsack"), name="knapsack_slabs"),
            knapsack.CORE.through(as_knapsack, "knapsack"),
            BENSON,
            ANYTIME,
            BRANCH,
            ZONES,
            CPSAT,
            *(method.through(as_knapsack, "knapsack") for method in PACKING_HEURISTICS),
            *(replace(method, needs=_MIXED_BINARY) for method in RELAXATION_HEURISTICS),
        ),
        reserves=BRANCHING,
        limits=(
            "Objectives and constraints must be linear.",
            "With continuous variables in two or more objectives the front is infinite: the job ends at its gap.",
            "Beyond 50 variables, objective coefficients of more than 8 digits get a tiny gap instead of a proof.",
            "A big-M of 1e9 or more that no bound shrinks is proven only in small models. inspect_problem warns.",
        ),
    ),
}
