"""The chance constraint of one bag, or of several merged into one, for a search that adds item after item."""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import FLOAT_MARGIN
from solvers.kernels.jit import Floats, Floats2, inline
from solvers.kernels.octets import OCTET, load, one_if_less, store, total
from solvers.kinds.stochastic.two_stage.plan import MEAN, VARIANCE, Instance, fits_normally


class Loading(NamedTuple):
    """The columns are those of `Instance.weights`, with a gap after the scenarios to fill whole octets."""

    weights: Floats2  # by item
    chances: Floats
    loads: Floats2  # by the number of items added


def new_loading(data: Instance) -> Loading:
    scenarios = len(data.chances)
    weights = np.insert(data.weights, [scenarios] * (-data.weights.shape[1] % OCTET), 0, axis=1)
    return Loading(weights, np.pad(data.chances, (0, weights.shape[1] - scenarios)), np.zeros_like(weights))


def limits_without(data: Instance, bag: int) -> tuple[float, float]:
    """A capacity for all other bags together, and the greatest risk of passing it if each of them is safe."""
    others = np.delete(data.capacities, [0, bag])
    return float(others.sum() * (1 + FLOAT_MARGIN)), len(others) * greatest_risk(data) + FLOAT_MARGIN


def greatest_risk(data: Instance) -> float:
    """A little too great, as `is_safe` rounds otherwise and has the last word."""
    return float(data.chances.sum() - data.least_chance) + FLOAT_MARGIN


@inline
def add_safely(data: Instance, loading: Loading, count: int, item: int, capacity: float, risk: float) -> bool:
    """Add the item to the first `count`, and return whether they then meet the chance constraint."""
    risks = load(loading.chances, (0,)) * 0.0
    for column in range(0, len(loading.chances), OCTET):
        loads = load(loading.loads, (count, column)) + load(loading.weights, (item, column))
        store(loading.loads, (count + 1, column), loads)
        risks += one_if_less(capacity, loads) * load(loading.chances, (column,))
    if data.is_normal:
        return fits_normally(data, capacity - loading.loads[count + 1, MEAN], loading.loads[count + 1, VARIANCE])
    return bool(total(risks) <= risk)
