"""How the front stood a moment ago, for any thread to read, and where on it to work next."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from solvers.front.archive import Solutions
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Floats, Floats2, Ints, Ints2
from solvers.mip.anytime.sifting import advances_of
from solvers.search.weights import finest_lattice

MOST_DIRECTIONS = 500
CELLS = 32  # roughly, into which the front is divided to spread the work
MOST_FEW_VALUES = 40  # of an objective that is stepped through, rather than traded against the others
MOST_RANGE_PER_SCALE = 3  # beyond this, the scale follows the points
FEW_STEPS = 2.5  # across a zone; a wider one would take too long to step through
END_SHARE = 0.1  # of the aims, while an end of the front is a cliff
DEEPEST_DENT = 0.02  # a zone that lies farther inside the hull is a hole, whatever its gap


@dataclass(frozen=True)
class Aim:
    """One zone. Its corner is infinite on the axes on which nothing bounds it."""

    corner: Floats
    scale: Floats
    is_hard: Flags  # whether the corner is a limit on that axis, and no gain is sought there
    weights: Floats  # on y, of the tangent to the found points' hull; with the scale they sum to 1
    hollow: float  # how far the corner lies inside that hull
    gap: float  # as certified
    neighbours: list[int]  # the points that bound the zone, the best one first

    @property
    def is_traded(self) -> Flags:
        return np.isfinite(self.corner) & ~self.is_hard

    @property
    def is_hole(self) -> bool:
        """Whether much of what can be gained lies where weighted sums do not reach."""
        return self.hollow > min(self.gap / 3, DEEPEST_DENT)

    @property
    def box(self) -> Ints:
        return np.minimum(self.corner, UNBOUNDED).astype(np.int64)

    def depths(self, points: Floats2) -> Floats:
        """How far inside the corner each lies. With no axis to trade, the lower its weighted sum, the deeper."""
        margins = (self.corner - points) / self.scale
        depths = margins[:, self.is_traded].min(axis=1) if self.is_traded.any() else -points @ self.weights
        return depths + 10 * margins[:, self.is_hard].min(axis=1, initial=0)

    def tangent(self, points: Floats2) -> tuple[Floats, float]:
        """The weights for which the corner lies least far inside the points' hull, and how far that is."""
        is_traded, weights = self.is_traded, np.zeros(len(self.scale))
        is_within = (points <= self.corner + 0.5)[:, self.is_hard].all(axis=1)
        offsets = ((self.corner - (points[is_within] if is_within.any() else points)) / self.scale)[:, is_traded]
        directions = _directions(int(is_traded.sum()))
        hollows = (offsets @ directions.T).max(axis=0)
        weights[is_traded] = directions[hollows.argmin()]
        return weights / self.scale, float(hollows.min()) if is_within.any() else -1.0


@dataclass(frozen=True)
class Efforts:
    """Where one kind of work has had its turns."""

    by_cell: Counter[int] = field(default_factory=Counter)
    by_zone: Counter[bytes] = field(default_factory=Counter)


