"""Changing the fields of any kind but `model`."""

from collections.abc import Sequence
from functools import partial
from math import inf
from typing import Any

import msgspec
from msgspec.structs import asdict, replace

from moserve.formats.changes.edit import EVERY, Edit, is_number, leading_names
from moserve.formats.changes.walking import Opened, Walker
from moserve.formats.names import folded
from schemas.errors import InputError, quote
from schemas.expressions import label_of
from schemas.infinities import finite_problem
from schemas.numbers import Exact, exact, plain
from schemas.problems import decode_problem
from schemas.problems.assignment import Assignment
from schemas.problems.base import Problem
from schemas.problems.covering_tour import CoveringTour
from schemas.problems.items import Packing
from schemas.problems.knapsack import Knapsack
from schemas.problems.limiting import require_within_limits
from schemas.problems.milp import LinearObjective, Milp
from schemas.problems.path import PathProblem, arc_name
from schemas.problems.routes import TOWARDS, Routing
from schemas.problems.time_windows import TimedRouting

_BY_ITEM = ("values", "weights", "mean", "variance", "late_values", "removal_costs", "pair_values")
_BY_SITE = ("values", "travel_time", "cost", "distance")
# Each may follow from those before it.
_DEFAULT_MATRICES = {"distance": "lengths", "travel_time": "times", "cost": "costs", "cover_distance": "walks"}


def with_edits(problem: Problem, edits: list[Edit], warnings: list[str]) -> Problem:
    """The result is validated only once all are made."""
    if isinstance(problem, PathProblem) and any(edit.steps[0] == "arcs" for edit in edits):
        problem = _with_listed_arcs(problem)
    fields, walker = asdict(problem), _walker_for(problem)
    for edit in sorted(edits, key=partial(_turn, problem)):
        edit.is_about_clock = _is_about_clock(problem, edit)
        if _is_about_default_matrix(problem, edit) and fields[edit.steps[0]] is None:
            fields[edit.steps[0]] = getattr(_problem_of(fields, problem, []), _DEFAULT_MATRICES[edit.steps[0]])
        fields = walker.with_edit(fields, edit)
    return _problem_of(fields, problem, warnings)


def _problem_of(fields: dict[str, Any], original: Problem, warnings: list[str]) -> Problem:
    try:
        document = finite_problem(msgspec.to_builtins(fields, enc_hook=plain) | {"kind": original.kind()}, warnings)
        require_within_limits(problem := decode_problem(document), original)
        problem.validate()
    except InputError as error:
        raise InputError(f"$.change: it leaves the problem with a fault. {error}") from None
    return problem


def _turn(problem: Problem, edit: Edit) -> int:
    """A default matrix is written out only after whatever it follows from has changed."""
    return list(_DEFAULT_MATRICES).index(edit.steps[0]) if _is_about_default_matrix(problem, edit) else -1


def _is_about_clock(problem: Problem, edit: Edit) -> bool:
    if not isinstance(problem, TimedRouting):
        return False
    field = folded(edit.steps[-1])
    return field == folded("max_duration") or (problem.has_clock_times and field in ("ready", "due"))


def _is_about_default_matrix(problem: Problem, edit: Edit) -> bool:
    """Whether it changes the numbers of a matrix that the problem leaves to its coordinates or its travel times."""
    field, *steps = edit.steps
    is_default = isinstance(problem, Routing) and field in _DEFAULT_MATRICES and getattr(problem, field, ()) is None
    return is_default and (bool(steps) or isinstance(edit.value, str))


def _walker_for(problem: Problem) -> Walker:
    match problem:
        case Milp():
            return _MilpWalker(problem)
        case PathProblem():
            return _PathWalker(problem)
        case Packing():
            return _ItemWalker(problem)
    return Walker(partial(_labels, problem))


def _labels(problem: Problem, field: str, depth: int) -> Sequence[str] | None:
    match problem:
        case Assignment() if field == "values":
            return problem.column_names if depth else problem.row_names
        case Packing() if field in _BY_ITEM:
            return problem.item_names
        case CoveringTour() if field == "cover_distance":
            return problem.names if depth else problem.customer_names
        case Routing() if field in _BY_SITE:
            return problem.names
    return None


def _with_listed_arcs(problem: PathProblem) -> PathProblem:
    table = problem.table
    ends = (list(map(table.nodes.__getitem__, table.ends[side::2])) for side in range(2))
    return replace(problem, packed_arcs=None, arcs=list(map(list, zip(*ends, *table.values, strict=True))))


