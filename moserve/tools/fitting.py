"""Keeping a result small enough for an agent's context."""

from itertools import accumulate, islice
from typing import Any

import msgspec

from schemas.problems.base import Table
from schemas.tools import Choice, Evaluation

ANSWER_BYTES = 8000  # unless more is asked for
SOLUTION_SHARE = 0.7  # of the room; its tables get the rest
LEAST_TABLE_BYTES = 200
MOST_SHARING = 20
FEWEST_PARTS = 3


def size_of(value: object) -> int:
    return len(msgspec.json.encode(value))


def how_many_fit(entries: Any, room: int) -> int:
    sizes = accumulate(size_of(entry) + 1 for entry in entries)
    return next((count for count, size in enumerate(sizes) if size > room), len(entries))


def shortened(tables: list[Table], room: int) -> list[Table]:
    """The tables, each cut to a fair share of so many bytes. Of very many, the first ones."""
    if size_of(tables) <= room:
        return tables
    if _is_summary_with_parts(tables):  # some whole drivers' sheets are of more use than the heading of each
        summary = shortened(tables[:1], room)
        return summary + tables[1:][: how_many_fit(tables[1:], room - size_of(summary))]
    tables, fitted = tables[: max(room // LEAST_TABLE_BYTES, 1)], {}
    for rank, (i, table) in enumerate(sorted(enumerate(tables), key=lambda entry: len(entry[1].rows))):
        head = Table(f"{table.title} (first {len(table.rows)} of {len(table.rows)})", table.columns, [])
        count = how_many_fit(table.rows, room // (len(tables) - rank) - size_of(head))
        title = table.title if count == len(table.rows) else f"{table.title} (first {count} of {len(table.rows)})"
        fitted[i] = Table(title, table.columns if count or not table.rows else [], table.rows[:count])
        room -= size_of(fitted[i]) + 1
    return [fitted[i] for i in range(len(tables))]


def abridged(solution: dict[str, Any], room: int) -> dict[str, Any] | None:
    """The start of each of the solution's fields, or None if it fits whole."""
    return None if size_of(solution) <= room else _start_of(solution, room)


def fitted_evaluation(evaluation: Evaluation) -> Evaluation:
    """The violations or the better solution come first, and the tables get what they leave."""
    if size_of(evaluation) <= ANSWER_BYTES:
        return evaluation
    details, evaluation.details, share = evaluation.details, [], int(SOLUTION_SHARE * ANSWER_BYTES)
    del evaluation.violations[max(how_many_fit(evaluation.violations, share), 1) :]
    what = "Its lists are cut"
    if (better := evaluation.dominated_by) and (start := abridged(better.solution, share)):
        better.solution, what = start, "The better solution is incomplete here, because of its size"
    evaluation.abridged = f'{what}. Call again with "whole": true.'
    evaluation.details = shortened(details, ANSWER_BYTES - size_of(evaluation))
    return evaluation


def fitted_choice(choice: Choice) -> Choice:
    """The plan comes first. With many long names, the neighbours' summaries give way: `changes` say the same."""
    for neighbour in reversed(choice.neighbours):
        if size_of(choice) > ANSWER_BYTES:
            neighbour.summary = "See changes."
            choice.abridged = choice.abridged or 'Some neighbours have no summary. Call again with "whole": true.'
    return choice


def _is_summary_with_parts(tables: list[Table]) -> bool:
    """Whether the first table has a row for each of the others, which are several and alike."""
    layouts = {tuple(table.columns) for table in tables[1:]}
    is_series = len(tables) > FEWEST_PARTS and len(layouts) == 1 and tuple(tables[0].columns) not in layouts
    return is_series and len(tables[0].rows) == len(tables) - 1


def _start_of(field: Any, room: int) -> Any:
    """Lists and objects that are few, such as a solution's fields or a model's families, share the room."""
    if (
        isinstance(field, dict)
        and len(field) <= MOST_SHARING
        and any(isinstance(part, dict | list) for part in field.values())
    ):
        return {name: _start_of(part, room // len(field) - size_of(name) - 4) for name, part in field.items()}
    if not isinstance(field, dict | list):
        return field
    entries = field.items() if isinstance(field, dict) else field
    return type(field)(islice(entries, how_many_fit(entries, room)))
