"""The methods for the kind `assignment`."""

from solvers.mip.family import BRANCH, BRANCHING, ZONES
from solvers.search.family import ROUNDING, Family, Method

SLABS = Method(
    "slabs",
    "Exact and compiled. Lists the assignments close to each weighted-sum optimum.",
    "kinds.assignment.slabs:solve",
    works_by_zones=True,
)

FAMILIES = {
    "assignment": Family(
        model="kinds.assignment.model:AssignmentModel",
        generator="kinds.assignment.generator:generate",
        methods=(
            SLABS,
            BRANCH,
            ZONES,
            Method(
                "bbmoap",
                "Exact and compiled, for small problems. Satla's branch and bound on ideal points.",
                "kinds.assignment.bbmoap:solve",
            ),
            Method(
                "movns",
                "A compiled heuristic: Satla's variable neighbourhood search.",
                "kinds.assignment.movns:solve",
                is_exact=False,
            ),
        ),
        reserves=BRANCHING,
        limits=(
            "Fronts grow fast: about 25,000 points for 3 objectives at 50 rows. With 4 or more, ask for a gap.",
            ROUNDING,
        ),
        what_ifs='change takes paths such as "objectives.cost.values.Nurse A.late". '
        'keep and avoid take {"assignment": {"Nurse A": "late"}}.',
    ),
}
