"""A table's contents, as the reader gives them to a model and as a job keeps them."""

import re

from msgspec import Struct

from schemas.problems.base import Entry


class Grid(Struct):
    """`labels` are the headers, read as cells are."""

    header: list[str]
    labels: list[Entry]
    lines: list[int]  # in the file, of each row
    rows: list[list[Entry]]


def attribute_of(header: str) -> str:
    """How a model spells a column: "Pay per shift (EUR)" is pay_per_shift."""
    return re.sub(r"\W+", "_", re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", header).lower()).strip("_")


def grid_name(path: str, sheet: str | None, decimal: str | None) -> str:
    """Under which a job keeps what was read."""
    return "\n".join([path, sheet or "", decimal or ""]).rstrip("\n")
