"""The methods for any kind that can be written as a program."""

from solvers.search.family import Method

BRANCHING = ("mip.branching.oracle:BranchingOracle",)
BRANCH = Method(
    "branch",
    "Exact. A compiled branch and bound for each unsearched zone, with HiGHS for those it cannot settle.",
    "mip.exact.zones:solve",
    works_by_zones=True,
)
ZONES = Method(
    "zones", "Exact. One HiGHS solve for each unsearched zone.", "mip.exact.zones:solve_with_highs", works_by_zones=True
)
