"""Each routing kind as networks, the nodes that must be visited, and the sets of which one must be."""

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from schemas.problems.covering_tour import CoveringTour
from schemas.problems.routes import Routing
from schemas.problems.time_windows import Orienteering, TimedRouting
from schemas.problems.vrptw import Vrptw
from solvers.front.archive import Solutions
from solvers.front.axes import sum_axis
from solvers.judging import judge_of
from solvers.judging.routing import RoutingJudge
from solvers.kernels.bit_sets import packed
from solvers.kernels.jit import Flags, Flags2, Floats, Ints, Ints2
from solvers.kinds.routing.heuristics.iterated_search import search_sums
from solvers.kinds.routing.heuristics.pyvrp_instance import Task
from solvers.kinds.routing.heuristics.ruin_recreate import CoverTask, search_covers
from solvers.kinds.routing.networks.fleet import Fleet, least_duration, least_routes, most_costs
from solvers.kinds.routing.networks.network import DURATION, NEVER, Network, limited, measured, network_of, paired
from solvers.kinds.routing.networks.resources import Clock, Loads, clock_of, loads_of
from solvers.kinds.routing.networks.routes import Routes, as_list, as_routes
from solvers.kinds.routing.networks.tariffs import Tariff, cost_tariff, duration_tariff, matrix_tariff, off_diagonal
from solvers.search.endings import Stopped
from solvers.search.queries import Query

LARGEST_SUM = 2**52
WEIGHT_STEPS = 1000


class NearMiss(Stopped):
    """A route fits the rounded network, and not the problem."""


class Vehicles(NamedTuple):
    """Of one type."""

    most: int | None
    depot: int = 0
    longest: int = NEVER


