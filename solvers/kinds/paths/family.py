"""The methods for the kind `path`."""

from schemas.options import MOST_ALTERNATIVES
from solvers.search.family import ROUNDED, Family, Method, ZoneCap

MOST_ZONES = 20_000
FEW_ZONES = 2000  # with more than three objectives, unless a gap is asked for


def _zone_cap(objectives: int, target_gap: float) -> ZoneCap:
    """Label setting needs no zones. Each further objective multiplies those of a point."""
    return ZoneCap(MOST_ZONES if target_gap or objectives <= 3 else FEW_ZONES, 4 ** max(6 - objectives, 0))


FAMILIES = {
    "path": Family(
        model="kinds.paths.model:PathModel",
        generator="kinds.paths.generator:generate",
        run="kinds.paths.methods:start_run",
        zone_cap=_zone_cap,
        methods=(
            Method(
                "astar",
                "Exact and compiled. Label setting towards the target, guided by exact bounds on each objective.",
                "kinds.paths.methods:astar",
                suits=lambda problem: problem.target is not None,
            ),
            Method(
                "martins",
                "Exact and compiled. Martins' label setting, with bottlenecks, to one node or to all.",
                "kinds.paths.methods:martins",
            ),
        ),
        limits=(
            "A sum can only be minimised. It may have negative values, unless a cycle on the way is negative.",
            "Without a target, the only goal is front, and the gap is null until every node's front is complete.",
            f"all_solutions lists every efficient path, up to {MOST_ALTERNATIVES} alternatives for each point.",
            f"{ROUNDED}, which leaves the front without a proof.",
        ),
        what_ifs='change takes paths such as "arcs.Home > Park.time" or "arcs.*.fare". '
        'avoid takes {"nodes": ["Park"], "arcs": [["Home", "Market"]]}. There is no keep.',
    )
}
