"""The decisions of the routing kinds. A stop's key is its position, and the legs follow, row by row."""

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import TypeVar

import numpy as np
from msgspec.structs import replace

from schemas.decoding import decode
from schemas.errors import InputError, quote
from schemas.explaining import Relaxation, Usage
from schemas.numbers import Exact
from schemas.problems.base import Compact
from schemas.problems.conditions import Condition
from schemas.problems.routes import TOWARDS, Arcs, Leg, Route, Routing
from solvers.judging.decisions.base import Decisions, Keys, Part, Search, Solutions, Taken, place_of
from solvers.judging.decisions.loosening import Lever, Limits, finite, lifted, loosenings
from solvers.judging.decisions.parts import InWords, merged, new_positions, split_pair, usage
from solvers.judging.routing import RoutingJudge, parts_in, stops_in

R = TypeVar("R", bound=Routing)
Loads = list[tuple[str, str, Exact | float]]
"""For each limit that a plan draws on: its field as a dotted path, where in the plan, and the amount."""


class SomeStops(InWords, kw_only=True):
    stops: list[str | int] = []  # noqa: RUF012 (msgspec copies it)
    routes: list[list[str | int]] = []  # noqa: RUF012


class RoutingDecisions(Decisions[R]):
    judge: RoutingJudge[R]

    def optional_stops(self) -> list[int]:
        return list(range(1, len(self.problem.names)))

    def levers(self) -> list[list[Lever]]:
        """The limits that are stated, in families."""
        return [self.lever("vehicles", is_whole=True)]

    def loads(self, routes: Sequence[Route], within: R) -> Loads:
        """`within` is the problem that the plan solves, whose limits may be looser."""
        return [("vehicles", "vehicles", len(routes))]

    def for_any_plan(self, limits: Limits) -> R:
        """With these limits, of which infinite ones are none, and with objectives that are quick to prove."""
        raise NotImplementedError

    def taken(self, solutions: Solutions) -> Taken:
        size, (plans, tails, heads) = len(self.problem.names), self.legs(solutions.clip(min=0))
        is_choice = np.isin(np.arange(size), self.optional_stops())[heads]
        keys = np.append(heads[is_choice], size * (1 + tails) + heads)
        return Taken(np.append(plans[is_choice], plans), keys, np.ones(len(keys)))

    def legs(self, solutions: Solutions) -> tuple[Keys, Keys, Keys]:
        """Of all the solutions' legs: the row, where it starts and where it ends."""
        tails = np.roll(solutions, 1, axis=1)
        plans, places = np.nonzero(solutions | tails)
        return plans, tails[plans, places].astype(np.int64), solutions[plans, places].astype(np.int64)

    def words(self, keys: Sequence[int]) -> list[str]:
        size = len(self.problem.names)
        return [self.problem.part_name(key if key < size else divmod(key - size, size)) for key in keys]

    def choices(self) -> Keys:
        return np.array(self.optional_stops(), np.int64)

    def restricted(self, part: Part, is_kept: bool) -> R:
        problem, place, field = self.problem, place_of(is_kept), "required" if is_kept else "excluded"
        given, names = decode(part, SomeStops, place), set(problem.names)
        for r, route in enumerate(given.routes):
            if len(route) < 2:
                whole = quote([problem.names[0], *(route or problem.names[1:2]), problem.names[0]])
                remedy = f"For a route of its own, give the depot at both ends: {whole}."
                raise InputError(f"{place}.routes[{r}]: a leg takes two stops. {remedy}")
        entries: dict[str, list[str | list[str]]] = {
            "stops": list(map(str, given.stops)),
            "routes": [list(leg) for route in given.routes for leg in pairwise(map(str, route))],
            "decisions": [w if w in names else split_pair(w, TOWARDS, names, names) or w for w in given.decisions],
        }
        listed, optional = getattr(problem, field), set(self.optional_stops())
        for key, named in entries.items():
            for stop in problem.parts_of(named, f"{place}.{key}"):
                if isinstance(stop, int) and stop not in optional:
                    remedy = 'Give legs in "routes"' if is_kept else f'Take it out of the problem\'s "{problem.SITES}"'
                    raise InputError(f"{place}.{key}: every plan visits {problem.names[stop]}. {remedy}.")
            listed = merged(listed, named)
        return replace(problem, **{field: listed})

    def carried(self, earlier: R, solutions: Solutions) -> Solutions:
        """Stops that are gone or excluded are passed by, and each that is newly needed gets a route of its own."""
        problem, needed = self.problem, self.judge.needed_stops()
        positions = new_positions(earlier.names, problem.names).tolist()
        usable = set(range(len(problem.names))).difference(problem.depots, problem.excluded_parts)
        plans, width = [], problem.compact_width()
        for solution in solutions.clip(min=0).tolist():
            kept = [
                route._replace(stops=stops)
                for route in earlier.routes(solution)
                if (stops := [positions[i] for i in route.stops if positions[i] in usable])
            ]
            added = [Route([i]) for i in sorted(set(needed).difference(stops_in(kept)))]
            if not self.judge.faults_of(routes := self.dispatched(earlier, [*kept, *added])):
                compact = problem.compact(routes)
                plans.append(compact + [0] * (width - len(compact)))
        return np.array(plans, np.int16).reshape(-1, width)

    def dispatched(self, earlier: R, routes: list[Route]) -> list[Route]:
        """Routes with the vehicles of an earlier problem, given those of this one."""
        return routes

    def usages(self, solution: Compact) -> list[Usage]:
        stated = {lever.name: lever.stated for family in self.levers() for lever in family}
        loads = self.loads(self.problem.routes(solution), self.problem)
        return [usage(where, amount, "<=", stated[name]) for name, where, amount in loads if name in stated]

    def repairs(self, search: Search) -> Iterator[list[Relaxation]]:
        conditions = list(map(Lever.switch, self.problem.conditions()))
        return loosenings([conditions, *self.levers()], partial(self._needs, search))

    def lever(self, field: str, is_whole: bool = False) -> list[Lever]:
        stated = getattr(self.problem, field)
        return [] if stated is None else [Lever(field, stated, math.inf, is_whole)]

    def loosened(self, limits: Limits, *fields: str) -> R:
        """With the conditions that stand, and the limits on the vehicles and on these fields."""
        problem = self.problem

        def standing(
            entries: list[str | list[str]], parts: list[int | Leg], is_required: bool
        ) -> list[str | list[str]]:
            pairs = zip(entries, map(problem.part_name, parts), strict=True)
            return [entry for entry, words in pairs if Condition(words, is_required) not in limits]

        return replace(
            problem,
            required=standing(problem.required, problem.required_parts, True),
            excluded=standing(problem.excluded, problem.excluded_parts, False),
            **{field: finite(limits[field]) for field in ("vehicles", *fields) if field in limits},
        )

    def free_arcs(self) -> Arcs:
        """Costs of nothing, that forbid the same arcs."""
        sites = range(len(self.problem.names))
        return [[None if (a, b) in self.problem.forbidden else 0 for b in sites] for a in sites]

    def _needs(self, search: Search, limits: Limits) -> dict[Hashable, Exact | float] | None:
        if (solution := search(trial := self.for_any_plan(limits))) is None:
            return None
        routes = trial.routes(solution)
        needs = lifted(self.problem.conditions(), set(map(self.problem.part_name, parts_in(routes))))
        for name, _, amount in self.loads(routes, trial):
            needs[name] = max(needs.get(name, amount), amount)
        return needs
