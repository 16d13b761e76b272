"""Proving the hull for goal `supported`: each facet's weighted sum either confirms it or finds a point beyond it."""

import math
from collections.abc import Callable

import numpy as np

from solvers.core.jit import Floats2, Ints2
from solvers.core.queries import Dispatcher, Query
from solvers.core.run import Run
from solvers.core.zones import UNBOUNDED
from solvers.goals.hull import Facet
from solvers.goals.supported import Supported

Settle = Callable[[Ints2], bool]
"""Offers an optimum for each row of weights, within the limits. Returns whether it could prove them all."""

LARGEST_WEIGHT = 2**50
FACETS_PER_ROUND = 256  # many would be broken by the same new point


def walk_facets(run: Run, settle: Settle) -> None:
    """If this cannot meet the goal, the zones stay pending, and the hull is taken from the whole front."""
    goal, frontier = run.goal, run.frontier
    if not isinstance(goal, Supported) or frontier.has_floor:
        return
    run.enter("walking the hull")
    if not settle(np.eye(len(frontier.axes), dtype=np.int64)):
        return
    tried: set[Facet] = set()
    while (hull := goal.hull()) and (facets := [facet for facet in hull.facets() if facet not in tried]):
        facets = facets[:: -(-len(facets) // FACETS_PER_ROUND)]
        if frontier.tolerance.any():
            weights = _rounded_normals(facets)
        elif max(max(facet.normal) for facet in facets) <= LARGEST_WEIGHT:
            weights = np.array([facet.normal for facet in facets], np.int64)
        else:
            return
        if not settle(weights):
            return
        tried.update(facets)
    goal.is_proven = True


def settle_by_queries(dispatcher: Dispatcher) -> Settle:
    def settle(weights: Ints2) -> bool:
        queries = [Query(row, np.full(len(row), UNBOUNDED), deadline=math.inf) for row in weights]
        dispatcher.solve(queries)
        return all(query.is_settled for query in queries)

    return settle


def _rounded_normals(facets: list[Facet]) -> Ints2:
    directions: Floats2 = np.array([[x / max(facet.normal) for x in facet.normal] for facet in facets])
    return np.rint(directions * LARGEST_WEIGHT).astype(np.int64)
