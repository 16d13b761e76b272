"""The decisions of the kinds `vrptw` and `orienteering`."""

import math
from itertools import pairwise
from typing import TypeVar

from msgspec.structs import replace

from schemas.errors import InputError
from schemas.explaining import Contribution
from schemas.numbers import plain
from schemas.problems.base import Compact
from schemas.problems.routes import Arcs, split_routes
from schemas.problems.time_windows import Orienteering, TimedRouting, TimedSite
from schemas.problems.vrptw import RouteObjective, Vrptw
from solvers.judging.decisions.base import CHANGES, Part
from solvers.judging.decisions.loosening import Lever, Limits, finite
from solvers.judging.decisions.parts import require_room_for_changes
from solvers.judging.decisions.routing import Loads, RoutingDecisions
from solvers.judging.time_windows import TimedJudge, VrptwJudge

T = TypeVar("T", bound=TimedRouting)
S = TypeVar("S", bound=TimedSite)


class TimedDecisions(RoutingDecisions[T]):
    judge: TimedJudge[T]

    def levers(self) -> list[list[Lever]]:
        dues = enumerate(stop.due for stop in self.problem.sites)
        return [*super().levers(), [Lever(self._due(i), due, math.inf) for i, due in dues if due is not None]]

    def loads(self, routes: list[list[int]]) -> Loads:
        return super().loads(routes) + [
            (self._due(site), f"due time of {self.problem.names[site]}" + f" on route {r}" * (not site), start)
            for r, route in enumerate(routes, 1)
            for site, _, start in self.judge.visits(route)
        ]

    def breakdown(self, solution: Compact) -> list[Contribution]:
        by_route = [self.judge.values_of([route]) or [] for route in split_routes(solution)]
        return [
            Contribution(objective.name, {f"route {r}": plain(values[k]) for r, values in enumerate(by_route, 1)})
            for k, objective in enumerate(self.problem.criteria() if len(by_route) > 1 else ())
        ]

    def postponed(self, stops: list[S], limits: Limits) -> list[S]:
        dues = (limits.get(self._due(i)) for i in range(len(stops)))
        return [stop if due is None else replace(stop, due=finite(due)) for stop, due in zip(stops, dues, strict=True)]

    def _due(self, site: int) -> str:
        return f"stops.{self.problem.names[site]}.due"


class VrptwDecisions(TimedDecisions[Vrptw]):
    judge: VrptwJudge

    def optional_stops(self) -> list[int]:
        return []

    def levers(self) -> list[list[Lever]]:
        vehicles, dues = super().levers()
        return [vehicles, self.lever("capacity"), dues]

    def loads(self, routes: list[list[int]]) -> Loads:
        carried = enumerate(map(self.judge.load, routes), 1)
        return [*(("capacity", f"capacity on route {r}", load) for r, load in carried), *super().loads(routes)]

    def for_any_plan(self, limits: Limits) -> Vrptw:
        """Where only the fleet has grown, the objective is its size, which spares a bisection."""
        stops, objectives = (
            self.postponed(self.problem.stops, limits),
            [RouteObjective(name="0", values=self.free_arcs())],
        )
        if list(limits) == ["vehicles"]:
            objectives = [RouteObjective(name="vehicles", count="vehicles"), *objectives * bool(self.problem.forbidden)]
        return replace(self.loosened(limits, "capacity"), stops=stops, objectives=objectives)

    def anchored(self, plan: Part) -> Vrptw:
        problem, depot = self.problem, self.problem.names[0]
        require_room_for_changes(problem.objectives, 2)
        legs = {leg for route in plan["routes"] for leg in pairwise([depot, *map(str, route), depot])}
        values: Arcs = [[int(a != b and (a, b) not in legs) for b in problem.names] for a in problem.names]
        return replace(problem, objectives=[*problem.objectives, RouteObjective(name=CHANGES, values=values)])


class OrienteeringDecisions(TimedDecisions[Orienteering]):
    def for_any_plan(self, limits: Limits) -> Orienteering:
        stops = [replace(stop, profit=0) for stop in self.postponed(self.problem.stops, limits)]
        return replace(self.loosened(limits), stops=stops, cost=self.free_arcs())

    def anchored(self, plan: Part) -> Orienteering:
        raise InputError(
            '$.stay_close: orienteering has cost and profit, and no room for a third objective. Use "keep".'
        )
