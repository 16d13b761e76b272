"""What the commands print and write: JSON, sentences, tables and pictures."""

import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import msgspec
from rich import box
from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from moserve.cli.status import CommandError
from moserve.cli.streams import legible, write_json
from moserve.client.connection import Json
from moserve.formats.writing import new_file
from schemas.columns import columns_of, text_rows
from schemas.jobs import Job
from schemas.numbers import Number
from schemas.problems.base import Table as Detail
from schemas.text import cell, figure_rows, named_values, printable
from schemas.tools import FrontPage

COLUMN_GAP = 3  # a divider, with padding on either side

Parts = list[RenderableType]


def plain_console() -> Console:
    return Console(highlight=False, markup=False, emoji=False)


def print_parts(parts: Iterable[RenderableType]) -> None:
    """Sentences are wrapped only for a terminal, so that a script finds each on one line."""
    console = plain_console()
    for part in parts:
        is_one_line = isinstance(part, str) and not console.is_terminal
        console.print(legible(part) if isinstance(part, str) else part, soft_wrap=is_one_line)


def print_json(result: Json) -> None:
    write_json(msgspec.json.format(msgspec.json.encode(result)) + b"\n")


def require_vacant(path: Path, overwrite: bool) -> None:
    """Asked before the work, which would otherwise be for nothing."""
    if os.path.lexists(path) and not overwrite:
        raise CommandError(f"{path} exists. Choose another name, or add --overwrite.")
    if not path.parent.is_dir():
        raise CommandError(f"the folder {path.parent} does not exist. Create it, or choose another.")


def require_picture_file(path: Path | None, overwrite: bool) -> None:
    if path:
        require_vacant(path, overwrite)
    elif overwrite:
        raise CommandError("--overwrite: there is no file to replace. Add -o FILE.png.")


def write_picture(png: bytes, path: Path, overwrite: bool) -> None:
    with new_file(path, overwrite) as file:
        file.write(png)
    print(f"Wrote {printable(str(path))}", file=sys.stderr)


def spaced(blocks: Iterable[RenderableType]) -> Parts:
    """Each after an empty line."""
    return [part for block in blocks for part in ("", block)]


def labelled_values(job: Job, values: list[Number]) -> str:
    return named_values((objective.label() for objective in job.objectives), values)


def point_table(job: Job, page: FrontPage) -> Table:
    is_sample, has_targets = len(page.points) < page.total, any(point.target for point in page.points)
    caption = f"{len(page.points)} points of {page.total:,}" if is_sample else None
    table = Table(box=box.SIMPLE_HEAD, caption=caption, show_edge=False)
    for header in ("point", *["to"] * has_targets, *(f"{o.label()}, {o.sense}" for o in job.objectives), "proven"):
        table.add_column(legible(header), justify="right", overflow="fold")
    for point, figures in zip(page.points, figure_rows([point.values for point in page.points]), strict=True):
        table.add_row(str(point.id), *[legible(cell(point.target))] * has_targets, *figures, cell(point.proven))
    return table


def detail_table(detail: Detail) -> Group:
    numeric = [k for k, column in enumerate(columns_of(detail)) if column.is_numeric]
    return text_table(detail.title, detail.columns, text_rows(detail), numeric)


def text_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[int] = ()) -> Group:
    """Where it is too wide for the terminal, the padding goes before any cell is folded."""
    texts = [list(map(legible, row)) for row in rows]
    width = sum(max(map(cell_len, column)) + COLUMN_GAP for column in zip(headers, *texts, strict=False))
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, int(width <= plain_console().width + 1)))
    for k, header in enumerate(headers):
        table.add_column(legible(header), justify="right" if k in numeric else "left", overflow="fold")
    for row in texts:
        table.add_row(*row)
    return titled(title, table)


def titled(title: str, *body: RenderableType) -> Group:
    return Group(Text(legible(title), "bold"), *body)
