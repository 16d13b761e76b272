"""Data as whole numbers held in floats, whose sums are exact in any order and add up in SIMD."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.numbers import Exact, Number, exact
from solvers.front.axes import Axis, Tiers
from solvers.front.decimals import LEAST_PENALTY, forbidding, power_of_ten_above, whole_multiples
from solvers.front.tolerances import LOAD_PRECISION, TINY_TOTAL
from solvers.kernels.jit import Floats
from solvers.search.endings import Stopped

LARGEST_TOTAL = 2**48
LARGEST_LOAD = 2**50

Array = NDArray[np.float64]


def whole_loads(weights: Sequence[Any], capacities: Sequence[Number], must_fit: bool) -> tuple[Array, Floats, float]:
    """Rows of weights, the capacities, and the unit of both. Digits that a row's sum cannot hold are cut off."""
    rows, limits = np.array(weights, np.float64), np.array(capacities, np.float64)
    if whole := _exact_loads(rows, limits):
        return whole
    if must_fit:  # then all that matters of a huge weight is that it does not
        rows = np.minimum(rows, np.floor(limits.max()) + 1)
    if whole := _exact_loads(rows, limits):
        return whole
    loads, unit = _cut_off(rows)
    _require_negligible(unit, capacities, "weights")
    return loads, np.ceil(limits / unit), unit


def whole_variances(variances: Sequence[Number], capacities: Sequence[Number]) -> tuple[Floats, float]:
    numbers = np.array(variances, np.float64)
    if whole := _exact_loads(numbers, np.empty(0)):
        return whole[0], whole[2]
    multiples, unit = _cut_off(numbers)
    _require_negligible(float((np.sqrt(numbers) - np.sqrt(multiples * unit)).max()), capacities, "variances")
    return multiples, unit


def _exact_loads(rows: Array, limits: Floats) -> tuple[Array, Floats, float] | None:
    """A capacity with too many digits is rounded down to a fine unit, which changes nothing about what fits."""
    for numbers in (np.append(rows, limits), rows.ravel()):
        if whole := whole_multiples(numbers, 1):
            loads = whole[0][: rows.size].reshape(rows.shape).astype(np.float64)
            if (total := loads.sum(axis=-1).max()) <= LARGEST_LOAD:
                parts = 1 if numbers.size == rows.size + limits.size else int(LARGEST_LOAD // max(total, 1))
                capacities = [float(exact(limit) * parts // whole[1]) for limit in limits.tolist()]
                return loads * parts, np.array(capacities), float(whole[1] / parts)
    return None


def _cut_off(rows: Array) -> tuple[Array, float]:
    unit = 2.0 ** math.ceil(math.log2(max(rows.sum(axis=-1).max(), TINY_TOTAL) / LARGEST_LOAD))
    return np.floor(rows / unit), unit


def _require_negligible(loss: float, capacities: Sequence[Number], what: str) -> None:
    if loss > LOAD_PRECISION * min(filter(None, capacities), default=math.inf):
        raise Stopped(
            "numerics", f"The {what} span too many digits to be added up. Leave out the items with huge ones."
        )


def whole_products(numbers: Array, factors: Array, factor_step: Fraction) -> tuple[Array, Fraction] | None:
    """The products of decimals and whole factors, with their step, unless their total grows too large."""
    if whole := whole_multiples(numbers, 1):
        products = whole[0] * factors
        if abs(products).sum() <= LARGEST_TOTAL:
            return products, whole[1] * factor_step
    return None


def finest_step(total: float) -> Fraction:
    """The smallest power of ten whose multiples reach this total."""
    return power_of_ten_above(max(total, TINY_TOTAL) / LARGEST_TOTAL)


def with_stand_ins(
    scaled: Callable[[Array], tuple[Array, Axis]], numbers: Array, factors: Array, other_costs: float = 0.0
) -> tuple[Array, Axis]:
    """Scale numbers to be minimised, which count times their factors. Rather than round them for a few huge ones, set
    those to just what outweighs the rest. A solution that takes one is then never shown."""
    costs, axis = scaled(numbers)
    if not axis.rounding or factors.min() <= 0:
        return costs, axis

    def most_below(size: Exact) -> float:
        return other_costs + float((abs(numbers) * factors)[numbers < float(size)].sum())

    large = list(map(exact, np.unique(numbers[numbers >= LEAST_PENALTY]).tolist()))
    if not (penalty := forbidding(large, most_below, -float(numbers.min()))):
        return costs, axis
    stand_in = penalty.stand_in * power_of_ten_above(1 / min(float(factors.min()), 1))
    costs, axis = scaled(np.where(numbers >= float(penalty.size), float(stand_in), numbers))
    return costs, replace(axis, tiers=Tiers.of(penalty, abs(axis.step), can_be_gained=False))
