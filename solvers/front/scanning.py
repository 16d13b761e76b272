"""For each of many corners, the linear bound beyond which it sticks out least."""

from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Floats, Floats2, Ints, inline, kernel, or_in_python, subroutine
from solvers.kernels.threads import side_by_side

UNMEASURED = 1e40  # the excess where there is no bound
INDEX_BITS = 26
GAP_PRECISION = 1 + 2.0 ** (INDEX_BITS - 50)  # a scan may prefer a bound that is wider by less than this factor
PAIRS_PER_THREAD = 500_000  # of a corner and a bound: fewer are not worth a thread

BLOCK = 32  # neighbouring corners that share a shortlist
SCANS_PER_SHORTLIST = 3  # what it costs to draw one up
NO_SHORTLIST = -1


class Measure(NamedTuple):
    """How far a corner u sticks out beyond each bound: the largest of 0, (u - box) * axis_factors on each axis, and
    (weights @ u - offset) * factor. Arrays run over the bounds in their last dimension, to be scanned with SIMD."""

    boxes: Floats2  # has no rows if no bound has a box
    axis_factors: Floats
    weights: Floats2
    offsets: Floats
    factors: Floats


class Workspace(NamedTuple):
    excesses: Floats  # by bound
    shortlist: Measure
    shortlisted: Ints  # the index of each among all the bounds
    low: Floats  # the box around a block's corners
    high: Floats


@inline
def _excess(measure: Measure, corner: Floats, bound: int) -> float:
    total = 0.0
    for axis in range(len(corner)):
        total += measure.weights[axis, bound] * corner[axis]
    excess = max((total - measure.offsets[bound]) * measure.factors[bound], 0.0)
    for axis in range(len(measure.boxes)):
        excess = max(excess, (corner[axis] - measure.boxes[axis, bound]) * measure.axis_factors[axis])
    return float(excess)


def _tightest_in_numpy(measure: Measure, corner: Floats, _: Floats) -> int:
    column = np.asarray(corner)[:, None]
    excesses = ((np.asarray(measure.weights) * column).sum(axis=0) - measure.offsets) * measure.factors
    if len(measure.boxes):
        outside = (column - np.asarray(measure.boxes)) * np.asarray(measure.axis_factors)[:, None]
        excesses = np.maximum(excesses, outside.max(axis=0))
    return int((excesses.view(np.int64).clip(min=0) >> INDEX_BITS).argmin())


@or_in_python(_tightest_in_numpy)
@subroutine
def _tightest(measure: Measure, corner: Floats, excesses: Floats) -> int:
    """Among as many bounds as there are excesses to fill, the one of least excess, by the same sums as `_excess`."""
    count = len(excesses)
    for bound in range(count):
        excesses[bound] = measure.weights[0, bound] * corner[0]
    for axis in range(1, len(corner)):
        weights, coordinate = measure.weights[axis], corner[axis]
        for bound in range(count):
            excesses[bound] += weights[bound] * coordinate
    for bound in range(count):
        excesses[bound] = (excesses[bound] - measure.offsets[bound]) * measure.factors[bound]
    for axis in range(len(measure.boxes)):
        box, coordinate, factor = measure.boxes[axis], corner[axis], measure.axis_factors[axis]
        for bound in range(count):
            excesses[bound] = max(excesses[bound], (coordinate - box[bound]) * factor)
    # Positive floats order as their bits do. With the index in the low bits, the argmin is a vectorised minimum.
    least = np.iinfo(np.int64).max
    for bound in range(count):
        bits = max(int(np.float64(excesses[bound]).view(np.int64)), 0)
        least = min(least, bits >> INDEX_BITS << INDEX_BITS | bound)
    return least & (2**INDEX_BITS - 1)


