"""Dual values, as the reduced cost of a route and the bound that they prove.

A solution in the box has  weights @ y >= level + the sum of its routes' reduced costs,  whatever the duals' quality.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import FLOAT_ERROR
from solvers.kernels.bit_sets import WORD, packed, sum_over
from solvers.kernels.jit import Floats, Floats2, Indices2, Ints, kernel
from solvers.kinds.routing.network import Routes
from solvers.kinds.routing.rows import MasterRows


class ArcCosts(NamedTuple):
    """A route's reduced cost is the sum over its arcs, less the reward of each cover set that it touches."""

    arcs: Floats2
    touches: Ints  # by node, its sets as bits
    rewards: Floats  # by bit, the largest first


@dataclass(frozen=True)
class Prices:
    arc_costs: ArcCosts
    slopes: Floats  # every solution has slopes @ y >= intercept + the sum of its routes' reduced costs
    intercept: float
    level: float


@kernel
def _price(arc_costs: ArcCosts, routes: Indices2, reduced: Floats) -> None:
    for r in range(len(routes)):
        total, touched, tail = 0.0, 0, 0
        for node in routes[r]:
            total, touched, tail = total + arc_costs.arcs[tail, node], touched | arc_costs.touches[node], node
            if node == 0:
                break
        reduced[r] = total - sum_over(touched, arc_costs.rewards)


def reduced_costs(arc_costs: ArcCosts, routes: Routes) -> Floats:
    reduced = np.empty(len(routes))
    _price(arc_costs, routes, reduced)
    return reduced


def prices_of(rows: MasterRows, scaled_duals: Floats) -> Prices:
    size, costs, duals = rows.model.size, rows.model.network.costs, scaled_duals / rows.unit
    objectives, covers = duals[rows.objectives], duals[rows.covers]
    objectives[:], covers[:] = objectives.clip(max=0), covers.clip(min=0)
    ranked = np.argsort(-covers)[: np.count_nonzero(covers)]
    covers[ranked[WORD:]] = 0  # a label has one word for them
    rewarded = ranked[:WORD]
    slopes, per_stop = rows.weights - objectives * rows.scales, duals[rows.layout.stops]
    arcs = slopes[0] * costs[0] + slopes[1] * costs[1] - duals[rows.nodes] - per_stop * (np.arange(size) > 0)
    touches = packed(rows.sets[rewarded].T)[:, 0].copy() if len(rewarded) else np.zeros(size, np.int64)
    terms = np.minimum(duals * rows.lower, duals * rows.upper)
    level = terms.sum() - FLOAT_ERROR * (abs(duals) @ np.maximum(abs(rows.lower), abs(rows.upper)) + rows.reach)
    return Prices(ArcCosts(arcs, touches, covers[rewarded]), slopes, level - terms[rows.objectives].sum(), level)


def zero_costs(size: int) -> ArcCosts:
    return ArcCosts(np.zeros((size, size)), np.zeros(size, np.int64), np.zeros(0))