class _ItemWalker(Walker):
    """An item is only a name, but users look for its numbers there."""

    def __init__(self, problem: Packing) -> None:
        super().__init__(partial(_labels, problem))
        resources = problem.constraints if isinstance(problem, Knapsack) else []
        self._lists = {field: field for field in ("mean", "variance") if hasattr(problem, field)}
        self._lists |= {each.name: f"constraints.{each.name}.weights" for each in resources if each.name}
        self._lists |= {each.name: f"objectives.{each.name}.values" for each in problem.criteria()}

    def opened(self, node: Any, steps: Sequence[str], field: str) -> Any:
        if field == "items" and isinstance(node, str):
            path = self._lists.get(".".join(steps)) or next(reversed(self._lists.values()))
            raise self.edit.fault(f"an item is only a name. Did you mean {quote(f'{path}.{node}')}?")
        return super().opened(node, steps, field)


class _PathWalker(Walker):
    """An arc goes by its ends, in either order if it runs both ways, and perhaps with its number as in `explain`."""

    def __init__(self, problem: PathProblem) -> None:
        super().__init__()
        self._is_directed = problem.directed
        self._columns = ["from", "to", *(objective.name for objective in problem.objectives)]

    def names_in(self, entries: list[Any], field: str, depth: int) -> Sequence[str]:
        if field != "arcs":
            return super().names_in(entries, field, depth)
        if depth or self.edit.steps[1:2] == [EVERY]:
            return self._columns if depth else []
        asked = {folded(name) for name, _ in leading_names(self.edit.steps[1:])}
        ends = [arc[:2] if isinstance(arc, list) and len(arc) > 1 else ("", "") for arc in entries]
        forms = [[f"{tail}{TOWARDS}{head}" for tail, head in ends]]
        if not self._is_directed:
            forms.append([f"{head}{TOWARDS}{tail}" for tail, head in ends])
        if any(name.endswith(")") for name in asked):
            forms += [[f"{name} ({arc_name(number)})" for number, name in enumerate(form, 1)] for form in forms]
        names, *others = forms
        for form in others:
            names = [other if folded(other) in asked else name for name, other in zip(names, form, strict=True)]
        return names


class _MilpWalker(Walker):
    """A constraint or an objective that is text has the same parts as one that is an object."""

    def __init__(self, problem: Milp) -> None:
        super().__init__()
        self._reader, self._names = problem.reader, [variable.name for variable in problem.variables]
        labels = [label_of(each) if isinstance(each, str) else each.name for each in problem.constraints]
        self._listed = {"variables": self._names, "constraints": labels}

    def names_in(self, entries: list[Any], field: str, depth: int) -> Sequence[str]:
        """As they were at the start, which spares each of many edits a pass over a large model."""
        is_same = len(self._listed.get(field, ())) == len(entries) and not depth
        return self._listed[field] if entries and is_same else super().names_in(entries, field, depth)

    def opened(self, node: Any, steps: Sequence[str], field: str) -> Any:
        if field == "constraints" and isinstance(node, str):
            row = self._reader.constraint(node, self.edit.place).upright()
            return _TextConstraint(name=label_of(node), terms=self._named(row.terms), min=row.low, max=row.high)
        fields = super().opened(node, steps, field)
        is_objective = isinstance(node, LinearObjective | dict) and field == "objectives"
        if is_objective and steps[0] == "terms" and fields.get("expression"):
            linear = self._reader.expression(fields["expression"], self.edit.place)
            return _TextObjective(fields, terms=self._named(linear.terms), expression=linear.constant)
        return fields

    def _named(self, terms: dict[int, Exact]) -> dict[str, Exact]:
        return {self._names[j]: coefficient for j, coefficient in terms.items()}


class _TextConstraint(Opened):
    def closed(self) -> str | dict[str, Any]:
        ends = {"min": -inf, "max": inf}
        low, high = (None if self[side] in (None, end) else _text_of(self[side]) for side, end in ends.items())
        if low is None and high is None:
            return dict(self)  # text cannot say that
        label, total = f"{self['name']}: " if self["name"] else "", _sum_of(self["terms"])
        if low is None or high is None:
            return f"{label}{total} {'<=' if low is None else '>='} {low or high}"
        return f"{label}{total} = {low}" if low == high else f"{label}{low} <= {total} <= {high}"


class _TextObjective(Opened):
    """While it is open, its expression is only the constant."""

    def closed(self) -> dict[str, Any]:
        return self | {"terms": None, "expression": f"{_sum_of(self['terms'])} + {_text_of(self['expression'])}"}


def _sum_of(terms: Any) -> str:
    if not isinstance(terms, dict):
        raise InputError("$.change: terms are an object, with a coefficient for each variable.")
    return " + ".join(f"{_text_of(c)} * {name}" for name, c in terms.items()).replace("+ -", "- ")


def _text_of(number: Any) -> str:
    """A third stays a third."""
    if not is_number(number):
        raise InputError(f"$.change: the parts of a constraint or an objective are numbers, not {quote(number)}.")
    return str(plain(number)) if exact(plain(number)) == exact(number) else f"({number})"
