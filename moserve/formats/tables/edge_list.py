"""A short cut for large CSV edge lists, straight into arrays. Whatever is not plain is left to the table reader."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import msgspec
import numpy as np

from moserve.formats.arc_arrays import packed_problem
from moserve.formats.lines import lines_in
from moserve.formats.reading import Reading
from moserve.formats.tables.columns import Column
from moserve.formats.tables.ends import arc_key
from moserve.formats.tables.extent import refuse_many_rows
from moserve.formats.tables.files import Book
from moserve.formats.tables.pages import HARD_SPACE
from moserve.formats.tables.spelling import clashes
from moserve.formats.tables.summaries.labels import summary_label
from moserve.formats.tables.table import Table, read_table
from moserve.formats.tables.views import place_of, problem_view
from schemas.errors import InputError
from schemas.limits import MOST_VARIABLES
from schemas.numbers import LARGEST_NUMBER
from schemas.problems.grids import TableOptions

SAMPLE = 20_000  # characters, from which the table reader tells what the columns are


def read_plain_edge_list(
    book: Book, names: Sequence[str], source: str | None, reading: Reading
) -> dict[str, Any] | None:
    """The problem's fields, or None, with the reading untouched.

    Plain means a header on the first line, with the objectives' very names, then full rows that leave nothing to guess.
    """
    text, options = book.content, msgspec.structs.replace(book.settings.options, encoding=None)
    if not isinstance(text, str) or '"' in text or options != TableOptions() or "criteria" in reading.settings:
        return None
    if not (layout := _layout(replace(book, content=text[: text.find("\n", SAMPLE) + 1] or text), names, source)):
        return None
    if text.count("\n") > MOST_VARIABLES:
        refuse_many_rows(book.headed("", names), book.settings, names, MOST_VARIABLES)
    (sample, key, values), (header, _, body) = layout, text.partition("\n")
    delimiter, positions = sample.dialect.delimiter or ",", defaultdict[str, int](count().__next__)
    try:
        rows = np.loadtxt(
            lines_in(body),
            delimiter=delimiter,
            comments=None,
            usecols=[column.position for column in key + values],
            converters=dict.fromkeys((column.position for column in key), positions.__getitem__),
            ndmin=2,
        )
    except ValueError:
        return None
    is_rectangular = body.count(delimiter) == len(rows) * header.count(delimiter)
    has_ends = all(str(end) in positions for end in (source, reading.settings.get("target")) if end is not None)
    is_sound = is_rectangular and has_ends and (abs(rows) < LARGEST_NUMBER).all()
    if not is_sound or not _are_plain(list(positions)) or _may_group_digits(body, delimiter, values, rows[:, 2:]):
        return None
    reading.warnings += sample.warnings
    uses = dict.fromkeys(values, "objective")
    extent = {"row_count": len(rows), "place": place_of(2, 2 + body.rstrip().count("\n"))}
    reading.tables.append(lambda: msgspec.structs.replace(problem_view(sample, key, uses), **extent))
    return packed_problem(reading, list(positions), rows[:, :2].astype(np.int64), rows[:, 2:])


def _layout(start: Book, names: Sequence[str], source: str | None) -> tuple[Table, list[Column], list[Column]] | None:
    try:
        sample = read_table(start.headed("", names), start.settings, names)
        values = [sample.column(name, "") for name in names]
        if sample.warnings or sample.header_line > 1 or not sample.lines or [c.header for c in values] != list(names):
            return None
        return sample, arc_key(sample, values, source), values
    except InputError:
        return None


def _are_plain(nodes: list[str]) -> bool:
    words = [node for node in nodes if not node.isdigit()]
    is_clean = all(node and HARD_SPACE not in node and node == node.strip().strip("\u200b\ufeff") for node in words)
    return is_clean and not (words and clashes(nodes)) and not any(map(summary_label, words))


def _may_group_digits(body: str, delimiter: str, columns: list[Column], values: Any) -> bool:
    """Whether 1.200 could be a thousand and more. It is not, in a table whose start shows a decimal point."""
    if "." in columns[0].dialect.marks or ((values == values.round()).all() and not re.search(r"\.000\b", body)):
        return False
    return delimiter != "," or body.count(".") % len(values) != 0
