"""The decisions of an `assignment`. A pair's key is its cell's position, row by row."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from schemas.decoding import decode
from schemas.errors import InputError, quote
from schemas.explaining import Relaxation
from schemas.numbers import Number
from schemas.problems.assignment import BETWEEN, Assignment, AssignmentObjective
from schemas.problems.base import MOST_OBJECTIVES
from schemas.problems.conditions import Condition
from solvers.judging.assignment import left_by_conditions
from solvers.judging.decisions.base import CHANGES, Decisions, Keys, Part, Search, Solutions, Taken, place_of
from solvers.judging.decisions.parts import (
    MOST_REPAIRS,
    InWords,
    merged,
    new_positions,
    require_room_for_changes,
    split_pair,
    worth_mending,
)


class SomePairs(InWords, kw_only=True):
    assignment: dict[str, str | int | list[str | int]] = {}  # noqa: RUF012 (msgspec copies it)


class AssignmentDecisions(Decisions[Assignment]):
    def taken(self, solutions: Solutions) -> Taken:
        places = np.flatnonzero(solutions >= 0)
        plans, rows = np.divmod(places, len(self.problem.row_names))
        keys = rows * len(self.problem.column_names) + solutions.ravel()[places].astype(np.int64)
        return Taken(plans, keys, np.ones(len(keys)))

    def words(self, keys: Sequence[int]) -> list[str]:
        return [self.problem.pair_name(divmod(key, len(self.problem.column_names))) for key in keys]

    def choices(self) -> Keys:
        return np.flatnonzero(~np.isnan(self._costs))

    def restricted(self, part: Part, is_kept: bool) -> Assignment:
        problem, place, field = self.problem, place_of(is_kept), "required" if is_kept else "excluded"
        given, rows, columns = decode(part, SomePairs, place), set(problem.row_names), set(problem.column_names)
        for row, named in given.assignment.items():
            if is_kept and isinstance(named, list) and len(named) > 1:
                remedy = 'To leave it a choice, "avoid" the other columns.'
                raise InputError(f"{place}.assignment: {quote(row)} can take only one column. {remedy}")
        pairs = [
            [row, str(column)]
            for row, named in given.assignment.items()
            for column in (named if isinstance(named, list) else [named])
        ]
        problem.cells_of(pairs, f"{place}.assignment")
        for words in given.decisions:
            if not (pair := split_pair(words, BETWEEN, rows, columns)):
                example = quote(problem.pair_name((0, 0)))
                raise InputError(
                    f"{place}.decisions: {quote(words)} is no pair. Give a row and a column, as {example}."
                )
            pairs.append(pair)
        problem.cells_of(pairs, f"{place}.decisions")
        return replace(problem, **{field: merged(getattr(problem, field), pairs)})

    def anchored(self, plan: Part) -> Assignment:
        problem, pairs = self.problem, plan["assignment"]
        require_room_for_changes(problem.objectives, MOST_OBJECTIVES)
        values: list[list[Number | None]] = [
            [int(pairs.get(row) != column) for column in problem.column_names] for row in problem.row_names
        ]
        changes = AssignmentObjective(name=CHANGES, sense="min", values=values)
        return replace(problem, objectives=[*problem.objectives, changes])

    def carried(self, earlier: Assignment, solutions: Solutions) -> Solutions:
        problem = self.problem
        costs = np.where(left_by_conditions(problem) & ~np.isnan(self._costs), self._costs, np.inf)
        sources = new_positions(problem.row_names, earlier.row_names)[:-1]
        targets = new_positions(earlier.column_names, problem.column_names).astype(np.int32)
        columns = targets[solutions.astype(np.int32, copy=False)].take(sources, axis=1)
        columns[(sources < 0) | np.isinf(costs)[np.arange(len(costs)), columns]] = -1
        is_whole = (columns >= 0).sum(axis=1) == min(costs.shape)
        mended = _filled(columns[worth_mending(~is_whole)], costs)
        return np.vstack([columns[is_whole], mended[(mended >= 0).sum(axis=1) == min(costs.shape)]])

    def repairs(self, search: Search) -> Iterator[list[Relaxation]]:
        """The assignment that breaks the fewest rules, and then others that break none of the same."""
        problem = self.problem
        rules = {(cell, f"forbidden {problem.pair_name(cell)}"): 1 for cell in self._null_cells()}
        rules |= {(cell, str(Condition(problem.pair_name(cell), False))): 1 for cell in problem.excluded_cells}
        rules |= {(cell, str(Condition(problem.pair_name(cell), True))): -1 for cell in problem.required_cells}
        dear = len(rules) + 1
        for _ in range(MOST_REPAIRS):
            fines = np.zeros(self._costs.shape, np.int64)
            for (cell, _), fine in rules.items():
                fines[cell] += fine
            objective = AssignmentObjective(name="rules broken", sense="min", values=[row.tolist() for row in fines])
            if (columns := search(Assignment(objectives=[objective]))) is None:
                return
            broken = [rule for rule, fine in rules.items() if (columns[rule[0][0]] == rule[0][1]) == (fine > 0)]
            if not broken or any(abs(rules[rule]) == dear for rule in broken):
                return
            yield [Relaxation(constraint=name) for _, name in broken]
            rules |= {rule: rules[rule] * dear for rule in broken}

    def _null_cells(self) -> list[tuple[int, int]]:
        return [(i, j) for i, j in np.argwhere(np.isnan(self._costs)).tolist()]

    @cached_property
    def _costs(self) -> NDArray[np.float64]:
        """All the objectives weighed alike, and NaN for a forbidden pair."""
        matrices = ((np.array(o.values, np.float64), 1 if o.sense == "min" else -1) for o in self.problem.objectives)
        return np.sum([sign * matrix / (np.nansum(abs(matrix)) or 1) for matrix, sign in matrices], axis=0)


def _filled(columns: Solutions, costs: NDArray[np.float64]) -> Solutions:
    """Each idle row takes the cheapest column that is left, if it may take any."""
    is_taken = np.zeros((len(columns), costs.shape[1] + 1), np.bool_)
    np.put_along_axis(is_taken, columns, True, axis=1)
    for row, prices in enumerate(costs):
        plans = np.flatnonzero(columns[:, row] < 0)
        offers = np.where(is_taken[plans, :-1], np.inf, prices)
        chosen = np.where(np.isinf(offers.min(axis=1)), -1, offers.argmin(axis=1))
        columns[plans, row], is_taken[plans, chosen] = chosen, True
    return columns
