"""One pass of a beam through the levels: each partial solution has two children, and the least surprising go on."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import (
    Bits2,
    Floats2,
    Indices,
    Ints,
    Singles,
    Singles2,
    Singles3,
    kernel,
    subroutine,
    vectorised,
)
from solvers.kernels.lanes import is_raised
from solvers.mip.heuristics.beam.levels import Levels
from solvers.mip.heuristics.beam.skew import KNOT, LINEAR, QUADRATIC, STEEPNESS

BINS, BINS_PER_NAT = 1024, 32  # of the children's scores above the least; any beyond the last bin is hopeless


class Beam(NamedTuple):
    """The first three fields hold the nodes of even and of odd levels. Node i has the children 2i and 2i + 1."""

    excesses: Singles3
    surprises: Singles2
    costs: Floats2
    steps: Singles  # by node: the multiple of the level's shift that leaving its item adds to the excess
    child_surprises: Singles
    scores: Singles  # by child: the surprise with the slacks' skew
    histogram: Indices
    starts: Ints  # by level, in `survivors`, which has room there for the level's width
    survivors: Indices


def empty_beam(levels: Levels, widths: Ints) -> Beam:
    widest, starts = int(widths.max()), np.append(0, widths.cumsum())
    return Beam(
        excesses=np.empty((2, widest, len(levels.first_excess)), np.float32),
        surprises=np.empty((2, widest), np.float32),
        costs=np.empty((2, widest)),
        steps=np.empty(widest, np.float32),
        child_surprises=np.empty(2 * widest, np.float32),
        scores=np.empty(2 * widest, np.float32),
        histogram=np.empty(BINS + 1, np.int32),
        starts=starts,
        survivors=np.empty(starts[-1] + 1, np.int32),
    )


@vectorised
def _pull(weights: Singles, excess: Singles) -> float:
    total = np.float32(0)
    for row in range(len(excess)):
        total += weights[row] * excess[row]
    return float(total)


@vectorised
def _skews(skews: Singles2, shift: Singles, excess: Singles, step: float) -> tuple[float, float]:
    """Of the child that leaves the item, and of the one that takes it."""
    linear, quadratic, knots, steepness = skews[LINEAR], skews[QUADRATIC], skews[KNOT], skews[STEEPNESS]
    multiple = np.float32(step)
    leaving = taking = zero = np.float32(0)
    for row in range(len(excess)):
        left = excess[row] + multiple * shift[row]
        taken = left - shift[row]
        left_short = knots[row] - left if knots[row] - left > zero else zero
        taken_short = knots[row] - taken if knots[row] - taken > zero else zero
        leaving += left * (linear[row] + quadratic[row] * left) + steepness[row] * left_short * left_short
        taking += taken * (linear[row] + quadratic[row] * taken) + steepness[row] * taken_short * taken_short
    return float(leaving), float(taking)


@subroutine
def _score_children(levels: Levels, beam: Beam, level: int, count: int) -> float:
    """Return the least score."""
    weights, shift, skews = levels.weights[level], levels.shifts[level], levels.skews[level]
    excesses, surprises, steps = beam.excesses[level % 2], beam.surprises[level % 2], beam.steps
    chance, gain, least = levels.chances[level], levels.gains[level], np.inf
    of_leaving, of_taking, variance = levels.surprises[level, 0], levels.surprises[level, 1], chance * (1 - chance)
    for node in range(count):
        pull = _pull(weights, excesses[node])
        steps[node] = chance + variance * pull
        shared = surprises[node] + gain * pull * (chance + variance * pull * 0.5)
        beam.child_surprises[2 * node] = shared + of_leaving
        beam.child_surprises[2 * node + 1] = shared + of_taking - gain * pull
    for node in range(count):
        leaving, taking = _skews(skews, shift, excesses[node], steps[node])
        beam.scores[2 * node] = beam.child_surprises[2 * node] + leaving
        beam.scores[2 * node + 1] = beam.child_surprises[2 * node + 1] + taking
        least = min(least, min(beam.scores[2 * node], beam.scores[2 * node + 1]))
    return least


@subroutine
def _select(beam: Beam, level: int, child_count: int, least: float) -> int:
    """List the best children, as many as the level's width. Return their number."""
    scores, histogram, survivors = beam.scores, beam.histogram, beam.survivors[beam.starts[level] :]
    histogram[:] = 0
    for child in range(child_count):
        above = (scores[child] - least) * BINS_PER_NAT
        place = np.uint32(above if 0 <= above < BINS else BINS)
        scores[child], histogram[place] = place, histogram[place] + 1
    last, spare = 0, beam.starts[level + 1] - beam.starts[level]
    while last < BINS - 1 and histogram[last] < spare:
        last, spare = last + 1, spare - histogram[last]
    count = 0
    for child in range(child_count):
        survivors[np.uint64(count)], is_last = child, scores[child] == last
        count += (scores[child] < last) | (is_last & (spare > 0))
        spare -= is_last
    return count


@vectorised
def _shift_into(target: Singles, source: Singles, step: float, shift: Singles) -> None:
    multiple = np.float32(step)
    for row in range(len(target)):
        target[row] = source[row] + multiple * shift[row]


@subroutine
def _descend(levels: Levels, beam: Beam, level: int, count: int) -> None:
    """Make the survivors the next level's nodes."""
    old, new, shift, survivors = level % 2, 1 - level % 2, levels.shifts[level], beam.survivors[beam.starts[level] :]
    sources, targets, cost = beam.excesses[old], beam.excesses[new], levels.costs[level]
    for node in range(count):
        child = np.uint32(survivors[node])
        parent, is_taken = np.uint32(child >> 1), child & 1
        _shift_into(targets[node], sources[parent], beam.steps[parent] - is_taken, shift)
        beam.surprises[new, node] = beam.child_surprises[child]
        beam.costs[new, node] = beam.costs[old, parent] + is_taken * cost


@kernel
def sweep(levels: Levels, beam: Beam, stop_flag: Ints) -> int:
    """Return the number of leaves, or 0 if stopped."""
    for row, excess in enumerate(levels.first_excess):
        beam.excesses[0, 0, row] = excess
    beam.surprises[0, 0], beam.costs[0, 0], count = 0.0, 0.0, 1
    for level in range(len(levels.items)):
        if is_raised(stop_flag):
            return 0
        count = _select(beam, level, 2 * count, _score_children(levels, beam, level, count))
        _descend(levels, beam, level, count)
    return count


def decisions_of(levels: Levels, beam: Beam, leaves: Ints) -> Bits2:
    """By leaf, then item."""
    decisions, nodes = np.empty((len(leaves), len(levels.items)), np.int8), leaves
    for start, item in zip(beam.starts[-2::-1], levels.items[::-1], strict=True):
        nodes, decisions[:, item] = np.divmod(beam.survivors[start + nodes], 2)
    return decisions
