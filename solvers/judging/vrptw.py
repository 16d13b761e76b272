"""Judging a `vrptw`."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from operator import sub
from typing import Any

from schemas.checks import positions_of
from schemas.decoding import decode
from schemas.errors import InputError, listing
from schemas.numbers import Exact, exact, plain
from schemas.problems.base import Cell, Table
from schemas.problems.routes import Route
from schemas.problems.vrptw import FleetPlan, Vrptw
from schemas.text import counted
from solvers.judging.base import beside
from solvers.judging.driver_sheets import Cells
from solvers.judging.fleet_obstacles import FleetObstacles
from solvers.judging.route_objectives import rounding_advice, twin_warnings
from solvers.judging.routing import total
from solvers.judging.time_windows import TimedJudge


class VrptwJudge(TimedJudge[Vrptw]):
    def obstacle(self) -> str | None:
        obstacles = FleetObstacles(self)
        return obstacles.of_loads() or super().obstacle() or obstacles.of_stops()

    def unservable(self) -> dict[int, str]:
        """The customers whom no vehicle can serve, by position, each with the reason as a phrase."""
        return FleetObstacles(self).unservable()

    def needed_stops(self) -> Sequence[int]:
        return self.problem.customers

    def warnings(self) -> list[str]:
        return super().warnings() + twin_warnings(self.problem)

    def exactness_warnings(self) -> list[str]:
        return [f"The result will be approximate. {advice}" for advice in rounding_advice(self.problem)]

    def values_of(self, routes: Sequence[Route]) -> list[Exact]:
        return [self._value(k, routes) for k in range(len(self.problem.objectives))]

    def faults_of(self, routes: Sequence[Route]) -> list[str]:
        faults, used = super().faults_of(routes), Counter(route.vehicle for route in routes)
        for t, vehicle in enumerate(self.problem.fleet or ()):
            if vehicle.count is not None and used[t] > vehicle.count:
                faults.append(f"{vehicle.name} drives {counted(used[t], 'route')}, but its count is {vehicle.count}.")
        faults += [f"Route {r} {excess}." for r, route in enumerate(routes, 1) for excess in self.excesses(route)]
        return faults + self.unvisited(self.problem.customers, routes)

    def excesses(self, route: Route) -> list[str]:
        """How it goes beyond what its vehicle can do."""
        vehicle, most = self.problem.vehicle_types[route.vehicle], self.problem.max_durations[route.vehicle]
        excesses, whose = [], f" of {vehicle.name}" if self.problem.fleet else ""
        if (capacity := vehicle.capacity) is not None and (load := self.load(route)) > exact(capacity):
            excesses.append(f"carries {beside(load, exact(capacity))}, but the capacity{whose} is {capacity}")
        if most is not None and (duration := self.schedules.duration(route)) > exact(most):
            excesses.append(f"lasts {beside(duration, exact(most))}, but the max_duration{whose} is {most}")
        return excesses

    def routes_in(self, solution: dict[str, Any]) -> list[Route]:
        if self.problem.fleet is None:
            return super().routes_in(solution)
        plan, names = decode(solution, FleetPlan, "$.solution"), [vehicle.name for vehicle in self.problem.fleet]
        stops, vehicles = self.stops_of(plan), plan.vehicles
        if vehicles is None and len(names) == 1:
            vehicles = names * len(stops)
        if len(vehicles or ()) != len(stops):
            fault = (
                "it is missing" if vehicles is None else f"it has {len(vehicles)} for {counted(len(stops), 'route')}"
            )
            raise InputError(f"$.solution.vehicles: {fault}. Give each route's type, out of: {listing(names)}.")
        types = positions_of(vehicles or (), names, "type of vehicle", "$.solution.vehicles")
        return [Route(own, t, self.problem.homes[t]) for own, t in zip(stops, types, strict=True)]

    def _plain_tables(self, routes: Sequence[Route]) -> list[Table]:
        rows: list[list[Cell]] = [
            [r, len(route.stops), plain(self.load(route)), *map(plain, self.values_of([route]))]
            for r, route in enumerate(routes, 1)
        ]
        return [
            Table("Routes", ["route", "stops", "load", *(o.name for o in self.problem.objectives)], rows),
            self.timetable(routes, "load", [stop.demand for stop in self.problem.stops]),
        ]

    def load(self, route: Route) -> Exact:
        return sum(self._demands(route))

    def cost(self, route: Route) -> Exact:
        vehicle = self.problem.vehicle_types[route.vehicle]
        driving = exact(vehicle.cost_per_distance) * total(self.problem.lengths, [route])
        wages = exact(vehicle.cost_per_time) * self.schedules.duration(route) if vehicle.cost_per_time else 0
        return exact(vehicle.fixed_cost) + driving + wages

    def _value(self, k: int, routes: Sequence[Route]) -> Exact:
        match self.problem.objectives[k].measure:
            case "cost":
                return sum(map(self.cost, routes))
            case "longest_route":
                return max(map(self.schedules.duration, routes), default=0)
        return total(self.problem.costs[k], routes)

    def _summary(self, number: int, route: Route) -> Cells:
        problem = self.problem
        cells: Cells = {"route": number}
        if problem.fleet:
            cells["vehicle"] = problem.fleet[route.vehicle].name
        cells |= {**self.sheets.summary(route), "load": plain(self.load(route))}
        if problem.fleet or any(objective.measure == "cost" for objective in problem.objectives):
            cells["cost"] = plain(self.cost(route))
        for k, objective in enumerate(problem.objectives):
            if not (objective.measure or objective.count):
                heading = f"{objective.name} (objective)" if objective.name in cells else objective.name
                cells[heading] = plain(self._value(k, [route]))
        return cells

    def _sheet(self, number: int, route: Route) -> Table:
        title = f"Route {number}" + (f", {self.problem.fleet[route.vehicle].name}" if self.problem.fleet else "")
        demands = self._demands(route)
        on_board = accumulate(demands, sub, initial=sum(demands))  # as it leaves
        return self.sheets.sheet(title, route, {"deliver": [None, *demands, None], "on board": [*on_board, None]})

    def _demands(self, route: Route) -> list[Exact]:
        return [exact(self.problem.stops[site].demand) for site in route.stops]
