"""Judging a `stochastic_knapsack`."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from schemas.checks import positions_of
from schemas.decoding import decode_bulk
from schemas.errors import listing
from schemas.numbers import Exact, Number, exact, plain
from schemas.problems.base import Cell, Compact, Table
from schemas.problems.conditions import breaches
from schemas.problems.items import packed_items
from schemas.problems.stochastic_knapsack import PairObjective, Selection, StochasticKnapsack
from solvers.front.tolerances import RELATIVE_NOISE
from solvers.judging.base import Assessment, Judge
from solvers.judging.uncertainty import brief, expected_overload, overload_probability, repeated, room_left


class StochasticJudge(Judge[StochasticKnapsack]):
    def warnings(self) -> list[str]:
        if self.fits(list(range(len(self.problem.mean)))):
            return ["The capacity holds the expected weight of all items together."]
        if self.problem.probability is None:
            return []
        heavy = [name for item, name in enumerate(self.problem.item_names) if not self.fits([item])]
        return [f"These items are too likely to exceed the capacity on their own: {listing(heavy)}."] if heavy else []

    def explain(self, solution: Compact) -> list[Table]:
        problem, packed = self.problem, packed_items(solution)
        items: list[list[Cell]] = [
            [
                problem.item_names[i],
                problem.mean[i],
                brief(math.sqrt(problem.variance[i])),
                *(plain(self._item_value(o, i)) for o in problem.objectives),
            ]
            for i in packed
        ]
        columns = ["item", "mean", "deviation", *(objective.name for objective in problem.objectives)]
        return [self._risk_table(packed), self._value_table(packed), Table("Items", columns, items)]

    def assess(self, solution: dict[str, Any]) -> Assessment:
        problem, names = self.problem, decode_bulk(solution, Selection, "$.solution").items
        packed = sorted(positions_of(names, problem.item_names, "item", "$.solution.items"))
        if violations := repeated(packed, problem.item_names):
            return Assessment(None, violations)
        if problem.probability is not None and not self.fits(packed):
            chance = 1 - overload_probability(*self.room_and_variance(packed))
            violations.append(f"The load fits with probability {chance:.6g}, which is below {problem.probability}.")
        violations += breaches(problem.conditions(), problem.names_of(packed))
        values = [plain(sum(self.parts(objective, packed))) for objective in problem.objectives]
        return Assessment(values, violations, [self._risk_table(packed), self._value_table(packed)])

    def precision(self, values: Sequence[Number]) -> list[float]:
        pairs = zip(self.problem.objectives, values, strict=False)
        return [RELATIVE_NOISE * max(abs(value), 1) if self.problem.penalty_on(o) else 0.0 for o, value in pairs]

    def room_and_variance(self, packed: list[int]) -> tuple[float, float]:
        room = room_left(self.problem.capacity, self.problem.mean, packed)
        return room, math.fsum(self.problem.variance[item] for item in packed)

    def fits(self, packed: list[int]) -> bool:
        room, variance = self.room_and_variance(packed)
        return self.problem.safety_factor * math.sqrt(variance) <= room

    def _item_value(self, objective: PairObjective, item: int) -> Exact:
        is_per_unit = self.problem.is_per_unit(objective)
        return exact(objective.values[item]) * (exact(self.problem.mean[item]) if is_per_unit else 1)

    def parts(self, objective: PairObjective, packed: list[int]) -> tuple[Exact, Exact, Exact]:
        """What the items with the constant, their pairs and the overload add to an objective."""
        pairs: Exact = 0
        if matrix := objective.pair_values:
            means = [exact(mean) for mean in self.problem.mean]
            pairs = sum(
                exact(matrix[i][j]) * (means[i] + means[j] if self.problem.is_per_unit(objective) else 1)
                for i, j in combinations(packed, 2)
                if matrix[i][j]
            )
        room, variance = self.room_and_variance(packed)
        overload = exact(float(f"{expected_overload(room, variance):.14g}"))
        cost = exact(self.problem.penalty_on(objective)) * overload * (1 if objective.sense == "min" else -1)
        return sum((self._item_value(objective, item) for item in packed), exact(objective.constant)), pairs, cost

    def _risk_table(self, packed: list[int]) -> Table:
        room, variance = self.room_and_variance(packed)
        rows: list[list[Cell]] = [
            ["capacity", self.problem.capacity],
            ["expected load", plain(sum(exact(self.problem.mean[item]) for item in packed))],
            ["standard deviation", brief(math.sqrt(variance))],
            ["probability of overload", brief(overload_probability(room, variance))],
            ["expected overload", brief(expected_overload(room, variance))],
        ]
        return Table("Risk", ["measure", "value"], rows)

    def _value_table(self, packed: list[int]) -> Table:
        parts = {objective.name: self.parts(objective, packed) for objective in self.problem.objectives}
        rows: list[list[Cell]] = [
            [name, plain(items), plain(pairs), brief(float(cost)), plain(items + pairs + cost)]
            for name, (items, pairs, cost) in parts.items()
        ]
        return Table("Values", ["objective", "items", "pairs", "penalty", "total"], rows)
