"""Shortest paths on one criterion: Dijkstra's method, and Bellman, Ford and Moore's for negative costs."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Flags, Indices, Ints, inline, kernel, subroutine
from solvers.kernels.lanes import is_raised
from solvers.kinds.paths.radix import KEY, NODE, NONE, SIZE, Queue, empty_queue, pop, push

FAR = 2**60  # the distance of a node that is not reached, and the cost of an arc that may not be used
BELOW_EVERY_PATH = -(2**50)


class Groups(NamedTuple):
    """Items by node: those of node v are items[first[v] : first[v + 1]], in rising order."""

    first: Indices
    items: Indices


class Graph(NamedTuple):
    leaving: Groups
    tails: Indices  # by arc
    heads: Indices


class PathTree(NamedTuple):
    distances: Ints
    last_arcs: Indices


@kernel
def _fill_groups(nodes: Indices, groups: Groups) -> None:
    for node in nodes:
        groups.first[node] += 1
    for node in range(1, len(groups.first)):
        groups.first[node] += groups.first[node - 1]
    for item in range(len(nodes) - 1, -1, -1):
        groups.first[nodes[item]] -= 1
        groups.items[groups.first[nodes[item]]] = item


def grouped(nodes: Indices, node_count: int) -> Groups:
    groups = Groups(np.zeros(node_count + 1, np.int32), np.empty(len(nodes), np.int32))
    _fill_groups(nodes, groups)
    return groups


def graph_of(tails: Indices, heads: Indices, node_count: int) -> Graph:
    return Graph(grouped(tails, node_count), tails, heads)


@inline
def extended(value: int, cost: int, is_sum: bool) -> int:
    return value + cost if is_sum else max(value, cost)


@kernel
def _grow(graph: Graph, costs: Ints, is_sum: bool, start: int, goal: int, queue: Queue, tree: PathTree) -> None:
    push(queue, 0, start)
    while queue.state[SIZE]:
        row = pop(queue, NODE + 1)
        distance, node = queue.entries[row, KEY], queue.entries[row, NODE]
        if node == goal:
            return
        if distance > tree.distances[node]:
            continue
        for i in range(graph.leaving.first[node], graph.leaving.first[node + 1]):
            arc = graph.leaving.items[i]
            head, reached = graph.heads[arc], extended(distance, costs[arc], is_sum)
            if reached < tree.distances[head]:
                tree.distances[head], tree.last_arcs[head] = reached, arc
                push(queue, reached, head)


def dijkstra(graph: Graph, costs: Ints, start: int, goal: int = NONE, is_sum: bool = True) -> PathTree:
    """For costs of at least 0. With a goal, only the path to it is final."""
    tree = _rooted_at(graph, start)
    _grow(graph, costs, is_sum, start, goal, empty_queue(len(costs) + 1, NODE + 1), tree)
    return tree


@subroutine
def _node_on_cycle(graph: Graph, tree: PathTree, marks: Indices) -> int:
    """A node from which the last arcs lead back to itself, or NONE."""
    for node in range(len(marks)):
        marks[node] = NONE
    for start in range(len(marks)):
        node = start
        while marks[node] == NONE and tree.last_arcs[node] != NONE:
            marks[node] = start
            node = graph.tails[tree.last_arcs[node]]
        if marks[node] == start:
            return node
    return NONE


@kernel
def _correct(
    graph: Graph, costs: Ints, tree: PathTree, ring: Indices, is_queued: Flags, marks: Indices, stop_flag: Ints
) -> int:
    """Relax arcs from ring[0] on, first in first out. A cycle among the last arcs is negative: return a node of it."""
    front, waiting, scans = 0, 1, 0
    while waiting and not is_raised(stop_flag):
        node = ring[front]
        front, waiting, scans, is_queued[node] = (front + 1) % len(ring), waiting - 1, scans + 1, False
        if scans % len(ring) == 0 or tree.distances[node] < BELOW_EVERY_PATH:
            on_cycle = _node_on_cycle(graph, tree, marks)
            if on_cycle != NONE:
                return on_cycle
        for i in range(graph.leaving.first[node], graph.leaving.first[node + 1]):
            arc = graph.leaving.items[i]
            head, reached = graph.heads[arc], tree.distances[node] + costs[arc]
            if reached < tree.distances[head]:
                tree.distances[head], tree.last_arcs[head] = reached, arc
                if not is_queued[head]:
                    ring[(front + waiting) % len(ring)], is_queued[head] = head, True
                    waiting += 1
    return NONE


def bellman_ford(graph: Graph, costs: Ints, start: int, stop_flag: Ints) -> tuple[Ints, list[int]]:
    """The distances, and the arcs of a negative cycle if one voids them. A raised stop flag voids both."""
    tree = _rooted_at(graph, start)
    ring, marks = np.full((2, len(tree.distances)), start, np.int32)
    node = _correct(graph, costs, tree, ring, np.zeros(len(ring), np.bool_), marks, stop_flag)
    if node == NONE:
        return tree.distances, []
    closing = int(tree.last_arcs[node])
    return tree.distances, [*arcs_between(graph, tree, node, int(graph.tails[closing])), closing]


def arcs_between(graph: Graph, tree: PathTree, start: int, end: int) -> list[int]:
    arcs = []
    while end != start:
        arcs.append(int(tree.last_arcs[end]))
        end = int(graph.tails[arcs[-1]])
    return arcs[::-1]


def _rooted_at(graph: Graph, start: int) -> PathTree:
    node_count = len(graph.leaving.first) - 1
    tree = PathTree(np.full(node_count, FAR), np.full(node_count, NONE, np.int32))
    tree.distances[start] = 0
    return tree
