"""Spreading weight vectors over the objectives. A direction is relative to their ranges; weights are on the axes."""

from collections.abc import Iterator
from itertools import combinations, count
from math import comb

import numpy as np

from solvers.kernels.jit import Floats, Floats2, Ints, Ints2

LARGEST_WEIGHTED_SUM = 2.0**51  # leaves room to round the weights up, with every sum still an exact float
WEIGHT_LEVELS = 64
RESOLUTION = 2**14  # of a weight, relative to the largest


def simplex_lattice(objectives: int, steps: int) -> Ints2:
    """Every way to share so many steps among the objectives (Das and Dennis, 1998)."""
    dividers = np.array(list(combinations(range(steps + objectives - 1), objectives - 1)), np.int64)
    return np.diff(dividers, axis=1, prepend=-1, append=steps + objectives - 1) - 1


def finest_lattice(objectives: int, most: int) -> Ints2:
    """With at most so many rows, or else the unit vectors."""
    fits = (steps for steps in range(1, most + 1) if steps == 1 or comb(steps + objectives - 1, steps) <= most)
    return simplex_lattice(objectives, max(fits))


def even_weights(ranges: Floats, most: int) -> Floats2:
    """At most so many whole weights on an even grid, the unit vectors first."""
    size, grid = len(ranges), finest_lattice(len(ranges), most)[::-1]
    mixed = grid[grid.max(axis=1) < grid.max()]
    if size > 2 and len(mixed) + size < most:
        mixed = np.vstack([mixed, np.ones(size)])
    return np.vstack([np.eye(size), np.rint(mixed * (16 * ranges.max() / ranges))])


def random_directions(objectives: int, mixtures: int, random: np.random.Generator) -> Floats2:
    """Each objective alone, and then so many uniform mixtures."""
    return np.vstack([np.eye(objectives), random.dirichlet(np.ones(objectives), mixtures)])


def random_weights(ranges: Floats, largest: Floats, mixtures: int, seed: int) -> Ints2:
    """The same as small whole weights, none above the largest for its objective."""
    units, mixed = np.split(random_directions(len(ranges), mixtures, np.random.default_rng(seed)), [len(ranges)])
    mixed = mixed / ranges
    sizes = np.minimum(largest / mixed, 100 * ranges.max() / mixed.max(axis=1, keepdims=True) / ranges.min())
    return np.vstack([units, np.rint(mixed * sizes.min(axis=1, keepdims=True)).clip(min=1)]).astype(np.int64)


def moderate_weights(direction: Floats, ranges: Floats, largest: Floats) -> Ints:
    """Small whole weights, as near to direction / range as the largest allow, and positive wherever that is."""
    size = min(WEIGHT_LEVELS * ranges.max(), (largest * ranges).min())
    weights = np.maximum(np.rint(direction / direction.max() * size / ranges), direction > 0).astype(np.int64)
    return np.asarray(weights // np.gcd.reduce(weights))


def bisecting_shares() -> Iterator[float]:
    """For two objectives: 0, 1, 1/2, 1/4, 3/4, ... Each halves one of the widest intervals left."""
    yield from (0.0, 1.0)
    for level in count(1):
        yield from (odd / 2**level for odd in range(1, 2**level, 2))


def whole_weights(directions: Floats2, ranges: Floats, reach: Ints, resolution: float = RESOLUTION) -> Ints2:
    """Whole weights close to direction / range, small enough that every weighted sum is an exact float."""
    size = min(resolution * ranges.max(), LARGEST_WEIGHTED_SUM / (np.maximum(reach, 1) / ranges).sum())
    weights = np.rint(directions / directions.max(axis=1, keepdims=True) * size / ranges)
    return np.maximum(weights, directions > 0).astype(np.int64)
