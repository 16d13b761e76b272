"""What judging the routing kinds has in common."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeVar

from schemas.decoding import decode
from schemas.errors import InputError, listing, unknown
from schemas.numbers import Exact, Number, exact, plain
from schemas.problems.base import Compact
from schemas.problems.conditions import breaches, contradiction
from schemas.problems.places import Distances
from schemas.problems.routes import Leg, Plan, Route, Routing
from solvers.judging.base import Assessment, Judge

R = TypeVar("R", bound=Routing)


class RoutingJudge(Judge[R]):
    def obstacle(self) -> str | None:
        """Why there is no solution, where that shows without a search."""
        problem = self.problem
        if fault := contradiction(problem.conditions()):
            return fault
        if barred := [problem.names[i] for i in self.needed_stops() if i in problem.excluded_parts]:
            return f"Every plan must visit {listing(barred)}, which is excluded."
        return None

    def needed_stops(self) -> Sequence[int]:
        """Those that every plan visits."""
        return self.problem.required_stops

    def warnings(self) -> list[str]:
        return [*filter(None, [self.obstacle()]), *super().warnings()]

    def values_of(self, routes: Sequence[Route]) -> list[Exact] | None:
        raise NotImplementedError

    def faults_of(self, routes: Sequence[Route]) -> list[str]:
        faults = []
        if self.problem.vehicles is not None and len(routes) > self.problem.vehicles:
            faults.append(f"There are {len(routes)} routes, but vehicles is {self.problem.vehicles}.")
        names, visits = self.problem.names, Counter(stops_in(routes))
        faults += [f"The arc from {names[a]} to {names[b]} is forbidden." for a, b in self._forbidden_legs(routes)]
        faults += breaches(self.problem.conditions(), map(self.problem.part_name, parts_in(routes)))
        return faults + [f"{names[i]} is visited {count} times." for i, count in visits.items() if count > 1]

    def assess(self, solution: dict[str, Any]) -> Assessment:
        routes = [route for route in self.routes_in(solution) if route.stops]
        compact = self.problem.compact(routes)
        return Assessment(self.values_at(compact), self.faults_of(routes), self.explain(compact))

    def values_at(self, solution: Compact) -> list[Number] | None:
        routes = self.problem.routes(solution)
        values = None if self._forbidden_legs(routes) else self.values_of(routes)
        return None if values is None else list(map(plain, values))

    def routes_in(self, solution: dict[str, Any]) -> list[Route]:
        """Those of a solution in its public form, the empty ones too."""
        return list(map(Route, self.stops_of(decode(solution, Plan, "$.solution"))))

    def stops_of(self, plan: Plan) -> list[list[int]]:
        names, depots = self.problem.names, self.problem.depots
        positions = {name: i for i, name in enumerate(names) if i not in depots}
        for r, route in enumerate(plan.routes):
            for name in (name for name in map(str, route) if name not in positions):
                if name not in names:
                    raise unknown(f"$.solution.routes[{r}]", "stop", name, positions)
                role = "the depot" if len(depots) == 1 else "a depot"
                raise InputError(f"$.solution.routes[{r}]: {name} is {role}. List only the stops on the way.")
        return [[positions[str(name)] for name in route] for route in plan.routes]

    def unvisited(self, needed: Sequence[int], routes: Sequence[Route]) -> list[str]:
        missing = sorted(set(needed).difference(stops_in(routes)))
        return [f"No route visits {listing(self.problem.names[i] for i in missing)}."] if missing else []

    def _forbidden_legs(self, routes: Sequence[Route]) -> list[Leg]:
        return [leg for route in routes for leg in route.legs if leg in self.problem.forbidden]


def stops_in(routes: Sequence[Route]) -> list[int]:
    return [stop for route in routes for stop in route.stops]


def parts_in(routes: Sequence[Route]) -> list[int | Leg]:
    """The stops and the legs."""
    return [*stops_in(routes), *(leg for route in routes for leg in route.legs)]


def total(matrix: Distances, routes: Sequence[Route]) -> Exact:
    return sum(exact(matrix[a][b]) for route in routes for a, b in route.legs)
