"""The decisions of a `vrptw`. Which type of vehicle drives a route is not among them."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import chain, pairwise, repeat

import numpy as np
from msgspec.structs import replace

from schemas.errors import InputError
from schemas.explaining import Contribution
from schemas.numbers import Exact, Number, exact
from schemas.problems.base import Compact
from schemas.problems.routes import Arcs, Route
from schemas.problems.vrptw import RouteObjective, VehicleType, Vrptw
from solvers.judging.decisions.base import CHANGES, Keys, Part, Solutions, place_of
from solvers.judging.decisions.loosening import Lever, Limits, finite
from solvers.judging.decisions.parts import require_room_for_changes
from solvers.judging.decisions.routing import Loads
from solvers.judging.decisions.time_windows import TimedDecisions
from solvers.judging.schedules import Schedules
from solvers.judging.vrptw import VrptwJudge

FLEET_LIMITS = ("count", "capacity", "max_duration")


class VrptwDecisions(TimedDecisions[Vrptw]):
    judge: VrptwJudge

    def optional_stops(self) -> list[int]:
        return []

    def legs(self, solutions: Solutions) -> tuple[Keys, Keys, Keys]:
        plans, tails, heads = super().legs(solutions)
        if self.problem.fleet is None:
            return plans, tails, heads
        size = len(self.problem.stops)
        is_marker = heads >= size
        homes = np.array(self.problem.homes)[heads[is_marker] - size][np.cumsum(is_marker) - 1]
        tails, heads = np.where(tails >= size, homes, tails), np.where(heads, heads, homes)
        return plans[~is_marker], tails[~is_marker], heads[~is_marker]

    def restricted(self, part: Part, is_kept: bool) -> Vrptw:
        if self.problem.fleet and "vehicles" in part:
            remedy = f'Give only "routes", or change {_path(self.problem.fleet[0], "count")}.'
            raise InputError(f"{place_of(is_kept)}.vehicles: a route cannot be tied to a type of vehicle. {remedy}")
        return super().restricted(part, is_kept)

    def dispatched(self, earlier: Vrptw, routes: list[Route]) -> list[Route]:
        """Each keeps its type if that is still free and fit for it, and otherwise takes the first that is."""
        types, used, dispatched = self.problem.vehicle_types, Counter[int](), []
        positions = {vehicle.name: t for t, vehicle in enumerate(types)}
        for route in routes:
            own = positions.get(earlier.vehicle_types[route.vehicle].name, 0)
            free = (t for t in (own, *range(len(types))) if used[t] != types[t].count)
            offers = (Route(route.stops, t, self.problem.homes[t]) for t in free)
            fit = (offer for offer in offers if len(types) == 1 or self._is_fit(offer))
            dispatched.append(next(fit, Route(route.stops, own, self.problem.homes[own])))
            used[dispatched[-1].vehicle] += 1
        return dispatched

    def levers(self) -> list[list[Lever]]:
        vehicles, dues = super().levers()
        if (fleet := self.problem.fleet) is None:
            return [vehicles, self.lever("capacity"), dues]
        stated: list[Sequence[Number | None]]
        stated = [[v.count for v in fleet], [v.capacity for v in fleet], self.problem.max_durations]
        families = (
            [
                Lever(_path(vehicle, field), limit, math.inf, is_whole=field == "count")
                for vehicle, limit in zip(fleet, limits, strict=True)
                if limit is not None
            ]
            for field, limits in zip(FLEET_LIMITS, stated, strict=True)
        )
        return [*families, dues]

    def loads(self, routes: Sequence[Route], within: Vrptw) -> Loads:
        fleet, schedules, used = self.problem.fleet, Schedules(within), Counter(route.vehicle for route in routes)
        loads: Loads = [(_path(v, "count"), f"count of {v.name}", used[t]) for t, v in enumerate(fleet or ())]
        for r, route in enumerate(routes, 1):
            capacity = _path(fleet[route.vehicle], "capacity") if fleet else "capacity"
            loads.append((capacity, f"capacity on route {r}", self.judge.load(route)))
            if fleet:
                duration = schedules.duration(route)
                loads.append((_path(fleet[route.vehicle], "max_duration"), f"max_duration on route {r}", duration))
        return loads + super().loads(routes, within)

    def first_departure(self, route: Route, schedules: Schedules) -> Exact:
        if (most := self.problem.max_durations[route.vehicle]) is None:
            return super().first_departure(route, schedules)
        return schedules.earliest_departure(route, exact(most))

    def breakdown(self, solution: Compact) -> list[Contribution]:
        pairs = zip(super().breakdown(solution), self.problem.objectives, strict=False)
        return [parts for parts, objective in pairs if objective.measure != "longest_route"]  # which is no sum

    def for_any_plan(self, limits: Limits) -> Vrptw:
        """Where only `vehicles` has grown, the objective is their number, which spares a bisection."""
        objectives = [RouteObjective(name="0", values=self.free_arcs())]
        if list(limits) == ["vehicles"]:
            objectives = [RouteObjective(name="vehicles", count="vehicles"), *objectives * bool(self.problem.forbidden)]
        return replace(
            self.loosened(limits, "capacity"),
            stops=self.postponed(self.problem.stops, limits),
            fleet=self.problem.fleet and [_loosened(vehicle, limits) for vehicle in self.problem.fleet],
            objectives=objectives,
        )

    def anchored(self, plan: Part) -> Vrptw:
        problem, names = self.problem, self.problem.names
        require_room_for_changes(problem.objectives, 2)
        homes = {vehicle.name: names[home] for vehicle, home in zip(problem.vehicle_types, problem.homes, strict=True)}
        depots = (homes.get(name, names[problem.homes[0]]) for name in chain(plan.get("vehicles", ()), repeat("")))
        paths = ([depot, *map(str, route), depot] for route, depot in zip(plan["routes"], depots, strict=False))
        legs = {leg for path in paths for leg in pairwise(path)}
        values: Arcs = [[int(a != b and (a, b) not in legs) for b in names] for a in names]
        return replace(problem, objectives=[*problem.objectives, RouteObjective(name=CHANGES, values=values)])

    def _is_fit(self, route: Route) -> bool:
        return self.judge.is_drivable(route) and not self.judge.excesses(route)


def _path(vehicle: VehicleType, field: str) -> str:
    return f"fleet.{vehicle.name}.{field}"


def _loosened(vehicle: VehicleType, limits: Limits) -> VehicleType:
    paths = {field: _path(vehicle, field) for field in FLEET_LIMITS}
    return replace(vehicle, **{field: finite(limits[path]) for field, path in paths.items() if path in limits})
