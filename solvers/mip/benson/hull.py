"""A surface with room to grow, and what the goal `supported` asks of it, in the steps of the run's axes."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from solvers.front.goals.hull import Incidences
from solvers.kernels.jit import Floats, Floats2, Ints, Ints2
from solvers.mip.benson.collapsing import stand_ins
from solvers.mip.benson.merging import facets_of, heights_of
from solvers.mip.benson.surface import (
    AT_INFINITY,
    GENERATORS,
    OPEN,
    PROVEN,
    SHORTFALL_PER_FLATNESS,
    UNSETTLED,
    VACANCIES,
    Surface,
    absorb,
)

SPARE_ROWS = 1024
MOST_COLLAPSED_EARLY, MOST_SAVED_BYTES = 200_000, 2**26
LEAST_UNIT = 16  # steps, so that rounding to the lattice never lifts a point off a plane
_BY_SIMPLEX = ("generators", "neighbours", "normals", "offsets", "states", "is_cut", "cut", "created", "vacant")


class FloatHull:
    def __init__(self, surface: Surface, tolerance: Ints) -> None:
        self.surface, self.units = surface, units_of(tolerance)
        self._dimension = len(tolerance)
        self._stand_ins: Ints = np.empty(0, np.int64)
        self._is_final = False

    @classmethod
    def around(cls, first: Ints, tolerance: Ints) -> Self:
        """The boundary of one simplex: each of its sides leaves out the point, or one of the directions."""
        dimension, point = len(first), first / units_of(tolerance)
        left_out = np.roll(np.arange(dimension + 1), AT_INFINITY + 1)
        generators = np.array([np.delete(np.arange(dimension + 1), generator) for generator in left_out], np.int32)
        points = np.vstack([np.zeros((dimension, dimension)), point, point])
        cut, created, vacant = np.zeros((3, dimension + 1), np.int32)
        surface = Surface(
            points=points,
            noise=np.zeros(dimension),
            generators=generators,
            neighbours=left_out.argsort().astype(np.int32)[generators],
            normals=np.eye(dimension + 1, dimension)[left_out],
            offsets=np.append(point, -1)[left_out],
            states=np.where(left_out == dimension, PROVEN, OPEN).astype(np.int8),
            is_cut=np.zeros(dimension + 1, np.bool_),
            cut=cut,
            created=created,
            vacant=vacant,
            counts=np.array([dimension + 1, 0, 0]),
        )
        return cls(surface, tolerance)

    @classmethod
    def resumed(cls, surface: Surface, tolerance: Ints) -> Self:
        surface.states[surface.states == UNSETTLED] = OPEN
        return cls(surface, tolerance)

    def add(self, points: Ints2) -> None:
        scaled = points / self.units
        while len(scaled := scaled[absorb(self.surface, scaled) :]):
            self.grow()

    def grow(self) -> None:
        """After an insertion has found no room."""
        surface, size = self.surface, len(self.surface.states)
        if surface.counts[GENERATORS] + 1 == len(surface.points):
            self.surface = surface._replace(points=_longer(surface.points))
            return
        self.surface = surface = surface._replace(**{name: _longer(getattr(surface, name)) for name in _BY_SIMPLEX})
        added, vacancies = np.arange(size, len(surface.states)), surface.counts[VACANCIES]
        surface.vacant[vacancies : vacancies + len(added)] = added[::-1]
        surface.counts[VACANCIES] += len(added)

    def points(self) -> Floats2:
        """All that it has taken in, in its own units."""
        return self.surface.points[self._dimension : self.surface.counts[GENERATORS]]

    def open_simplices(self) -> Ints:
        return np.flatnonzero(self.surface.states == OPEN)

    def conclude(self) -> bool:
        """Once no simplex is open. Return whether all are proven."""
        self._is_final, self._stand_ins = True, stand_ins(self.surface)
        return not (self.surface.states == UNSETTLED).any()

    def take_optimum(self, normal: Floats, point: Ints, is_proven: bool) -> None:
        """Another solver's for these weights. It closes the simplices of that normal which it does not cut."""
        self.add(point[None])
        surface, simplices = self.surface, self.open_simplices()
        simplices = simplices[(surface.normals[simplices] == normal).all(axis=1)]
        heights, flatness = heights_of(surface, simplices, (point / self.units)[None, None])
        is_closed = (heights >= -SHORTFALL_PER_FLATNESS * flatness)[:, 0]
        surface.states[simplices[is_closed]] = PROVEN if is_proven else UNSETTLED

    def doubt_proofs(self) -> None:
        states = self.surface.states
        states[(states == PROVEN) & (np.arange(len(states)) != AT_INFINITY)] = OPEN

    def vertices(self) -> Ints2:
        """Until a large hull is concluded, all its points pass for corners."""
        is_sifted = self._is_final or len(self.surface.states) <= MOST_COLLAPSED_EARLY
        points = self.surface.points[self._corners()] if is_sifted else self.points()
        return np.rint(points * self.units).astype(np.int64)

    def noise(self) -> Floats:
        return self.surface.noise * self.units

    def incidences(self) -> Incidences:
        """A sliver may have too few generators left to span a facet."""
        dimension, corners = self._dimension, self._corners()
        normals, facets, generators = facets_of(self.surface, self._stand_ins)
        is_kept = (generators >= dimension) & (np.bincount(facets) >= dimension)[facets]
        return Incidences(normals / self.units, facets[is_kept], corners.searchsorted(generators[is_kept]))

    def state(self) -> dict[str, NDArray[Any]]:
        """Nothing, if it is too large to be stored in a moment."""
        return self.surface._asdict() if sum(array.nbytes for array in self.surface) <= MOST_SAVED_BYTES else {}

    def _corners(self) -> Ints:
        if len(self._stand_ins) < self.surface.counts[GENERATORS]:
            self._stand_ins = stand_ins(self.surface)
        return np.flatnonzero(self._stand_ins == np.arange(len(self._stand_ins)))[self._dimension :]


def units_of(tolerance: Ints) -> Floats:
    return np.maximum(tolerance, LEAST_UNIT).astype(np.float64)


def _longer(array: NDArray[Any]) -> NDArray[Any]:
    """Rows that are never touched cost no memory."""
    longer = np.zeros((2 * len(array) + SPARE_ROWS, *array.shape[1:]), array.dtype)
    longer[: len(array)] = array
    return longer
