"""Data as whole numbers held in floats, whose sums are exact in any order and add up in SIMD."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.numbers import Number
from solvers.core.axes import power_of_ten_above, whole_multiples
from solvers.core.jit import Floats

LARGEST_TOTAL = 2**48
LARGEST_LOAD = 2**50

Array = NDArray[np.float64]


def whole_loads(weights: Sequence[Any], capacities: Sequence[Number] = ()) -> tuple[Array, Floats, float]:
    """Rows of weights, the capacities, and the unit of both. Digits that a row's sum cannot hold are cut off."""
    rows = np.array(weights, np.float64)
    total = float(rows.sum(axis=-1).max())
    limits = np.array(capacities, np.float64)
    if whole := whole_multiples(np.append(rows, limits), 1):
        multiples, unit = whole[0].astype(np.float64), float(whole[1])
        if total / unit <= LARGEST_LOAD:
            return multiples[: rows.size].reshape(rows.shape), multiples[rows.size :], unit
    unit = 2.0 ** math.ceil(math.log2(max(total, 1e-200) / LARGEST_LOAD))
    return np.floor(rows / unit), np.ceil(limits / unit), unit


def whole_products(numbers: Array, factors: Array, factor_step: Fraction) -> tuple[Array, Fraction] | None:
    """The products of decimals and whole factors, with their step, unless their total grows too large."""
    if whole := whole_multiples(numbers, 1):
        products = whole[0] * factors
        if abs(products).sum() <= LARGEST_TOTAL:
            return products, whole[1] * factor_step
    return None


def finest_step(total: float) -> Fraction:
    """The smallest power of ten whose multiples reach this total."""
    return power_of_ten_above(max(total, 1e-200) / LARGEST_TOTAL)
