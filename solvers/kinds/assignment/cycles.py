"""Lists the matchings in a slab, as unions of disjoint cycles in the graph of exchanges.

At most one cycle of a union costs more than half the depth. So only the cheap cycles are stored, and each dear one is
combined with them as it is found. A cycle that improves no objective is skipped: leaving it out of a union is no worse.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Flags2, Indices, Ints, Ints2, Ints3, inline, kernel, subroutine
from solvers.kernels.lanes import add, copy, covers
from solvers.kernels.masks import BLOCK
from solvers.kinds.assignment.cheap_cycles import (
    CYCLE_COUNT,
    DEPTH,
    DONE,
    FREE_COUNT,
    Cycles,
    busiest_node,
    next_disjoint,
    sort_by_cost,
    store,
)
from solvers.kinds.assignment.exchanges import Graph, Loops, build_graph, find_loops
from solvers.slabs.lister import Slabs, begin_slab, end_slab
from solvers.slabs.sink import WORK_LEFT, Sink, accept, may_be_new, must_stop

FEW_CYCLES = 8  # with fewer cheap ones, the order of the roots matters little


class Stack(NamedTuple):
    """A depth-first search, level by level."""

    choices: Ints
    cursors: Ints
    spent: Ints
    points: Ints2
    masks: Ints2


def empty_stack(width: int, lanes: int) -> Stack:
    choices, cursors, spent = np.zeros((3, width + 2), np.int64)
    points, masks = np.zeros((width + 2, lanes), np.int64), np.zeros((width + 2, (width + 63) // 64), np.int64)
    return Stack(choices, cursors, spent, points, masks)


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
def _list_unions(sink: Sink, graph: Graph, cycles: Cycles, union: Stack, path: Ints) -> None:
    """List what the cheap cycles can add to the path's cycle, whose cost, point and mask stand at level 0."""
    count, done, depth = cycles.state[CYCLE_COUNT], cycles.state[DONE], cycles.state[DEPTH]
    level = rank = 0
    while level >= 0:
        room, used, first = depth - union.spent[level], union.masks[level], rank
        rank = next_disjoint(cycles, rank, used, room)
        sink.state[WORK_LEFT] -= 1 + (rank - first) // BLOCK
        if rank >= count or cycles.costs[rank] > room:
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
def _list_cycles(
    sink: Sink, graph: Graph, loops: Loops, cycles: Cycles, walk: Stack, union: Stack, cheap: bool
) -> None:
    """List the simple cycles root by root: store the cheap ones, or combine the dear ones with those."""
    done, half = cycles.state[DONE], cycles.state[DEPTH] // 2
    depth = half if cheap else cycles.state[DEPTH]
    visited, scores = union.masks[0], loops.reached[: len(loops.distances)]
    copy(walk.points[0], graph.optimum)
    loops.is_barred[:] = 0
    loops.is_barred[: cycles.state[FREE_COUNT]] = 1
    first_node, has_busy_nodes = cycles.state[FREE_COUNT], not cheap and cycles.state[CYCLE_COUNT] >= FEW_CYCLES
    for turn in range(len(loops.distances)):
        while loops.is_barred[first_node]:
            first_node += 1
        root = turn if turn < cycles.state[FREE_COUNT] else first_node
        if has_busy_nodes and root == first_node:
            busiest = busiest_node(cycles, loops.is_barred, scores)
            has_busy_nodes, root = busiest >= 0, max(busiest, first_node)
        loops.is_barred[root] = 1
        find_loops(graph, loops, root, first_node, depth)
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
                    store(sink, graph, cycles, path, spent, point, visited)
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
            sort_by_cost(cycles)
            union.spent[0] = 0
            copy(union.points[0], graph.optimum)
            _list_unions(sink, graph, cycles, union, walk.choices[:0])
        if not must_stop(sink):
            _list_cycles(sink, graph, loops, cycles, walk, union, False)
        if not end_slab(sink, slabs, slab):
            return
