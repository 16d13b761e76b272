"""A solution of a `two_stage_knapsack`, measured and explained."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from statistics import fmean, stdev
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from schemas.decoding import decode_bulk
from schemas.errors import InputError, quote
from schemas.numbers import Exact, Number, exact, plain
from schemas.problems.base import Cell, Compact, Strict, Table, positions_of
from schemas.problems.scenarios import Scenario, react
from schemas.problems.uncertainty import (
    brief,
    expected_overload,
    overload_probability,
    repeated,
    room_left,
)

if TYPE_CHECKING:
    from schemas.problems.two_stage_knapsack import StagedObjective, TwoStageKnapsack

REMOVED = -1
FRESH_SCENARIOS = 200

Bags = list[list[int]]
NamedBags = dict[str, list[str | int]]


class NamedRecourse(Strict, kw_only=True):
    add: NamedBags = {}  # noqa: RUF012 (msgspec copies it)
    remove: list[str | int] = []  # noqa: RUF012


class NamedPlan(Strict, kw_only=True):
    bags: NamedBags
    recourse: list[NamedRecourse]


class Recourse(NamedTuple):
    added: Bags
    removed: list[int]


@dataclass(frozen=True)
class Plan:
    problem: "TwoStageKnapsack"
    bags: Bags
    recourse: list[Recourse]

    @classmethod
    def from_compact(cls, problem: "TwoStageKnapsack", solution: Compact) -> Self:
        count, stages = len(problem.item_names), []
        for start in range(0, len(solution), count):
            stages.append(stage := Recourse([[] for _ in problem.capacities], []))
            for item, bag in enumerate(solution[start : start + count]):
                if bag:
                    (stage.removed if bag == REMOVED else stage.added[bag - 1]).append(item)
        return cls(problem, stages[0].added, stages[1:])

    @classmethod
    def from_named(cls, problem: "TwoStageKnapsack", solution: dict[str, Any]) -> Self:
        given = decode_bulk(solution, NamedPlan, "$.solution")
        items = {name: item for item, name in enumerate(problem.item_names)}
        bags = {str(bag + 1): bag for bag in range(len(problem.capacities))}
        if len(given.recourse) != len(problem.outcomes):
            raise InputError(
                f"$.solution.recourse: expected {len(problem.outcomes)} entries, got {len(given.recourse)}. "
                "Give one for each scenario; {} changes nothing."
            )

        def filled(contents: NamedBags, place: str) -> Bags:
            positions_of(list(contents), bags, "bag", place)
            return [positions_of(contents.get(bag, []), items, "item", f"{place}.{bag}") for bag in bags]

        recourse = [
            Recourse(
                filled(entry.add, f"$.solution.recourse[{i}].add"),
                sorted(set(positions_of(entry.remove, items, "item", f"$.solution.recourse[{i}].remove"))),
            )
            for i, entry in enumerate(given.recourse)
        ]
        return cls(problem, filled(given.bags, "$.solution.bags"), recourse)

    def named(self) -> dict[str, Any]:
        def by_bag(bags: Bags) -> dict[str, list[str]]:
            return {str(bag): self._names(items) for bag, items in enumerate(bags, 1) if items}

        recourse = [{"add": by_bag(added), "remove": self._names(removed)} for added, removed in self.recourse]
        return {"bags": by_bag(self.bags), "recourse": recourse}

    def contradictions(self) -> list[str]:
        """Faults that leave the plan without a meaning."""
        names, packed = self.problem.item_names, list(chain(*self.bags))
        if faults := repeated(packed, names):
            return faults
        for number, (added, removed) in enumerate(self.recourse, 1):
            faults += [f"Scenario {number}: {fault}" for fault in repeated(chain(packed, *added), names)]
            strays = self._names(sorted(set(removed).difference(packed)))
            faults += [f"Scenario {number}: The item {quote(name)} is removed, but was not packed." for name in strays]
        return faults

    def violations(self) -> list[str]:
        problem, faults = self.problem, []
        for bag, (items, capacity) in enumerate(zip(self.bags, problem.capacities, strict=True)):
            if not self._is_safe(items, capacity):
                chance = f"{1 - self._risk(items, capacity)[1]:.6g}"
                faults.append(f"Bag {bag + 1} fits with probability {chance}, which is below {problem.probability}.")
            for number, (scenario, (added, removed)) in enumerate(zip(problem.outcomes, self.recourse, strict=True), 1):
                kept, place = set(items).difference(removed), f"Scenario {number}: Bag {bag + 1}"
                is_overloaded = room_left(capacity, scenario.weights, items) < 0
                if is_overloaded and added[bag]:
                    faults.append(f"{place} is overloaded, so it may not gain items.")
                if not is_overloaded and len(kept) < len(items):
                    faults.append(f"{place} fits, so it may not lose items.")
                if (room := room_left(capacity, scenario.weights, chain(kept, added[bag]))) < 0:
                    faults.append(f"{place} ends {-room:.6g} above its capacity.")
        return faults

    def values(self) -> list[Number]:
        return [plain(sum(self._parts(objective))) for objective in self.problem.objectives]

    def summary(self) -> list[Table]:
        problem = self.problem
        risks: list[list[Cell]] = [
            [str(bag), capacity, *map(brief, self._risk(items, capacity))]
            for bag, (items, capacity) in enumerate(zip(self.bags, problem.capacities, strict=True), 1)
        ]
        parts = {objective.name: self._parts(objective) for objective in problem.objectives}
        values: list[list[Cell]] = [[name, *map(plain, (*terms, sum(terms)))] for name, terms in parts.items()]
        tables = [
            Table("Risk", ["bag", "capacity", "expected load", "probability of overload", "expected overload"], risks),
            Table("Values", ["objective", "first stage", "added", "removed", "total"], values),
        ]
        return tables if problem.scenarios else [*tables, self._fresh_table()]

    def contents(self) -> list[Table]:
        items: list[list[Cell]] = [[str(bag), n] for bag, items in enumerate(self.bags, 1) for n in self._names(items)]
        changes: list[list[Cell]] = []
        for number, (chance, (added, removed)) in enumerate(zip(self.problem.chances, self.recourse, strict=True), 1):
            additions = [f"{name} to bag {bag}" for bag, late in enumerate(added, 1) for name in self._names(late)]
            changes.append([number, brief(float(chance)), ", ".join(additions), ", ".join(self._names(removed))])
        return [
            Table("First stage", ["bag", "item"], items),
            Table("Recourse", ["scenario", "probability", "add", "remove"], changes),
        ]

    def _names(self, items: Iterable[int]) -> list[str]:
        return [self.problem.item_names[item] for item in items]

    def _parts(self, objective: "StagedObjective") -> tuple[Exact, Exact, Exact]:
        """What the first stage, the additions and the removals add to an objective."""
        stages = list(zip(self.problem.chances, self.recourse, strict=True))
        return (
            _total(objective.values, chain(*self.bags)),
            sum(chance * _total(objective.late_values, chain(*added)) for chance, (added, _) in stages),
            -sum(chance * _total(objective.removal_costs, removed) for chance, (_, removed) in stages),
        )

    def _normal_load(self, items: list[int], capacity: Number) -> tuple[float, float]:
        means, variances = self.problem.mean or [], self.problem.variance or []
        return room_left(capacity, means, items), math.fsum(variances[item] for item in items)

    def _is_safe(self, items: list[int], capacity: Number) -> bool:
        problem = self.problem
        if problem.scenarios:
            fitting = (s.probability for s in problem.scenarios if room_left(capacity, s.weights, items) >= 0)
            return math.fsum(fitting) >= problem.least_chance
        room, variance = self._normal_load(items, capacity)
        return problem.safety_factor * math.sqrt(variance) <= room

    def _risk(self, items: list[int], capacity: Number) -> tuple[float, float, float]:
        """A bag's expected load, probability of overload and expected overload, before any recourse."""
        if not (scenarios := self.problem.scenarios):
            room, variance = self._normal_load(items, capacity)
            return capacity - room, overload_probability(room, variance), expected_overload(room, variance)
        rooms = [(scenario.probability, room_left(capacity, scenario.weights, items)) for scenario in scenarios]
        return (
            math.fsum(chance * (capacity - room) for chance, room in rooms),
            math.fsum(chance for chance, room in rooms if room < 0),
            math.fsum(-chance * room for chance, room in rooms if room < 0),
        )

    def _fresh_table(self) -> Table:
        """The plan has no recourse for fresh scenarios, so one rule supplies it, there and on the plan's own."""
        problem = self.problem
        own, fresh = map(self._values_by_rule, (problem.outcomes, problem.sampled(FRESH_SCENARIOS, "checking")))
        rows: list[list[Cell]] = [
            [objective.name, *map(brief, (fmean(seen), fmean(unseen), stdev(unseen) / math.sqrt(len(unseen))))]
            for objective, seen, unseen in zip(problem.objectives, own, fresh, strict=True)
        ]
        columns = ["objective", "planning scenarios", "fresh scenarios", "standard error"]
        return Table(f"Value on {FRESH_SCENARIOS} fresh scenarios, with greedy recourse", columns, rows)

    def _values_by_rule(self, scenarios: list[Scenario]) -> list[list[float]]:
        """By objective, the value in each scenario, when the recourse weighs all objectives alike."""
        objectives, items = self.problem.objectives, range(len(self.problem.item_names))
        weighted = [(o, (1 if o.sense == "max" else -1) / (sum(map(abs, o.values)) or 1)) for o in objectives]
        merits = [sum(weight * o.late_values[item] for o, weight in weighted) for item in items]
        losses = [sum(weight * o.removal_costs[item] for o, weight in weighted) for item in items]
        reactions = [react(self.bags, self.problem.capacities, s.weights, merits, losses) for s in scenarios]
        firsts = [float(_total(o.values, chain(*self.bags))) for o in objectives]
        return [
            [
                first + sum(o.late_values[item] for item in added) - sum(o.removal_costs[item] for item in removed)
                for added, removed in reactions
            ]
            for o, first in zip(objectives, firsts, strict=True)
        ]


def _total(values: Sequence[Number], items: Iterable[int]) -> Exact:
    return sum(exact(values[item]) for item in items)
