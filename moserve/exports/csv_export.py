"""The CSV export: a row for each solution, with its point's values first."""

import csv
import io
from typing import BinaryIO

from moserve.exports.result import Result
from schemas.problems.base import Cell

FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")  # noqa: RUF001 (spreadsheets accept the wide forms too)


def write_csv(result: Result, file: BinaryIO) -> None:
    # The byte-order mark makes spreadsheets read the names as UTF-8.
    text = io.TextIOWrapper(file, encoding="utf-8-sig", newline="")
    writer = csv.writer(text)
    names = [objective.name for objective in result.job.objectives]
    target_column = ["target"] if result.points and result.points[0].target is not None else []
    writer.writerow(map(_inert, ["id", *target_column, *names, "proven", *result.problem.sheet_header()]))
    for point, solution in result.entries():
        target = [_inert(point.target)] if target_column else []
        for each in [solution, *(result.alternatives_of(point.id) if result.alternatives_of else [])]:
            cells = [cell and _inert(cell) for cell in result.problem.sheet_row(each)]  # most are 0 in a large model
            writer.writerow([point.id, *target, *point.values, str(point.proven).lower(), *cells])
    text.detach()


def _inert(cell: Cell) -> Cell:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(FORMULA_STARTS) else cell
