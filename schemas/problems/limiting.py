"""Holding a new problem to the limits. That is no part of `validate`, as a stored one may be older than they are."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from schemas.expressions import label_of
from schemas.limits import LONGEST_NAME
from schemas.problems.base import Problem
from schemas.problems.model import CompiledModel
from schemas.sizes import BeyondLimit, Pattern, groups_in, name_fault, path_to, require_short_lists_among

_COMPILERS_OWN = ("data", "tables", "families", "form", "formulas", "disjunctions")  # it has limits of its own
_NO_NAMES = frozenset({"model", "data", "expression", "ends"})


def require_within_limits(problem: Problem, earlier: Problem | None = None) -> None:
    """One that was made from an earlier problem may keep the names of that."""
    inherited = cache(lambda: _all_long_names(earlier) if earlier else set())
    for pattern, group in _groups(problem):
        if pattern[:1] != ("packed_arcs",):  # a graph file's arrays are small, and road networks pass the limit
            require_short_lists_among(group, problem, pattern, "problem")
        for name, holder in _long_names(pattern, group):
            if name not in inherited():
                what = "the unit" if pattern[-1] == "unit" else "the name" if name is holder else "a name in it"
                raise BeyondLimit(f"problem{path_to(holder, problem, pattern)}: {name_fault(len(name), what)}")


def _groups(problem: Problem) -> Iterator[tuple[Pattern, list[Any]]]:
    return groups_in(problem, _COMPILERS_OWN if isinstance(problem, CompiledModel) else ())


def _all_long_names(problem: Problem) -> set[str]:
    return {name for pattern, group in _groups(problem) for name, _ in _long_names(pattern, group)}


def _long_names(pattern: Pattern, group: list[Any]) -> Iterator[tuple[str, object]]:
    """Each with the text that holds it. The keys of terms need no look, as they must be variables' names."""
    is_packed = pattern[:2] == ("packed_arcs", "values")
    if not isinstance(group[0], str) or is_packed or not _NO_NAMES.isdisjoint(pattern):
        return
    if max(map(len, group)) > LONGEST_NAME:
        for text in (text for text in group if len(text) > LONGEST_NAME):
            if len(name := label_of(text) if pattern == ("constraints", None) else text) > LONGEST_NAME:
                yield name, text
