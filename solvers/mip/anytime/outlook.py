"""How the front stood a moment ago, for any thread to read, and where on it to work next."""

from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from solvers.front.archive import Solutions
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Floats, Floats2, Ints, Ints2
from solvers.mip.anytime.sifting import advances_of
from solvers.search.weights import even_weights

MOST_DIRECTIONS = 300
CELLS = 48  # roughly, into which the front is divided to spread the work
MOST_FEW_VALUES = 40  # of an objective that is stepped through, rather than traded against the others
WIDEST_GAP = 1.0  # wider ones say no more of where the room is


@dataclass(frozen=True)
class Aim:
    """One zone. Its corner is infinite on the axes on which no point bounds it."""

    corner: Floats
    scale: Floats
    is_hard: Flags  # whether the corner is a limit on that axis, and no gain is sought there
    weights: Floats  # on y, of the tangent to the found points' hull; with the scale they sum to 1
    hollow: float  # how far the corner lies inside that hull
    gap: float  # as certified
    neighbours: list[int]  # the points that bound the zone, the best one first

    @property
    def is_hole(self) -> bool:
        """Whether much of what can be gained lies where weighted sums do not reach."""
        return self.hollow > min(self.gap / 3, 0.02)

    @property
    def box(self) -> Ints:
        return np.minimum(self.corner, UNBOUNDED).astype(np.int64)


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

    def worthwhile(self, values: Floats2) -> Ints:
        return np.flatnonzero(advances_of(values / self.scale, self.scaled, self.resolution))

    def next_aim(self, tries: Counter[int], random: np.random.Generator, evenness: float) -> Aim:
        """Wide zones first, but the more evenness, the less often those in a part of the front that has had turns."""
        cells, owners = self._cells
        fatigue = (1.0 + np.array([tries[cell] for cell in cells]))[owners] ** evenness
        zone = int((self._room / fatigue * random.uniform(1 - evenness, 1, len(owners))).argmax())
        tries[cells[owners[zone]]] += 1
        return self.aim_at(self.corners[zone], float(self.gaps[zone]), random)

    def aim_at(self, box: Ints, gap: float, random: np.random.Generator) -> Aim:
        is_open = box >= np.minimum(self.ceiling, UNBOUNDED)
        corner = np.where(np.minimum(box, self.ceiling) < UNBOUNDED, np.minimum(box, self.ceiling), np.inf)
        is_hard = np.isfinite(corner) & (is_open | (self.has_few_values & (~is_open & ~self.has_few_values).any()))
        directions = _directions(len(box))
        if not len(self.points) or is_open.all():
            return self.aim_along(directions[random.integers(len(directions))])
        place = np.where(is_open, 0, corner / self.scale)
        hollows = np.where(directions @ is_open > 0, np.inf, directions @ place - self._supports)
        best = int(hollows.argmin())
        excess = np.where(is_open, -np.inf, self.scaled - place - 1 / self.scale)
        nearest = (np.where(np.eye(len(box), dtype=np.bool_)[k], abs(excess), excess).max(axis=1) for k in np.flatnonzero(~is_open))
        neighbours = sorted({int(distances.argmin()) for distances in nearest}, key=lambda i: self.scaled[i] @ directions[best])
        return Aim(corner, self.scale, is_hard, directions[best] / self.scale, float(hollows[best]), gap, neighbours)

    def aim_along(self, direction: Floats) -> Aim:
        """A weighted sum, within the limits alone."""
        corner = np.where(self.ceiling < UNBOUNDED, self.ceiling, np.inf)
        return Aim(corner, self.scale, np.isfinite(corner), direction / self.scale, 0.0, np.inf, [])

    def near(self, point: int, count: int) -> Ints:
        """The points nearest to this one, and itself."""
        return np.argsort(abs(self.scaled - self.scaled[point]).max(axis=1))[:count]

    @cached_property
    def _supports(self) -> Floats:
        return (_directions(len(self.scale)) @ self.scaled.T).min(axis=1)

    @cached_property
    def _room(self) -> Floats:
        """Where the bounds are weak, the differences between the gaps still show the holes."""
        gaps = self.gaps.clip(max=WIDEST_GAP + min(self.gaps.min(), 1 / self.scale.min() + UNBOUNDED))
        return gaps - 0.75 * gaps.min() + 1 / self.scale.max()

    @cached_property
    def _cells(self) -> tuple[list[int], Ints]:
        """The cells that hold a zone, and each zone's among them."""
        count, is_open = len(self.scale), self.corners >= np.minimum(self.ceiling, UNBOUNDED)
        places = np.zeros(self.corners.shape)
        if len(self.points):
            places = (np.minimum(self.corners, self.points.max(axis=0)) - self.points.min(axis=0)) / self.scale
        places -= places.mean(axis=1, keepdims=True)
        steps = np.rint(places * min(CELLS ** (1 / max(count - 1, 1)) * 0.6, 12)).astype(np.int64)
        cells, owners = np.unique((2 * steps + is_open) @ 61 ** np.arange(count), return_inverse=True)
        return cells.tolist(), owners


@cache
def _directions(count: int) -> Floats2:
    weights = even_weights(np.full(count, 1.0), 1)[:count] if count == 1 else _lattice(count)
    return weights / weights.sum(axis=1, keepdims=True)


def _lattice(count: int) -> Floats2:
    from math import comb

    from solvers.search.weights import simplex_lattice

    steps = max(steps for steps in range(1, MOST_DIRECTIONS) if comb(steps + count - 1, steps) <= MOST_DIRECTIONS)
    return simplex_lattice(count, steps).astype(np.float64)
