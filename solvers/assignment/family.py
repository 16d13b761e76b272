"""The methods for the kind `assignment`."""

from solvers.family import ROUNDING, Family, Method
from solvers.linear.family import BRANCH, BRANCHING, ZONES

SLABS = Method(
    "slabs",
    "Exact and compiled. Lists the assignments close to each weighted-sum optimum.",
    "assignment.slabs:solve",
    works_by_zones=True,
)

FAMILIES = {
    "assignment": Family(
        model="assignment.model:AssignmentModel",
        generator="assignment.generator:generate",
        methods=(
            SLABS,
            BRANCH,
            ZONES,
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
        reserves=BRANCHING,
        limits=(
            "Fronts grow fast: about 25,000 points for 3 objectives at 50 rows. With 4 or more, ask for a gap.",
            ROUNDING,
        ),
    ),
}
