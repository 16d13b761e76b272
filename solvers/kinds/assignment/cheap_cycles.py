"""The cycles that cost at most half a slab's depth, stored so that any cycle can be combined with them."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.bit_sets import lowest_bit
from solvers.kernels.jit import Ints, Ints2, inline, subroutine
from solvers.kernels.masks import BLOCK, disjoint
from solvers.kernels.sorting import sort_by_key
from solvers.kinds.assignment.exchanges import Graph
from solvers.slabs.sink import Sink, give_up

MOST_CYCLES = 2**16
MOST_CYCLE_NODES = 2**20
TELLING_CYCLES = 128  # the cheapest, by which the busiest node is chosen
FULL_SCORE, SCORE_EXPONENT = 1000, 6  # a cycle counts as the paths that leave room for it, which is a high power

CYCLE_COUNT, FREE_COUNT, DONE, DEPTH = range(4)  # entries of Cycles.state


class Cycles(NamedTuple):
    """The cheap cycles. `costs`, `order` and `first_words` are sorted by cost; `order` leads to the others."""

    costs: Ints
    order: Ints
    first_words: Ints  # of the masks, which is all of them up to 64 columns
    masks: Ints2
    changes: Ints2
    starts: Ints
    nodes: Ints
    state: Ints


def empty_cycles(width: int, lanes: int) -> Cycles:
    costs, order, first_words, starts = np.zeros((4, MOST_CYCLES + BLOCK), np.int64)
    masks, changes = np.empty((MOST_CYCLES, (width + 63) // 64), np.int64), np.empty((MOST_CYCLES, lanes), np.int64)
    nodes, state = np.empty(MOST_CYCLE_NODES, np.int64), np.zeros(4, np.int64)
    return Cycles(costs, order, first_words, masks, changes, starts, nodes, state)


@subroutine
def store(sink: Sink, graph: Graph, cycles: Cycles, path: Ints, cost: int, point: Ints, mask: Ints) -> None:
    cycle = cycles.state[CYCLE_COUNT]
    start = cycles.starts[cycle]
    if cycle == MOST_CYCLES or start + len(path) > MOST_CYCLE_NODES:
        give_up(sink)
        return
    cycles.costs[cycle], cycles.order[cycle], cycles.starts[cycle + 1] = cost, cycle, start + len(path)
    for i, node in enumerate(path):
        cycles.nodes[start + i] = node
    for lane in range(len(point)):
        cycles.changes[cycle, lane] = point[lane] - graph.optimum[lane]
    for word in range(len(mask)):
        cycles.masks[cycle, word] = mask[word]
    cycles.state[CYCLE_COUNT] += 1


@subroutine
def sort_by_cost(cycles: Cycles) -> None:
    sort_by_key(cycles.costs, cycles.order, 0, cycles.state[CYCLE_COUNT])
    for rank in range(cycles.state[CYCLE_COUNT]):
        cycles.first_words[rank] = cycles.masks[cycles.order[rank], 0]


@inline
def _overlap(left: Ints, right: Ints) -> bool:
    shared = 0
    for word in range(len(left)):
        shared |= left[word] & right[word]
    return shared != 0


@inline
def next_disjoint(cycles: Cycles, rank: int, used: Ints, room: int) -> int:
    """The first cycle from this rank on that avoids the used nodes, or else a rank beyond those that fit the room."""
    count = cycles.state[CYCLE_COUNT]
    while rank < count and cycles.costs[rank] <= room:
        clear = disjoint(cycles.first_words[rank:], used[0])
        if not clear:
            rank += BLOCK
            continue
        rank += lowest_bit(clear)
        if len(used) == 1 or rank >= count or not _overlap(cycles.masks[cycles.order[rank]], used):
            break
        rank += 1
    return rank


@subroutine
def busiest_node(cycles: Cycles, is_barred: Ints, scores: Ints) -> int:
    """The node on most of the cheapest cycles that have no barred node, or -1 if there are none.

    A path is a dead end when its way home crosses it, which closes a cheap cycle. So such nodes should go first.
    """
    scores[:] = 0
    for rank in range(min(cycles.state[CYCLE_COUNT], TELLING_CYCLES)):
        cycle = cycles.order[rank]
        nodes, is_broken = cycles.nodes[cycles.starts[cycle] : cycles.starts[cycle + 1]], 0
        for node in nodes:
            is_broken |= is_barred[node]
        if not is_broken:
            score = int(FULL_SCORE * (1 - cycles.costs[rank] / (cycles.state[DEPTH] + 1)) ** SCORE_EXPONENT)
            for node in nodes:
                scores[node] += score
    busiest = 0
    for node in range(len(scores)):
        if scores[node] > scores[busiest]:
            busiest = node
    return busiest if scores[busiest] else -1
