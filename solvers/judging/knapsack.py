"""Judging a `knapsack`."""

from typing import Any

from schemas.checks import positions_of, require_distinct
from schemas.decoding import decode
from schemas.numbers import exact, plain
from schemas.problems.base import Cell, Compact, Table
from schemas.problems.conditions import breaches
from schemas.problems.items import packed_items
from schemas.problems.knapsack import Knapsack, Selection
from solvers.judging.base import Assessment, Judge, breach


class KnapsackJudge(Judge[Knapsack]):
    def explain(self, solution: Compact) -> list[Table]:
        problem, packed = self.problem, packed_items(solution)
        items: list[list[Cell]] = [[problem.item_names[j], *(o.values[j] for o in problem.objectives)] for j in packed]
        loads: list[list[Cell]] = []
        for row in problem.rows[: len(problem.constraints)]:
            load = sum(row.terms.get(j, 0) for j in packed)
            numbers = load, row.low, row.high, row.slack(load)
            loads.append([row.name, *(x if x is None else plain(x) for x in numbers)])
        tables = [Table("Items", ["item", *(objective.name for objective in problem.objectives)], items)]
        return [*tables, Table("Loads", ["constraint", "load", "min", "max", "slack"], loads)] if loads else tables

    def assess(self, solution: dict[str, Any]) -> Assessment:
        names = decode(solution, Selection, "$.solution").items
        require_distinct(names, "$.solution.items")
        packed = set(positions_of(names, self.problem.item_names, "item", "$.solution.items"))
        loads = [(row, sum(weight for j, weight in row.terms.items() if j in packed)) for row in self.problem.rows]
        values = [plain(sum((exact(o.values[j]) for j in packed), exact(o.constant))) for o in self.problem.objectives]
        details = self.explain([j in packed for j in range(len(self.problem.item_names))])[1:]
        faults = [breach(row, load) for row, load in loads if row.slack(load) < 0]
        return Assessment(values, faults + breaches(self.problem.conditions(), names), details)
