"""The state of a search in objective space, and the gap that it certifies."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from schemas.options import Limit
from solvers.front.archive import Archive, Solutions
from solvers.front.axes import Axis, direction, limit_box, user_values
from solvers.front.bounds import Bounds, Evidence
from solvers.front.noise import distinct, without_noise
from solvers.front.tolerances import FEASIBILITY, FLOAT_MARGIN, RELATIVE_NOISE
from solvers.front.zones import UNBOUNDED, Zones
from solvers.kernels.jit import Flags, Floats, Floats2, Ints, Ints2

NO_CERTIFICATE = 1e18  # a gap this large comes from an unbounded corner
LARGEST_SCALE = 2.0**55  # on a finer lattice, even an unbounded corner would seem near
LEAST_RANGE_PER_BLUR = 1e5  # on a smaller scale, tolerance and rounding alone would keep a small gap out of reach
TOLERANCE_PER_NOISE = 8  # well within the tolerance, so that a point inside a zone is never taken for a known one


class Frontier:
    """Found points, open zones and bounds, in the integers that solvers minimise.

    A limit on an objective's worse side is the `ceiling`, and a constraint. A limit on its better side is the `floor`:
    points below it are hidden from the user but stay in the archive, because they still dominate others.
    """

    def __init__(self, axes: Sequence[Axis], limits: Sequence[Limit], worst: Ints | None, threads: int) -> None:
        self.axes, self.objective_count, self._threads = axes, len(axes), threads
        self.floor, limited = limit_box(axes, limits)
        self.has_floor, self.has_ceiling = bool((self.floor > -UNBOUNDED).any()), bool((limited < UNBOUNDED).any())
        self.ceiling = limited if worst is None else np.minimum(limited, worst)
        self.tolerance = np.array([axis.tolerance for axis in axes])
        self._rounding = np.array([axis.rounding for axis in axes])
        self._step_noise = (self.tolerance > 1).astype(np.int64)  # equal values may fall on neighbouring steps
        self._noise = np.maximum(self.tolerance // TOLERANCE_PER_NOISE, self._step_noise)
        self._feasibility = np.array([FEASIBILITY / abs(float(axis.step)) for axis in axes])
        is_infinite = sum(axis.is_continuous for axis in axes) > 1  # a finite front is proven point by point
        self._blur = self._rounding + self.tolerance * is_infinite  # the most that `distinct` passes over
        self.archive, self.zones = Archive(len(axes)), Zones(len(axes))
        self.bounds = Bounds(self.ceiling, self.tolerance, threads)

    def add(self, values: Ints2, solutions: Solutions, proven: Flags, ids: Ints | None = None) -> int:
        """Return how many of the points were new."""
        inside = (values <= self.ceiling).all(axis=1)
        if not inside.any():
            return 0
        if not inside.all():
            return self.add(values[inside], solutions[inside], proven[inside], None if ids is None else ids[inside])
        if not self._noise.any():
            return self._admit(values, solutions, proven, ids)
        rows, values = without_noise(self.archive, values, self._noise_at(values))
        if not len(rows):
            return 0
        return self._admit(values, solutions[rows], proven[rows], None if ids is None else ids[rows])

    def withdraw(self, believed: Evidence) -> None:
        """Take back the bounds on weaker evidence, and whatever may have followed from them."""
        self.bounds.withdraw(believed)
        self.archive.proven[:] = False
        self._reopen_zones()

    def visible(self) -> Ints:
        """The archive positions of the points within the limits."""
        positions = self.archive.positions()
        if self.has_floor:
            positions = positions[(self.archive.values[positions] >= self.floor).all(axis=1)]
        return positions[self._can_be_shown(positions)] if len(positions) and self.pays_penalties() else positions

    def distinct(self) -> Ints:
        """The visible points, less those that only rounding or a tolerance saves from being dominated.

        The archive keeps them, as a search needs every point that it finds well inside a zone.
        """
        positions = self.visible()
        if not self._blur.any():
            return positions
        points = self.archive.values[positions]
        noise = np.where(self._rounding > 0, 0, self._feasibility) + RELATIVE_NOISE * abs(points)
        return positions[distinct(self.archive, points, np.minimum(self._blur, noise).astype(np.int64))]

    def pays_penalties(self) -> bool:
        """Whether a point lies outside the tier in which steps are true to scale."""
        tiered = [(k, axis.tiers) for k, axis in enumerate(self.axes) if axis.tiers]
        return any((abs(self.archive.points()[:, k]) > tiers.stand_in // 2).any() for k, tiers in tiered)

    def is_distorted(self) -> bool:
        """Whether distances and weighted sums of y may differ from the user's in a way that matters."""
        return self.pays_penalties() or any(axis.tiers and axis.tiers.can_be_gained for axis in self.axes)

    def withholds_points(self) -> bool:
        """Whether some that pay a penalty cannot be shown."""
        return self.pays_penalties() and not self._can_be_shown(self.archive.positions()).all()

    def is_open(self, box: Ints) -> bool:
        """Whether a box lies in a zone, and may hold something new."""
        return bool(self.zones.hold(box[None])[0] and not self.bounds.close(box[None])[0])

    def open_corners(self) -> Ints2:
        corners = self.zones.corners()
        return corners[~self.bounds.close(corners)]

    def drop_closed_zones(self) -> Ints2:
        """Return the corners of those that remain."""
        corners = self.open_corners()
        if len(corners) < len(self.zones):
            self.zones.replace(corners)
        return corners

    def open_boxes_below(self, points: Ints2) -> Ints2:
        """The boxes that may still hold a point that dominates one of these."""
        boxes = np.vstack([self._below(points, axis) for axis in range(self.objective_count)])
        return boxes[~self.bounds.close(boxes)]

    def prove(self, positions: Ints) -> None:
        """Mark those of the points below which the bounds leave no room."""
        positions = positions[~self.archive.proven[positions]]
        for axis in range(self.objective_count):
            positions = positions[self.bounds.close(self._below(self.archive.values[positions], axis))]
        self.archive.proven[positions] = True

    def scale(self, is_settled: bool = False) -> Floats:
        """Each objective's range over the best points for each objective, or failing that over all points.

        Where that is 0, it is the size of the value if the search `is_settled` or has one objective.
        """
        positions = self.visible()
        values = self.archive.values[positions if len(positions) else self.archive.positions()]
        if not len(values):
            return np.ones(len(self.axes))
        spread = np.ptp(values, axis=0)
        best = np.array([_best_on(axis, values, spread.clip(min=1)) for axis in range(len(self.axes))])
        ranges = np.ptp(best, axis=0)
        ranges = np.where(ranges > self.tolerance, ranges, spread).astype(np.float64)
        if (is_flat := ranges <= self.tolerance).any():
            ideal = best.diagonal()
            sizes = np.array(
                [
                    max(abs(float(a.value_at(y))), 1) / abs(float(a.step))
                    for a, y in zip(self.axes, ideal.tolist(), strict=True)
                ]
            )
            is_unknown = not is_settled and self.objective_count > 1 and len(positions)
            ranges = np.where(is_flat, self._unknown_ranges(ideal, is_flat, sizes) if is_unknown else sizes, ranges)
        return ranges.clip(max=LARGEST_SCALE)

    def costs(self) -> Floats2:
        """The points as values to minimise, in the user's units without constants."""
        return self.archive.points() * np.array([abs(float(axis.step)) for axis in self.axes])

    def resolution(self, scale: Floats) -> float:
        """What tolerances and rounding add to any gap."""
        return float(((2 * (self.tolerance + self._rounding) + self._blur) / scale).max())

    def gap(self, corners: Ints2, scale: Floats) -> float:
        """The certified gap of the visible points, given the open zones; infinite if there is none."""
        if not len(self.visible()) or any(axis.cap for axis in self.axes):
            return math.inf
        if self.has_floor and any(axis.rounding for axis in self.axes):
            return math.inf  # a hidden point may have displaced one that it dominates only when rounded
        corners = corners[(corners >= self.floor).all(axis=1)] if self.has_floor else corners
        if self.is_distorted() and (len(corners) or self.withholds_points()):
            return math.inf
        if (gap := self._widest(corners, scale)) >= NO_CERTIFICATE:
            return math.inf
        if self.has_floor and len(corners):
            gap = max((distance for _, distance in self._blind_spots(gap, scale, gap)), default=gap)
        return gap * (1 + FLOAT_MARGIN)

    def beside_hidden_points(self, corners: Ints2, scale: Floats, reach: float) -> Flags:
        """Which of the open zones are to blame if hidden points widen the gap beyond `reach`."""
        is_blamed = np.zeros(len(corners), np.bool_)
        for spot, _ in self._blind_spots(self._widest(corners, scale), scale, reach):
            is_blamed |= (corners >= spot).all(axis=1)
        return is_blamed

    def _admit(self, values: Ints2, solutions: Solutions, proven: Flags, ids: Ints | None) -> int:
        new = self.archive.add(values, solutions, proven, ids)
        self.zones.split(new)
        return len(new)

    def _reopen_zones(self) -> None:
        self.zones.reopen()
        self.zones.split(self.archive.points())

    def _noise_at(self, points: Ints2) -> Ints2:
        noise = (self._feasibility + abs(points) * RELATIVE_NOISE) / TOLERANCE_PER_NOISE
        return np.asarray(noise.clip(self._step_noise, self._noise), np.int64)

    def _unknown_ranges(self, ideal: Ints, is_flat: Flags, sizes: Floats) -> Floats:
        """Scales that cannot flatter the gap, for the objectives on which all points agree.

        Where the bounds leave room for a better value, that room is the scale, which holds the gap at 1 or more.
        Where they leave none, it is the least range that could be told from 0.
        """
        least = np.minimum(sizes, np.maximum(LEAST_RANGE_PER_BLUR * (self.tolerance + self._rounding), 1))
        if self.has_floor:  # the room may lie among hidden points, and then it widens no gap
            return np.asarray(least)
        room = np.array([self._room_below(k, int(ideal[k])) if flat else 0.0 for k, flat in enumerate(is_flat)])
        if (is_open := room > self.tolerance).any():  # the others then only steer, for which a size serves better
            return np.where(is_open & (room < NO_CERTIFICATE), room, sizes)
        is_constant = is_flat.all() | (self.ceiling <= ideal + self.tolerance)
        return np.where(is_constant, sizes, least)

    def _room_below(self, axis: int, value: int) -> float:
        """By how much the bounds allow a point to beat this value."""
        is_own = np.arange(len(self.axes)) == axis
        corner = np.where(is_own, value - 1, UNBOUNDED)[None]
        if self.bounds.close(corner)[0]:
            return 0.0
        return float(self.bounds.gaps(corner, np.where(is_own, 1.0, LARGEST_SCALE))[0])

    def _can_be_shown(self, positions: Ints) -> Flags:
        """Which of the points have known values, and are still non-dominated as floats."""
        costs = user_values(self.axes, self.archive.values[positions]) * [direction(a.objective) for a in self.axes]
        ranks = np.column_stack([np.unique(column, return_inverse=True)[1] for column in costs.T])
        shown, numbers = Archive(len(self.axes)), np.arange(len(positions))
        shown.add(ranks, ranks[:, :0], np.zeros(len(positions), np.bool_), numbers)
        is_shown = np.isin(numbers, shown.ids[shown.positions()])
        for k, axis in enumerate(self.axes):
            if axis.tiers and not axis.tiers.is_exact:
                is_shown &= self.archive.values[positions, k] <= axis.tiers.stand_in // 2
        return is_shown

    def _below(self, points: Ints2, axis: int) -> Ints2:
        """For each point, the box of those that dominate it and are better on this axis.

        A box counts as closed up to the tolerance. On the other axes that is added here, as a tie there is no excuse.
        """
        boxes = points + self.tolerance
        boxes[:, axis] = points[:, axis] - 1
        boxes[:, self.objective_count :] = UNBOUNDED
        return boxes

    def _widest(self, corners: Ints2, scale: Floats) -> float:
        return float(self.bounds.gaps(corners, scale, only_widest=True).max(initial=0)) + self.resolution(scale)

    def _blind_spots(self, gap: float, scale: Floats, reach: float) -> Iterator[tuple[Ints, float]]:
        """Where a point may lie that only a hidden one is within the gap of, and its distance from the visible ones.

        Distances up to `reach` are passed over.
        """
        values = self.archive.points()
        is_visible = (values >= self.floor).all(axis=1)
        lowest = np.maximum(np.floor(values[~is_visible] - gap * scale), self.floor).astype(np.int64)
        visible = values[is_visible]
        nearest = visible[0]
        for spot in lowest[self.zones.hold(lowest)]:
            if ((nearest - spot) / scale).max() > reach:
                distances = ((visible - spot) / scale).max(axis=1)
                nearest = visible[distances.argmin()]
                if distances.min() > reach:
                    yield spot, float(distances.min())


def _best_on(axis: int, values: Ints2, spread: Ints) -> Ints:
    tied = values[values[:, axis] == values[:, axis].min()]
    return np.asarray(tied[(tied / spread).sum(axis=1).argmin()])
