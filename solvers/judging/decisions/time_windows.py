"""What the decisions of routes with time windows have in common."""

import math
from collections.abc import Sequence
from typing import TypeVar

from msgspec.structs import replace

from schemas.explaining import Contribution
from schemas.numbers import Exact, plain
from schemas.problems.base import Compact
from schemas.problems.routes import Route
from schemas.problems.time_windows import TimedRouting, TimedSite
from solvers.judging.decisions.loosening import Lever, Limits, finite
from solvers.judging.decisions.routing import Loads, RoutingDecisions
from solvers.judging.schedules import Schedules
from solvers.judging.time_windows import TimedJudge

T = TypeVar("T", bound=TimedRouting)
S = TypeVar("S", bound=TimedSite)


class TimedDecisions(RoutingDecisions[T]):
    judge: TimedJudge[T]

    def levers(self) -> list[list[Lever]]:
        dues = enumerate(self.problem.closing)
        return [*super().levers(), [Lever(self._due(i), due, math.inf) for i, due in dues if due is not None]]

    def loads(self, routes: Sequence[Route], within: T) -> Loads:
        names, schedules = self.problem.names, Schedules(within)
        return super().loads(routes, within) + [
            (self._due(site), f"due time of {names[site]}" + f" on route {r}" * (site == route.depot), start)
            for r, route in enumerate(routes, 1)
            for site, _, start in schedules.visits(route, self.first_departure(route, schedules))
        ]

    def first_departure(self, route: Route, schedules: Schedules) -> Exact:
        """The earliest that the route's other limits allow, which needs the least of the due times."""
        return schedules.opening[route.depot]

    def breakdown(self, solution: Compact) -> list[Contribution]:
        by_route = [self.judge.values_of([route]) or [] for route in self.problem.routes(solution)]
        return [
            Contribution(objective.name, {f"route {r}": plain(values[k]) for r, values in enumerate(by_route, 1)})
            for k, objective in enumerate(self.problem.criteria() if len(by_route) > 1 else ())
        ]

    def postponed(self, stops: list[S], limits: Limits) -> list[S]:
        dues = (limits.get(self._due(i)) for i in range(len(stops)))
        return [stop if due is None else replace(stop, due=finite(due)) for stop, due in zip(stops, dues, strict=True)]

    def _due(self, site: int) -> str:
        return f"stops.{self.problem.names[site]}.due"
