"""Proving the hull for goal `supported`: each facet's weighted sum either confirms it or finds a point beyond it."""

from collections.abc import Callable

import numpy as np

from solvers.front.goals.hull import Facet
from solvers.front.goals.supported import Supported
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Ints, Ints2
from solvers.search.queries import Query, Solve
from solvers.search.run import Run

Settle = Callable[[Ints2], bool]
"""Offers an optimum for each row of weights, within the limits. Returns whether it could prove them all."""

LARGEST_WEIGHT = 2**50
INEXACT_WEIGHT = 10**12
FACETS_PER_ROUND = 256  # many would be broken by the same new point


def walk_facets(run: Run, settle: Settle) -> None:
    """If this cannot meet the goal, the zones stay pending, and the hull is taken from the whole front."""
    goal, frontier = run.goal, run.frontier
    if not isinstance(goal, Supported) or frontier.has_floor:
        return
    run.enter("walking the hull")
    believed = run.trust.believed
    if not settle(np.eye(len(frontier.axes), dtype=np.int64)):
        return
    tried: set[Facet] = set()
    while (hull := goal.hull()) and (facets := [facet for facet in hull.facets() if facet not in tried]):
        facets = facets[:: -(-len(facets) // FACETS_PER_ROUND)]
        if frontier.tolerance.any():
            weights = np.array([_moderate_normal(facet, frontier.tolerance) for facet in facets])
        elif max(max(facet.normal) for facet in facets) <= LARGEST_WEIGHT:
            weights = np.array([facet.normal for facet in facets], np.int64)
        else:
            return
        if not settle(weights):
            return
        tried.update(facets)
    goal.is_proven = run.trust.believed is believed  # or else some facets rest on withdrawn claims


def settle_by_queries(solve: Solve) -> Settle:
    def settle(weights: Ints2) -> bool:
        queries = [Query(row, np.full(len(row), UNBOUNDED), is_optional=True) for row in weights]
        solve(queries)
        return all(query.is_settled for query in queries)

    return settle


def _moderate_normal(facet: Facet, tolerance: Ints) -> list[float]:
    """An inexact objective's lattice is so fine that normals are huge, and need not be exact."""
    largest = max(facet.normal)
    is_inexact = any(weight and resolution for weight, resolution in zip(facet.normal, tolerance, strict=True))
    return [weight * INEXACT_WEIGHT / largest if is_inexact else float(weight) for weight in facet.normal]
