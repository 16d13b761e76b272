"""Each routing kind as a network, the nodes that must be visited, and the sets of which one must be."""

from collections.abc import Sequence

import numpy as np

from schemas.problems.covering_tour import CoveringTour
from schemas.problems.orienteering import Orienteering
from schemas.problems.routes import Distances, Routing
from schemas.problems.timetable import TimedRouting
from schemas.problems.vrptw import Vrptw
from solvers.front.archive import Solutions
from solvers.front.axes import Axis, sum_axis
from solvers.kernels.jit import Flags, Flags2, Floats2, Ints, Ints2
from solvers.kinds.routing.network import Clock, Loads, Routes, build_network, clock_of, loads_of, tails_of


class RoutingModel:
    solution_type = np.int16

    def __init__(
        self, problem: Routing, scaled: Sequence[tuple[Ints2, Axis]], clock: Clock, loads: Loads, is_required: Flags
    ) -> None:
        self.problem, self.size, self.is_required = problem, len(is_required), is_required
        self.axes = [axis for _, axis in scaled]
        self.summed = len(scaled)  # how many objectives are sums over arcs
        costs = np.zeros((2, self.size, self.size), np.int64)
        costs[: self.summed] = [matrix for matrix, _ in scaled]
        self.network = build_network(costs, clock, loads)
        self.is_exact = clock.is_exact and loads.is_exact
        self.fleet = min(problem.vehicles or self.size, self.size - 1)
        self.least_fleet = -(-int(loads.demand[is_required].sum()) // max(loads.capacity, 1))
        self.least, self.greatest = -self._most(-costs), self._most(costs)
        self.reach = self._most(abs(costs))
        self.worst: Ints = self.greatest[: self.summed]
        self.may_repeat_profitably = np.arange(self.size) > 0  # the nodes that pricing must keep from cycling

    def evaluate(self, solutions: Solutions) -> Ints2:
        return self.network.costs[: self.summed, tails_of(solutions), solutions].sum(axis=2).T.copy()

    def solution_of(self, routes: Routes) -> Solutions:
        nodes = routes[(routes > 0) | (tails_of(routes) > 0)]
        solution = np.zeros(2 * self.size, self.solution_type)
        solution[: len(nodes)] = nodes
        return solution

    def cover_sets(self, box: Ints) -> Flags2:
        """Sets of nodes, each of which a solution in the box must visit."""
        return np.zeros((0, self.size), np.bool_)

    def _most(self, costs: Ints2) -> Ints:
        """For each objective, a value that no solution exceeds."""
        dearest = np.where(self.network.arcs, costs, costs.min(axis=(1, 2), keepdims=True)).max(axis=1)
        entries = np.where(self.is_required, dearest, dearest.clip(min=0))
        return entries[:, 1:].sum(axis=1) + self.fleet * entries[:, 0]


class DeliveryModel(RoutingModel):
    def __init__(self, problem: Vrptw) -> None:
        size = len(problem.stops)
        departures = np.zeros((size, size))
        departures[0, 1:] = 1
        scaled = [
            sum_axis(o, departures if o.count else _off_diagonal(o.values or problem.times), 2 * size)
            for o in problem.objectives
        ]
        loads = loads_of([stop.demand for stop in problem.stops], problem.capacity)
        super().__init__(problem, scaled, _timetable(problem), loads, np.arange(size) > 0)


class OrienteeringModel(RoutingModel):
    def __init__(self, problem: Orienteering) -> None:
        size, (cost, profit) = len(problem.stops), problem.criteria()
        profits = [0, *(stop.profit for stop in problem.stops[1:])]
        scaled = [
            sum_axis(cost, _off_diagonal(problem.cost or problem.times), 2 * size),
            sum_axis(profit, _off_diagonal([profits] * size), size),
        ]
        super().__init__(problem, scaled, _timetable(problem), loads_of([0] * size, None), np.zeros(size, np.bool_))


class CoveringModel(RoutingModel):
    """The clock counts length and the load counts stops. A bound on the radius only changes the cover sets."""

    def __init__(self, problem: CoveringTour) -> None:
        size, objectives, lengths = len(problem.facilities), problem.criteria(), _off_diagonal(problem.lengths)
        due = np.full(size, np.inf if problem.max_length is None else problem.max_length, np.float64)
        clock = clock_of(lengths, np.zeros(size), np.zeros(size), due)
        is_required = np.isin(np.arange(size), problem.mandatory)
        loads = loads_of([1] * size, problem.max_stops)
        super().__init__(problem, [sum_axis(objectives[0], lengths, 2 * size)], clock, loads, is_required)
        self.may_repeat_profitably = is_required
        self.covers: Flags = ~is_required & self.network.arcs.any(axis=0) & (np.arange(size) > 0)
        walks = np.where(self.covers, np.array(problem.walks, np.float64), 0)
        if problem.radius is None:
            self.walks, axis = sum_axis(objectives[1], walks, 1)
            self.axes.append(axis)
            self.worst = np.append(self.worst, self.walks.max())
        else:
            self.walks = (walks > problem.radius).astype(np.int64)
        self.least[1] = self._radius(self.covers)

    def evaluate(self, solutions: Solutions) -> Ints2:
        values = super().evaluate(solutions)
        if len(self.axes) == 1:
            return values
        radii = [self._radius(self.covers & (np.bincount(row, minlength=self.size) > 0)) for row in solutions]
        return np.column_stack([values, np.array(radii, np.int64)])

    def cover_sets(self, box: Ints) -> Flags2:
        """A set that holds another is left out."""
        sets = (self.walks <= (box[1] if len(self.axes) > 1 else 0)) & self.covers
        members = sets.astype(np.float32)
        holds = members @ members.T == members.sum(axis=1)
        return sets[~(holds & (~holds.T | np.tri(len(sets), k=-1, dtype=np.bool_))).any(axis=1)]

    def _radius(self, is_open: Flags) -> int:
        return int(self.walks[:, is_open].min(axis=1).max()) if is_open.any() else 0


def _off_diagonal(matrix: Distances) -> Floats2:
    array = np.array(matrix, np.float64)
    np.fill_diagonal(array, 0)
    return array


def _timetable(problem: TimedRouting) -> Clock:
    rows = [(stop.service, stop.ready, np.inf if stop.due is None else stop.due) for stop in problem.sites]
    return clock_of(np.array(problem.times, np.float64), *np.array(rows, np.float64).T)
