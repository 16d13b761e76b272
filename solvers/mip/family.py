"""The methods for any kind that can be written as a program."""

from importlib.util import find_spec

from solvers.search.family import Method


def has_cpsat() -> bool:
    return find_spec("ortools") is not None


FEW_VARIABLES = 50  # for which zone search alone is the default

BRANCHING = ("mip.branching.oracle:BranchingOracle", "mip.branching.mixed:MixedOracle")
GROUPING = "mip.branching.group_oracle:GroupOracle"
BRANCH = Method(
    "branch",
    "Exact. A compiled branch and bound for each unsearched zone, with HiGHS for those it cannot settle.",
    "mip.exact.zones:solve",
    works_by_zones=True,
    reserves=(GROUPING,),
)
ANYTIME = Method(
    "anytime",
    "Exact in the end. A dense front and a certified gap within seconds, from relaxations, neighbourhoods and local "
    "search, and then a search of the zones that are left.",
    "mip.anytime.levels:solve",
    suits=lambda problem: len(problem.variables) > FEW_VARIABLES,
    works_by_zones=True,
    is_randomised=True,
    reserves=(GROUPING, "mip.anytime.team:Team"),
)
BENSON = Method(
    "benson",
    "Exact. For the goal supported, a linear program's corners and facets by Benson's dual method.",
    "mip.benson.method:solve",
    suits=lambda _: False,
    suits_goal=lambda problem, options: options.goal == "supported" and problem.has_infinite_front(),
    needs=("continuous variables only", lambda problem: problem.is_pure_continuous()),
    reserves=(GROUPING,),
)
ZONES = Method(
    "zones", "Exact. One HiGHS solve for each unsearched zone.", "mip.exact.zones:solve_with_highs", works_by_zones=True
)

CPSAT = Method(
    "cpsat",
    "Exact. One CP-SAT solve for each unsearched zone: the best for schedules and other either-or constraints.",
    "mip.exact.zones:solve_with_cpsat",
    works_by_zones=True,
    needs=(
        "integer variables only, and OR-Tools, which the extra `cpsat` installs",
        lambda problem: problem.is_pure_integer() and has_cpsat(),
    ),
)

_PACKING = ("capacities only, with no negative weight", lambda problem: problem.is_packing())
PACKING_HEURISTICS = tuple(
    Method(name, f"A heuristic: {what}.", f"mip.heuristics.{name}:solve", is_exact=False, needs=_PACKING)
    for name, what in (
        ("tabu", "tabu search with dynamic programming"),
        ("scatter", "scatter search with path relinking, from the relaxation heuristics' solutions"),
    )
)
RELAXATION_HEURISTICS = tuple(
    Method(name, f"A heuristic that solves the faces of {what}.", f"mip.heuristics.relaxations:{name}", is_exact=False)
    for name, what in (
        ("hipl", "linear relaxations"),
        ("himip", "mixed-integer relaxations"),
        ("hiri", "linear and mixed-integer relaxations in turn"),
        ("hir", "each linear relaxation and the mixed-integer one built on it"),
    )
)
