"""Narrowing the widest zones with few points, by steering a weighted sum at each.

If the hull passes through a zone, that finds a point there. If not, it finds the bound that says so.
"""

from dataclasses import dataclass

import numpy as np

from solvers.front.bounds import extended
from solvers.front.zones import UNBOUNDED
from solvers.kernels.boxtree import BoxTree, empty_tree, insert, one_below
from solvers.kernels.jit import Flags, Floats, Floats2, Ints, Ints2, kernel
from solvers.kernels.lanes import padded
from solvers.search.run import Run
from solvers.search.weights import whole_weights
from solvers.slabs.lister import Optima
from solvers.slabs.sums import WeightedSums

FEWEST_AIMS = 256  # in a round; and at most one for each few points
POINTS_PER_AIM = 4
SAMPLED_PER_AIM, WIDE_PER_AIM = 32, 16  # zones

FEWEST_STEPS, MOST_STEPS = 2, 40
STEPS_PER_REVIEW, LEAST_SERVED = 6, 0.15  # steering goes on while so many steps serve this share of the zones left
STRAGGLERS_PER_POINT, MOST_STRAGGLERS = 0.03, 400  # so few zones get every step, as slabs would cost far more
NEAR_IDEAL = 0.03  # added to distances from the ideal point, to keep their ratios moderate
FIRST_RATE, FASTER, SLOWER = 0.6, 1.4, 0.5
LARGEST_STEP = 1.4  # of a weight's logarithm
WELL_INSIDE = 0.3  # a point's depth in its zone, as a share of the gap
NARROWER = 0.9  # a bound is kept if it takes a zone's gap below this share


@dataclass
class Best:
    """For each zone, the best weighted sum so far by some score."""

    scores: Floats
    weights: Ints2
    optima: Optima

    def update(self, zones: Ints, scores: Floats, weights: Ints2, optima: Optima) -> None:
        is_better = scores > self.scores[zones]
        for kept, new in zip((self.scores, self.weights, *self.optima), (scores, weights, *optima), strict=True):
            kept[zones[is_better]] = new[is_better]


class Steering:
    """An objective that overshoots gets more weight, in steps that grow until it undershoots (as in Rprop)."""

    def __init__(self, directions: Floats2) -> None:
        self.directions = directions
        self._errors, self._rates = np.zeros(directions.shape), np.full(directions.shape, FIRST_RATE)

    def correct(self, reached: Floats2, targets: Floats2) -> None:
        """Both are scaled distances from the ideal point."""
        errors = np.log((reached.clip(min=0) + NEAR_IDEAL) / (targets.clip(min=0) + NEAR_IDEAL))
        self._rates *= np.select([errors * self._errors > 0, errors * self._errors < 0], [FASTER, SLOWER], 1.0)
        self.directions *= np.exp((self._rates * errors).clip(-LARGEST_STEP, LARGEST_STEP))
        self._errors = errors

    def keep(self, is_kept: Flags) -> None:
        self.directions, self._errors, self._rates = (a[is_kept] for a in (self.directions, self._errors, self._rates))


