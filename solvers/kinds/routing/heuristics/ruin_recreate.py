"""Good covering tours for one radius, by ruin and recreate with a falling threshold (Schrimpf et al., 2000)."""

from typing import NamedTuple

import numpy as np

from schemas.problems.routes import Route, split_routes
from solvers.kernels.bit_sets import WORD, lowest_bit, without_lowest
from solvers.kernels.jit import Flags, Floats, Floats2, Ints, Ints2, inline, kernel, subroutine
from solvers.kernels.lanes import is_raised
from solvers.kinds.routing.networks.network import Network
from solvers.kinds.routing.networks.routes import Routes, as_routes

MOST_REMOVED = 8
NOISE = 0.5
FIRST_THRESHOLD = 0.04
BROKEN = 2**62  # the length of a tour that is not feasible


class CoverTask(NamedTuple):
    network: Network
    fleet: int
    is_required: Flags
    sets: Ints2  # by node, the cover sets that hold it, as bits


class Tour(NamedTuple):
    """A 0, then each route followed by a 0."""

    nodes: Ints
    size: Ints
    loads: Ints  # by position, of the route that the next arc belongs to
    times: Ints
    is_visited: Flags
    touches: Ints  # by cover set


@inline
def _touch(task: CoverTask, tour: Tour, node: int, change: int) -> int:
    """Change the counts of the node's sets, and return how many of them are then untouched."""
    untouched = 0
    for index, word in enumerate(task.sets[node]):
        while word:
            tour.touches[WORD * index + lowest_bit(word)] += change
            untouched += tour.touches[WORD * index + lowest_bit(word)] == 0
            word = without_lowest(word)
    return untouched


@subroutine
def _measure(task: CoverTask, tour: Tour) -> int:
    """Drop empty routes, bring the loads and times up to date, and return the length."""
    network, nodes = task.network, tour.nodes
    size, start, length, load, time, is_feasible = 1, 0, 0, 0, 0, True
    for position in range(1, tour.size[0]):
        tail, head = nodes[size - 1], nodes[position]
        if tail or head:
            nodes[size], size = head, size + 1
            length, time = length + network.costs[0, tail, head], time + network.durations[tail, head]
            load += network.demand[head]
            if head == 0:
                for member in range(start, size):
                    tour.loads[member], tour.times[member] = load, time
                is_feasible &= time <= network.due[0]
                start, load, time = size - 1, 0, 0
    tour.size[0], tour.loads[size - 1], tour.times[size - 1], nodes[size] = size, 0, 0, 0
    return length if is_feasible else BROKEN


@subroutine
def _cheapest_place(task: CoverTask, tour: Tour, node: int) -> tuple[int, int]:
    """The position to insert after, or -1, and the added length. The last position starts a new route."""
    network, place, least, routes = task.network, -1, BROKEN, 0
    for position in range(tour.size[0]):
        tail, head = tour.nodes[position], tour.nodes[position + 1]
        routes += tail == 0
        added = network.costs[0, tail, node] + network.costs[0, node, head] - network.costs[0, tail, head]
        if added < least and routes <= task.fleet and tour.loads[position] + network.demand[node] <= network.capacity:
            delay = network.durations[tail, node] + network.durations[node, head] - network.durations[tail, head]
            if tour.times[position] + delay <= network.due[0]:
                place, least = position, added
    return place, least


@subroutine
def _remove(task: CoverTask, tour: Tour, position: int) -> None:
    _touch(task, tour, tour.nodes[position], -1)
    tour.is_visited[tour.nodes[position]] = False
    tour.size[0] -= 1
    for later in range(position, tour.size[0]):
        tour.nodes[later] = tour.nodes[later + 1]


@subroutine
def _recreate(task: CoverTask, tour: Tour, noise: Floats) -> int:
    """Insert the node that does most for its length until nothing is missing, then drop the needless ones."""
    while True:
        _measure(task, tour)
        chosen, after, best = 0, 0, np.inf
        for node in range(1, len(tour.is_visited)):
            if not tour.is_visited[node] and (task.is_required[node] or _touch(task, tour, node, 0)):
                place, added = _cheapest_place(task, tour, node)
                score = noise[node] - 2
                if not task.is_required[node]:
                    score = max(added, 1) * noise[node] / _touch(task, tour, node, 0)
                if place >= 0 and score < best:
                    chosen, after, best = node, place, score
        if not chosen:
            break
        for later in range(tour.size[0], after, -1):
            tour.nodes[later + 1] = tour.nodes[later]
        tour.nodes[after + 1], tour.is_visited[chosen] = chosen, True
        tour.size[0] += 2
        _touch(task, tour, chosen, 1)
    for position in range(tour.size[0] - 1, 0, -1):
        node = tour.nodes[position]
        if node and not task.is_required[node]:
            is_needless = _touch(task, tour, node, -1) == 0
            _touch(task, tour, node, 1)
            if is_needless:
                _remove(task, tour, position)
    length = _measure(task, tour)
    for node, is_required in enumerate(task.is_required):
        length = BROKEN if is_required and not tour.is_visited[node] else length
    for count in tour.touches:
        length = BROKEN if count == 0 else length
    return length


@inline
def _copy(source: Tour, target: Tour) -> None:
    target.size[0] = source.size[0]
    for position in range(source.size[0] + 1):
        target.nodes[position] = source.nodes[position]
    for node, is_visited in enumerate(source.is_visited):
        target.is_visited[node] = is_visited
    for index, count in enumerate(source.touches):
        target.touches[index] = count


@kernel
def _search(task: CoverTask, trial: Tour, current: Tour, best: Tour, draws: Floats2, stop_flag: Ints) -> int:
    """Each row of draws, which lie between 1 and 1 + NOISE, serves one iteration. Return the best length."""
    costs, length, least = task.network.costs[0], BROKEN, BROKEN
    for iteration in range(len(draws)):
        if is_raised(stop_flag):
            break
        noise = draws[iteration]
        _copy(current, trial)
        centre = trial.nodes[int((noise[0] - 1) / NOISE * trial.size[0]) % trial.size[0]]
        for _ in range(1 + iteration % MOST_REMOVED):
            nearest, distance = 0, np.inf
            for position in range(1, trial.size[0]):
                node = trial.nodes[position]
                if node and costs[centre, node] * noise[node] ** 3 < distance:
                    nearest, distance = position, costs[centre, node] * noise[node] ** 3
            if nearest:
                _remove(task, trial, nearest)
        found = _recreate(task, trial, noise)
        if found <= length * (1 + FIRST_THRESHOLD * (1 - iteration / len(draws))):
            length = found
            _copy(trial, current)
        if found < least:
            least = found
            _copy(trial, best)
    return least


def search_covers(task: CoverTask, set_count: int, iterations: int, seed: int, stop_flag: Ints) -> list[Routes]:
    """The best tour found, if there is one."""
    size = len(task.is_required)
    trial, current, best = (
        Tour(nodes, np.ones(1, np.int64), loads, times, np.zeros(size, np.bool_), np.zeros(set_count, np.int64))
        for nodes, loads, times in np.zeros((3, 3, 2 * size + 4), np.int64)
    )
    draws = np.random.default_rng(seed).uniform(1, 1 + NOISE, (iterations, size))
    is_found = _search(task, trial, current, best, draws, stop_flag) < BROKEN
    return [as_routes([*map(Route, split_routes(best.nodes[: best.size[0]].tolist()))])] if is_found else []
