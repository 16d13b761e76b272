"""The facets of a front's hull."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray


class Facets(NamedTuple):
    """Each row of weights is a weighted sum to minimise, and points[starts[i] : starts[i + 1]] are its optima."""

    weights: NDArray[np.float64]
    starts: NDArray[np.int64]
    points: NDArray[np.int64]

    @classmethod
    def of(cls, weights: NDArray[np.float64], facets: NDArray[np.int64], points: NDArray[np.int64]) -> Self:
        """From pairs of a row of the weights and a point. The first objective's weight falls from facet to facet."""
        used, facets = np.unique(facets, return_inverse=True)
        weights = weights[used] / weights[used].sum(axis=1, keepdims=True)
        order, count = np.lexsort(-weights.T[::-1]), points.max() + 1
        facets, points = np.divmod(np.unique(order.argsort()[facets] * count + points), count)
        return cls(weights[order], facets.searchsorted(np.arange(len(order) + 1)), points)