class Aiming:
    def __init__(self, sums: WeightedSums, run: Run) -> None:
        self._sums, self._table, self._run = sums, sums.table, run
        self._random = np.random.default_rng(0)

    def aim(self, corners: Ints2, most: int) -> float:
        """Aim at some of the widest of these zones. Return the share of them that this has narrowed well."""
        run, scale = self._run, self._run.scale()
        corners, gaps = self._choose(corners, scale, max(min(len(run.archive) // POINTS_PER_AIM, most), FEWEST_AIMS))
        deepest, tightest = self._steer(corners, scale)
        new_gaps = -tightest.scores
        needs_point = new_gaps > run.working_gap
        is_hit = needs_point & (deepest.scores >= 0)
        run.offer(deepest.optima.values[is_hit], deepest.optima.solutions[is_hit])
        is_narrowed = (gaps > run.working_gap) & (~needs_point | (~is_hit & (new_gaps < NARROWER * gaps)))
        self._table.add(tightest.weights[is_narrowed], Optima._make(field[is_narrowed] for field in tightest.optima))
        return float(np.mean(is_hit | is_narrowed))

    def _choose(self, corners: Ints2, scale: Floats, count: int) -> tuple[Ints2, Floats]:
        """Wide zones that do not want the same point, with their gaps. Neighbours stay together."""
        corners = corners[np.sort(self._random.permutation(len(corners))[: SAMPLED_PER_AIM * count])]
        gaps = self._run.gaps(corners, scale=scale)
        widest = np.argsort(-gaps, kind="stable")[: WIDE_PER_AIM * count]
        chosen = np.sort(widest[far_apart(corners[widest], gaps[widest, None] * scale)][:count])
        return corners[chosen], gaps[chosen]

    def _steer(self, corners: Ints2, scale: Floats) -> tuple[Best, Best]:
        """For each zone, the optimum deepest inside it and the bound that leaves the least gap, until one will do."""
        sums, steering = self._sums, Steering(self._first_directions(corners))
        zones, reviewed = np.arange(len(corners)), len(corners)
        stragglers = min(STRAGGLERS_PER_POINT * len(self._run.archive), MOST_STRAGGLERS)
        for step in range(1, MOST_STEPS + 1):
            weights, aimed = whole_weights(steering.directions, self._table.ranges, sums.reach), corners[zones]
            optima = sums.optimise(weights)
            gaps = ((weights * (aimed + 1.0)).sum(axis=1) - optima.bounds) / (weights @ scale)
            depths = np.where(optima.is_feasible, ((extended(aimed) - optima.values) / scale).min(axis=1), -np.inf)
            if step == 1:
                deepest, tightest = (Best(s, weights.copy(), Optima(*map(np.copy, optima))) for s in (depths, -gaps))
            deepest.update(zones, depths, weights, optima)
            tightest.update(zones, -gaps, weights, optima)
            steering.correct((optima.values - sums.ideal) / scale, (aimed - sums.ideal) / scale - gaps[:, None])

            least_gaps = -tightest.scores[zones]
            is_centred = (deepest.scores[zones] >= WELL_INSIDE * least_gaps) & (step >= FEWEST_STEPS)
            is_left = (least_gaps > self._run.working_gap) & ~is_centred
            zones = zones[is_left]
            steering.keep(is_left)
            is_review = step % STEPS_PER_REVIEW == 0 and len(zones) > stragglers
            if not len(zones) or (is_review and len(zones) > (1 - LEAST_SERVED) * reviewed):
                break
            reviewed = len(zones) if is_review else reviewed
        return deepest, tightest

    def _first_directions(self, corners: Ints2) -> Floats2:
        table, is_bounded = self._table, corners < UNBOUNDED
        is_bounded |= ~is_bounded.any(axis=1, keepdims=True)
        directions = table.weights[table.thinnest_slabs(np.minimum(corners, self._run.ceiling))[0]] * table.ranges
        return np.asarray((directions / directions.max(axis=1, keepdims=True) + 0.01) * is_bounded)


def far_apart(corners: Ints2, depths: Floats2) -> Flags:
    """Choose each zone in turn, unless it holds the point expected for an earlier one, so far below that corner."""
    expected = padded(np.where(corners < UNBOUNDED, corners - depths.clip(max=UNBOUNDED).astype(np.int64), corners))
    is_chosen = np.zeros(len(corners), np.bool_)
    tree = empty_tree(expected.shape[1], len(corners))
    _choose_apart(tree, padded(corners), expected, is_chosen, np.empty(1, np.int64))
    return is_chosen


@kernel
def _choose_apart(tree: BoxTree, corners: Ints2, expected: Ints2, is_chosen: Flags, slot: Ints) -> None:
    for i in range(len(corners)):
        if not one_below(tree, corners[i], slot):
            insert(tree, expected[i], i)
            is_chosen[i] = True
