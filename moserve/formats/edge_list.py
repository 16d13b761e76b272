"""A short cut for large CSV edge lists, straight into arrays. Whatever is not plain is left to the table reader."""

import io
from collections import defaultdict
from itertools import count
from typing import Any

import numpy as np

from moserve.formats.arc_arrays import packed_problem
from moserve.formats.reading import Reading
from schemas.numbers import LARGEST_NUMBER


def read_plain_edge_list(text: str, reading: Reading) -> dict[str, Any] | None:
    """The problem's fields, or None, with the reading untouched, unless the settings ask for a path and it is plain.

    Plain means a header on the first line, whose titles include the objectives' names, then full rows without quotes.
    """
    header, _, body = text.partition("\n")
    objectives = reading.settings.get("objectives")
    if reading.settings.get("kind") != "path" or "criteria" in reading.settings or not isinstance(objectives, list):
        return None
    delimiter = max(",;\t", key=header.count)
    titles = [title.strip() for title in header.split(delimiter)]
    names = [str(objective.get("name")) if isinstance(objective, dict) else "" for objective in objectives]
    may_group_digits = delimiter != "," and "." in body  # where the comma is decimal, 1.234 may be a thousand and more
    if not names or any(titles[2:].count(name) != 1 for name in names) or '"' in text or may_group_digits:
        return None
    if not body or body.isspace():
        return None
    positions: defaultdict[str, int] = defaultdict(count().__next__)
    try:
        rows = np.loadtxt(
            io.StringIO(body),
            delimiter=delimiter,
            comments=None,
            usecols=[0, 1, *(titles.index(name, 2) for name in names)],
            converters=dict.fromkeys((0, 1), positions.__getitem__),
            ndmin=2,
        )
    except ValueError:
        return None
    is_rectangular = body.count(delimiter) == len(rows) * (len(titles) - 1)
    has_clean_names = all(node and node == node.strip() for node in positions)
    if not (is_rectangular and has_clean_names and (abs(rows) < LARGEST_NUMBER).all()):
        return None
    return packed_problem(reading, list(positions), rows[:, :2].astype(np.int64), rows[:, 2:])
