"""Lists the matchings in a slab, as unions of disjoint cycles in the graph of exchanges.

At most one cycle of a union costs more than half the depth. So only the cheap cycles are stored, and each dear one is
combined with them as it is found. A cycle that improves no objective is skipped: leaving it out of a union is no worse.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Flags2, Indices, Ints, Ints2, Ints3, inline, kernel, subroutine
from solvers.kernels.lanes import add, copy, covers
from solvers.kernels.sorting import sort_by_key
from solvers.kinds.assignment.exchanges import Graph, Loops, build_graph, find_loops
from solvers.slabs.lister import Slabs, begin_slab, end_slab
from solvers.slabs.sink import WORK_LEFT, Sink, accept, give_up, may_be_new, must_stop

MOST_CYCLES = 2**16
MOST_CYCLE_NODES = 2**20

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


class Stack(NamedTuple):
    """A depth-first search, level by level."""

    choices: Ints
    cursors: Ints
    spent: Ints
    points: Ints2
    masks: Ints2


def empty_cycles(width: int, lanes: int) -> tuple[Cycles, Stack, Stack]:
    words = (width + 63) // 64

    def stack() -> Stack:
        choices, cursors, spent = np.zeros((3, width + 2), np.int64)
        return Stack(
            choices, cursors, spent, np.zeros((width + 2, lanes), np.int64), np.zeros((width + 2, words), np.int64)
        )

    costs, order, first_words, starts = np.zeros((4, MOST_CYCLES + 1), np.int64)
    masks, changes = np.empty((MOST_CYCLES, words), np.int64), np.empty((MOST_CYCLES, lanes), np.int64)
    nodes, state = np.empty(MOST_CYCLE_NODES, np.int64), np.zeros(4, np.int64)
    return Cycles(costs, order, first_words, masks, changes, starts, nodes, state), stack(), stack()


@inline
def _rotate(matching: Indices, graph: Graph, cycle: Ints, free_count: int) -> None:
    for i, node in enumerate(cycle):
        if node >= free_count:
            matching[node - free_count] = graph.columns[cycle[i + 1 if i + 1 < len(cycle) else 0]]


@subroutine
def _keep(sink: Sink, point: Ints, graph: Graph, cycles: Cycles, path: Ints, ranks: Ints) -> None:
    """Keep the point, whose matching is the optimum changed along the path and the stored cycles of these ranks."""
    position = accept(sink, point)
    if position >= 0:
        matching, free_count = sink.solutions[position], cycles.state[FREE_COUNT]
        for row in range(len(matching)):
            matching[row] = graph.columns[free_count + row]
        _rotate(matching, graph, path, free_count)
        for rank in ranks:
            cycle = cycles.order[rank]
            _rotate(matching, graph, cycles.nodes[cycles.starts[cycle] : cycles.starts[cycle + 1]], free_count)


@inline
def _overlap(left: Ints, right: Ints) -> bool:
    shared = 0
    for word in range(len(left)):
        shared |= left[word] & right[word]
    return shared != 0


@inline
def _list_unions(sink: Sink, graph: Graph, cycles: Cycles, union: Stack, path: Ints) -> None:
    """List what the cheap cycles can add to the path's cycle, whose cost, point and mask stand at level 0."""
    count, done, depth = cycles.state[CYCLE_COUNT], cycles.state[DONE], cycles.state[DEPTH]
    is_one_word = union.masks.shape[1] == 1
    level = rank = 0
    while level >= 0:
        room, used, first = depth - union.spent[level], union.masks[level], rank
        while rank < count and cycles.costs[rank] <= room:
            if (
                cycles.first_words[rank] & used[0] == 0
                if is_one_word
                else not _overlap(cycles.masks[cycles.order[rank]], used)
            ):
                break
            rank += 1
        sink.state[WORK_LEFT] -= 1 + (rank - first) // 8
        if rank == count or cycles.costs[rank] > room:
            level -= 1
            rank = union.choices[max(level, 0)] + 1
            if must_stop(sink):
                return
            continue
        cycle, point = cycles.order[rank], union.points[level + 1]
        spent = union.spent[level] + cycles.costs[rank]
        union.choices[level] = rank
        add(point, union.points[level], cycles.changes[cycle])
        if spent > done and may_be_new(sink, point):
            _keep(sink, point, graph, cycles, path, union.choices[: level + 1])
        rank += 1
        if rank < count and spent + cycles.costs[rank] <= depth:
            level += 1
            union.spent[level] = spent
            for word in range(len(used)):
                union.masks[level, word] = used[word] | cycles.masks[cycle, word]


