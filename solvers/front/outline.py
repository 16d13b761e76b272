"""The edge of what is still possible with two objectives: a lower bound set (Ehrgott and Gandibleux, 2007), as a line.

Rays along the diagonal find where the bounds end. Every approximation, here and in `polylines`, errs outwards.
"""

import numpy as np

from schemas.jobs import Outline
from solvers.front.axes import direction, user_values
from solvers.front.bounds import ENDLESS, VALUE, Bounds
from solvers.front.frontier import Frontier
from solvers.front.polylines import line_under, minimal, thinned
from solvers.front.scanning import Measure, scan
from solvers.front.tolerances import ROUNDOFF
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Floats, Floats2, Ints2

MOST_VERTICES = 120  # the job's record holds them, and is decoded often
MOST_RAYS, FEWEST_RAYS = 2048, 256
MOST_PAIRS = 10_000_000  # of a ray and a bound


def outline_of(frontier: Frontier, corners: Ints2) -> Outline | None:
    """No solution within the limits lies beyond it. Takes a frontier with a certified gap, and its open zones."""
    found = minimal(frontier.archive.points())
    clear = np.vstack([_clear_of_bounds(frontier.bounds, found), *_clear_of_epsilon_bounds(frontier.bounds, found)])
    unfound = _least_outside(clear)
    unfound = unfound[(unfound <= frontier.ceiling).all(axis=1) & _are_in_zones(unfound, corners)]
    least = minimal(np.maximum(np.vstack([found, unfound]), frontier.floor))
    if (least <= -UNBOUNDED).any():
        return None
    blur = [3 * (axis.tolerance + axis.rounding) for axis in frontier.axes]  # no less than the gap allows for
    signs = [direction(axis.objective) for axis in frontier.axes]
    costs = user_values(frontier.axes, thinned(least, MOST_RAYS) - blur) * signs
    outline: Outline = (line_under(costs, MOST_VERTICES) * signs + 0.0).tolist()  # adding 0 turns -0 into 0
    return outline


def _clear_of_bounds(bounds: Bounds, found: Ints2) -> Ints2:
    """Points below which, on both axes, nothing new lies."""
    worst = found.max(axis=0).astype(np.float64)
    ends = _cast(bounds, np.where(np.eye(2), worst, ENDLESS), np.ones(2))
    ideal = np.minimum(np.where(ends.diagonal() > -UNBOUNDED, ends.diagonal(), worst), found.min(axis=0))
    extent = (worst - ideal).clip(min=1)
    count = min(max(MOST_PAIRS // max(len(bounds), 1), FEWEST_RAYS), MOST_RAYS)
    offsets = np.outer(np.linspace(-1, 1, count), [1, -1]).clip(min=0)
    return np.vstack([ends, _cast(bounds, worst + offsets * extent, extent)])


def _cast(bounds: Bounds, origins: Floats2, heading: Floats) -> Ints2:
    """Go back from each origin against the heading, until a bound rules out all that is below. See `Bounds.gaps`."""
    records = bounds.records()
    boxes, weights = np.ascontiguousarray(records[:2]), np.ascontiguousarray(records[2:VALUE])
    measure = Measure(boxes, 1 / heading, weights, records[VALUE] - weights.sum(axis=0), 1 / (heading @ weights))
    lengths = scan(measure, origins, 0.0, threads=1)[0]
    lengths += ROUNDOFF * (lengths + (np.where(origins < ENDLESS, abs(origins), 0) / heading).max(axis=1))
    return np.ceil(origins + 1 - np.outer(lengths, heading)).clip(-UNBOUNDED, UNBOUNDED).astype(np.int64)


def _clear_of_epsilon_bounds(bounds: Bounds, found: Ints2) -> list[Ints2]:
    notches = np.column_stack([np.append(found[:, 0], UNBOUNDED), np.append(UNBOUNDED, found[:, 1])])
    clear = [np.where(notches < UNBOUNDED, notches - bound.slack, UNBOUNDED) for bound in bounds.epsilon_bounds]
    for points, bound in zip(clear, bounds.epsilon_bounds, strict=True):
        points[:, bound.axis] = points[:, bound.axis].clip(max=int(np.clip(bound.level, -UNBOUNDED, UNBOUNDED)))
    return clear


def _least_outside(clear: Ints2) -> Ints2:
    """The minimal points that are below none of these."""
    steps = -minimal(-clear)[::-1]
    least = np.column_stack([np.append(-UNBOUNDED, steps[:, 0]), np.append(steps[:, 1], -UNBOUNDED)])
    return least[(least < UNBOUNDED).all(axis=1)]


def _are_in_zones(points: Ints2, corners: Ints2) -> Flags:
    steps = -minimal(-corners)[::-1]
    heights = np.append(steps[:, 1], -UNBOUNDED - 1)
    return np.asarray(points[:, 1] <= heights[steps[:, 0].searchsorted(points[:, 0])])
