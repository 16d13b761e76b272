"""The decisions of a `model`. A what-if appends lines to its text, so that they are judged like the user's own."""

import ast
from collections.abc import Container, Iterator
from functools import cached_property
from typing import Any

from msgspec.structs import replace

from schemas.decoding import decode
from schemas.errors import InputError, unknown
from schemas.explaining import Relaxation, Usage
from schemas.numbers import plain
from schemas.problems.base import Compact
from schemas.problems.linear import Variable
from schemas.problems.model import CompiledModel, Family
from solvers.judging.decisions.base import CHANGES, Part, Search, Solutions, place_of
from solvers.judging.decisions.elastic_repairs import elastic_repairs
from solvers.judging.decisions.linear import Fixing, LinearDecisions, Mention
from solvers.judging.model import values_in
from solvers.modelling.compiling import recompiled
from solvers.modelling.language.syntax import without_wrapping
from solvers.modelling.linear.helpers import Helpers
from solvers.modelling.replaying import Check, Replay
from solvers.modelling.runtime.numbers import shown
from solvers.modelling.stretching import Stretcher
from solvers.rational.elastic import Elastic, bound_name

PLAN = "the_plan_to_stay_close_to"  # in the model's data


class ModelDecisions(LinearDecisions[CompiledModel]):
    @cached_property
    def variables(self) -> list[Variable]:
        return self.problem.variables[: self.problem.decision_count]

    def family_of(self, column: int) -> str:
        return self._family_at(column).name if column < len(self.variables) else self.problem.variables[column].name

    def mentions(self, variables: dict[str, Any], place: str) -> Iterator[Mention]:
        """An index may come without a value, and a single one without its brackets."""
        families = {family.name: family for family in self.problem.families}
        for name, given in variables.items():
            if (family := families.get(name)) is None:
                raise unknown(place, "family", name, families)
            here = f"{place}.{name}"
            if not family.sets:
                yield family.start, None if given is None else values_in(family, given, here)[0]
                continue
            entries = given if isinstance(given, list) else [given]
            rows = [entry if isinstance(entry, list) else [entry] for entry in entries]
            is_bare = [len(row) == len(family.places) for row in rows]
            values = values_in(family, [row + [1] * bare for row, bare in zip(rows, is_bare, strict=True)], here)
            for (position, value), bare in zip(values.items(), is_bare, strict=True):
                yield family.start + position, None if bare else value

    def restricted(self, part: Part, is_kept: bool) -> CompiledModel:
        return self._with_lines(list(map(self._requirement, self.fixings(part, is_kept))), place_of(is_kept))

    def extended(self, constraints: list[Any]) -> CompiledModel:
        text = without_wrapping("\n".join(decode(constraints, list[str], "$.add")))
        return self._with_lines([_as_statements(text)], "$.add")

    def anchored(self, plan: Part) -> CompiledModel:
        """It counts the decisions that are not 0, and then corrects that for those which the plan has."""
        self.require_room_for_changes()
        before: dict[str, list[list[Any]]] = {}
        sums, dropped = [], 0
        for family in (f for f in self.problem.families if len(f) and self.variables[f.start].type != "continuous"):
            source, given = f"declared_as({family.name!r})", plan["variables"].get(family.name)
            if not family.sets:
                sums.append(f"({source} != {given or 0})")
                continue
            indices, rows = set(family.indices()), given if isinstance(given, list) else []
            before[family.name] = [row for row in rows if tuple(row[:-1]) in indices]
            dropped += len(rows) - len(before[family.name])
            own = f"{source}[{', '.join(f'row[{k}]' for k in range(len(family.places)))}]"
            sums.append(f"sum(each != 0 for each in {source}.values())")
            sums.append(f"sum(({own} != row[-1]) - ({own} != 0) for row in {PLAN}[{family.name!r}])")
        line = f"minimize({CHANGES!r}, {' + '.join(sums)} + {dropped})"
        return self._with_lines([line], "$.stay_close", {PLAN: before} if before else {})

    def completed(self, solutions: Solutions) -> Solutions:
        formulas = self.problem.formulas
        return Helpers(formulas).settled(solutions) if formulas and len(solutions) else solutions

    def usages(self, solution: Compact) -> list[Usage]:
        replay = Replay(self.problem, solution, is_judging=True)
        usages = [_usage(check) for check in replay.checks if check.link and check.link[1] != "!="]
        for family in self.problem.families:
            if (most := replay.maxima[family.name]) is not None:
                values = zip(family.names(), solution[family.start : family.start + len(family)], strict=True)
                usages += (
                    Usage(constraint=bound_name(name, "max"), value=plain(x), relation="<=", limit=plain(x), slack=0)
                    for name, x in values
                    if x == shown(most)
                )
        return usages

    def stretched(self, constraints: Container[str]) -> Elastic:
        return Stretcher(self.problem).by_one_unit(constraints)

    def repairs(self, search: Search) -> Iterator[list[Relaxation]]:
        try:
            elastic = Stretcher(self.problem).for_repairs(is_capped=False)
        except InputError:
            elastic = Stretcher(self.problem).for_repairs(is_capped=True)
        return elastic_repairs(elastic, search)

    def _family_at(self, column: int) -> Family:
        return next(family for family in self.problem.families if column < family.start + len(family))

    def _requirement(self, fixing: Fixing) -> str:
        family = self._family_at(fixing.column)
        index = family.index_at(fixing.column - family.start)
        variable = f"declared_as({family.name!r})" + (f"[{', '.join(map(repr, index))}]" if index else "")
        return f"require({variable} {fixing.relation} {fixing.value!r}, {fixing.name!r})"

    def _with_lines(self, lines: list[str], place: str, data: dict[str, Any] | None = None) -> CompiledModel:
        text = "\n".join([without_wrapping(self.problem.model).rstrip(), *lines, ""])
        try:
            return recompiled(replace(self.problem, model=text, data=self.problem.data | (data or {})))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None


def _as_statements(text: str) -> str:
    """A condition that stands alone is meant as a constraint."""
    try:
        body = ast.parse(text).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return text  # the compiler says what is wrong
    lines = text.split("\n")
    for node in body:
        is_condition = isinstance(node, ast.Expr) and isinstance(node.value, ast.Compare | ast.BoolOp | ast.UnaryOp)
        if is_condition and (source := ast.get_source_segment(text, node)) == lines[node.lineno - 1].strip():
            lines[node.lineno - 1] = f"require({source})"
    return "\n".join(lines)


def _usage(check: Check) -> Usage:
    assert check.link
    value, relation, limit = check.link
    return Usage(
        constraint=check.name + check.loop_values,
        value=shown(limit if check.slack == 0 else value),
        relation=relation,
        limit=shown(limit),
        slack=shown(check.slack),
    )
