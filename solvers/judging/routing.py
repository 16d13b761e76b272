"""What judging the routing kinds has in common."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, TypeVar

from schemas.decoding import decode
from schemas.errors import InputError, listing, unknown
from schemas.numbers import Exact, exact, plain
from schemas.problems.conditions import breaches, contradiction
from schemas.problems.places import Distances
from schemas.problems.routes import Leg, Plan, Routing
from solvers.judging.base import Assessment, Judge

R = TypeVar("R", bound=Routing)
Times = Sequence[Exact | float]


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

    def values_of(self, routes: list[list[int]]) -> list[Exact] | None:
        raise NotImplementedError

    def faults_of(self, routes: list[list[int]]) -> list[str]:
        faults = []
        if self.problem.vehicles is not None and len(routes) > self.problem.vehicles:
            faults.append(f"There are {len(routes)} routes, but vehicles is {self.problem.vehicles}.")
        names, visits = self.problem.names, Counter(site for route in routes for site in route)
        closed = (arc for route in routes for arc in pairwise([0, *route, 0]) if arc in self.problem.forbidden)
        faults += [f"The arc from {names[a]} to {names[b]} is forbidden." for a, b in closed]
        faults += breaches(self.problem.conditions(), map(self.problem.part_name, parts_in(routes)))
        return faults + [f"{names[i]} is visited {count} times." for i, count in visits.items() if count > 1]

    def assess(self, solution: dict[str, Any]) -> Assessment:
        positions = {name: i for i, name in enumerate(self.problem.names)}
        routes = []
        for r, route in enumerate(decode(solution, Plan, "$.solution").routes):
            for name in map(str, route):
                if name not in positions:
                    raise unknown(f"$.solution.routes[{r}]", "stop", name, self.problem.names[1:])
                if not positions[name]:
                    raise InputError(f"$.solution.routes[{r}]: {name} is the depot. List only the stops on the way.")
            if route:
                routes.append([positions[str(name)] for name in route])
        compact = [site for route in routes for site in (*route, 0)]
        values = self.values_of(routes) if self.problem.forbidden.isdisjoint(pairwise([0, *compact])) else None
        plain_values = None if values is None else list(map(plain, values))
        return Assessment(plain_values, self.faults_of(routes), self.explain(compact))

    def unvisited(self, needed: Sequence[int], routes: list[list[int]]) -> list[str]:
        missing = sorted(set(needed).difference(*routes))
        return [f"No route visits {listing(self.problem.names[i] for i in missing)}."] if missing else []


def parts_in(routes: list[list[int]]) -> list[int | Leg]:
    """The stops and the legs."""
    return [*(stop for route in routes for stop in route), *(leg for r in routes for leg in pairwise([0, *r, 0]))]


def total(matrix: Distances, routes: list[list[int]]) -> Exact:
    return sum(exact(matrix[a][b]) for route in routes for a, b in pairwise([0, *route, 0]))


def earliest_starts(leg: Callable[[int, int], Exact | float], opening: Times, closing: Times) -> Times:
    """At each site, over all ways from the depot; infinite if none is on time. Dijkstra's method, with waiting."""
    starts, waiting = [opening[0], *[math.inf] * (len(opening) - 1)], set(range(len(opening)))
    while waiting:
        waiting.remove(origin := min(waiting, key=starts.__getitem__))
        for site in waiting:
            if (start := max(starts[origin] + leg(origin, site), opening[site])) <= closing[site]:
                starts[site] = min(starts[site], start)
    return starts
