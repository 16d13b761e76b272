"""The lower convex hull of integer points, in exact arithmetic, by the double description method.

The hull is the convex hull plus the non-negative orthant. Its generators are the unit directions and the points.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import FLOAT_ERROR, TINY
from solvers.kernels.jit import Floats, Floats2, Ints, Ints2


@dataclass(eq=False, slots=True)
class Facet:
    """The inequality normal @ y >= offset, and the generators that lie on it."""

    normal: tuple[int, ...]
    offset: int
    generators: set[int]
    slot: int = -1  # its row among the floats

    def height_of(self, point: tuple[int, ...]) -> int:
        return sum(weight * value for weight, value in zip(self.normal, point, strict=True)) - self.offset


class Incidences(NamedTuple):
    """Which vertices lie on which facets: pairs of a row of the normals and a row of the hull's `vertices`."""

    normals: Floats2
    facets: Ints
    vertices: Ints


class Hull:
    """A point is taken in only if it lies outside by more than the tolerance."""

    def __init__(self, first: Ints, tolerance: Ints) -> None:
        self._dimension, self._tolerance = len(first), tolerance
        self._points: dict[int, tuple[int, ...]] = {len(first): tuple(first.tolist())}
        self._through: defaultdict[int, set[Facet]] = defaultdict(set)  # by generator
        self._slots: list[Facet | None] = []
        self._vacant: list[int] = []
        self._floats: Floats2 = np.zeros((64, len(first) + 1))  # each normal and its offset, scaled to about 1
        directions = set(range(len(first)))
        self._insert(Facet((0,) * len(first), -1, directions))  # the face at infinity
        for k, unit in enumerate(np.eye(len(first), dtype=np.int64).tolist()):
            self._insert(Facet(tuple(unit), int(first[k]), directions - {k} | {len(first)}))

    def facets(self) -> list[Facet]:
        return [facet for facet in self._slots if facet and any(facet.normal)]

    def vertices(self) -> Ints2:
        return np.array([self._points[generator] for generator in filter(self._is_vertex, self._points)], np.int64)

    def incidences(self) -> Incidences:
        corners = enumerate(filter(self._is_vertex, self._points))
        pairs = [(facet.slot, row) for row, generator in corners for facet in self._through[generator]]
        normals = self._floats[: len(self._slots), :-1]
        return Incidences(normals, *np.array(pairs, np.int64).T)

    def add(self, point: Ints) -> None:
        rows = self._floats[: len(self._slots)]
        heights, errors = rows @ np.append(point, -1), FLOAT_ERROR * (abs(rows) @ np.append(abs(point), 1))
        if self._tolerance.any() and not (heights < -(rows[:, :-1] @ self._tolerance)).any():
            return
        exact = tuple(point.tolist())
        near = {
            f: f.height_of(exact) for slot in np.flatnonzero(heights <= errors).tolist() if (f := self._slots[slot])
        }
        broken = {facet: height for facet, height in near.items() if height < 0}
        if not broken:
            return
        generator = self._dimension + len(self._points)
        self._points[generator] = exact
        created = [
            _joined(facet, depth, neighbour, height, generator)
            for facet, depth in broken.items()
            for neighbour in self._neighbours(facet, broken)
            if (height := neighbour.height_of(exact)) > 0
        ]
        for facet in broken:
            self._remove(facet)
        for facet in (facet for facet, height in near.items() if height == 0):
            facet.generators.add(generator)
            self._through[generator].add(facet)
        for facet in created:
            self._insert(facet)

    def _neighbours(self, facet: Facet, broken: dict[Facet, int]) -> list[Facet]:
        """The unbroken facets that share a ridge with this one: no third facet holds all that the two share."""
        shared = Counter(other for generator in facet.generators for other in self._through[generator])
        close = [other for other, count in shared.items() if count >= self._dimension - 1 and other is not facet]
        if self._dimension == 1:
            close = [other for other in self._slots if other and other is not facet]
        return [
            other
            for other in close
            if other not in broken
            and not any(
                third is not other and facet.generators & other.generators <= third.generators for third in close
            )
        ]

    def _is_vertex(self, generator: int) -> bool:
        if not (facets := self._through[generator]) or len(set.intersection(*(f.generators for f in facets))) > 1:
            return False
        if not self._tolerance.any():
            return True
        # Noise can lift a point off a face. A true corner stands clear of its neighbours along its mean normal.
        around = {other for facet in facets for other in facet.generators if other in self._points} - {generator}
        rises = (
            np.array([self._points[other] for other in around]).reshape(-1, self._dimension) - self._points[generator]
        )
        normals = self._floats[[facet.slot for facet in facets], :-1]
        extents = np.maximum(abs(rises).max(axis=0, initial=1), self._tolerance)  # the axes' steps differ vastly
        normal: Floats = (normals / (normals @ extents).clip(min=TINY)[:, None]).mean(axis=0)
        return bool((rises @ normal > normal @ self._tolerance / 100).all())

    def _insert(self, facet: Facet) -> None:
        if not self._vacant:
            self._vacant.append(len(self._slots))
            self._slots.append(None)
        facet.slot = self._vacant.pop()
        if facet.slot == len(self._floats):
            self._floats = np.vstack([self._floats, np.zeros_like(self._floats)])
        size = max(facet.normal) or 1
        self._slots[facet.slot], self._floats[facet.slot] = facet, [x / size for x in (*facet.normal, facet.offset)]
        for generator in facet.generators:
            self._through[generator].add(facet)

    def _remove(self, facet: Facet) -> None:
        self._slots[facet.slot], self._floats[facet.slot] = None, 0
        self._floats[facet.slot, -1] = -1
        self._vacant.append(facet.slot)
        for generator in facet.generators:
            self._through[generator].discard(facet)


def _joined(broken: Facet, depth: int, kept: Facet, height: int, generator: int) -> Facet:
    """The facet through the new point and the ridge between these two."""
    pairs = zip((*broken.normal, broken.offset), (*kept.normal, kept.offset), strict=True)
    combined = [height * a - depth * b for a, b in pairs]
    divisor = math.gcd(*combined)
    *normal, offset = (value // divisor for value in combined)
    return Facet(tuple(normal), offset, broken.generators & kept.generators | {generator})
