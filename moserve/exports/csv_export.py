"""The CSV export: each solution after its point's values. It takes one row, or one for each row of a model's plan."""

import csv
import io
import pickle
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count
from tempfile import SpooledTemporaryFile
from typing import BinaryIO

from moserve.exports.result import Plan, Result
from schemas.columns import rounded_rows
from schemas.problems.base import Cell, Compact

WAITING_BYTES = 2**23  # of rows in memory
FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")  # noqa: RUF001 (spreadsheets accept the wide forms too)


def write_csv(result: Result, file: BinaryIO) -> None:
    names = [objective.name for objective in result.job.objectives]
    target_column = ["target"] if result.points and result.points[0].target is not None else []
    header: list[Cell] = ["id", *target_column, *names, "proven"]
    _write(_plan_rows(result, header) if result.judge.has_plans else _solution_rows(result, header), file)


def write_plan_csv(plan: Plan, file: BinaryIO) -> None:
    """A single table stands alone, for another program to read. Several have their titles, and a line between them."""
    rows: list[Sequence[Cell]] = []
    for table in plan.tables:
        rows += [[], [table.title], table.columns, *rounded_rows(table)]
    _write(rows[2 if len(plan.tables) == 1 else 1 :], file)


def _write(rows: Iterable[Sequence[Cell]], file: BinaryIO) -> None:
    # The byte-order mark makes spreadsheets read the names as UTF-8.
    text = io.TextIOWrapper(file, encoding="utf-8-sig", newline="")
    csv.writer(text).writerows([cell and _inert(cell) for cell in row] for row in rows)  # most are 0 in a large model
    text.detach()


def _solutions(result: Result) -> Iterator[tuple[list[Cell], int, Compact]]:
    """The cells that tell of its point, its number among that point's solutions, and the solution."""
    for point, solution in result.entries():
        target = [] if point.target is None else [point.target]
        for number, each in enumerate(
            [solution, *(result.alternatives_of(point.id) if result.alternatives_of else [])]
        ):
            yield [point.id, *target, *point.values, str(point.proven).lower()], number + 1, each


def _solution_rows(result: Result, header: list[Cell]) -> Iterator[list[Cell]]:
    yield [*header, *result.problem.sheet_header()]
    for start, _, solution in _solutions(result):
        yield [*start, *result.problem.sheet_row(solution)]


def _plan_rows(result: Result, header: list[Cell]) -> Iterator[list[Cell]]:
    """Tables share the columns that they name alike. A plan with nothing in it still has a row."""
    header = [*header, *["solution"] * bool(result.alternatives_of), "table"]
    places: dict[Cell, int] = {}
    # The header is known only after the last plan, so the rows wait in a file until then.
    with SpooledTemporaryFile(WAITING_BYTES) as waiting:
        plan_count = 0
        for start, number, solution in _solutions(result):
            start, rows = [*start, number] if result.alternatives_of else start, list[list[Cell]]()
            for table in result.judge.plan(solution, may_pivot=False):
                if table.rows:
                    own = [places.setdefault(name, len(places)) for name in _distinct(table.columns, header)]
                    cells = (dict(zip(own, row, strict=True)) for row in table.rows)
                    rows += ([*start, table.title, *map(each.get, range(len(places)))] for each in cells)
            pickle.dump(rows or [start], waiting)
            plan_count += 1
        yield (header := [*header, *places])
        waiting.seek(0)
        for _ in range(plan_count):
            yield from (row + [None] * (len(header) - len(row)) for row in pickle.load(waiting))


def _distinct(names: list[str], taken: list[Cell]) -> list[Cell]:
    """A table's column may be called like an objective, or like another of its own."""
    known = dict.fromkeys(taken)
    for name in names:
        known[next(each for each in chain([name], (f"{name} ({k})" for k in count(2))) if each not in known)] = None
    return list(known)[-len(names) :] if names else []


def _inert(cell: Cell) -> Cell:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(FORMULA_STARTS) else cell
