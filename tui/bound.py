"""Where a better plan may still lie. Everything here is in costs: less is better on both axes."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

FARTHEST = 1.5  # ranges of the points that a plot may grow by, to take in the bound


class Bound:
    def __init__(self, outline: Array, points: Array) -> None:
        """The outline runs from the best of one objective to the best of the other, and on for ever at both ends."""
        self._edge = outline if (outline[0] - outline[-1]) @ [1, -1] <= 0 else outline[::-1]
        self._points = points[points[:, 0].argsort()]

    def least_within(self, low: Array, high: Array) -> Array:
        """The best corner of a plot of points between these that also shows the bound beside them."""
        least = np.array([self._least(0, high[1:])[0], self._least(1, high[:1])[0]])
        return np.clip(least, low - np.where(high > low, FARTHEST * (high - low), np.inf), low)

    def line(self, across: Array, up: Array) -> Array:
        """Where it crosses these grid lines, within their box."""
        crossings = np.r_[np.c_[across, self._least(1, across)], np.c_[self._least(0, up), up]]
        is_inside = (crossings >= [across.min(), up.min()]) & (crossings <= [across.max(), up.max()])
        return crossings[is_inside.all(axis=1)]

    def open_among(self, places: Array) -> Array:
        """The places that neither the bound rules out nor a point dominates."""
        matched = np.append(np.inf, np.minimum.accumulate(self._points[:, 1]))
        is_unmatched = places[:, 1] < matched[self._points[:, 0].searchsorted(places[:, 0], "right")]
        return places[is_unmatched & (places[:, 1] >= self._least(1, places[:, 0]))]

    def _least(self, axis: int, others: Array) -> Array:
        """The least cost on an axis that is possible with each of these on the other."""
        edge = self._edge if axis else self._edge[::-1]
        return np.interp(others, edge[:, 1 - axis], edge[:, axis], left=np.inf)
