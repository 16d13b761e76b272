"""Lower bounds on weighted costs, which give a search its gap."""

import numpy as np

from solvers.core.jit import Floats, Floats2
from solvers.stochastic.elite import Elite
from solvers.stochastic.proof import FLOAT_ERROR, spread_weights
from solvers.stochastic.quadratic.model import QuadraticModel
from solvers.stochastic.quadratic.semidefinite import semidefinite_bound

MOST_BOUNDED_ITEMS = 1000  # with pairs
ROOT_WEIGHTS = 16


def bound_errors(model: QuadraticModel, weights: Floats2) -> Floats:
    """How far floats, and the rounding of the penalty, may put a bound above the truth."""
    return weights @ (FLOAT_ERROR * model.reach + (model.items.rates > 0))


def add_root_cuts(model: QuadraticModel, elite: Elite) -> None:
    if model.has_pairs and model.size > MOST_BOUNDED_ITEMS:
        return
    run = elite.run

    def bound(weights: Floats) -> float:
        linear = _linear_bound(model, weights)
        return max(linear, semidefinite_bound(model, weights, run.stop_flag)) if model.has_pairs else linear

    run.enter("bounding")
    weights = spread_weights(elite.ranges(model.reach), ROOT_WEIGHTS)
    for row, least, error in zip(weights, run.map(bound, weights), bound_errors(model, weights), strict=True):
        run.frontier.cuts.add(row.astype(np.int64)[None], np.ceil([least - error]))


def _linear_bound(model: QuadraticModel, weights: Floats) -> float:
    """Dantzig's bound, with half of each helpful pair for either item, and the load priced at most at its penalty."""
    items, loads = model.items, model.least_loads()
    costs = weights @ items.singles + model.weighted_pairs(weights).clip(max=0).sum(axis=0) / 2
    ratios = -costs / np.maximum(loads, 1e-9)
    order = np.argsort(-ratios)
    price = float(ratios[order][loads[order].cumsum() > items.capacity].max(initial=0))
    if items.is_penalised:
        price = min(price, float(weights @ items.rates))
    return float((costs + price * loads).clip(max=0).sum() - price * items.capacity * (1 + FLOAT_ERROR))
