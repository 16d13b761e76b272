"""Judging a `covering_tour`."""

import math
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from schemas.errors import listing
from schemas.numbers import Exact, exact, plain
from schemas.problems.base import Cell, Compact, Table
from schemas.problems.covering_tour import CoveringTour
from schemas.problems.routes import Route
from solvers.judging.reach import lowered, round_trips
from solvers.judging.routing import RoutingJudge, stops_in, total


class CoveringJudge(RoutingJudge[CoveringTour]):
    def obstacle(self) -> str | None:
        if fault := super().obstacle():
            return fault
        usable = self._within_max_length().difference(self.problem.excluded_parts)
        if remote := [self.problem.names[i] for i in self.needed_stops() if i not in usable]:
            return f"No route within max_length {self.problem.max_length} can visit {listing(remote)}."
        covering = usable.difference(self.problem.mandatory)
        if uncovered := self._uncovered(covering):
            cause = f"within radius {self.problem.radius}" if covering else "at all"
            return f"Customer {listing(uncovered)} cannot be covered: a route can visit no optional facility {cause}."
        room = (self.problem.vehicles or math.inf) * (self.problem.max_stops or math.inf)
        if room <= len(self.problem.mandatory):
            return f"vehicles times max_stops is {room}, too few for the mandatory facilities and one to cover."
        return None

    def needed_stops(self) -> Sequence[int]:
        return sorted({*self.problem.mandatory, *self.problem.required_stops})

    def values_of(self, routes: Sequence[Route]) -> list[Exact] | None:
        if self.problem.radius is not None:
            return [total(self.problem.lengths, routes)]
        nearest = self.nearest(routes)
        return [total(self.problem.lengths, routes), exact(max(walk for walk, _ in nearest))] if nearest else None

    def faults_of(self, routes: Sequence[Route]) -> list[str]:
        faults = super().faults_of(routes) + self.unvisited(self.problem.mandatory, routes)
        limit = self.problem.max_length
        for r, route in enumerate(routes, 1):
            if self.problem.max_stops and len(route.stops) > self.problem.max_stops:
                faults.append(f"Route {r} has {len(route.stops)} stops, but max_stops is {self.problem.max_stops}.")
            if limit is not None and (length := total(self.problem.lengths, [route])) > exact(limit):
                faults.append(f"Route {r} has length {plain(length)}, but max_length is {limit}.")
        if not (covering := set(stops_in(routes)).difference(self.problem.mandatory)):
            return [*faults, "No optional facility is visited, so nobody is covered."]
        if far := self._uncovered(covering):
            faults.append(f"No visited facility is within radius {self.problem.radius} of customer {listing(far)}.")
        return faults

    def explain(self, solution: Compact) -> list[Table]:
        names, customers, routes = self.problem.names, self.problem.customer_names, self.problem.routes(solution)
        nearest = self.nearest(routes)
        stops: list[list[Cell]] = []
        for r, route in enumerate(routes, 1):
            travelled = accumulate(exact(self.problem.lengths[a][b]) for a, b in route.legs)
            for site, length in zip(route.path[1:], travelled, strict=True):
                walks = [walk for walk, facility in nearest if facility == site]
                stops.append([r, names[site], plain(length), len(walks), max(walks, default=None)])
        cover: list[list[Cell]] = [[customers[k], names[i], walk] for k, (walk, i) in enumerate(nearest)]
        return [
            Table("Stops", ["route", "facility", "length", "customers", "farthest"], stops),
            Table("Cover", ["customer", "facility", "distance"], cover),
        ]

    def _uncovered(self, covering: set[int]) -> list[str]:
        radius = math.inf if self.problem.radius is None else self.problem.radius
        customers = zip(self.problem.customer_names, self.problem.walks, strict=True)
        return [name for name, walks in customers if not any(walks[i] <= radius for i in covering)]

    def nearest(self, routes: Sequence[Route]) -> list[tuple[float, int]]:
        """For each customer, the distance to the nearest facility that covers, and that facility."""
        covering = set(stops_in(routes)).difference(self.problem.mandatory)
        return [min((walks[i], i) for i in covering) for walks in self.problem.walks] if covering else []

    def _within_max_length(self) -> set[int]:
        others, limit = set(range(1, len(self.problem.facilities))), self.problem.max_length
        if limit is None or all(total(self.problem.lengths, [Route([i])]) <= exact(limit) for i in others):
            return others
        least = round_trips(lowered(np.array(self.problem.lengths, np.float64)), 0, [])
        return {i for i in others if least[i] <= limit}
