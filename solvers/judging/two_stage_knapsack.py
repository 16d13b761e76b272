"""Judging a `two_stage_knapsack`."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from statistics import fmean, stdev
from typing import Any

from schemas.checks import positions_of
from schemas.decoding import decode_bulk
from schemas.errors import InputError, quote
from schemas.numbers import Exact, Number, exact, plain
from schemas.problems.base import Cell, Compact, Table
from schemas.problems.conditions import breaches
from schemas.problems.two_stage_knapsack import Bags, NamedPlan, Scenario, Stage, StagedObjective, TwoStageKnapsack
from solvers.judging.base import Assessment, Judge
from solvers.judging.scenarios import Scenarios, react
from solvers.judging.uncertainty import brief, expected_overload, overload_probability, repeated, room_left

FRESH_SCENARIOS = 200


class TwoStageJudge(Judge[TwoStageKnapsack]):
    @cached_property
    def scenarios(self) -> Scenarios:
        return Scenarios(self.problem)

    def explain(self, solution: Compact) -> list[Table]:
        plan = self.plan_of(solution)
        return [*plan.summary(), *plan.contents()]

    def plan_of(self, solution: Compact) -> "StagedPlan":
        first, *recourse = self.problem.stages(solution)
        return StagedPlan(self.problem, self.scenarios, first.added, recourse)

    def assess(self, solution: dict[str, Any]) -> Assessment:
        plan = self._read(solution)
        if contradictions := plan.contradictions():
            return Assessment(None, contradictions)
        return Assessment(plan.values(), plan.violations(), plan.summary())

    def _read(self, solution: dict[str, Any]) -> "StagedPlan":
        problem, given = self.problem, decode_bulk(solution, NamedPlan, "$.solution")
        items = {name: item for item, name in enumerate(problem.item_names)}
        bags = {str(bag + 1): bag for bag in range(len(problem.capacities))}
        if len(given.recourse) != len(self.scenarios.outcomes):
            raise InputError(
                f"$.solution.recourse: expected {len(self.scenarios.outcomes)} entries, got {len(given.recourse)}. "
                "Give one for each scenario; {} changes nothing."
            )

        def filled(contents: dict[str, list[str | int]], place: str) -> Bags:
            positions_of(list(contents), bags, "bag", place)
            return [positions_of(contents.get(bag, []), items, "item", f"{place}.{bag}") for bag in bags]

        recourse = [
            Stage(
                filled(entry.add, f"$.solution.recourse[{i}].add"),
                sorted(set(positions_of(entry.remove, items, "item", f"$.solution.recourse[{i}].remove"))),
            )
            for i, entry in enumerate(given.recourse)
        ]
        return StagedPlan(problem, self.scenarios, filled(given.bags, "$.solution.bags"), recourse)


@dataclass(frozen=True)
class StagedPlan:
    problem: TwoStageKnapsack
    scenarios: Scenarios
    bags: Bags
    recourse: list[Stage]

    def contradictions(self) -> list[str]:
        """Faults that leave the plan without a meaning."""
        names, packed = self.problem.item_names, list(chain(*self.bags))
        if faults := repeated(packed, names):
            return faults
        for number, (added, removed) in enumerate(self.recourse, 1):
            faults += [f"Scenario {number}: {fault}" for fault in repeated(chain(packed, *added), names)]
            strays = self.problem.names_of(sorted(set(removed).difference(packed)))
            faults += [f"Scenario {number}: The item {quote(name)} is removed, but was not packed." for name in strays]
        return faults

    def violations(self) -> list[str]:
        problem, outcomes, faults = self.problem, self.scenarios.outcomes, []
        for bag, (items, capacity) in enumerate(zip(self.bags, problem.capacities, strict=True)):
            if not self._is_safe(items, capacity):
                chance = f"{1 - self.risk(items, capacity)[1]:.6g}"
                faults.append(f"Bag {bag + 1} fits with probability {chance}, which is below {problem.probability}.")
            for number, (scenario, (added, removed)) in enumerate(zip(outcomes, self.recourse, strict=True), 1):
                kept, place = set(items).difference(removed), f"Scenario {number}: Bag {bag + 1}"
                is_overloaded = room_left(capacity, scenario.weights, items) < 0
                if is_overloaded and added[bag]:
                    faults.append(f"{place} is overloaded, so it may not gain items.")
                if not is_overloaded and len(kept) < len(items):
                    faults.append(f"{place} fits, so it may not lose items.")
                if (room := room_left(capacity, scenario.weights, chain(kept, added[bag]))) < 0:
                    faults.append(f"{place} ends {-room:.6g} above its capacity.")
        return faults + breaches(problem.conditions(), problem.names_of(list(chain(*self.bags))))

    def values(self) -> list[Number]:
        return [plain(sum(self.parts(objective))) for objective in self.problem.objectives]

    def summary(self) -> list[Table]:
        problem = self.problem
        risks: list[list[Cell]] = [
            [str(bag), capacity, *map(brief, self.risk(items, capacity))]
            for bag, (items, capacity) in enumerate(zip(self.bags, problem.capacities, strict=True), 1)
        ]
        parts = {objective.name: self.parts(objective) for objective in problem.objectives}
        values: list[list[Cell]] = [[name, *map(plain, (*terms, sum(terms)))] for name, terms in parts.items()]
        tables = [
            Table("Risk", ["bag", "capacity", "expected load", "probability of overload", "expected overload"], risks),
            Table("Values", ["objective", "first stage", "added", "removed", "total"], values),
        ]
        return tables if problem.scenarios else [*tables, self._fresh_table()]

    def contents(self) -> list[Table]:
        names = self.problem.names_of
        items: list[list[Cell]] = [[str(bag), n] for bag, items in enumerate(self.bags, 1) for n in names(items)]
        changes: list[list[Cell]] = []
        for number, (chance, (added, removed)) in enumerate(zip(self.scenarios.chances, self.recourse, strict=True), 1):
            additions = [f"{name} to bag {bag}" for bag, late in enumerate(added, 1) for name in names(late)]
            changes.append([number, brief(float(chance)), ", ".join(additions), ", ".join(names(removed))])
        return [
            Table("First stage", ["bag", "item"], items),
            Table("Recourse", ["scenario", "probability", "add", "remove"], changes),
        ]

    def parts(self, objective: StagedObjective) -> tuple[Exact, Exact, Exact]:
        """What the first stage with the constant, the additions and the removals add to an objective."""
        stages = list(zip(self.scenarios.chances, self.recourse, strict=True))
        return (
            exact(objective.constant) + _total(objective.values, chain(*self.bags)),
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
            return math.fsum(fitting) >= self.scenarios.least_chance
        room, variance = self._normal_load(items, capacity)
        return problem.safety_factor * math.sqrt(variance) <= room

    def risk(self, items: list[int], capacity: Number) -> tuple[float, float, float]:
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
        problem, scenarios = self.problem, self.scenarios
        own, fresh = map(self._values_by_rule, (scenarios.outcomes, scenarios.sampled(FRESH_SCENARIOS, "checking")))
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
        firsts = [float(o.constant + _total(o.values, chain(*self.bags))) for o in objectives]
        return [
            [
                first + sum(o.late_values[item] for item in added) - sum(o.removal_costs[item] for item in removed)
                for added, removed in reactions
            ]
            for o, first in zip(objectives, firsts, strict=True)
        ]


def _total(values: Sequence[Number], items: Iterable[int]) -> Exact:
    return sum(exact(values[item]) for item in items)