@subroutine
def _store(sink: Sink, graph: Graph, cycles: Cycles, path: Ints, cost: int, point: Ints, mask: Ints) -> None:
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
def _list_cycles(
    sink: Sink, graph: Graph, loops: Loops, cycles: Cycles, walk: Stack, union: Stack, cheap: bool
) -> None:
    """List each simple cycle from its lowest node: store the cheap ones, or combine the dear ones with those."""
    done, half = cycles.state[DONE], cycles.state[DEPTH] // 2
    depth = half if cheap else cycles.state[DEPTH]
    visited = union.masks[0]
    copy(walk.points[0], graph.optimum)
    for root in range(len(loops.distances)):
        find_loops(graph, loops, root, max(root + 1, cycles.state[FREE_COUNT]), depth)
        level, walk.choices[0], walk.cursors[0], walk.spent[0] = 0, root, loops.starts[root], 0
        visited[root >> 6] ^= 1 << (root & 63)
        while level >= 0:
            node, cursor = walk.choices[level], walk.cursors[level]
            if cursor == loops.ends[node] or walk.spent[level] + loops.detours[cursor] > depth:
                visited[node >> 6] ^= 1 << (node & 63)
                level -= 1
                sink.state[WORK_LEFT] -= 1
                if must_stop(sink):
                    return
                continue
            walk.cursors[level] = cursor + 1
            arc = loops.arcs[cursor]
            head, spent, point = graph.heads[arc], walk.spent[level] + loops.detours[cursor], walk.points[level + 1]
            add(point, walk.points[level], graph.changes[arc])
            if not visited[head >> 6] >> (head & 63) & 1:
                level += 1
                walk.choices[level], walk.cursors[level], walk.spent[level] = head, loops.starts[head], spent
                visited[head >> 6] ^= 1 << (head & 63)
            elif head == root and (cheap or spent > half) and not covers(point, graph.optimum):
                path = walk.choices[: level + 1]
                if spent > done and may_be_new(sink, point):
                    _keep(sink, point, graph, cycles, path, path[:0])
                if cheap:
                    _store(sink, graph, cycles, path, spent, point, visited)
                elif cycles.state[CYCLE_COUNT] and spent + cycles.costs[0] <= depth:
                    union.spent[0] = spent
                    copy(union.points[0], point)
                    _list_unions(sink, graph, cycles, union, path)


@kernel
def list_matchings(
    costs: Ints3,
    allowed: Flags2,
    slabs: Slabs,
    sink: Sink,
    graph: Graph,
    loops: Loops,
    cycles: Cycles,
    walk: Stack,
    union: Stack,
) -> None:
    _, height, width = costs.shape
    for slab in range(len(slabs.depths)):
        begin_slab(sink, slabs, slab)
        depth, state = slabs.depths[slab], cycles.state
        state[CYCLE_COUNT], state[FREE_COUNT], state[DONE], state[DEPTH] = 0, width - height, slabs.done[slab], depth
        union.masks[0] = 0
        build_graph(graph, costs, allowed, slabs.weights[slab], slabs.optima[slab], depth, loops.queue[:width])
        _list_cycles(sink, graph, loops, cycles, walk, union, True)
        if not must_stop(sink):
            sort_by_key(cycles.costs, cycles.order, 0, state[CYCLE_COUNT])
            for rank in range(state[CYCLE_COUNT]):
                cycles.first_words[rank] = cycles.masks[cycles.order[rank], 0]
            union.spent[0] = 0
            copy(union.points[0], graph.optimum)
            _list_unions(sink, graph, cycles, union, walk.choices[:0])
        if not must_stop(sink):
            _list_cycles(sink, graph, loops, cycles, walk, union, False)
        if not end_slab(sink, slabs, slab):
            return
