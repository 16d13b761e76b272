"""Lower bounds on a weighted cost, over the packings with a given number of items.

With that number fixed, each item's pairs cost at least half of its cheapest ones (Gallo, Hammer and Simeone, 1980),
which leaves a linear knapsack. Its load is priced. For any price from 0 to the penalty rate,

    rate * expected overload >= price * (load - capacity + safety * deviation * (1 - price / rate)),

where safety is 4 / sqrt(2 pi): the tangents of the normal loss function hold pdf(quantile(t)), which is at least
safety * t * (1 - t). A chance constraint is the same with an infinite rate and its own safety. The deviation is
concave in the variance, so its chord lies below it.
"""

import numpy as np

from solvers.core.jit import Floats, Floats2
from solvers.stochastic.elite import Elite
from solvers.stochastic.proof import FLOAT_ERROR, spread_weights
from solvers.stochastic.quadratic.model import QuadraticModel

MOST_BOUNDED_ITEMS = 1000
ROOT_WEIGHTS = 16
BISECTIONS = 14
PRICE_RANGE = 2.0**24


def pair_floors(pairs: Floats2) -> Floats2:
    """For each count of items from 1 up, the least that each item's half of its pairs can cost."""
    size = len(pairs)
    others = np.sort(pairs[~np.eye(size, dtype=np.bool_)].reshape(size, size - 1), axis=1)
    return np.vstack([np.zeros(size), others.cumsum(axis=1).T / 2])


def weighted_rates(model: QuadraticModel, weights: Floats2) -> Floats:
    """The highest price of load under each weight vector."""
    return weights @ model.items.rates if model.items.is_penalised else np.full(len(weights), 1e100)


def bound_errors(model: QuadraticModel, weights: Floats2) -> Floats:
    """How far floats, and the rounding of the penalty, may put a bound above the truth."""
    return weights @ (FLOAT_ERROR * model.reach + (model.items.rates > 0))


def add_root_cuts(model: QuadraticModel, elite: Elite) -> None:
    if model.size > MOST_BOUNDED_ITEMS:
        return
    run = elite.run
    run.enter("bounding")
    weights = spread_weights(elite.ranges(model.reach), max(ROOT_WEIGHTS, len(model.axes) + 1))
    bounds = np.array(list(run.map(lambda row: _root_bound(model, row), weights)))
    run.frontier.cuts.add(weights.astype(np.int64), np.ceil(bounds - bound_errors(model, weights)))


def _root_bound(model: QuadraticModel, weights: Floats) -> float:
    """The least bound over all counts of items, each with its price found by bisection."""
    items, size = model.items, model.size
    rate = float(weighted_rates(model, weights[None])[0])
    pairs = pair_floors(model.weighted_pairs(weights)) if model.has_pairs else np.zeros((size, 1))
    costs, variances = weights @ items.singles + pairs, items.variances * items.variance_unit
    least, most = np.sort(variances).cumsum(), np.sort(variances)[::-1].cumsum()
    chord = 1 / np.maximum(np.sqrt(least) + np.sqrt(most), 1e-100)
    deviations = chord[:, None] * variances + ((np.sqrt(least) - chord * least) / np.arange(1, size + 1))[:, None]
    is_counted = np.tri(size, dtype=np.bool_)

    def bounds_at(prices: Floats) -> tuple[Floats, Floats]:
        """For each count, the bound and its slope in the price."""
        shares = prices[:, None] / (rate or 1)
        reduced = costs + prices[:, None] * (items.means + items.safety * (1 - shares) * deviations)
        ranked = np.sort(reduced, axis=1)
        is_taken = reduced <= ranked.diagonal()[:, None]
        slopes = ((items.means + items.safety * (1 - 2 * shares) * deviations) * is_taken).sum(axis=1)
        slopes *= np.arange(1, size + 1) / is_taken.sum(axis=1)  # ties take too many
        allowance = prices * (items.capacity + FLOAT_ERROR * (items.capacity + items.means.sum()))
        return (ranked * is_counted).sum(axis=1) - allowance, slopes - items.capacity

    best, high = (
        bounds_at(np.zeros(size))[0],
        np.full(size, min(rate, 256 * abs(costs).max() / (items.means.mean() + 1))),
    )
    best, low = np.maximum(best, bounds_at(high)[0]), high / PRICE_RANGE
    for _ in range(BISECTIONS):
        prices = np.sqrt(low) * np.sqrt(high)
        bounds, slopes = bounds_at(prices)
        best, low, high = (
            np.maximum(best, bounds),
            np.where(slopes > 0, prices, low),
            np.where(slopes > 0, high, prices),
        )
    return min(float(best.min()), 0.0)
