"""Judging a `model`: by running its text on the solution's numbers."""

from collections import Counter
from typing import Any

from schemas.checks import positions_of
from schemas.decoding import decode
from schemas.errors import InputError, did_you_mean, quote, unknown
from schemas.numbers import Number, plain, require_moderate
from schemas.problems.base import Cell, Compact, Strict, Table
from schemas.problems.model import CompiledModel, Family
from solvers.judging.base import Assessment
from solvers.judging.linear import LinearJudge
from solvers.modelling.replaying import Check, Replay
from solvers.modelling.showing import cell_of


class _Values(Strict):
    variables: dict[str, Any]


class ModelJudge(LinearJudge[CompiledModel]):
    has_plans = True

    def explain(self, solution: Compact) -> list[Table]:
        replay = Replay(self.problem, solution, is_judging=True)
        return self._plan(replay, solution) + _summary(replay.checks)

    def plan(self, solution: Compact, may_pivot: bool) -> list[Table]:
        return self._plan(Replay(self.problem, solution, is_judging=False), solution, may_pivot)

    def constraint_rows(self, solution: Compact, names: list[str]) -> list[Table]:
        checks = Replay(self.problem, solution, is_judging=True).checks
        positions_of(names, dict.fromkeys(check.name for check in checks), "constraint", "$.constraints")
        columns = ["where", "value", "relation", "limit", "slack"]
        return [Table(name, columns, [_row(check) for check in checks if check.name == name]) for name in names]

    def assess(self, solution: dict[str, Any]) -> Assessment:
        families = {family.name: family for family in self.problem.families}
        compact: list[Number] = [0] * self.problem.decision_count
        for name, given in decode(solution, _Values, "$.solution").variables.items():
            if name not in families:
                raise unknown("$.solution.variables", "family", name, families)
            for position, value in values_in(families[name], given, f"$.solution.variables.{name}").items():
                compact[families[name].start + position] = value
        require_moderate(compact, "$.solution.variables")
        replay = Replay(self.problem, compact, is_judging=True)
        violations = replay.misfits + [check.violation() for check in replay.checks if not check.holds]
        return Assessment(replay.values, violations, self._plan(replay, compact) + _summary(replay.checks))

    def _plan(self, replay: Replay, solution: Compact, may_pivot: bool = True) -> list[Table]:
        families = self.problem.families
        shown = replay.tables if may_pivot else replay.unpivoted
        if shown and not replay.failures:
            return shown
        faults = [Table("A table cannot be shown", ["why"], [[message]]) for message, _ in replay.failures[:1]]
        singles: list[list[Cell]] = [[f.name, cell_of(solution[f.start])] for f in families if not f.sets]
        tables = [
            Table(f.name, [*f.places, "value"], [list(map(cell_of, row)) for row in f.rows(solution)])
            for f in families
            if f.sets
        ]
        return shown + faults + tables + [Table("Variables", ["variable", "value"], singles)] * bool(singles)


def _summary(checks: list[Check]) -> list[Table]:
    counts = Counter(check.name for check in checks)
    measured = {check.name for check in checks if check.link}
    tight = Counter(check.name for check in checks if check.holds and check.slack == 0)
    rows: list[list[Cell]] = [
        [name, count, tight[name] if name in measured else None] for name, count in counts.items()
    ]
    columns = ["constraint", "count", "tight"]
    if broken := Counter(check.name for check in checks if not check.holds):
        columns, rows = [*columns, "broken"], [[*row, broken[name]] for name, row in zip(counts, rows, strict=True)]
    return [Table("Constraints", columns, rows)] if rows else []


def _row(check: Check) -> list[Cell]:
    return [check.loop_values[2:-1], *map(cell_of, [*(check.link or [None] * 3), check.slack])]


def values_in(family: Family, given: Any, place: str) -> dict[int, Number]:
    """By position in the family. An index may be written as text where it is a number, or the other way round."""
    if not family.sets:
        return {0: _number(given, place)}
    exact = {index: position for position, index in enumerate(family.indices())}
    as_text = {tuple(map(str, index)): position for index, position in exact.items()}
    values: dict[int, Number] = {}
    for i, row in enumerate(decode(given, list[list[Any]], place)):
        if len(row) != len(family.places) + 1 or any(isinstance(entry, list | dict) for entry in row):
            raise InputError(f"{place}[{i}]: expected [{', '.join([*family.places, 'value'])}], got {quote(row)}.")
        if (position := exact.get(tuple(row[:-1]), as_text.get(tuple(map(str, row[:-1]))))) is None:
            known = (dict.fromkeys(parts) for parts in zip(*as_text, strict=True))
            guesses = (did_you_mean(str(a), parts) for a, parts in zip(row, known, strict=False) if str(a) not in parts)
            raise InputError(f"{place}[{i}]: {family.name} has no index {quote(row[:-1])}.{next(guesses, '')}")
        if position in values:
            raise InputError(f"{place}[{i}]: {quote(row[:-1])} is given twice. Keep one.")
        values[position] = _number(row[-1], f"{place}[{i}]")
    return values


def _number(given: Any, place: str) -> Number:
    return int(given) if isinstance(given, int) else plain(decode(given, float, place))