@or_in_python(lambda *_: NO_SHORTLIST)
@subroutine
def _draw_up_shortlist(measure: Measure, corners: Floats2, too_much: float, space: Workspace) -> int:
    """Copy out the bounds that may be the tightest for one of these corners, and return their number.

    Excesses grow with the corner, so a bound that is worse at the low end than another at the high end never is.
    """
    for axis in range(len(space.low)):
        space.low[axis] = space.high[axis] = corners[0, axis]
        for i in range(len(corners)):
            space.low[axis] = min(space.low[axis], corners[i, axis])
            space.high[axis] = max(space.high[axis], corners[i, axis])
    if too_much > 0:
        too_much = min(too_much, _excess(measure, space.high, _tightest(measure, space.high, space.excesses)))
    _tightest(measure, space.low, space.excesses)
    count, shortlist = 0, space.shortlist
    for bound in range(len(space.excesses)):
        space.shortlisted[count] = bound
        count += int(space.excesses[bound] <= too_much)
    if 2 * count > len(space.excesses):
        return NO_SHORTLIST
    for place, bound in enumerate(space.shortlisted[:count]):
        shortlist.offsets[place], shortlist.factors[place] = measure.offsets[bound], measure.factors[bound]
        for axis in range(len(measure.weights)):
            shortlist.weights[axis, place] = measure.weights[axis, bound]
        for axis in range(len(measure.boxes)):
            shortlist.boxes[axis, place] = measure.boxes[axis, bound]
    return count


@kernel
def _scan(
    measure: Measure,
    corners: Floats2,
    enough: float,
    too_much: float,
    only_widest: bool,
    excesses: Floats,
    best: Ints,
    space: Workspace,
) -> None:
    """Neighbouring corners tend to share a bound, so the last two are tried first."""
    latest = earlier = 0
    for start in range(0, len(corners), BLOCK):
        end, count, scans = min(start + BLOCK, len(corners)), NO_SHORTLIST, 0
        for i in range(start, end):
            excess = _excess(measure, corners[i], latest)
            if excess > enough:
                latest, earlier = earlier, latest
                excess = _excess(measure, corners[i], latest)
            if excess > enough:
                scans += 1
                if scans == 2 and end - i > SCANS_PER_SHORTLIST and len(space.excesses) > 2 * BLOCK:
                    count = _draw_up_shortlist(measure, corners[i:end], too_much, space)
                if count == NO_SHORTLIST:
                    latest = _tightest(measure, corners[i], space.excesses)
                elif count:
                    latest = space.shortlisted[_tightest(space.shortlist, corners[i], space.excesses[:count])]
                excess = _excess(measure, corners[i], latest)
            excesses[i], best[i] = excess, latest
            if only_widest:
                enough = max(enough, excess)


def scan(
    measure: Measure, corners: Floats2, enough: float, threads: int, only_widest: bool = False, too_much: float = np.inf
) -> tuple[Floats, Ints]:
    """Each corner's least excess, and that bound. Where it is at most `enough`, or above `too_much`, another bound may
    be given of which that is true as well. It is fastest where neighbouring corners come together."""
    excesses, best = np.full(len(corners), UNMEASURED), np.zeros(len(corners), np.int64)
    corners = np.ascontiguousarray(corners)

    def scan_part(start: int) -> None:
        part = slice(start, start + size)
        _scan(measure, corners[part], enough, too_much, only_widest, excesses[part], best[part], _workspace(measure))

    if pairs := len(corners) * len(measure.offsets):
        size = -(-len(corners) // min(threads, pairs // PAIRS_PER_THREAD + 1))
        side_by_side([partial(scan_part, start) for start in range(0, len(corners), size)])
    return excesses, best


def _workspace(measure: Measure) -> Workspace:
    axis_count, count = measure.weights.shape
    (excesses, offsets, factors), (low, high) = np.empty((3, count)), np.empty((2, axis_count))
    boxes, weights = np.empty(measure.boxes.shape), np.empty((axis_count, count))
    shortlist = Measure(boxes, measure.axis_factors, weights, offsets, factors)
    return Workspace(excesses, shortlist, np.empty(count, np.int64), low, high)
