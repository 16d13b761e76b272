"""Lines under points in the plane, where less is better on both axes. Nothing here ever moves a line inwards."""

import heapq
import math

import numpy as np

from solvers.front.tolerances import ROUNDOFF, TINY, TINY_TOTAL
from solvers.kernels.jit import Floats, Floats2, Ints, Ints2

INVISIBLE = 5e-4  # of the line's extent: less than a pixel
DIGITS = 5  # that a simplified line keeps of its extent


def minimal(points: Ints2) -> Ints2:
    """Those that no other dominates, by the first axis."""
    points = points[np.lexsort(points.T[::-1])]
    is_lower = np.ones(len(points), np.bool_)
    is_lower[1:] = points[1:, 1] < np.minimum.accumulate(points[:-1, 1])
    return points[is_lower]


def thinned(points: Ints2, count: int) -> Ints2:
    """Minimal points, with each run of close neighbours replaced by its ideal point, so that about `count` remain."""
    if len(points) <= count:
        return points
    along = (points - points[0]) / np.ptp(points, axis=0) @ [1, -1]
    starts = np.flatnonzero(np.diff(np.floor(along * count / 2), prepend=-1))
    return np.minimum.reduceat(points, starts)


def line_under(points: Floats2, most: int) -> Floats2:
    """The staircase through minimal points, or if that has too many vertices, a simpler line just outside it."""
    stairs = np.column_stack([points[:, 0].repeat(2)[1:], points[:, 1].repeat(2)[:-1]])
    if len(stairs) <= most:
        return stairs
    extent = np.ptp(stairs, axis=0).clip(min=TINY)
    # Seen along the diagonal, the staircase is the graph of a function.
    x, y = ((stairs - stairs.min(axis=0)) / extent).T
    along, height = x - y, (x + y) / 2
    knots = _knots(along, height, most)
    overshoots = np.maximum.reduceat(np.interp(along, along[knots], height[knots]) - height, knots[:-1]).clip(min=0)
    drops = np.maximum(np.append(0, overshoots), np.append(overshoots, 0))
    lowered = stairs[knots] - np.outer(drops, extent)
    across, down = (_rounded_down(values, size) for values, size in zip(lowered.T, extent.tolist(), strict=True))
    return np.column_stack([np.minimum.accumulate(across[::-1])[::-1], np.minimum.accumulate(down)])


def _knots(along: Floats, height: Floats, most: int) -> Ints:
    """Douglas and Peucker's choice of vertices, the worst stretch first."""

    def stretch(start: int, end: int) -> tuple[float, int, int, int]:
        chord = np.interp(along[start:end], along[[start, end]], height[[start, end]])
        errors = abs(chord - height[start:end])
        errors[0] = 0
        return -float(errors.max()), start, start + int(errors.argmax()), end

    knots, stretches = [0, len(along) - 1], [stretch(0, len(along) - 1)]
    while len(knots) < most and -stretches[0][0] > INVISIBLE:
        _, start, middle, end = heapq.heappop(stretches)
        knots.append(middle)
        heapq.heappush(stretches, stretch(start, middle))
        heapq.heappush(stretches, stretch(middle, end))
    return np.sort(knots)


def _rounded_down(values: Floats, extent: float) -> Floats:
    """To short decimals, by more than the arithmetic above can have erred."""
    largest = float(abs(values).max())
    decimals = DIGITS - 1 - math.floor(math.log10(max(extent, 10**DIGITS * ROUNDOFF * largest, TINY_TOTAL)))
    return np.round(values - 10.0**-decimals, decimals)
