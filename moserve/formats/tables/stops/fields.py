"""A table whose columns go by what they mean, and whose rows have names."""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import Any

from moserve.formats.names import folded, words_of
from moserve.formats.tables.columns import Column
from moserve.formats.tables.files import Book
from moserve.formats.tables.header import position_of
from moserve.formats.tables.keys import item_key
from moserve.formats.tables.naming import BETWEEN, item_names
from moserve.formats.tables.stops.headers import Stated, Vocabulary, known_labels
from moserve.formats.tables.table import read_table
from moserve.formats.tables.values import numbers_of
from moserve.formats.tables.views import problem_view
from moserve.formats.tables.vocabulary import NOT_MODELLED, NOTHING
from schemas.errors import InputError, listing, quote
from schemas.numbers import LARGEST_NUMBER, Number, plain
from schemas.tools import TableView

BLANK = NOTHING | {""}


class Fields:
    def __init__(self, book: Book, vocabulary: Vocabulary, stated: Stated, most_rows: int) -> None:
        labels = known_labels(book, vocabulary, stated)
        headed = book.headed_with(labels)
        for field, name in stated.items():
            if name is not None:
                position_of(name, headed.header, f"$.set.{field}")
        self.table = read_table(headed, book.settings, labels, most_rows)
        if not self.table.lines:
            raise InputError("there is no row below the header.")
        columns = self.table.columns
        matches = vocabulary.matches([column.header for column in columns], stated)
        self._candidates = {field: [columns[k] for k in positions] for field, positions in matches.items()}
        self._stated = stated
        self._key: list[Column] = []
        self._uses: dict[Column, str] = {}

    def __contains__(self, field: str) -> bool:
        return field in self._candidates

    def is_stated(self, field: str) -> bool:
        return self._stated.get(field) is not None

    def peek(self, field: str) -> list[Column]:
        """The columns that may hold it, without using any."""
        return self._candidates.get(field, [])

    def column(self, field: str) -> Column:
        """Of several, only one that is headed by the field's own name is sure."""
        candidates = self._candidates[field]
        sure = [column for column in candidates if words_of(column.header) == words_of(field)] or candidates
        if len(sure) > 1:
            choice = self.table.settings.phrase(field, sure[0].header)
            headers = listing(quote(column.header) for column in sure)
            raise InputError(f"the columns {headers} could each be {field}. Rename all but one, or give {choice}.")
        self._uses[sure[0]] = field
        return sure[0]

    def names(self, key: list[int | str] | None = None) -> list[str]:
        """From here on, a fault is given with its row's name."""
        table = self.table
        known = [column for columns in self._candidates.values() for column in columns]
        if key:
            self._key = [table.column(name, "$.set.key") for name in key]
        else:
            first = min((column.position for column in known), default=0)
            self._key = self.peek("name")[:1] or [each for each in item_key(table, known) if each.position < first]
        parts = zip(*(column.names for column in self._key), strict=True)
        table.row_names = list(map(BETWEEN.join, parts)) or [""] * len(table.lines)
        return item_names(table, self._key)

    def numbers(self, column: Column, passed: Collection[str] = ()) -> list[Number | None]:
        """None for a cell that says nothing, or is among the texts to be `passed`."""
        absent = BLANK | set(map(folded, passed))
        if absent.issuperset(map(folded, column.distinct)):
            return [None] * len(column.cells)
        values = list(map(numbers_of(self.table, column, None, absent).__getitem__, column.cells))
        for row, value in enumerate(values):
            if value is not None and not abs(value) < LARGEST_NUMBER:
                raise self.fault(row, column, f"it reaches {LARGEST_NUMBER:g}. Use larger units.")
        return [None if value is None else plain(value) for value in values]

    def amounts(self, column: Column, passed: Collection[str] = ()) -> list[Number | None]:
        """Numbers that cannot be negative."""
        values = self.numbers(column, passed)
        for row, value in enumerate(values):
            if value is not None and value < 0:
                raise self.fault(row, column, f"{value} is negative. Give 0 or more.")
        return values

    def records(self, values: Mapping[str, Sequence[object]]) -> list[dict[str, Any]]:
        """One for each row, without the fields that it leaves open."""
        rows = range(len(self.table.lines))
        return [{field: own[row] for field, own in values.items() if own[row] is not None} for row in rows]

    def fault(self, row: int, column: Column, what: str) -> InputError:
        return InputError(f"{self.table.place(row, column)}: {what}")

    def finish(self) -> list[str]:
        """The warnings, once every field has been read. A column that would change the problem is not passed over."""
        used = {*self._key, *self._uses}
        unused = [column for column in self.table.columns if column not in used and column.distinct.keys() != {""}]
        for column in unused:
            if work := not_modelled(column.header):
                raise InputError(
                    f"column {column.position + 1} ({quote(column.header)}): {work} are not modelled. "
                    "To plan without them, remove or rename the column."
                )
        headers = listing(quote(each.header) if each.header else f"column {each.position + 1}" for each in unused)
        sheet = f" of the sheet {quote(self.table.title)}" if self.table.title else ""
        return self.table.warnings + [f"These columns{sheet} were not used: {headers}."] * bool(unused)

    def view(self) -> TableView:
        return problem_view(self.table, self._key, self._uses)


def not_modelled(text: str) -> str | None:
    """What it speaks of, if that is work which no routing kind has. Pick-up counts as one word."""
    words = words_of(text)
    return next(filter(None, map(NOT_MODELLED.get, [*words, *map("".join, pairwise(words))])), None)
