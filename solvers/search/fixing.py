"""Models that hold only the items which are neither required nor excluded, so that no method needs to know of those.

If no item is free, such a model has one placeholder, which it keeps from being packed.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.problems.items import Packing
from solvers.search.family import Method
from solvers.search.recasting import Recast


def on_free_items(*methods: Method) -> tuple[Method, ...]:
    return tuple(replace(method, chain=(_free_items,)) for method in methods)


def _free_items(problem: Packing) -> Recast:
    count, free, size = len(problem.criteria()), problem.free_items, len(problem.item_names)
    unchanged = Recast(problem, [Fraction(1)] * count, [0] * count)

    def inwards(solutions: NDArray[Any]) -> NDArray[Any]:
        return solutions.take(free, axis=1) if free else np.zeros((len(solutions), 1), np.int8)

    def outwards(solutions: NDArray[Any]) -> NDArray[Any]:
        whole = np.zeros((len(solutions), size), np.int8)
        whole[:, free], whole[:, problem.required_items] = solutions[:, : len(free)], 1
        return whole

    return unchanged if len(free) == size else replace(unchanged, inwards=inwards, outwards=outwards)
