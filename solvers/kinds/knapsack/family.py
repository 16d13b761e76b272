"""The methods for the kind `knapsack`."""

from solvers.mip.family import BRANCH, BRANCHING, PACKING_HEURISTICS, RELAXATION_HEURISTICS, ZONES
from solvers.search.family import ROUNDING, Family, Method
from solvers.search.fixing import on_free_items

MOST_SLAB_ROWS = 3
MOST_SIDE_ROWS = 6  # conflicts and groups, or sparse rows
MOST_CORE_ROWS = 128

SLABS = Method(
    "slabs",
    "Exact and compiled, for few constraints. Lists the subsets close to each weighted-sum optimum.",
    "kinds.knapsack.slabs:solve",
    works_by_zones=True,
    suits=lambda problem: len(problem.rows) <= (MOST_SLAB_ROWS if len(problem.objectives) > 1 else 1),
)
CORE = Method(
    "core",
    "Exact and compiled, for many constraints. Beam search on the doubtful items, with a proof alongside.",
    "kinds.knapsack.core:solve",
    works_by_zones=True,
    suits=lambda problem: len(problem.rows) <= min(len(problem.constraints) + MOST_SIDE_ROWS, MOST_CORE_ROWS),
)

FAMILIES = {
    "knapsack": Family(
        model="kinds.knapsack.model:KnapsackModel",
        generator="kinds.knapsack.generator:generate",
        methods=on_free_items(SLABS, CORE, BRANCH, ZONES, *PACKING_HEURISTICS, *RELAXATION_HEURISTICS),
        reserves=BRANCHING,
        limits=(
            "Fronts grow fast: about 7,000 points for 3 objectives at 100 items. With 4 or more, ask for a gap.",
            ROUNDING,
        ),
        what_ifs='change takes paths such as "constraints.weeks.max" or "objectives.revenue.values.search". '
        'keep and avoid take {"items": ["search"]}. add takes {"weights": {"search": 1, "billing": 1}, "max": 1}.',
    ),
}
