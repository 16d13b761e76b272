"""The arguments `add`, `keep`, `avoid` and `stay_close`, which each kind's decisions turn into a problem."""

from typing import Any

from schemas.errors import InputError, quote
from schemas.problems.base import Preference, Problem
from schemas.problems.limiting import require_within_limits
from schemas.problems.model import CompiledModel
from schemas.tools import Conditions
from solvers.judging import decisions_of


def amended(
    original: Problem,
    conditions: Conditions,
    anchor: dict[str, Any] | None = None,
    preference: Preference | None = None,
) -> Problem:
    problem = original
    if conditions.add:
        problem = decisions_of(problem).extended(conditions.additions())
    for part, is_kept in ((conditions.keep, True), (conditions.avoid, False)):
        if part:
            problem = decisions_of(problem).restricted(part, is_kept)
    if anchor is not None:
        problem = decisions_of(problem).anchored(anchor)
    if problem is original:
        return problem
    if isinstance(problem, CompiledModel) and preference and preference.expression:
        from solvers.modelling.compiling import recompiled  # the server starts without the language

        problem = recompiled(problem, preference)
    try:
        require_within_limits(problem, original)
        problem.validate()
    except InputError as error:
        raise InputError(f"With add, keep, avoid or stay_close, the problem has a fault. {error}") from None
    return problem


def conditions_in_words(conditions: Conditions) -> list[str]:
    words = [f"add {quote(constraint)}" for constraint in conditions.additions()]
    for name, part in (("keep", conditions.keep), ("avoid", conditions.avoid)):
        for entries in (part or {}).values():
            if isinstance(entries, dict):
                entries = [f"{key}: {_entry_in_words(entry)}" for key, entry in entries.items()]
            words += (f"{name} {_entry_in_words(e)}" for e in (entries if isinstance(entries, list) else [entries]))
    return words


def _entry_in_words(entry: object) -> str:
    return entry if isinstance(entry, str) else quote(entry)
