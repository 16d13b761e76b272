"""What both branch and bounds share: weighted sums that bound a node, and the zones that it may still reach.

A node is dropped once every zone lies beyond one of its bounds (Sourd and Spanjaard, 2008).
"""

from collections.abc import Callable
from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple, Protocol

import numpy as np

from solvers.core.cuts import extended
from solvers.core.jit import Floats, Floats2, Ints, Ints2, vectorised
from solvers.core.lanes import padded
from solvers.core.run import Run
from solvers.core.zones import UNBOUNDED
from solvers.stochastic.elite import Elite
from solvers.stochastic.run import SparingZones

FLOAT_ERROR = 1e-11  # of a bound, relative to the largest possible value
NODES_PER_THREAD = 12
STAGED_GAPS = (0.4, 0.1)
MOST_STAGED_ZONES = 5000  # each leaves a cut, which every later certificate must read
FINISHED = -1

Node = tuple[int, ...]
"""The choices made so far. Each is tried from its largest value down to 0."""


class Targets(NamedTuple):
    corners: Ints2  # padded
    sums: Floats2  # by corner, then weight vector; raised by the error of the bounds


class Tree(Protocol):
    weights: Floats2
    errors: Floats

    def roots(self) -> list[Node]: ...

    def search(self, nodes: list[Node], targets: Targets) -> list[Node]:
        """Search each node for a while, offering what lies in the targets. Return the nodes left open."""


def spread_weights(ranges: Floats, most: int) -> Floats2:
    """Whole weights on an even grid over the simplex, the unit vectors first."""
    count = len(ranges)
    steps = max(steps for steps in range(1, most + 1) if steps == 1 or comb(steps + count - 1, steps) <= most)
    picks = combinations_with_replacement(range(count), steps)
    grid = np.array([np.bincount(pick, minlength=count) for pick in picks])
    mixed = grid[grid.max(axis=1) < steps]
    if count > 2 and len(mixed) + count < most:
        mixed = np.vstack([mixed, np.ones(count)])
    return np.vstack([np.eye(count), np.rint(mixed * (16 * ranges.max() / ranges))])


def aim_at(corners: Ints2, tree: Tree) -> Targets:
    return Targets(padded(corners), extended(corners) @ tree.weights.T + tree.errors)


@vectorised
def reachable(sums: Floats2, zones: Ints, count: int, bounds: Floats) -> int:
    """Move those of the first `count` zones that no bound excludes to the front, and return how many they are."""
    kept = 0
    for i in range(count):
        zone, excluding = zones[i], 0
        for lane in range(len(bounds)):
            excluding += sums[zone, lane] < bounds[lane]
        zones[i], zones[kept] = zones[kept], zone
        kept += excluding == 0
    return kept


def left_open(path: Ints, fixed: int, depth: int) -> list[Node]:
    """The nodes still to search, when a search below path[:fixed] paused just before path[:depth]."""
    if depth == FINISHED:
        return []
    choices = path[:depth].tolist()
    siblings = [(*choices[:level], choice) for level in range(fixed, depth) for choice in range(choices[level])]
    return [*siblings, tuple(choices)]


def exhaust(tree: Tree, run: Run, targets: Callable[[], Targets]) -> None:
    """Search the whole tree, asking for the targets anew before each batch of nodes."""
    nodes, batch = tree.roots(), NODES_PER_THREAD * run.threads
    while nodes:
        nodes[-batch:] = tree.search(nodes[-batch:], targets())


def prove_front(tree: Tree, elite: Elite, is_staged: bool) -> None:
    """In stages, wide gaps are proven first, so that a search that is stopped has something to show and to resume."""
    run = elite.run
    elite.coarseness = 0.0
    _renew_zones(elite)
    stages = list(STAGED_GAPS) if is_staged and len(run.frontier.zones) <= MOST_STAGED_ZONES else []
    run.enter("branching")
    while len(run.pending_zones()):
        _close_zones(tree, elite, max(stages.pop(0) if stages else 0.0, run.working_gap))


def _close_zones(tree: Tree, elite: Elite, gap: float) -> None:
    """Find every point that stands out by more than this gap, and record the proof."""
    run, frontier = elite.run, elite.run.frontier
    shift = np.floor(gap * frontier.scale()).astype(np.int64)
    aimed: dict[int, Targets] = {}

    def targets() -> Targets:
        if (version := frontier.archive.next_id) not in aimed:
            corners = frontier.open_corners()
            aimed.clear()
            aimed[version] = aim_at(
                np.minimum(np.where(corners < UNBOUNDED, corners - shift, corners), frontier.ceiling), tree
            )
        return aimed[version]

    exhaust(tree, run, targets)
    searched = targets().corners[:, : len(shift)] if shift.any() else np.full((1, len(shift)), UNBOUNDED)
    frontier.cuts.add_empty(searched)


def _renew_zones(elite: Elite) -> None:
    """Zones that stopped splitting early are far too large. A sample of the best points makes better ones."""
    frontier = elite.run.frontier
    if isinstance(frontier.zones, SparingZones) and frontier.zones.has_skipped:
        frontier.zones = SparingZones(len(frontier.axes))
        frontier.zones.split(frontier.archive.values[elite.random.permutation(frontier.archive.positions())])
