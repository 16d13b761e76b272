"""Which stops are depots, and which must be visited."""

from moserve.formats.names import unaccented, words_of
from moserve.formats.tables.columns import Column
from moserve.formats.tables.stops.fields import BLANK, Fields, not_modelled
from moserve.formats.tables.vocabulary import ANSWERS, DEPOTS, OTHER_ANSWERS
from schemas.errors import quote

_FLAGS = ANSWERS | OTHER_ANSWERS | {"1": True, "1.0": True, "0": False, "0.0": False} | dict.fromkeys(BLANK, False)


def flags(fields: Fields, column: Column) -> list[bool]:
    for row, text in enumerate(column.names):
        if unaccented(text) not in _FLAGS:
            raise fields.fault(row, column, f"expected yes or no, got {quote(text)}. Write one, or 1 or 0.")
    return [_FLAGS[unaccented(text)] for text in column.names]


def marked_depots(fields: Fields) -> list[int]:
    """Their rows, from a column of flags or one of types."""
    for column in fields.peek("type"):
        _refuse_other_work(fields, column)
    if "depot" in fields:
        column = fields.column("depot")
    elif any(map(_typed_depots, fields.peek("type"))):
        column = fields.column("type")
    else:
        return []
    _refuse_other_work(fields, column)
    return _typed_depots(column) or [row for row, is_depot in enumerate(flags(fields, column)) if is_depot]


def is_named_depot(name: str) -> bool:
    return not DEPOTS.isdisjoint(words_of(name))


def _typed_depots(column: Column) -> list[int]:
    return [row for row, text in enumerate(column.names) if unaccented(text) in DEPOTS]


def _refuse_other_work(fields: Fields, column: Column) -> None:
    for row, text in enumerate(column.names):
        if work := not_modelled(text):
            skip = fields.table.settings.skipping([fields.table.lines[row]])
            remedy = f"Leave the row out with {skip}, or give it another type if it is a delivery."
            raise fields.fault(row, column, f"{work} are not modelled. {remedy}")
