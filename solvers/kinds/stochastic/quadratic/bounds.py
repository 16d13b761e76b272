"""Lower bounds on weighted costs, which give a search its gap."""

import numpy as np

from solvers.front.tolerances import ACCUMULATED_ERROR, WEIGHT_EPSILON
from solvers.kernels.jit import Floats, Floats2
from solvers.kinds.stochastic.elite import Elite
from solvers.kinds.stochastic.quadratic.bands import Band, bands_of
from solvers.kinds.stochastic.quadratic.model import QuadraticModel
from solvers.kinds.stochastic.quadratic.semidefinite import relax
from solvers.search.weights import even_weights

MOST_BOUNDED_ITEMS = 1000  # with pairs
ROOT_WEIGHTS = 16


def bound_errors(model: QuadraticModel, weights: Floats2) -> Floats:
    """How far floats, and the rounding of the penalty, may put a bound above the truth."""
    return weights @ (ACCUMULATED_ERROR * model.reach + (model.items.rates > 0))


def add_root_bounds(model: QuadraticModel, elite: Elite) -> None:
    if model.has_pairs and model.size > MOST_BOUNDED_ITEMS:
        return
    run = elite.run

    def bound_in(band: Band, weights: Floats) -> float:
        linear = _linear_bound(model, band, weights)
        return max(linear, relax(model, band, weights, run.stop_flag).bound) if model.has_pairs else linear

    def bound(weights: Floats) -> float:
        return min(-np.inf if run.stop_flag[0] else bound_in(band, weights) for band in bands_of(model.items))

    run.enter("bounding")
    weights = even_weights(elite.ranges(model.reach), ROOT_WEIGHTS)
    for row, least, error in zip(weights, run.map(bound, weights), bound_errors(model, weights), strict=True):
        run.offer_bound(row.astype(np.int64), np.ceil(least - error))


def _linear_bound(model: QuadraticModel, band: Band, weights: Floats) -> float:
    """Dantzig's bound, with half of each helpful pair for either item."""
    rate = float(weights @ model.items.rates)
    costs = weights @ model.items.singles + model.weighted_pairs(weights).clip(max=0).sum(axis=0) / 2
    costs += rate * band.overloads
    order = np.argsort(costs / np.maximum(band.loads, WEIGHT_EPSILON))
    wanted, price = float(band.loads[costs < 0].sum()), 0.0
    if not band.least <= wanted <= band.most:
        limit = band.most if wanted > band.most else band.least
        split = order[min(int(np.searchsorted(band.loads[order].cumsum(), limit, "right")), len(order) - 1)]
        price = float(-costs[split] / max(band.loads[split], 1))
    rent = price * (band.most if price > 0 else band.least)
    error = ACCUMULATED_ERROR * (abs(price) * band.loads.sum() + rate * (abs(band.offset) + band.overloads.sum()))
    return float((costs + price * band.loads).clip(max=0).sum() - rent + rate * band.offset - error)
