"""Ranges of the expected load, within each of which risk has a close linear estimate from below (see `tree`)."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import ACCUMULATED_ERROR, WEIGHT_EPSILON
from solvers.kernels.jit import Floats
from solvers.kinds.stochastic.quadratic.packing import Items


class Band(NamedTuple):
    """The packings whose expected load is from `low` to `high`."""

    low: float
    high: float
    loads: Floats  # with a chance constraint's reserve; they add up to between `least` and `most`
    least: float
    most: float
    overloads: Floats  # the expected overload is at least their sum plus `offset`
    offset: float


def bands_of(items: Items) -> list[Band]:
    """Together they hold every allowed packing."""
    total, capacity = float(items.means.sum()), items.capacity
    reserve = items.safety * math.sqrt(items.base_variance * items.variance_unit + _most_variance(items, capacity))
    if not reserve:
        edges, shares = [capacity], [0.0, 1.0]
    elif items.is_penalised:
        edges, shares = [capacity - reserve / 2, capacity + reserve / 2], [0.0, 0.5, 1.0]
    else:
        edges, shares = [capacity - reserve - 2 * float(items.means.mean()), capacity], [0.0, 0.0, 1.0]
    ranges = zip(pairwise([-math.inf, *edges, math.inf]), shares, strict=True)
    bands = [
        _band(items, max(low, 0.0), min(high, total), share)
        for (low, high), share in ranges
        if low < total and high >= 0 and (items.is_penalised or not share)
    ]
    return [band for band in bands if band.least <= band.most]


def _most_variance(items: Items, load: float) -> float:
    """Of a packing with at most this load, if items could be split."""
    means, variances = items.means + WEIGHT_EPSILON, items.variances * items.variance_unit
    order = np.argsort(-variances / means)
    loads, sums = (np.append(0, values[order].cumsum()) for values in (means, variances))
    load = load * (1 + ACCUMULATED_ERROR) + WEIGHT_EPSILON * (len(means) + 1)
    return float(np.interp(load, loads, sums)) * (1 + ACCUMULATED_ERROR)


def _band(items: Items, low: float, high: float, share: float) -> Band:
    """`share` is the probability of overload at which the estimate touches."""
    variances, total = items.variances * items.variance_unit, float(items.means.sum())
    least = max(float(variances.sum()) * (1 - ACCUMULATED_ERROR) - _most_variance(items, total - low), 0.0)
    most, fixed = _most_variance(items, high), items.base_variance * items.variance_unit
    slope = items.safety / (math.sqrt(fixed + least) + math.sqrt(fixed + most)) if most else 0.0
    base = items.safety * math.sqrt(fixed + least) - slope * least  # the chord of safety * deviation
    if items.is_penalised:
        overloads = share * (items.means + (1 - share) * slope * variances)
        return Band(low, high, items.means, low, high, overloads, share * ((1 - share) * base - items.capacity))
    fullest = min(high + slope * most, items.capacity * (1 + ACCUMULATED_ERROR) - base)
    return Band(low, high, items.means + slope * variances, low + slope * least, fullest, 0 * variances, 0.0)
