"""Goal `supported`: the corners of the front's convex hull.

A method that can minimise weighted sums proves the hull facet by facet (see `facets`). Any other finds the whole front.
"""

from typing import Protocol

import numpy as np

from solvers.front.checkpoint import Arrays
from solvers.front.facets import Facets
from solvers.front.frontier import Frontier
from solvers.front.goals.front import Goal
from solvers.front.goals.hull import Hull, Incidences
from solvers.front.tolerances import FLOAT_ERROR
from solvers.kernels.jit import Floats, Ints, Ints2


class KeptHull(Protocol):
    """One that a method keeps itself, of points that it also offers."""

    def vertices(self) -> Ints2: ...

    def noise(self) -> Floats:
        """By which its values may differ from those that were offered."""

    def incidences(self) -> Incidences: ...

    def doubt_proofs(self) -> None: ...

    def state(self) -> Arrays: ...


class Supported(Goal):
    has_finite_answer = True

    def __init__(self, frontier: Frontier) -> None:
        super().__init__(frontier)
        self.is_proven = False
        self.adopted: KeptHull | None = None
        self._hull: Hull | None = None
        self._seen_ids = np.empty(0, np.int64)

    def pending(self, corners: Ints2) -> Ints2:
        return corners[:0] if self.is_proven else corners

    def answer(self) -> Ints:
        if (hull := self.adopted or self.hull()) is None:
            return self.frontier.visible()
        return np.setdiff1d(self._positions_of(hull), -1)

    def facets(self) -> Facets | None:
        if (hull := self.adopted or self.hull()) is None:
            return None
        normals, facets, vertices = hull.incidences()
        ids = self.frontier.archive.ids[self._positions_of(hull)]
        return Facets.of(normals / [abs(float(axis.step)) for axis in self.frontier.axes], facets, ids[vertices])

    def proofs(self) -> Arrays:
        return self.adopted.state() if self.adopted else self.saved

    def doubt_proofs(self) -> None:
        self.is_proven, self.saved = False, {}
        if self.adopted:
            self.adopted.doubt_proofs()

    def has_every_corner(self) -> bool:
        """Whether the archive holds a point for each of the adopted hull's."""
        return self.adopted is not None and bool((self._positions_of(self.adopted) >= 0).all())

    def is_misled_by_tiers(self) -> bool:
        return self.frontier.is_distorted()

    def hull(self) -> Hull | None:
        """The hull of the visible points, if there are any."""
        frontier, archive, positions = self.frontier, self.frontier.archive, self.frontier.visible()
        if frontier.has_floor and not np.isin(self._seen_ids, archive.ids[positions]).all():
            self._hull, self._seen_ids = None, self._seen_ids[:0]  # a hidden point may have displaced a corner
        new = archive.values[positions[~np.isin(archive.ids[positions], self._seen_ids)]]
        self._seen_ids = archive.ids[positions]
        for point in np.random.default_rng(0).permutation(new):  # in sorted order, most would be corners for a while
            self._hull = self._hull or Hull(point, frontier.tolerance)
            self._hull.add(point)
        return self._hull

    def _positions_of(self, hull: Hull | KeptHull) -> Ints:
        """In the archive: of each vertex, or of a point that is as good but for noise, or -1."""
        archive, tolerance, vertices = self.frontier.archive, self.frontier.tolerance, hull.vertices()
        positions = archive.one_within(vertices)
        if self.adopted and len(lost := vertices[positions < 0]):
            noise = self.adopted.noise() + FLOAT_ERROR * abs(lost)
            positions[positions < 0] = archive.one_within(lost + tolerance + noise.astype(np.int64))
        return positions
