"""The graph that labels travel: directed, with the sums first, and with no cost below 0.

Negative costs and the bounds of A* are both folded into the costs, so the search itself knows of neither.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schemas.errors import listing
from schemas.numbers import exact, plain
from schemas.problems.conditions import given
from schemas.text import counted, full_figure
from solvers.kernels.jit import Flags, Indices, Ints, Ints2
from solvers.kinds.paths.model import PathModel
from solvers.kinds.paths.radix import NONE
from solvers.kinds.paths.shortest import FAR, Graph, bellman_ford, dijkstra, graph_of, grouped
from solvers.search.endings import Infeasible, Stopped, Unbounded
from solvers.search.run import Run


@dataclass(frozen=True)
class Network:
    """A path to node v is worth its costs plus offsets[v], criterion by criterion. Arcs are sorted by tail."""

    model: PathModel
    objectives: list[int]  # by criterion, its position among the problem's objectives
    sum_count: int
    reach: list[int]  # by criterion: no path's value is further from 0
    tails: Indices
    heads: Indices
    positions: Indices  # by arc, its position among the problem's arcs
    costs: Ints2  # by criterion, then arc
    offsets: Ints2

    @property
    def source(self) -> int:
        return self.model.problem.source_position

    @property
    def target(self) -> int:
        position = self.model.problem.target_position
        return NONE if position is None else position

    @cached_property
    def forward(self) -> Graph:
        return graph_of(self.tails, self.heads, self.model.node_count)

    @cached_property
    def backward(self) -> Graph:
        return graph_of(self.heads, self.tails, self.model.node_count)

    def keeping(self, arcs: Flags) -> "Network":
        if arcs.all():
            return self
        tails, heads, positions = self.tails[arcs], self.heads[arcs], self.positions[arcs]
        return replace(self, tails=tails, heads=heads, positions=positions, costs=self.costs.compress(arcs, axis=1))


def build_network(model: PathModel, run: Run) -> Network:
    problem = model.problem
    if ends := [node for node in problem.excluded_nodes if node in (problem.source, problem.target)]:
        raise Infeasible(f"Every path starts or ends at {ends[0]}, which is excluded.")
    (tails, heads), positions = model.ends.T.copy(), np.arange(len(model.ends), dtype=np.int32)
    if not problem.directed:
        tails, heads, positions = np.append(tails, heads), np.append(heads, tails), np.tile(positions, 2)
    order = grouped(tails, model.node_count).items
    objectives = sorted(range(len(model.axes)), key=lambda k: not model.is_sum[k])
    costs = np.array([model.costs[k].take(positions[order]) for k in objectives])
    offsets = np.zeros((model.node_count, len(objectives)), np.int64)
    for k in range(sum(model.is_sum), len(objectives)):
        offsets[:, k] = costs[k].min()
        costs[k] -= costs[k].min()
    reach = [model.reach[k] for k in objectives]
    network = Network(
        model, objectives, sum(model.is_sum), reach, tails[order], heads[order], positions[order], costs, offsets
    )
    if problem.no_through:
        closed = list(problem.positions_of(problem.no_through, "problem.no_through"))
        passes = np.isin(network.tails, closed) & (network.tails != network.source)
        returns = np.isin(network.heads, closed) & (network.heads == network.source)
        network = network.keeping(~passes & ~returns)
    if problem.conditions():
        is_excluded = np.zeros(model.node_count, np.bool_)
        is_excluded[problem.positions_of(problem.excluded_nodes, "problem.excluded_nodes")] = True
        is_closed = np.isin(network.positions + 1, problem.excluded_arcs)
        network = network.keeping(~(is_closed | is_excluded[network.tails] | is_excluded[network.heads]))
    return _without_negative_costs(network, run) if costs.min() < 0 else network


def guided(network: Network, run: Run) -> Network:
    """The network in which a path's costs say how far its best completion lies above the ideal point.

    Only the offsets of the target keep their meaning, and they are that point.
    """
    backward, sum_count = network.backward, network.sum_count

    def distances(k: int) -> Ints:
        return dijkstra(backward, network.costs[k], network.target, is_sum=k < sum_count).distances

    remaining = list(run.map(distances, range(len(network.costs))))
    if remaining[0][network.source] == FAR:
        raise unreachable(network)
    network = network.keeping((remaining[0] < FAR)[network.heads])
    costs, offsets = np.empty_like(network.costs), network.offsets.copy()
    for k, bounds in enumerate(remaining):
        ahead, ideal = bounds.take(network.heads), bounds[network.source]
        if k < sum_count:
            costs[k] = network.costs[k] + ahead - bounds.take(network.tails)
        else:
            costs[k] = (np.maximum(network.costs[k], ahead) - ideal).clip(min=0)
        offsets[network.target, k] += ideal
    return replace(network, costs=costs, offsets=offsets)


def unreachable(network: Network) -> Infeasible:
    problem = network.model.problem
    others = int(_reached(network.forward, network.source).sum()) - 1
    goal = "any other node" if problem.target is None else problem.target
    reach = f"Only {counted(others, 'other node')} can be reached from it. " if others else ""
    remedy = 'Check the arcs, or set "directed" to false if they run both ways.' if problem.directed else "Add arcs."
    return Infeasible(
        f"No path leads from {problem.source} to {goal}. {reach}{given(problem.conditions()).lstrip() or remedy}"
    )


def _reached(graph: Graph, start: int) -> Flags:
    return dijkstra(graph, np.zeros(len(graph.heads), np.int64), start).distances < FAR


def _without_negative_costs(network: Network, run: Run) -> Network:
    """Johnson's reweighting, on the arcs that lie on some walk to a target."""
    is_useful = _reached(network.forward, network.source)[network.tails]
    if network.target != NONE:
        leads_on = _reached(network.backward, network.target)
        if not leads_on[network.source]:
            raise unreachable(network)
        is_useful &= leads_on[network.heads]
    network = network.keeping(is_useful)
    costs, offsets = network.costs.copy(), network.offsets.copy()
    for k in np.flatnonzero((costs < 0).any(axis=1)).tolist():
        distances, cycle = run.call(bellman_ford, network.forward, costs[k], network.source, run.stop_flag)
        if cycle:
            raise _negative_cycle(network, k, cycle)
        costs[k] += distances[network.tails] - distances[network.heads]
        offsets[:, k] = distances
    return replace(network, costs=costs, offsets=offsets)


def _negative_cycle(network: Network, criterion: int, cycle: list[int]) -> Unbounded | Stopped:
    problem, objective = network.model.problem, network.objectives[criterion]
    name, positions = problem.objectives[objective].name, network.positions[cycle].tolist()
    nodes = listing(problem.table.nodes[node] for node in network.tails[[*cycle, cycle[0]]])
    place = f"the cycle {nodes} (arcs {listing(str(position + 1) for position in positions)})"
    total = sum(exact(problem.table.values[objective][position]) for position in positions)
    if total >= 0:
        return Stopped("numerics", f"{name} has too many digits to add up exactly round {place}. Round the data.")
    remedy = "Raise a value on it." if problem.directed else "An undirected graph can have no negative value in a sum."
    return Unbounded(f"{name} is unbounded: {place} adds {full_figure(plain(total))} each time round. {remedy}")
