"""The decisions of a `milp`."""

import math
import re
from collections.abc import Container, Iterator
from functools import cached_property
from typing import Any

from msgspec.structs import replace

from schemas.decoding import decode
from schemas.errors import InputError, quote
from schemas.explaining import Relaxation, Usage
from schemas.expressions import Row
from schemas.numbers import Exact, Number, exact, plain
from schemas.problems.base import Compact
from schemas.problems.linear import Variable
from schemas.problems.milp import Constraint, LinearObjective, Milp
from solvers.front.tolerances import FEASIBILITY
from solvers.judging.decisions.base import CHANGES, Part, Search, place_of
from solvers.judging.decisions.elastic_repairs import elastic_repairs
from solvers.judging.decisions.linear import Fixing, LinearDecisions, Mention
from solvers.rational.elastic import Elastic, Stretch, bound_name, limits_with_sides, size_of

_INDEX = re.compile(r"(?<=.)(?:[\[(].*|[_.#].*|\d+)$")


class MilpDecisions(LinearDecisions[Milp]):
    @cached_property
    def _rows(self) -> list[Row]:
        return [row.upright() for row in self.problem.rows]

    def family_of(self, column: int) -> str:
        return _INDEX.sub("", self.variables[column].name)

    def mentions(self, variables: dict[str, Any], place: str) -> Iterator[Mention]:
        for name, value in decode(variables, dict[str, bool | Number | None], place).items():
            yield self.problem.reader.position(name, place), None if value is None else plain(value)

    def restricted(self, part: Part, is_kept: bool) -> Milp:
        helpers: list[Variable] = []
        rows = [row for fixing in self.fixings(part, is_kept) for row in self._rows_for(fixing, is_kept, helpers)]
        return replace(self.problem, variables=self.variables + helpers, constraints=[*self.problem.constraints, *rows])

    def extended(self, constraints: list[Any]) -> Milp:
        added: list[str | Constraint] = []
        for i, given in enumerate(constraints):
            if isinstance(given, str):
                for line in filter(str.strip, given.splitlines()):
                    self.problem.reader.constraint(line, f"$.add[{i}]")
                    added.append(line)
            else:
                added.append(constraint := decode(given, Constraint, f"$.add[{i}]"))
                self.problem.exact_terms(constraint.terms, f"$.add[{i}]")
        return replace(self.problem, constraints=self.problem.constraints + added)

    def anchored(self, plan: Part) -> Milp:
        """A whole number that is no binary gets a binary, which is 1 where it differs."""
        self.require_room_for_changes()
        before, helpers, rows = plan["variables"], list[Variable](), list[Constraint]()
        terms: dict[str, Number] = {}
        constant = sum(name not in self.columns for name in before)
        for variable in (variable for variable in self.variables if variable.type != "continuous"):
            name, value = variable.name, before.get(variable.name, 0)
            if variable.is_binary and value in (0, 1):
                terms[name], constant = 1 - 2 * value, constant + value
                continue
            low, high = _whole_bounds(variable, "$.stay_close")
            helpers.append(Variable(name=(differs := f"changed[{name}]"), type="binary"))
            terms[differs] = 1
            rows.append(Constraint(name=differs, terms={name: 1, differs: -max(high - value, 0)}, max=value))
            rows.append(Constraint(name=differs, terms={name: 1, differs: max(value - low, 0)}, min=value))
        changes = LinearObjective(name=CHANGES, sense="min", terms=terms, constant=constant)
        return replace(
            self.problem,
            variables=self.variables + helpers,
            objectives=[*self.problem.objectives, changes],
            constraints=[*self.problem.constraints, *rows],
        )

    def usages(self, solution: Compact) -> list[Usage]:
        x = {j: exact(value) for j, value in enumerate(solution) if value}
        rows = [*self._rows, *self._bound_rows()]
        return [self._usage(row, sum(c * x[j] for j, c in row.terms.items() if j in x)) for row in rows]

    def stretched(self, constraints: Container[str]) -> Elastic:
        variables, bounds = list(self.variables), [row for row in self._bound_rows() if row.name in constraints]
        for row in bounds:
            (j,) = row.terms
            variables[j] = replace(variables[j], **{"max" if row.low is None else "min": None})
        return self._elastic(variables, self._rows + bounds, constraints, 1)

    def repairs(self, search: Search) -> Iterator[list[Relaxation]]:
        rows = self._rows
        return elastic_repairs(self._elastic(list(self.variables), rows, {row.name for row in rows}, None), search)

    def _elastic(self, variables: list[Variable], rows: list[Row], names: Container[str], most: int | None) -> Elastic:
        elastic = Elastic(variables, [], self.problem.linear_objectives, [], len(variables))
        for row in rows:
            excesses: dict[int, Exact] = {}
            for side, limit in limits_with_sides(row) if row.name in names else ():
                group = row.name.partition("[")[0] if row.name.endswith("]") else row.name
                elastic.stretches.append(Stretch(row.name, group, len(variables), side, limit, size_of(row, limit)))
                excesses[len(variables)] = 1 if side == "min" else -1
                variables.append(Variable(name="", type="continuous", max=most))
            elastic.rows.append(Row(row.name, row.terms | excesses, row.low, row.high))
        return elastic

    def _bound_rows(self) -> Iterator[Row]:
        """The bounds that someone has chosen: neither a binary's, nor the usual 0."""
        for j, (variable, (low, high)) in enumerate(zip(self.variables, self.problem.bounds, strict=True)):
            if low and not variable.is_binary:
                yield Row(bound_name(variable.name, "min"), {j: 1}, exact(low), None)
            if high is not None and not variable.is_binary:
                yield Row(bound_name(variable.name, "max"), {j: 1}, None, exact(high))

    def _usage(self, row: Row, value: Exact) -> Usage:
        side, limit = min(limits_with_sides(row), key=lambda end: abs(float(end[1] - value)))
        if self.problem.is_continuous(row.terms) and abs(float(limit - value)) <= FEASIBILITY:
            value = limit
        return Usage(
            constraint=row.name,
            value=plain(value),
            relation="==" if row.low == row.high else ">=" if side == "min" else "<=",
            limit=plain(limit),
            slack=plain(row.slack(value)),
        )

    def _rows_for(self, fixing: Fixing, is_kept: bool, helpers: list[Variable]) -> list[Constraint]:
        """To differ from a value between its bounds, a variable needs a binary that says on which side it is."""
        name, column, relation, value = fixing
        variable = self.variables[column]
        own, (low, high) = {variable.name: 1}, variable.bounds()
        if relation != "!=":
            return [Constraint(name=name, terms=dict(own), min=value, max=value if relation == "==" else None)]
        if (low is not None and value < low) or (high is not None and value > high):
            return []
        if low is not None and value < low + 1:
            return [Constraint(name=name, terms=dict(own), min=value + 1)]
        if high is not None and value > high - 1:
            return [Constraint(name=name, terms=dict(own), max=value - 1)]
        low, high = _whole_bounds(variable, place_of(is_kept))
        if (above := f"{variable.name} above {value}") in self.columns:
            return []
        helpers.append(Variable(name=above, type="binary"))
        return [
            Constraint(name=name, terms=own | {above: value - 1 - high}, max=value - 1),
            Constraint(name=name, terms=own | {above: low - value - 1}, min=low),
        ]


def _whole_bounds(variable: Variable, place: str) -> tuple[int, int]:
    low, high = variable.bounds()
    if low is None or high is None:
        side = "min" if low is None else "max"
        raise InputError(
            f"{place}: to tell whether {quote(variable.name)} differs from a value, it needs a {side}. "
            f'Give one with "change": {{"variables.{variable.name}.{side}": …}}.'
        )
    return math.ceil(low), math.floor(high)
