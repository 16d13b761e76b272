"""The entries of a table as text, column by column."""

from collections.abc import Sequence
from typing import TypeGuard

from schemas.text import cell, decimals_of, figure

Rows = Sequence[Sequence[object]]


def cells_of(rows: Rows) -> list[list[str]]:
    """The numbers of a column share their decimals, so that they line up."""
    columns = zip(zip(*rows, strict=True), are_texts(rows), strict=True)
    decimals = [None if is_text else decimals_of(filter(_is_number, column)) for column, is_text in columns]
    return [[figure(e, d) if _is_number(e) else cell(e) for e, d in zip(row, decimals, strict=True)] for row in rows]


def are_texts(rows: Rows) -> list[bool]:
    return [any(isinstance(entry, str) for entry in column) for column in zip(*rows, strict=True)]


def _is_number(entry: object) -> TypeGuard[float]:
    return isinstance(entry, int | float) and not isinstance(entry, bool)
