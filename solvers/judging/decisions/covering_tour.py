"""The decisions of a `covering_tour`."""

from collections.abc import Sequence

from msgspec.structs import replace

from schemas.errors import InputError
from schemas.explaining import Contribution
from schemas.numbers import plain
from schemas.problems.base import Compact
from schemas.problems.covering_tour import CoveringTour
from schemas.problems.routes import Route
from solvers.judging.covering_tour import CoveringJudge
from solvers.judging.decisions.base import Part
from solvers.judging.decisions.loosening import Lever, Limits
from solvers.judging.decisions.routing import Loads, RoutingDecisions
from solvers.judging.routing import total


class CoveringDecisions(RoutingDecisions[CoveringTour]):
    judge: CoveringJudge

    def optional_stops(self) -> list[int]:
        return [i for i in super().optional_stops() if not self.problem.facilities[i].mandatory]

    def levers(self) -> list[list[Lever]]:
        return [
            *super().levers(),
            self.lever("max_stops", is_whole=True),
            self.lever("max_length"),
            self.lever("radius"),
        ]

    def loads(self, routes: Sequence[Route], within: CoveringTour) -> Loads:
        loads = super().loads(routes, within)
        for r, route in enumerate(routes, 1):
            loads.append(("max_stops", f"max_stops on route {r}", len(route.stops)))
            loads.append(("max_length", f"max_length on route {r}", total(self.problem.lengths, [route])))
        return [*loads, ("radius", "radius", max((walk for walk, _ in self.judge.nearest(routes)), default=0))]

    def breakdown(self, solution: Compact) -> list[Contribution]:
        routes = enumerate(self.problem.routes(solution), 1)
        parts = {f"route {r}": plain(total(self.problem.lengths, [route])) for r, route in routes}
        return [Contribution("length", parts)] if len(parts) > 1 else []

    def for_any_plan(self, limits: Limits) -> CoveringTour:
        problem = self.loosened(limits, "max_stops", "max_length", "radius")
        radius = max(map(max, self.problem.walks)) if problem.radius is None else problem.radius
        return replace(
            problem, radius=radius, distance=self.free_arcs() if problem.max_length is None else problem.distance
        )

    def anchored(self, plan: Part) -> CoveringTour:
        raise InputError(
            '$.stay_close: a covering_tour has length and radius, and no room for another objective. Use "keep".'
        )
