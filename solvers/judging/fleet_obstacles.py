"""Why a fleet cannot serve its customers, where that shows without a search. In doubt, nothing is said."""

import math
from collections import defaultdict
from itertools import islice

from schemas.errors import listing
from schemas.numbers import exact, plain
from schemas.problems.routes import Route
from schemas.problems.vrptw import Vrptw
from solvers.judging.base import beside
from solvers.judging.time_windows import TimedJudge

MOST_REASONS = 3  # of stops in a message, and of types for one stop


class FleetObstacles:
    def __init__(self, judge: TimedJudge[Vrptw]) -> None:
        self._judge, self._problem = judge, judge.problem
        self._types = [judge.problem.vehicle_types[t] for t in judge.problem.available_types]
        capacities = [vehicle.capacity for vehicle in self._types]
        self._largest = max(math.inf if capacity is None else capacity for capacity in capacities)

    def of_loads(self) -> str | None:
        problem = self._problem
        if heavy := [problem.names[i] for i in problem.customers if problem.stops[i].demand > self._largest]:
            which = "largest capacity" if len(self._types) > 1 else "capacity"
            return f"No vehicle can carry the demand of {listing(heavy)}: the {which} is {self._largest}."
        if any(vehicle.count is None or vehicle.capacity is None for vehicle in self._types):
            return None
        room = sum((vehicle.count or 0) * exact(vehicle.capacity or 0) for vehicle in self._types)
        if (demand := sum(exact(problem.stops[i].demand) for i in problem.customers)) <= room:
            return None
        exceeded = "vehicles times capacity. Raise either"
        if problem.fleet:
            exceeded = f"the {plain(room)} that the whole fleet carries. Raise a count or a capacity"
        return f"The total demand of {beside(demand, room)} exceeds {exceeded}."

    def of_stops(self) -> str | None:
        if not self._problem.has_driver_sheets():
            return self._judge.out_of_reach("serve", late) if (late := self._judge.unreachable) else None
        reasons = [(self._problem.names[i], reason) for i, reason in self.unservable().items()]
        sentences = [f"No vehicle can serve {name}: {reason}." for name, reason in reasons[:MOST_REASONS]]
        if others := [name for name, _ in reasons[MOST_REASONS:]]:
            sentences.append(f"Nor can any serve {listing(others)}.")
        return " ".join(sentences) or None

    def unservable(self) -> dict[int, str]:
        doubtful = (i for i in self._problem.customers if not self._has_own_route(i))
        return {i: reason for i in doubtful if (reason := self._reason(i))}

    def _has_own_route(self, stop: int) -> bool:
        problem = self._problem
        tried = {(problem.homes[t], problem.max_durations[t]) for t in problem.available_types if self._fits(stop, t)}
        routes = ((Route([stop], depot=depot), most) for depot, most in tried)
        return any(
            self._judge.is_drivable(route) and (most is None or self._judge.schedules.duration(route) <= exact(most))
            for route, most in routes
        )

    def _reason(self, stop: int) -> str | None:
        if (demand := self._problem.stops[stop].demand) > self._largest:
            return f"its demand of {demand} is over every vehicle's capacity, which is at most {self._largest}"
        types = defaultdict(list)
        for t in self._problem.available_types:
            if (reason := self._reason_for(stop, t)) is None:
                return None
            types[reason].append(self._problem.vehicle_types[t].name)
        if len(types) == 1:
            return next(iter(types))
        reasons = [f"for {listing(names)}, {reason}" for reason, names in islice(types.items(), MOST_REASONS)]
        return "; ".join(reasons + ["the other types fail too"] * (len(types) > MOST_REASONS))

    def _reason_for(self, stop: int, t: int) -> str | None:
        problem = self._problem
        if not self._fits(stop, t):
            capacity = problem.vehicle_types[t].capacity
            return f"its demand of {problem.stops[stop].demand} is over the capacity of {capacity}"
        reach, depot = self._judge.reaches.of(problem.homes[t]), problem.names[problem.homes[t]]
        if math.isinf(least := float(reach.round_trip[stop])):
            return f"every way from {depot} to it and back has a leg that is null or ruled out"
        if not reach.is_in_time[stop]:
            window = self._judge.sheets.window(stop)
            return f"no route from {depot} serves it{f' on time ({window})' if window else ''} and is back on time"
        if (most := problem.max_durations[t]) is not None and least > most:
            return f"a round trip from {depot} takes at least {least:.7g}, and max_duration is {most}"
        return None

    def _fits(self, stop: int, t: int) -> bool:
        capacity = self._problem.vehicle_types[t].capacity
        return capacity is None or self._problem.stops[stop].demand <= capacity
