"""A table's contents, as the reader gives them to a model and as a job keeps them."""

import re
from typing import NamedTuple

from msgspec import Struct

from schemas.problems.base import Entry


class Grid(Struct):
    """`labels` are the headers, read as cells are."""

    header: list[str]
    labels: list[Entry]
    types: list[str]  # of the columns, in words
    lines: list[int]  # in the file, of each row
    rows: list[list[Entry]]


def attribute_of(header: str) -> str:
    """How a model spells a column: "Pay per shift (EUR)" is pay_per_shift."""
    return re.sub(r"\W+", "_", re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", header).lower()).strip("_")


class TableFile(NamedTuple):
    """How a model asks for a table."""

    path: str
    sheet: str | None
    decimal: str | None
    encoding: str | None

    def key(self) -> str:
        """Under which a job keeps what was read."""
        return "\n".join(part or "" for part in self).rstrip("\n")
