"""What the decisions of `milp` and `model` share: each is a variable, and its key is its column."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from schemas.checks import positions_of
from schemas.decoding import decode
from schemas.errors import InputError, quote
from schemas.explaining import Contribution
from schemas.numbers import Exact, Number, exact, plain, require_moderate
from schemas.problems.base import MOST_OBJECTIVES, Compact, Strict
from schemas.problems.linear import LinearProblem, Variable
from solvers.judging.decisions.base import CHANGES, Decisions, Keys, Part, Solutions, Taken, place_of
from solvers.judging.decisions.linear_feasibility import Feasibility, bounds_of

P = TypeVar("P", bound=LinearProblem)
Mention = tuple[int, Number | None]
"""A column, with a value or else just as a decision that is taken."""

_WITH_VALUE = re.compile(r"(.+?)\s*=\s*(-?\d+(?:\.\d*)?)")


class Fixing(NamedTuple):
    name: str
    column: int
    relation: str  # ==, !=, <= or >=
    value: Number


class _Part(Strict):
    variables: dict[str, Any] | list[str] = {}  # noqa: RUF012 (msgspec copies it)
    decisions: list[str] = []  # noqa: RUF012


class LinearDecisions(Decisions[P]):
    @cached_property
    def variables(self) -> list[Variable]:
        """Without any helpers."""
        return self.problem.variables

    @cached_property
    def columns(self) -> dict[str, int]:
        return {variable.name: j for j, variable in enumerate(self.variables)}

    def taken(self, solutions: Solutions) -> Taken:
        decisions = solutions[:, : len(self.variables)]
        plans, keys = np.divmod(np.flatnonzero(decisions != 0), len(self.variables))
        return Taken(plans, keys, decisions[plans, keys].astype(np.float64))

    def words(self, keys: Sequence[int]) -> list[str]:
        return [self.variables[key].name for key in keys]

    def choices(self) -> Keys:
        return np.arange(len(self.variables))

    def is_quantity(self, keys: Keys) -> NDArray[np.bool_]:
        return ~self._is_binary[keys]

    def carried(self, earlier: P, solutions: Solutions) -> Solutions:
        low, high = bounds_of(self.problem)
        drafts, feasibility = self.drafts(earlier, solutions), Feasibility(self.problem)
        filled = self.completed(np.where(np.isnan(drafts), np.zeros_like(low).clip(low, high), drafts))
        return filled[[feasibility.admits(x) for x in filled]]

    def drafts(self, earlier: P, solutions: Solutions) -> Solutions:
        names = [variable.name for variable in earlier.variables]
        if names == [variable.name for variable in self.problem.variables]:
            return solutions.astype(np.float64)
        known = {name: j for j, name in enumerate(names)}
        shared = [(j, known[name]) for name, j in self.columns.items() if name in known]
        drafts = np.full((len(solutions), len(self.problem.variables)), np.nan)
        drafts[:, [new for new, _ in shared]] = solutions[:, [old for _, old in shared]]
        return drafts

    def completed(self, solutions: Solutions) -> Solutions:
        """With the values that follow from the decisions."""
        return solutions

    def breakdown(self, solution: Compact) -> list[Contribution]:
        contributions = []
        for objective, linear in zip(self.problem.criteria(), self.problem.linear_objectives, strict=True):
            parts = defaultdict[str, Exact](int)
            for j in (j for j in linear.terms if solution[j]):
                parts[self.family_of(j)] += linear.terms[j] * exact(solution[j])
            if linear.constant:
                parts["a constant"] = linear.constant
            ranked = sorted(parts.items(), key=lambda part: -abs(float(part[1])))
            contributions.append(Contribution(objective.name, {name: plain(total) for name, total in ranked}))
        return contributions

    def has_amounts(self) -> bool:
        return any(variable.type == "continuous" for variable in self.variables)

    def family_of(self, column: int) -> str:
        raise NotImplementedError

    def mentions(self, variables: dict[str, Any], place: str) -> Iterator[Mention]:
        """Of the field `variables` of a solution, or of a part of one."""
        raise NotImplementedError

    def fixings(self, part: Part, is_kept: bool) -> list[Fixing]:
        place = place_of(is_kept)
        given = decode(part, _Part, place)
        by_name = given.variables if isinstance(given.variables, dict) else {}
        in_words = given.decisions + (given.variables if isinstance(given.variables, list) else [])
        mentions = [*self.mentions(by_name, f"{place}.variables"), *(self._read(text, place) for text in in_words)]
        require_moderate((value for _, value in mentions), place)
        if not mentions:
            raise InputError(f'{place}: it names no decision. Give "variables", as a solution has them.')
        return [self._fixing(column, value, is_kept) for column, value in mentions]

    def require_room_for_changes(self) -> None:
        names = [objective.name for objective in self.problem.criteria()]
        if len(names) == MOST_OBJECTIVES or CHANGES in names:
            raise InputError(f"$.stay_close: the problem has no room for another objective, named {CHANGES}.")
        if all(variable.type == "continuous" for variable in self.variables):
            raise InputError("$.stay_close: it counts whole-number decisions, and all of these are continuous.")

    @cached_property
    def _is_binary(self) -> NDArray[np.bool_]:
        return np.array([variable.is_binary for variable in self.variables])

    def _read(self, text: str, place: str) -> Mention:
        parts = None if text in self.columns else _WITH_VALUE.fullmatch(text)
        name = parts[1] if parts else text
        if name not in self.columns:
            name = next((known for known in self.columns if known.replace(" ", "") == name.replace(" ", "")), name)
        return positions_of([name], self.columns, "decision", place)[0], plain(float(parts[2])) if parts else None

    def _fixing(self, column: int, value: Number | None, is_kept: bool) -> Fixing:
        variable, place = self.variables[column], place_of(is_kept)
        name = f"{'keep' if is_kept else 'avoid'} {variable.name}"
        if value is None and not is_kept:
            return Fixing(name, column, "==", 0)
        if variable.type == "continuous" and (value is None or not is_kept):
            raise InputError(
                f"{place}: {quote(variable.name)} is continuous, so the least bit would do. "
                f'Give a limit with "add", or {"its value" if is_kept else "only its name to hold it at 0"}.'
            )
        if value is None:
            return Fixing(name, column, "!=", 0) if (variable.min or 0) < 0 else Fixing(name, column, ">=", 1)
        if variable.type != "continuous" and value != math.floor(value):
            raise InputError(f"{place}: {quote(variable.name)} takes whole numbers, and {value} is none.")
        return Fixing(name, column, "==" if is_kept else "!=", value)