@dataclass(frozen=True)
class Outlook:
    points: Floats2
    solutions: Solutions  # the archive's, which never changes a row that it has filled
    positions: Ints  # of the points among those
    corners: Ints2  # of the pending zones
    gaps: Floats
    ceiling: Ints
    scale: Floats
    has_few_values: Flags
    resolution: float  # a point that is no farther ahead than this is not kept

    @cached_property
    def scaled(self) -> Floats2:
        return self.points / self.scale

    def advances(self, values: Floats2) -> Floats:
        return advances_of(values / self.scale, self.scaled, self.resolution)

    def next_aim(self, efforts: Efforts, random: np.random.Generator, evenness: float, retreat: float) -> Aim:
        """Wide zones first, but the more evenness, the less often those in a part of the front that has had turns.

        Each earlier turn in the very same zone multiplies its claim by `retreat`.
        """
        if len(self.points) and len(self.scale) > 1 and random.random() < END_SHARE * evenness * self._cliffs.any():
            return self._aim_at_end(int(random.choice(np.flatnonzero(self._cliffs))))
        cells, owners = self._cells
        evenness *= min(max(3 * float(self.gaps.max()), 0.3), 1)  # a narrow gap says well where the room is
        fatigue = evenness * np.log1p([efforts.by_cell[cell] for cell in cells])[owners]
        fatigue -= np.log(retreat) * np.array([efforts.by_zone.get(key, 0) for key in self._keys])
        zone = int((np.log(self._room * random.uniform(1 - evenness / 2, 1, len(owners))) - fatigue).argmax())
        efforts.by_cell[cells[owners[zone]]] += 1
        efforts.by_zone[self._keys[zone]] += 1
        return self.aim_at(self.corners[zone], float(self.gaps[zone]), random)

    def aim_at(self, box: Ints, gap: float, random: np.random.Generator) -> Aim:
        aim, is_open = self.bare_aim(box, gap), box >= np.minimum(self.ceiling, UNBOUNDED)
        if not len(self.points) or is_open.all():
            return self.aim_along(random.dirichlet(np.ones(len(box))))
        weights, hollow = aim.tangent(self._near_hull)
        # On each axis, a point bounds the zone that lies one step beyond the corner there, and within it elsewhere.
        excess = (self.points - aim.corner) / self.scale
        beyond = (np.where(unit, abs(excess), excess).max(axis=1) for unit in np.eye(len(box))[~is_open])
        neighbours = sorted({int(distances.argmin()) for distances in beyond}, key=lambda i: self.points[i] @ weights)
        return replace(aim, weights=weights, hollow=hollow, neighbours=neighbours)

    def bare_aim(self, box: Ints, gap: float) -> Aim:
        """Without all that depends on the points."""
        is_open, box = box >= np.minimum(self.ceiling, UNBOUNDED), np.minimum(box, self.ceiling)
        corner = np.where(box < UNBOUNDED, box, np.inf)
        is_stepped = self.has_few_values & (gap * self.scale < FEW_STEPS)
        is_stepped &= (~is_open & ~self.has_few_values).any()
        return Aim(corner, self.scale, np.isfinite(corner) & (is_open | is_stepped), 0 * self.scale, 0.0, gap, [])

    def aim_along(self, direction: Floats) -> Aim:
        """A weighted sum, within the limits alone."""
        corner = np.where(self.ceiling < UNBOUNDED, self.ceiling, np.inf)
        return Aim(corner, self.scale, np.isfinite(corner), direction / self.scale, 0.0, np.inf, [])

    def near(self, point: int, count: int) -> Ints:
        """The points nearest to this one, and itself."""
        return np.argsort(abs(self.scaled - self.scaled[point]).max(axis=1))[:count]

    def _aim_at_end(self, axis: int) -> Aim:
        """Keep an objective at its best, and improve the others."""
        is_kept, point = np.arange(len(self.scale)) == axis, self._ends[axis]
        aim = self.aim_along(~is_kept / (len(is_kept) - 1))
        corner = np.where(is_kept, self.points[point], aim.corner)
        return replace(aim, corner=corner, is_hard=np.isfinite(corner), gap=float(self.gaps.max()), neighbours=[point])

    @cached_property
    def _ends(self) -> list[int]:
        return [int(np.lexsort([self.scaled.sum(axis=1), values])[0]) for values in self.points.T]

    @cached_property
    def _cliffs(self) -> Flags:
        """Whether each objective's best point is far worse on another than one that is nearly as good.

        The gap does not show that, but such a point stretches the scale.
        """
        scaled, ends = self.scaled, self.scaled[self._ends]
        is_close = (scaled - ends.diagonal()).T <= DEEPEST_DENT
        return ((ends[:, None] - scaled).sum(axis=2) * is_close).max(axis=1) > 5 * DEEPEST_DENT

    @cached_property
    def _near_hull(self) -> Floats2:
        """Enough of the points to stand for their hull, unless a limit is to cut it."""
        if self.has_few_values.any():
            return self.points
        return self.points[np.unique((self.scaled @ _directions(len(self.scale)).T).argmin(axis=0))]

    @cached_property
    def _keys(self) -> list[bytes]:
        return [corner.tobytes() for corner in self.corners]

    @cached_property
    def _room(self) -> Floats:
        """Where the bounds are weak, the differences between the gaps still show the holes."""
        least = min(self.gaps.min(), UNBOUNDED**0.5)
        is_end = (self.corners < UNBOUNDED).sum(axis=1) == 1  # each objective's best value matters most to a reader
        return ((self.gaps - 0.75 * least).clip(max=1.0) + 1 / self.scale.max()) * (1 + 0.5 * is_end)

    @cached_property
    def _cells(self) -> tuple[list[int], Ints]:
        """The cells that hold a zone, and each zone's among them."""
        count, is_open = len(self.scale), self.corners >= np.minimum(self.ceiling, UNBOUNDED)
        places = np.zeros(self.corners.shape)
        if len(self.points):
            places = (np.minimum(self.corners, self.points.max(axis=0)) - self.points.min(axis=0)) / self.scale
        places -= places.mean(axis=1, keepdims=True)
        steps = np.rint(places * min(CELLS ** (1 / max(count - 1, 1)) * 0.7, 12)).astype(np.int64)
        cells, owners = np.unique((2 * steps + is_open) @ 61 ** np.arange(count), return_inverse=True)
        return cells.tolist(), owners


@cache
def _directions(count: int) -> Floats2:
    grid = finest_lattice(count, MOST_DIRECTIONS)
    return grid / grid.sum(axis=1, keepdims=True)
