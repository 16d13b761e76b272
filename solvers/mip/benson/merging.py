"""From a surface's simplices to the facets that they make up."""

from collections import defaultdict

import numpy as np

from solvers.front.tolerances import FLOAT_ERROR
from solvers.kernels.jit import Flags2, Floats2, Floats3, Ints, Ints2
from solvers.mip.benson.surface import AT_INFINITY, FLATNESS, VACANT, Surface


def facets_of(surface: Surface, stand_ins: Ints) -> tuple[Floats2, Ints, Ints]:
    """The normals, and pairs of a row of those and a corner or direction that lies on it.

    A facet's simplices mostly have the very same normal. But a small one's is rough, and may have missed a far corner.
    """
    simplices = np.setdiff1d(np.flatnonzero(surface.states != VACANT), AT_INFINITY, assume_unique=True)
    simplices = simplices[np.lexsort(surface.normals[simplices].T)]
    is_first = np.append(True, np.diff(surface.normals[simplices], axis=0).any(axis=1))
    facet_of = np.full(len(surface.states), -1)
    facet_of[simplices] = is_first.cumsum() - 1
    starts, generators = np.append(np.flatnonzero(is_first), len(simplices)), stand_ins[surface.generators[simplices]]
    owners, merged = np.arange(len(starts) - 1), defaultdict[int, list[int]](list)
    for slot, neighbours in enumerate(surface.neighbours[simplices].T):
        is_flat = _lie_on(surface, neighbours, generators[:, [slot]])[:, 0] & (neighbours != AT_INFINITY)
        for i in np.flatnonzero(is_flat & (facet_of[neighbours] != facet_of[simplices])).tolist():
            facet, other = owners[facet_of[[simplices[i], neighbours[i]]]].tolist()
            pieces = [facet, *merged[facet]]
            members = np.concatenate([generators[starts[piece] : starts[piece + 1]].ravel() for piece in pieces])
            if facet != other and _lie_on(surface, simplices[starts[[other]]], members[None]).all():
                owners[pieces] = other
                merged[other] += pieces
    pairs = np.unique(owners[facet_of[simplices], None] * len(stand_ins) + generators)
    return surface.normals[simplices[is_first]], *np.divmod(pairs, len(stand_ins))


def heights_of(surface: Surface, simplices: Ints, points: Floats3) -> tuple[Floats2, Floats2]:
    """As `height_of`, for a row of points on each simplex."""
    normals = surface.normals[simplices]
    terms = normals[:, None] * points
    flatness = FLATNESS + FLOAT_ERROR * abs(terms).sum(axis=2) + (normals @ surface.noise)[:, None]
    return terms.sum(axis=2) - surface.offsets[simplices, None], flatness


def _lie_on(surface: Surface, simplices: Ints, generators: Ints2) -> Flags2:
    """Whether each of a row of generators lies on the plane of that row's simplex."""
    normals, dimension = surface.normals[simplices], surface.points.shape[1]
    heights, flatness = heights_of(surface, simplices, surface.points[generators])
    is_along = np.take_along_axis(normals, generators.clip(max=dimension - 1), axis=1) == 0
    return np.where(generators < dimension, is_along, heights <= flatness)
