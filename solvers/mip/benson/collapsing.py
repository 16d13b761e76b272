"""Telling a surface's corners from its points that lie within an edge or a face.

Such a point has a neighbour that lies on all its planes. With that one in its place the surface is still closed, and
as near to its planes as before, so its proof holds for the corners alone.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Ints, inline, kernel
from solvers.mip.benson.surface import GENERATORS, NONE, VACANT, Surface, height_of


class Stars(NamedTuple):
    """The simplices around each point, as linked lists. An entry is a slot of a simplex, numbered row by row."""

    first: Ints
    last: Ints
    following: Ints  # by entry


def stand_ins(surface: Surface) -> Ints:
    """For each generator: itself if it is a corner or a direction, the corner in its place, or NONE if it is buried."""
    first, last, stand_in = np.full((3, surface.counts[GENERATORS]), NONE)
    _collapse(surface, Stars(first, last, np.full(surface.generators.size, NONE)), stand_in)
    return np.asarray(stand_in)


@inline
def _append(stars: Stars, point: int, first: int, last: int) -> None:
    if stars.first[point] == NONE:
        stars.first[point] = first
    else:
        stars.following[stars.last[point]] = first
    stars.last[point] = last


@inline
def _root(stand_in: Ints, generator: int) -> int:
    while stand_in[generator] != generator:
        generator = stand_in[generator]
    return generator


@inline
def _lies_on_star(surface: Surface, stars: Stars, point: int, other: int) -> bool:
    entry = stars.first[point]
    while entry != NONE:
        height, flatness = height_of(surface, entry // surface.points.shape[1], other)
        if height > flatness:
            return False
        entry = stars.following[entry]
    return True


@inline
def _replacement(surface: Surface, stars: Stars, stand_in: Ints, point: int) -> int:
    entry, dimension = stars.first[point], surface.points.shape[1]
    while entry != NONE:
        for generator in surface.generators[entry // dimension]:
            other = _root(stand_in, generator)
            if other >= dimension and other != point and _lies_on_star(surface, stars, point, other):
                return other
        entry = stars.following[entry]
    return point


@kernel
def _collapse(surface: Surface, stars: Stars, stand_in: Ints) -> None:
    dimension = surface.points.shape[1]
    for simplex, state in enumerate(surface.states):
        for slot in range(0 if state == VACANT else dimension):
            generator, entry = surface.generators[simplex, slot], simplex * dimension + slot
            stand_in[generator] = generator
            _append(stars, generator, entry, entry)
    is_changing = True
    while is_changing:
        is_changing = False
        for point in range(dimension, len(stand_in)):
            other = _replacement(surface, stars, stand_in, point) if stand_in[point] == point else point
            if other != point:
                stand_in[point], is_changing = other, True
                _append(stars, other, stars.first[point], stars.last[point])
    for point in range(len(stand_in)):
        stand_in[point] = NONE if stand_in[point] == NONE else _root(stand_in, point)
