"""Each routing kind as a network, the nodes that must be visited, and the sets of which one must be."""

from typing import Any, cast

import numpy as np

from schemas.problems.covering_tour import CoveringTour
from schemas.problems.places import Distances
from schemas.problems.routes import Routing, split_routes
from schemas.problems.time_windows import Orienteering, TimedRouting
from schemas.problems.vrptw import Vrptw
from solvers.front.archive import Solutions
from solvers.front.axes import sum_axis
from solvers.judging import judge_of
from solvers.judging.routing import RoutingJudge
from solvers.kernels.bit_sets import packed
from solvers.kernels.jit import Flags, Flags2, Floats2, Ints, Ints2
from solvers.kinds.routing.iterated_search import search_sums
from solvers.kinds.routing.network import Clock, Loads, Routes, Task, clock_of, loads_of, network_of, paired, tails_of
from solvers.kinds.routing.ruin_recreate import search_covers
from solvers.search.endings import Stopped
from solvers.search.queries import Query


class NearMiss(Stopped):
    """A route fits the rounded network, and not the problem."""


class RoutingModel:
    solution_type = np.int16
    most_summed = 2  # of its objectives that are sums over arcs
    has_radius = False  # as its second objective, which is no sum over arcs
    has_optional_stops = False  # whether any route that makes the required visits is a solution

    def __init__(self, problem: Routing, clock: Clock, loads: Loads, is_required: Flags) -> None:
        sums = zip(problem.criteria(), problem.sums()[: self.most_summed], strict=False)
        scaled = [sum_axis(objective, _off_diagonal(matrix), terms) for objective, (matrix, terms) in sums]
        self.judge = cast(RoutingJudge[Routing], judge_of(problem))
        self.size, self.is_required = len(is_required), is_required
        self.axes = [axis for _, axis in scaled]
        self.summed = len(scaled)  # how many objectives are sums over arcs
        costs = np.zeros((2, self.size, self.size), np.int64)
        costs[: self.summed] = [matrix for matrix, _ in scaled]
        self._is_forbidden = np.zeros((self.size, self.size), np.bool_)
        self._is_forbidden[*np.array(list(problem.closed), np.int64).reshape(-1, 2).T] = True
        self.network = network_of(costs, clock, loads, self._is_forbidden)
        self.is_exact = clock.is_exact and loads.is_exact
        self.fleet = min(problem.vehicles or self.size, self.size - 1)
        self.least_fleet = -(-int(loads.demand[is_required].sum()) // max(loads.capacity, 1))
        self.least, self.greatest = -self._most(-costs), self._most(costs)
        self.reach = self._most(abs(costs))
        self.worst: Ints = self.greatest[: self.summed]
        self.may_repeat_profitably = np.arange(self.size) > 0  # the nodes that pricing must keep from cycling

    def cautious(self) -> "RoutingModel":
        """The same problem, rounded so that whatever fits the network is feasible."""
        kind: Any = type(self)
        return kind(self.judge.problem, is_cautious=True)

    def evaluate(self, solutions: Solutions) -> Ints2:
        return self.network.costs[: self.summed, tails_of(solutions), solutions].sum(axis=2).T.copy()

    def solution_of(self, routes: Routes) -> Solutions:
        nodes = routes[(routes > 0) | (tails_of(routes) > 0)]
        solution = np.zeros(2 * self.size, self.solution_type)
        solution[: len(nodes)] = nodes
        return solution

    def checked(self, routes: Routes) -> tuple[Ints2, Solutions]:
        """The values and the solution of routes that are feasible on the network, whose numbers may be rounded."""
        solutions = self.solution_of(routes)[None]
        if not self.is_exact and not self.is_feasible(solutions[0]):
            fault = self.judge.faults_of(split_routes(solutions[0].tolist()))[0]
            raise NearMiss("numerics", f"A route misses a limit by less than can be resolved. {fault} Round the data.")
        return self.evaluate(solutions), solutions

    def is_feasible(self, solution: Solutions) -> bool:
        return not self.judge.faults_of(split_routes(solution.tolist()))

    def search_locally(self, query: Query, iterations: int, seed: int, stop_flag: Ints) -> list[Routes]:
        """Good solutions, of which some may not be feasible."""
        task = self._task(self.cover_sets(query.box))
        return search_sums(task, paired(query.weights), query.start, iterations, seed, stop_flag)

    def radius_of(self, box: Ints) -> int:
        """How far a customer may be from a visit, for a solution in the box."""
        return int(box[1]) if self.has_radius else 0

    def cover_sets(self, box: Ints) -> Flags2:
        """Sets of nodes, each of which a solution in the box must visit."""
        return np.zeros((0, self.size), np.bool_)

    def _task(self, sets: Flags2) -> Task:
        network = self.network
        if self._is_forbidden.any():  # local search knows no arcs, only costs
            network = network._replace(
                costs=np.where(self._is_forbidden, 2 * self.reach[:, None, None] + 1, network.costs)
            )
        return Task(network, self.fleet, self.is_required, packed(sets.T))

    def _most(self, costs: Ints2) -> Ints:
        """For each objective, a value that no solution exceeds."""
        dearest = np.where(self.network.arcs, costs, costs.min(axis=(1, 2), keepdims=True)).max(axis=1)
        entries = np.where(self.is_required, dearest, dearest.clip(min=0))
        return entries[:, 1:].sum(axis=1) + self.fleet * entries[:, 0]


class DeliveryModel(RoutingModel):
    def __init__(self, problem: Vrptw, is_cautious: bool = False) -> None:
        loads = loads_of([stop.demand for stop in problem.stops], problem.capacity, is_cautious)
        is_required = np.arange(len(problem.stops)) > 0
        super().__init__(problem, _timetable(problem, is_cautious), loads, is_required)


class OrienteeringModel(RoutingModel):
    has_optional_stops = True

    def __init__(self, problem: Orienteering, is_cautious: bool = False) -> None:
        size = len(problem.stops)
        is_required = np.isin(np.arange(size), problem.required_stops)
        super().__init__(problem, _timetable(problem, is_cautious), loads_of([0] * size, None), is_required)


class CoveringModel(RoutingModel):
    """The clock counts length and the load counts stops. A bound on the radius only changes the cover sets."""

    most_summed = 1

    def __init__(self, problem: CoveringTour, is_cautious: bool = False) -> None:
        size, objectives, lengths = len(problem.facilities), problem.criteria(), _off_diagonal(problem.lengths)
        due = np.full(size, np.inf if problem.max_length is None else problem.max_length, np.float64)
        clock = clock_of(lengths, np.zeros(size), np.zeros(size), due, is_cautious)
        is_required = np.isin(np.arange(size), [*problem.mandatory, *problem.required_stops])
        loads = loads_of([1] * size, problem.max_stops)
        super().__init__(problem, clock, loads, is_required)
        self.may_repeat_profitably = is_required
        self.covers: Flags = (
            ~np.isin(np.arange(size), problem.mandatory) & self.network.arcs.any(axis=0) & (np.arange(size) > 0)
        )
        walks = np.where(self.covers, np.array(problem.walks, np.float64), 0)
        if problem.radius is None:
            self.walks, axis = sum_axis(objectives[1], walks, 1)
            self.axes, self.has_radius = [*self.axes, axis], True
            self.worst = np.append(self.worst, self.walks.max())
        else:
            self.walks = (walks > problem.radius).astype(np.int64)
        self.least[1] = self._radius(self.covers)

    def evaluate(self, solutions: Solutions) -> Ints2:
        values = super().evaluate(solutions)
        if not self.has_radius:
            return values
        radii = [self._radius(self.covers & (np.bincount(row, minlength=self.size) > 0)) for row in solutions]
        return np.column_stack([values, np.array(radii, np.int64)])

    def search_locally(self, query: Query, iterations: int, seed: int, stop_flag: Ints) -> list[Routes]:
        sets = self.cover_sets(query.box)
        return search_covers(self._task(sets), len(sets), 4 * iterations, seed, stop_flag)

    def cover_sets(self, box: Ints) -> Flags2:
        """A set that holds another, or a required node, is left out."""
        sets = (self.walks <= self.radius_of(box)) & self.covers
        sets = sets[~sets[:, self.is_required].any(axis=1)]
        members = sets.astype(np.float32)
        holds = members @ members.T == members.sum(axis=1)
        return sets[~(holds & (~holds.T | np.tri(len(sets), k=-1, dtype=np.bool_))).any(axis=1)]

    def _radius(self, is_open: Flags) -> int:
        return int(self.walks[:, is_open].min(axis=1).max()) if is_open.any() else 0


def _off_diagonal(matrix: Distances) -> Floats2:
    array = np.array(matrix, np.float64)
    np.fill_diagonal(array, 0)
    return array


def _timetable(problem: TimedRouting, is_cautious: bool) -> Clock:
    rows = [(stop.service, stop.ready, np.inf if stop.due is None else stop.due) for stop in problem.sites]
    service, ready, due = np.array(rows, np.float64).T
    return clock_of(np.array(problem.times, np.float64), service, ready, due, is_cautious)