class RoutingModel:
    """An objective is a sum over the routes, or else a bottleneck: a limit on it changes which routes there are."""

    solution_type = np.int16
    has_optional_stops = False  # whether any route that makes the required visits is a solution
    has_covers = False  # sets of nodes, of which a solution must visit one each
    is_partition = False  # whether the routes share out the required nodes, and visit no other

    def __init__(
        self,
        problem: Routing,
        tariffs: Sequence[Tariff],
        clock: Clock,
        loads: Loads,
        is_required: Flags,
        types: Sequence[Vehicles] = (),
    ) -> None:
        self.problem, self.judge = problem, cast(RoutingJudge[Routing], judge_of(problem))
        self.size, self.is_required, types = len(is_required), is_required, types or [Vehicles(problem.vehicles)]
        self.axes = [tariff.axis for tariff in tariffs]
        self.is_summed: Flags = np.array([k < len(tariffs) and bool(tariffs[k].rates) for k in range(2)])
        self.is_bottleneck: Flags = ~self.is_summed & (np.arange(2) < len(tariffs))
        self.has_bottleneck = bool(self.is_bottleneck.any())
        self.is_exact = clock.grid.is_exact and loads.is_exact
        customers = self.size - len(problem.depots)
        counts = [customers if vehicles.most is None else min(vehicles.most, customers) for vehicles in types]
        networks = [self._network(t, vehicles, tariffs, clock, loads) for t, vehicles in enumerate(types)]
        self.fleet = Fleet(networks, np.array(counts), min(sum(counts), customers), loads)
        self.least, self.greatest = -most_costs(self.fleet, is_required, -1), most_costs(self.fleet, is_required, 1)
        self.reach = most_costs(self.fleet, is_required, 0)
        self.may_repeat_profitably = np.arange(self.size) > 0  # the nodes that pricing must keep from cycling

    @property
    def worst(self) -> Ints:
        return self.greatest[: len(self.axes)]

    def cautious(self) -> "RoutingModel":
        """The same problem, rounded so that whatever fits the networks is feasible."""
        kind: Any = type(self)
        return kind(self.problem, is_cautious=True)

    def evaluate(self, solutions: Solutions) -> Ints2:
        values = [self.values_of(self.routes_of(solution)) for solution in solutions]
        return np.array(values, np.int64).reshape(-1, 2)[:, : len(self.axes)].copy()

    def values_of(self, routes: Routes) -> Ints:
        measures = measured(self.fleet.networks, routes)
        return np.where(self.is_bottleneck, measures[:, DURATION].max(initial=0), measures[:, :DURATION].sum(axis=0))

    def routes_of(self, solution: Solutions) -> Routes:
        return as_routes(self.problem.routes(solution.clip(min=0).tolist()))

    def solution_of(self, routes: Routes) -> Solutions:
        compact = self.problem.compact(as_list(routes))
        solution = np.zeros(self.problem.compact_width(), self.solution_type)
        solution[: len(compact)] = compact
        return solution

    def checked(self, routes: Routes) -> tuple[Ints2, Solutions]:
        """The values and the solution of routes that are feasible on the networks, whose numbers may be rounded."""
        solution = self.solution_of(routes)
        if not self.is_exact and (faults := self.faults_of(solution)):
            message = f"A route misses a limit by less than can be resolved. {faults[0]} Round the data."
            raise NearMiss("numerics", message)
        return self.values_of(routes)[None, : len(self.axes)], solution[None]

    def faults_of(self, solution: Solutions) -> list[str]:
        return self.judge.faults_of(self.problem.routes(solution.tolist()))

    def search_locally(self, query: Query, iterations: int, seed: int, stop_flag: Ints) -> list[Routes]:
        """Good solutions, of which some may not be feasible."""
        fleet, weights = self.fleet_within(paired(query.box)), paired(query.weights) * self.is_summed
        start = None if query.start is None else self.routes_of(query.start)
        is_soft = bool((fleet.longest < self.fleet.longest).any())
        task = Task(fleet, self.is_required, weights, is_soft, bool(self.problem.closed))
        return search_sums(task, start, iterations, seed, stop_flag)

    def whole_weights(self, weights: Floats) -> Ints:
        steps = min(WEIGHT_STEPS, LARGEST_SUM // max(int(self.reach.sum()), 1))
        whole = np.rint(weights / weights.max() * steps).astype(np.int64)
        return whole // np.gcd.reduce(whole)

    def bottleneck_of(self, box: Ints) -> int:
        """The limit that a box puts on the bottleneck, or 0 if there is none."""
        return int(np.minimum(box, self.greatest)[self.is_bottleneck].min()) if self.has_bottleneck else 0

    def fleet_within(self, box: Ints) -> Fleet:
        """For the solutions in the box."""
        return self.fleet

    def least_routes(self, fleet: Fleet) -> int:
        return least_routes(fleet, self.is_required)

    def cover_sets(self, box: Ints) -> Flags2:
        """Sets of nodes, each of which a solution in the box must visit."""
        return np.zeros((0, self.size), np.bool_)

    def _network(self, t: int, vehicles: Vehicles, tariffs: Sequence[Tariff], clock: Clock, loads: Loads) -> Network:
        """The type's depot takes the place of the first, and the other depots lose their arcs."""
        nodes = np.append(vehicles.depot, np.arange(1, self.size))
        arcs = np.ix_(nodes, nodes)
        is_forbidden = np.full((self.size, self.size), vehicles.most == 0)
        is_forbidden[*np.array(list(self.problem.closed), np.int64).reshape(-1, 2).T] = True
        is_forbidden, others = is_forbidden[arcs], self.problem.depots[1:]
        is_forbidden[others] = is_forbidden[:, others] = True
        costs, wages = np.zeros((2, self.size, self.size), np.int64), np.zeros(2)
        for k in np.flatnonzero(self.is_summed).tolist():
            rates = tariffs[k].rates[t]
            costs[k], wages[k] = rates.arcs[arcs], rates.wage
            costs[k, 0, 1:] += rates.fixed
        clock = clock._replace(durations=clock.durations[arcs], ready=clock.ready[nodes], due=clock.due[nodes])
        network = network_of(costs, wages, clock, loads.demand, loads.capacities[t], is_forbidden)
        return limited(network, vehicles.longest)


class DeliveryModel(RoutingModel):
    is_partition = True

    def __init__(self, problem: Vrptw, is_cautious: bool = False) -> None:
        clock, fleet = _timetable(problem, is_cautious, bool(problem.use_of_durations())), problem.vehicle_types
        demand = [0 if stop.depot else stop.demand for stop in problem.stops]
        loads = loads_of(demand, [vehicle.capacity for vehicle in fleet], is_cautious)
        tariffs = [
            duration_tariff(objective, clock)
            if objective.measure == "longest_route"
            else cost_tariff(objective, problem, clock)
            if objective.measure == "cost"
            else matrix_tariff(objective, matrix, 2 * len(matrix), len(fleet))
            for objective, matrix in zip(problem.objectives, problem.costs, strict=True)
        ]
        types = [
            Vehicles(vehicle.count, depot, NEVER if most is None else min(clock.grid.limit(most), NEVER))
            for vehicle, depot, most in zip(fleet, problem.homes, problem.max_durations, strict=True)
        ]
        super().__init__(problem, tariffs, clock, loads, np.isin(np.arange(len(demand)), problem.customers), types)
        if self.has_bottleneck:
            self.least[self.is_bottleneck] = least_duration(self.fleet, self.is_required)
            self.greatest[self.is_bottleneck] = self.fleet.longest.max()

    def fleet_within(self, box: Ints) -> Fleet:
        if not self.has_bottleneck:
            return self.fleet
        return self.fleet._replace(networks=[limited(n, self.bottleneck_of(box)) for n in self.fleet.networks])


class OrienteeringModel(RoutingModel):
    has_optional_stops = True

    def __init__(self, problem: Orienteering, is_cautious: bool = False) -> None:
        size = len(problem.stops)
        tariffs = [matrix_tariff(o, *entries) for o, entries in zip(problem.criteria(), problem.sums(), strict=True)]
        is_required = np.isin(np.arange(size), [*problem.mandatory, *problem.required_stops])
        super().__init__(problem, tariffs, _timetable(problem, is_cautious), loads_of([0] * size, [None]), is_required)


class CoveringModel(RoutingModel):
    """The clock counts length and the load counts stops. A bound on the radius only changes the cover sets."""

    has_covers = True

    def __init__(self, problem: CoveringTour, is_cautious: bool = False) -> None:
        size, (length, *radius) = len(problem.facilities), problem.criteria()
        due = np.full(size, np.inf if problem.max_length is None else problem.max_length, np.float64)
        clock = clock_of(off_diagonal(problem.lengths), np.zeros(size), np.zeros(size), due, is_cautious)
        is_required = np.isin(np.arange(size), [*problem.mandatory, *problem.required_stops])
        tariffs = [matrix_tariff(length, problem.lengths, 2 * size)]
        super().__init__(problem, tariffs, clock, loads_of([1] * size, [problem.max_stops]), is_required)
        self.may_repeat_profitably = is_required
        is_reached = self.fleet.networks[0].arcs.any(axis=0)
        self.covers: Flags = ~np.isin(np.arange(size), problem.mandatory) & is_reached & (np.arange(size) > 0)
        walks = np.where(self.covers, np.array(problem.walks, np.float64), 0)
        if problem.radius is None:
            self.walks, axis = sum_axis(radius[0], walks, 1)
            self.axes.append(axis)
            self.is_bottleneck[1], self.has_bottleneck, self.greatest[1] = True, True, self.walks.max()
        else:
            self.walks = (walks > problem.radius).astype(np.int64)
        self.least[1] = self._radius(self.covers)

    def values_of(self, routes: Routes) -> Ints:
        is_visited = np.bincount(routes.ravel(), minlength=self.size) > 0
        return np.array([super().values_of(routes)[0], self._radius(self.covers & is_visited)])

    def search_locally(self, query: Query, iterations: int, seed: int, stop_flag: Ints) -> list[Routes]:
        sets, network = self.cover_sets(paired(query.box)), self.fleet.networks[0]
        is_open = network.arcs | np.eye(self.size, dtype=np.bool_)  # the search knows no arcs, only costs
        network = network._replace(costs=np.where(is_open, network.costs, 2 * self.reach[0] + 1))
        task = CoverTask(network, self.fleet.most, self.is_required, packed(sets.T))
        return search_covers(task, len(sets), 4 * iterations, seed, stop_flag)

    def cover_sets(self, box: Ints) -> Flags2:
        """A set that holds another, or a required node, is left out."""
        sets = (self.walks <= self.bottleneck_of(box)) & self.covers
        sets = sets[~sets[:, self.is_required].any(axis=1)]
        members = sets.astype(np.float32)
        holds = members @ members.T == members.sum(axis=1)
        return sets[~(holds & (~holds.T | np.tri(len(sets), k=-1, dtype=np.bool_))).any(axis=1)]

    def _radius(self, is_open: Flags) -> int:
        return int(self.walks[:, is_open].min(axis=1).max()) if is_open.any() else 0


def _timetable(problem: TimedRouting, is_cautious: bool, is_timed: bool = False) -> Clock:
    service, ready = np.array([[stop.service for stop in problem.sites], problem.opening], np.float64)
    due = np.array([np.inf if due is None else due for due in problem.closing], np.float64)
    return clock_of(np.array(problem.times, np.float64), service, ready, due, is_cautious, is_timed)
