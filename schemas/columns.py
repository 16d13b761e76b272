"""How the numbers in a plan's tables are shown, alike in a terminal, a workbook, a page and a CSV file."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from schemas.numbers import Number, plain
from schemas.problems.base import Cell, Table
from schemas.text import cell, decimals_of, figure

MOST_SHARED_DECIMALS = 3  # a column that needs more mixes sizes, and then each number has its own
YEARS = range(1900, 2101)


class Column(NamedTuple):
    is_numeric: bool
    decimals: int | None = 0
    is_grouped: bool = True  # into thousands, unlike a year or a number that names its row

    @classmethod
    def of(cls, cells: Sequence[Cell], is_first: bool = False) -> Self:
        numbers = [each for each in cells if isinstance(each, int | float)]
        decimals = decimals_of(numbers)
        is_label = not decimals and (is_first or all(round(number) in YEARS for number in numbers))
        is_numeric = 2 * len(numbers) > sum(each is not None for each in cells)
        return cls(is_numeric, decimals if decimals <= MOST_SHARED_DECIMALS else None, not is_label)

    def decimals_for(self, number: Number) -> int:
        return decimals_of([number]) if self.decimals is None else self.decimals

    def text(self, content: Cell) -> str:
        if not isinstance(content, int | float):
            return cell(content)
        text = figure(content, self.decimals_for(content))
        return text if self.is_grouped else text.replace(",", "")

    def rounded(self, content: Cell) -> Cell:
        return plain(round(content, self.decimals_for(content))) if isinstance(content, float) else content


def columns_of(table: Table) -> list[Column]:
    return [Column.of([row[k] for row in table.rows], is_first=not k) for k in range(len(table.columns))]


def rounded_rows(table: Table) -> list[list[Cell]]:
    columns = columns_of(table)
    return [list(map(Column.rounded, columns, row)) for row in table.rows]


def text_rows(table: Table) -> list[list[str]]:
    columns = columns_of(table)
    return [list(map(Column.text, columns, row)) for row in table.rows]
