"""The decisions of a `knapsack`."""

import math
from collections.abc import Hashable, Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from schemas.checks import positions_of, require_one_each
from schemas.decoding import decode
from schemas.errors import InputError, quote
from schemas.explaining import Relaxation, Usage
from schemas.numbers import Exact, Number, require_moderate
from schemas.problems.base import Compact
from schemas.problems.items import ItemObjective, packed_items
from schemas.problems.knapsack import Knapsack, Resource
from solvers.judging.decisions.base import Part, Search, Solutions
from solvers.judging.decisions.items import Flags, Floats, ItemDecisions, shares, summable
from solvers.judging.decisions.loosening import Lever, Limits, finite, lifted, loosenings
from solvers.judging.decisions.parts import usage

_SHAPE = '{"name": "staff", "weights": {"an item": 3}, "max": 12}'


class _Limit(NamedTuple):
    name: str
    row: int
    side: str = ""  # of a constraint; a conflict or a group can only be dropped

    def __str__(self) -> str:
        return self.name


class KnapsackDecisions(ItemDecisions[Knapsack]):
    def extended(self, constraints: list[Any]) -> Knapsack:
        resources = list(self.problem.constraints)
        for i, entry in enumerate(constraints):
            if not isinstance(entry, dict):
                raise InputError(
                    f"$.add[{i}]: a knapsack's constraint is an object, not {quote(entry)}. Give {_SHAPE}."
                )
            resource = decode(self._with_listed_weights(entry, place := f"$.add[{i}]"), Resource, place)
            require_one_each(resource.weights, len(self.problem.item_names), "item", f"{place}.weights")
            require_moderate([resource.min, resource.max], place)
            if resource.min is None and resource.max is None:
                raise InputError(f'{place}: it has no bound. Give "max", "min" or both.')
            if resource.name and any(other.name == resource.name for other in resources):
                remedy = 'Give another name, or move its bounds with "change".'
                raise InputError(f"{place}.name: there is already a constraint {quote(resource.name)}. {remedy}")
            resources.append(resource)
        return replace(self.problem, constraints=resources)

    def anchored(self, plan: Part) -> Knapsack:
        return self.counting_changes(plan["items"], ItemObjective)

    def fits(self, packings: Solutions) -> Flags:
        weights, lows, highs, errors = self._resources
        loads, rows = packings @ weights.T, self.problem.rows
        slacks = np.minimum(loads - lows, highs - loads)
        fits = np.asarray((slacks >= -errors).all(axis=1))
        for plan, i in np.argwhere(fits[:, None] & (slacks < errors)).tolist():
            fits[plan] &= rows[i].slack(sum(rows[i].terms.get(j, 0) for j in packed_items(packings[plan]))) >= 0
        for row in rows[len(weights) :]:
            counts = packings[:, list(row.terms)].sum(axis=1)
            fits &= (counts <= 1) & (counts >= (row.low or 0))
        return fits

    def bulk(self) -> Floats:
        weights, _, highs, _ = self._resources
        return sum((shares(row).clip(min=0) for row in weights[highs < np.inf]), np.zeros(weights.shape[1]))

    def usages(self, solution: Compact) -> list[Usage]:
        packed, usages = packed_items(solution), []
        for row in self.problem.rows[: len(self.problem.constraints)]:
            load = sum(row.terms.get(j, 0) for j in packed)
            sides = {"==": row.high} if row.low == row.high else {">=": row.low, "<=": row.high}
            usages += [usage(row.name, load, relation, limit) for relation, limit in sides.items() if limit is not None]
        return usages

    def repairs(self, search: Search) -> Iterator[list[Relaxation]]:
        """The conditions, then each constraint by itself, then the conflicts and the groups."""
        problem, count = self.problem, len(self.problem.constraints)
        rules = [Lever.switch(_Limit(row.name, i)) for i, row in enumerate(problem.rows) if i >= count]
        families = [self.condition_levers(), *map(self._levers, range(count)), rules]
        return loosenings(families, partial(self._needs, search))

    def _with_listed_weights(self, entry: dict[str, Any], place: str) -> dict[str, Any]:
        """Weights may be given by item, and the others are then 0."""
        if not isinstance(entry.get("weights"), dict):
            return entry
        weights, names = decode(entry["weights"], dict[str, Number], f"{place}.weights"), self.problem.item_names
        positions_of(weights, names, "item", f"{place}.weights")
        return entry | {"weights": [weights.get(name, 0) for name in names]}

    def _levers(self, i: int) -> list[Lever]:
        resource, name = self.problem.constraints[i], self.problem.rows[i].name
        return [
            Lever(_Limit(name, i, side), stated, loosest, all(isinstance(n, int) for n in (stated, *resource.weights)))
            for side, stated, loosest in (("min", resource.min, -math.inf), ("max", resource.max, math.inf))
            if stated is not None
        ]

    def _needs(self, search: Search, limits: Limits) -> dict[Hashable, Exact | float] | None:
        if (solution := search(self._within(limits))) is None:
            return None
        problem, packed = self.problem, packed_items(solution)
        needs = lifted(problem.conditions(), set(problem.names_of(packed)))
        for limit in (limit for limit in limits if isinstance(limit, _Limit)):
            row = problem.rows[limit.row]
            load = sum(row.terms.get(j, 0) for j in packed)
            needs[limit] = load if limit.side else int(row.slack(load) < 0)
        return needs

    def _within(self, limits: Limits) -> Knapsack:
        """Where one bound has moved, the objective is its load, which spares a bisection."""
        problem, resources = self.loosened(limits), list(self.problem.constraints)
        moved = [limit for limit in limits if isinstance(limit, _Limit)]
        aim = ItemObjective(name="load", sense="min", values=[0] * problem.item_count())
        for limit in (limit for limit in moved if limit.side):
            resources[limit.row] = replace(resources[limit.row], **{limit.side: finite(limits[limit])})
            if len(limits) == 1:
                aim = replace(aim, sense="min" if limit.side == "max" else "max", values=resources[limit.row].weights)
        dropped, first_group = {limit.row for limit in moved}, len(resources) + len(problem.conflicts)
        return replace(
            problem,
            objectives=[aim],
            constraints=[resource for resource in resources if (resource.min, resource.max) != (None, None)],
            conflicts=[pair for i, pair in enumerate(problem.conflicts, len(resources)) if i not in dropped],
            choose_one=[group for i, group in enumerate(problem.choose_one, first_group) if i not in dropped],
        )

    @cached_property
    def _resources(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The weights by resource, the lower and the upper bounds, and the errors of their loads."""
        resources = self.problem.constraints
        weights, (lows, highs, errors) = (
            np.empty((len(resources), self.problem.item_count())),
            np.empty((3, len(resources))),
        )
        for i, resource in enumerate(resources):
            numbers = np.array(resource.weights, np.float64)
            weights[i], (low, high), errors[i] = summable(numbers, [resource.min or 0, resource.max or 0])
            lows[i], highs[i] = -np.inf if resource.min is None else low, np.inf if resource.max is None else high
        return weights, lows, highs, errors
