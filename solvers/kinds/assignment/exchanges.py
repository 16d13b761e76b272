"""The graph of exchanges around an optimal matching.

Its nodes are the columns: first the free ones, then each row's own. An arc from a to b moves a's row to column b, at
its reduced cost; from a free column it only vacates b. Every matching is the optimum changed along disjoint cycles,
each through at most one free column, and its excess over the optimum is the cost of those cycles.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Flags2, Ints, Ints2, Ints3, inline, subroutine
from solvers.kernels.matching import FORBIDDEN, weigh_row
from solvers.kernels.sorting import sort_by_key


class Graph(NamedTuple):
    columns: Ints  # by node
    nodes: Ints  # by column
    starts: Ints  # of each node's arcs
    heads: Ints
    costs: Ints
    changes: Ints2  # what each arc adds to the objectives
    back_starts: Ints  # the same arcs, grouped by their heads
    back_tails: Ints
    back_costs: Ints
    optimum: Ints  # the optimal matching's point


class Loops(NamedTuple):
    """The arcs that can lie on a cycle through one root, each node's sorted by what they add to its cheapest cycle."""

    distances: Ints  # back to the root
    is_barred: Ints  # the free columns, and the nodes that are or have been the root
    reached: Ints
    queue: Ints
    is_queued: Ints
    starts: Ints
    ends: Ints
    arcs: Ints
    detours: Ints


def empty_graph(height: int, width: int, lanes: int) -> tuple[Graph, Loops]:
    arc_count = height * (2 * width - height)

    def by_node() -> Ints:
        return np.zeros(width + 2, np.int64)

    def by_arc() -> Ints:
        return np.empty(arc_count, np.int64)

    changes, optimum = np.zeros((arc_count, lanes), np.int64), np.zeros(lanes, np.int64)
    graph = Graph(by_node(), by_node(), by_node(), by_arc(), by_arc(), changes, by_node(), by_arc(), by_arc(), optimum)
    distances = np.full(width, FORBIDDEN)
    return graph, Loops(distances, by_node(), by_node(), by_node(), by_node(), by_node(), by_node(), by_arc(), by_arc())


@subroutine
def _number_nodes(graph: Graph, matching: Ints, width: int) -> None:
    free_count = width - len(matching)
    graph.nodes[:width] = -1
    for row, column in enumerate(matching):
        graph.nodes[column] = free_count + row
    numbered = 0
    for column in range(width):
        if graph.nodes[column] < 0:
            graph.nodes[column] = numbered
            numbered += 1
        graph.columns[graph.nodes[column]] = column


@subroutine
def _reverse_arcs(graph: Graph, node_count: int) -> None:
    graph.back_starts[: node_count + 2] = 0
    for arc in range(graph.starts[node_count]):
        graph.back_starts[graph.heads[arc] + 2] += 1
    for node in range(node_count):
        graph.back_starts[node + 2] += graph.back_starts[node + 1]
    for tail in range(node_count - 1, -1, -1):  # falling, so that a search of the later nodes can break off
        for arc in range(graph.starts[tail], graph.starts[tail + 1]):
            place = graph.back_starts[graph.heads[arc] + 1]
            graph.back_starts[graph.heads[arc] + 1] += 1
            graph.back_tails[place], graph.back_costs[place] = tail, graph.costs[arc]


@subroutine
def build_graph(
    graph: Graph, costs: Ints3, allowed: Flags2, weights: Ints, optimum: Ints, depth: int, weighted: Ints
) -> None:
    """Fill the graph with the arcs that cost at most `depth`. `optimum` is a matching followed by its prices."""
    objective_count, height, width = costs.shape
    matching, prices, free_count = optimum[:height], optimum[height:], width - height
    _number_nodes(graph, matching, width)
    arc = 0
    for node in range(free_count):
        graph.starts[node] = arc
        for column in matching:
            if -prices[column] <= depth:
                graph.heads[arc], graph.costs[arc] = graph.nodes[column], -prices[column]
                graph.changes[arc] = 0
                arc += 1
    graph.optimum[:] = 0
    for row, own in enumerate(matching):
        graph.starts[free_count + row] = arc
        weigh_row(costs, allowed, weights, row, weighted)
        row_price = weighted[own] - prices[own]
        for column in range(width):
            reduced = weighted[column] - prices[column] - row_price
            if reduced <= depth and column != own:
                graph.heads[arc], graph.costs[arc] = graph.nodes[column], reduced
                for k in range(objective_count):
                    graph.changes[arc, k] = costs[k, row, column] - costs[k, row, own]
                arc += 1
        for k in range(objective_count):
            graph.optimum[k] += costs[k, row, own]
    graph.starts[width] = arc
    _reverse_arcs(graph, width)


@inline
def _measure_way_back(graph: Graph, loops: Loops, root: int, first_node: int, depth: int) -> int:
    """Find the distances to the root within the depth, through the same nodes as `find_loops`. Return their count."""
    loops.distances[root], loops.reached[0], loops.queue[0] = 0, root, root
    reached_count, front, back = 1, 0, 1
    while front != back:
        head = loops.queue[front]
        front = front + 1 if front + 1 < len(loops.queue) else 0
        loops.is_queued[head] = False
        for arc in range(graph.back_starts[head], graph.back_starts[head + 1]):
            tail, distance = graph.back_tails[arc], loops.distances[head] + graph.back_costs[arc]
            if tail < first_node:
                break
            if distance <= depth and distance < loops.distances[tail] and not loops.is_barred[tail]:
                if loops.distances[tail] == FORBIDDEN:
                    loops.reached[reached_count] = tail
                    reached_count += 1
                loops.distances[tail] = distance
                if not loops.is_queued[tail]:
                    loops.is_queued[tail], loops.queue[back] = True, tail
                    back = back + 1 if back + 1 < len(loops.queue) else 0
    return reached_count


@subroutine
def find_loops(graph: Graph, loops: Loops, root: int, first_node: int, depth: int) -> None:
    """Prepare the search for cycles within the depth through the root and unbarred nodes from `first_node` on."""
    reached_count = _measure_way_back(graph, loops, root, first_node, depth)
    count = 0
    for node in loops.reached[:reached_count]:
        loops.starts[node] = count
        for arc in range(graph.starts[node], graph.starts[node + 1]):
            way_home = graph.costs[arc] + loops.distances[graph.heads[arc]]
            loops.arcs[count], loops.detours[count] = arc, way_home - loops.distances[node]
            count += way_home <= depth
        loops.ends[node] = count
        if count == 0:  # the root comes first, and has no cycle
            break
        if count > loops.starts[node] + 1:
            sort_by_key(loops.detours, loops.arcs, loops.starts[node], count)
    for node in loops.reached[:reached_count]:
        loops.distances[node] = FORBIDDEN
