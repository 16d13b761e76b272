"""Goal `supported`: the corners of the front's convex hull.

A method that can minimise weighted sums proves the hull facet by facet (see `facets`). Any other finds the whole front.
"""

import numpy as np

from solvers.front.frontier import Frontier
from solvers.front.goals.front import Goal
from solvers.front.goals.hull import Hull
from solvers.kernels.jit import Ints, Ints2


class Supported(Goal):
    has_finite_answer = True

    def __init__(self, frontier: Frontier) -> None:
        super().__init__(frontier)
        self.is_proven = False
        self._hull: Hull | None = None
        self._seen_ids = np.empty(0, np.int64)

    def pending(self, corners: Ints2) -> Ints2:
        return corners[:0] if self.is_proven else corners

    def answer(self) -> Ints:
        if (hull := self.hull()) is None:
            return self.frontier.visible()
        return np.unique(self.frontier.archive.one_within(hull.vertices()))

    def doubt_proofs(self) -> None:
        self.is_proven = False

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
