"""The decisions of an `orienteering` problem."""

from msgspec.structs import replace

from schemas.errors import InputError
from schemas.problems.time_windows import Orienteering
from solvers.judging.decisions.base import Part
from solvers.judging.decisions.loosening import Limits
from solvers.judging.decisions.time_windows import TimedDecisions


class OrienteeringDecisions(TimedDecisions[Orienteering]):
    def optional_stops(self) -> list[int]:
        return [i for i in super().optional_stops() if not self.problem.stops[i].mandatory]

    def for_any_plan(self, limits: Limits) -> Orienteering:
        stops = [replace(stop, profit=0) for stop in self.postponed(self.problem.stops, limits)]
        return replace(self.loosened(limits), stops=stops, cost=self.free_arcs())

    def anchored(self, plan: Part) -> Orienteering:
        raise InputError(
            '$.stay_close: orienteering has cost and profit, and no room for a third objective. Use "keep".'
        )
