"""The heuristics for 0-1 programs, as the kinds list them."""

from solvers.search.family import Method

_PACKING = ("capacities only, with no negative weight", lambda problem: problem.is_packing())
PACKING_HEURISTICS = (
    Method(
        "tabu",
        "A heuristic: tabu search with dynamic programming.",
        "mip.heuristics.tabu:solve",
        is_exact=False,
        needs=_PACKING,
    ),
    Method(
        "scatter",
        "A heuristic: scatter search with path relinking.",
        "mip.heuristics.scatter:solve",
        is_exact=False,
        needs=_PACKING,
    ),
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
