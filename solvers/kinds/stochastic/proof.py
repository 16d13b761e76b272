"""What both branch and bounds share: weighted sums that bound a node, and the zones that it may still reach.

A node is dropped once every zone lies beyond one of its bounds (Sourd and Spanjaard, 2008).
"""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Floats2, Floats3, Ints, Ints2, Ints3, inline
from solvers.kernels.lanes import padded
from solvers.kernels.octets import OCTET, any_less, load
from solvers.kinds.stochastic.elite import Elite
from solvers.search.run import Run
from solvers.search.weights import even_weights

NODES_PER_THREAD = 12
STAGED_GAPS = (0.4, 0.1)
NARROWEST_GAP = 1e-3  # a narrower one costs as much as a proof, and might have to be narrowed again
MOST_STAGED_ZONES = 5000  # each leaves a bound, which every later certificate must read
LANES = {1: 1, 2: 16, 3: 16, 4: 24, 5: 40, 6: 24, 7: 32, 8: 40}  # by the number of objectives
ZONES_PER_CLUSTER_SIZE, LARGEST_CLUSTER = 100, 24
CAP_FACTORS = {4: 6, 5: 16, 6: 8, 7: 2}  # a proof repays more zones than a gap does
HANDICAP = 5
FINISHED = -1

Node = tuple[int, ...]
"""The choices made so far. Each is tried from its largest value down to 0."""


class Targets(NamedTuple):
    """Zones in clusters of equal size, so that one test can exclude many."""

    corners: Ints3  # by cluster and zone, padded
    sums: Floats3  # by cluster, zone and weight vector; raised by the error of the bounds
    peaks: Floats2  # by cluster, its largest sums


class Brancher(Protocol):
    weights: Floats2
    errors: Floats

    def roots(self) -> list[Node]: ...

    def search(self, nodes: list[Node], targets: Targets) -> list[Node]:
        """Search each node for a while, offering what lies in the targets. Return the nodes left open."""


def lane_weights(ranges: Floats) -> Floats2:
    """As many weight vectors as pay in a tree, repeated to fill whole octets."""
    weights = even_weights(ranges, LANES[len(ranges)])
    return np.resize(weights, (-(-len(weights) // OCTET) * OCTET, len(ranges)))


def aim_at(corners: Ints2, tree: Brancher) -> Targets:
    size = 1 + min(len(corners) // ZONES_PER_CLUSTER_SIZE, LARGEST_CLUSTER - 1)
    members = _clusters(corners, size) if size > 1 else np.arange(len(corners))[:, None]
    sums = corners[members].astype(np.float64) @ tree.weights.T + tree.errors
    return Targets(padded(corners[members]), sums, sums.max(axis=1))


def _clusters(corners: Ints2, size: int) -> Ints2:
    """Rows of neighbouring corners, by halving along the widest axis. A few are repeated to fill the rows."""
    levels = (-(-len(corners) // size) - 1).bit_length()
    per_row = -(-len(corners) // 2**levels)
    members = np.resize(np.arange(len(corners)), (1, per_row << levels))
    ranks = corners.argsort(axis=0).argsort(axis=0).astype(np.float32)
    for _ in range(levels):
        keys = ranks[members, ranks[members].var(axis=1).argmax(axis=1)[:, None]]
        members = np.take_along_axis(members, keys.argsort(axis=1), axis=1).reshape(2 * len(members), -1)
    return members


@inline
def _is_excluded(sums: Floats2, row: int, bounds: Floats) -> bool:
    is_excluded = False
    for lane in range(0, len(bounds), OCTET):
        is_excluded |= any_less(load(sums, (row, lane)), load(bounds, (lane,)))
    return is_excluded


@inline
def reachable(targets: Targets, clusters: Ints, count: int, bounds: Floats) -> int:
    """Move those of the first `count` clusters that the bounds may reach to the front, and return how many they are.

    Clusters are looked into only until one zone is in reach, so the result is 0 exactly if none is.
    """
    kept = 0
    for i in range(count):
        cluster = clusters[i]
        is_kept = not _is_excluded(targets.peaks, cluster, bounds)
        if not kept and is_kept:
            is_kept = False
            for zone in range(targets.sums.shape[1]):
                is_kept |= not _is_excluded(targets.sums[cluster], zone, bounds)
        clusters[i], clusters[kept] = clusters[kept], cluster
        kept += is_kept
    return kept


def left_open(path: Ints, fixed: int, depth: int) -> list[Node]:
    """The nodes still to search, when a search below path[:fixed] paused just before path[:depth]."""
    if depth == FINISHED:
        return []
    choices = path[:depth].tolist()
    siblings = [(*choices[:level], choice) for level in range(fixed, depth) for choice in range(choices[level])]
    return [*siblings, tuple(choices)]


def exhaust(trees: Sequence[Brancher], run: Run, targets: Callable[[Brancher], Targets]) -> None:
    """Search until one of the trees is done, giving most time to the first. Targets are asked anew for each batch."""
    open_nodes, spent, batch = [tree.roots() for tree in trees], [0.0] * len(trees), NODES_PER_THREAD * run.threads
    while all(open_nodes):
        turn, start = spent.index(min(spent)), time.monotonic()
        open_nodes[turn][-batch:] = trees[turn].search(open_nodes[turn][-batch:], targets(trees[turn]))
        spent[turn] += (time.monotonic() - start) * (HANDICAP if turn else 1)


def prove(trees: Sequence[Brancher], elite: Elite, is_staged: bool) -> None:
    """In stages, wide gaps are proven first, so that a search that is stopped has something to show and to resume."""
    run = elite.run
    elite.coarseness = 0.0
    zone_count = run.refine_zones(CAP_FACTORS.get(len(run.ceiling), 1), elite.random)
    stages = list(STAGED_GAPS) if is_staged and zone_count <= MOST_STAGED_ZONES else []
    run.enter("branching")
    while len(corners := run.pending_zones()):
        widest = run.gap(corners)
        stages = [gap for gap in stages if 2 * gap < widest]
        gap = max(stages.pop(0) if stages else 0.0, run.working_gap)
        _close_zones(trees, elite, gap if gap >= NARROWEST_GAP else 0.0)


def _close_zones(trees: Sequence[Brancher], elite: Elite, gap: float) -> None:
    """Find every point that stands out by more than this gap, and record the proof."""
    run = elite.run
    shift = np.floor(gap * run.scale()).clip(max=UNBOUNDED / 2).astype(np.int64)
    aimed: dict[Brancher, tuple[int, Targets]] = {}

    def boxes() -> Ints2:
        corners = run.open_zones()
        return np.minimum(np.where(corners < UNBOUNDED, corners - shift, corners), run.ceiling)

    def targets(tree: Brancher) -> Targets:
        if tree not in aimed or aimed[tree][0] != run.archive.next_id:
            aimed[tree] = run.archive.next_id, aim_at(boxes(), tree)
        return aimed[tree][1]

    exhaust(trees, run, targets)
    searched = boxes() if shift.any() else np.full((1, len(shift)), UNBOUNDED)
    run.offer_empty(searched)
