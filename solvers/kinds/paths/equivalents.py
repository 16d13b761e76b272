"""Every path of an efficient point: the maximal complete set.

With a bottleneck, an efficient path may start with a dominated one, because a narrow arc further on cancels the
difference. Gandibleux, Beugnies and Randriamasy (2006) and Houas (2008) revise Martins' method to keep such labels,
and all equal ones, which can be exponentially many. The same paths are found here without storing them, by walking
back from the end: a step is taken if any settled label at its tail fits into what is left of the point.

A label that fits uses up every sum exactly, or the point would be dominated. So the walk can only get stuck on its own
nodes, by way of a cycle that adds nothing. As in Johnson's (1975) listing of circuits, such dead ends stay blocked
until the walk backs out of a node that led to a path.
"""

from typing import NamedTuple

import numpy as np

from schemas.options import MOST_ALTERNATIVES
from solvers.kernels.jit import Indices, Indices2, Ints, Ints2, kernel, subroutine
from solvers.kernels.lanes import is_raised
from solvers.kinds.paths.labels import COSTS, Rules
from solvers.kinds.paths.radix import NONE
from solvers.kinds.paths.settled import Settled
from solvers.kinds.paths.shortest import Graph, Groups, grouped

NODE, CURSOR, LABEL, ARC, PATHS_BEFORE = range(5)  # columns of Walk.steps
MOST_PATHS = MOST_ALTERNATIVES + 2  # the point's own, and one to show that the cap was passed
NO_PATHS = np.empty((0, 0), np.int32)


class Walk(NamedTuple):
    backward: Graph
    positions: Indices
    source: int
    labels: Groups
    costs: Ints2  # by label
    steps: Ints2  # by depth
    room: Ints2  # by depth, what is left of the point
    depths: Indices  # by node, where it last stood in the walk
    blocked_in: Ints  # by label, the epoch in which it was a dead end
    epoch: Ints  # holds one number


@subroutine
def _fitting_label(walk: Walk, node: int, room: Ints, sum_count: int) -> int:
    low, high = walk.labels.first[node], walk.labels.first[node + 1]
    while sum_count and low < high:
        middle = (low + high) // 2
        if walk.costs[walk.labels.items[middle], 0] < room[0]:
            low = middle + 1
        else:
            high = middle
    for label in walk.labels.items[low : walk.labels.first[node + 1]]:
        if walk.costs[label, 0] > room[0]:
            break
        signs = 0
        for k in range(1, len(room)):
            signs |= room[k] - walk.costs[label, k]
        if signs >= 0:
            return int(label)
    return NONE


@kernel
def _list_paths(rules: Rules, walk: Walk, end: int, paths: Indices2, stop_flag: Ints) -> tuple[int, int]:
    """Count the paths that fit into room[0], and measure the longest. Write them down if there are rows for them."""
    steps, room, entering = walk.steps, walk.room, walk.backward.leaving
    depth = count = longest = 0
    steps[0, NODE], steps[0, CURSOR], walk.depths[end] = end, entering.first[end], 0
    walk.epoch[0] += 1
    while depth >= 0 and count < MOST_PATHS and not is_raised(stop_flag):
        if steps[depth, CURSOR] == entering.first[steps[depth, NODE] + 1]:
            if count > steps[depth, PATHS_BEFORE]:
                walk.epoch[0] += 1
            else:
                walk.blocked_in[steps[depth, LABEL]] = walk.epoch[0]
            depth -= 1
            continue
        arc = entering.items[steps[depth, CURSOR]]
        steps[depth, CURSOR], steps[depth, ARC] = steps[depth, CURSOR] + 1, arc
        tail, signs = walk.backward.heads[arc], 0
        for k in range(room.shape[1]):
            left = room[depth, k] - rules.arcs[arc, COSTS + k]
            room[depth + 1, k], signs = left if k < rules.sum_count else room[depth, k], signs | left
        if signs < 0 or (walk.depths[tail] <= depth and steps[walk.depths[tail], NODE] == tail):
            continue
        if tail == walk.source:
            for i in range(depth + 1 if len(paths) else 0):
                paths[count, i] = walk.positions[steps[depth - i, ARC]]
            count, longest = count + 1, max(longest, depth + 1)
            continue
        label = _fitting_label(walk, tail, room[depth + 1], rules.sum_count)
        if label != NONE and walk.blocked_in[label] != walk.epoch[0]:
            depth += 1
            steps[depth, NODE], steps[depth, CURSOR], walk.depths[tail] = tail, entering.first[tail], depth
            steps[depth, LABEL], steps[depth, PATHS_BEFORE] = label, count
    return count, longest


@kernel
def _count_paths(
    rules: Rules, walk: Walk, ends: Ints, labels: Ints, no_paths: Indices2, counts: Ints, stop_flag: Ints
) -> None:
    for i, label in enumerate(labels):
        for k in range(walk.room.shape[1]):
            walk.room[0, k] = walk.costs[label, k]
        counts[i] = _list_paths(rules, walk, ends[i], no_paths, stop_flag)[0]


class Equivalents:
    """Needs a search that is exhausted, and that has pruned no label for merely equalling a point."""

    def __init__(self, settled: Settled, stop_flag: Ints) -> None:
        search, network = settled.search, settled.search.network
        node_count = network.model.node_count
        self._rules, self._stop_flag = search.rules, stop_flag
        self._walk = Walk(
            backward=network.backward,
            positions=network.positions,
            source=network.source,
            labels=grouped(settled.nodes[: len(search)], node_count),
            costs=settled.costs,
            steps=np.zeros((node_count + 1, PATHS_BEFORE + 1), np.int64),
            room=np.zeros((node_count + 1, len(network.costs)), np.int64),
            depths=np.zeros(node_count, np.int32),
            blocked_in=np.zeros(len(settled.nodes), np.int64),
            epoch=np.zeros(1, np.int64),
        )

    def tied(self, ends: Ints, labels: Ints) -> Ints:
        """The positions of those of the labels that have several paths. A raised stop flag voids them."""
        counts = np.empty(len(labels), np.int64)
        _count_paths(self._rules, self._walk, ends, labels, NO_PATHS, counts, self._stop_flag)
        return np.flatnonzero(counts > 1)

    def others(self, end: int, costs: Ints, known: Indices) -> Indices2:
        """A point's paths besides the known one: all, or more than the cap. A raised stop flag voids them."""
        self._walk.room[0] = costs
        count, longest = _list_paths(self._rules, self._walk, end, NO_PATHS, self._stop_flag)
        if count <= 1:
            return np.empty((0, 1), np.int32)
        known = known[known != NONE]
        paths = np.full((count, max(longest, len(known)) + 1), NONE, np.int32)
        _list_paths(self._rules, self._walk, end, paths, self._stop_flag)
        return paths[(paths[:, : len(known) + 1] != np.append(known, NONE)).any(axis=1), :longest]
