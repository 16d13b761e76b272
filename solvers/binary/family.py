"""The heuristics for 0-1 programs, as the kinds list them."""

from solvers.family import Method

_PACKING = ("capacities only, with no negative weight", lambda problem: problem.is_packing())
PACKING_HEURISTICS = (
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
RELAXATION_HEURISTICS = tuple(
    Method(name, f"A heuristic that solves the faces of {what}.", f"binary.relaxations:{name}", is_exact=False)
    for name, what in (
        ("hipl", "linear relaxations"),
        ("himip", "mixed-integer relaxations"),
        ("hiri", "linear and mixed-integer relaxations in turn"),
        ("hir", "each linear relaxation and the mixed-integer one built on it"),
    )
)
