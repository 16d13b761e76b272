"""Numbers as people type them into tables: 1,234.5 or 1 234,5 or €12 or (3)."""

import re
import unicodedata
from collections.abc import Iterable

Cell = str | float

PLAIN_DECIMAL = re.compile(r"-?[0-9]+([.,])(?:[0-9]{1,2}|[0-9]{4,})")  # three digits could be thousands
_DECORATION = re.compile(r"[\s'’$€£¥₹]")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\{group}\d{{2,3}})*\{group}\d{{3}})(?:\{mark}\d*)?|\{mark}\d+)(?:[eE][-+]?\d{{1,2}})?"
    )
    for mark, group in (".,", ",.")
}


def folded(name: object) -> str:
    """The form in which names are compared."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark with which it is a number."""
    if plain := PLAIN_DECIMAL.fullmatch(cell):
        return {plain[1]: float(cell.replace(",", "."))}
    if cell[:1].isalpha():
        return {}
    if re.search(r"\d\s+\d(?!\d\d(?!\d))", cell):  # a space within a number only sets off thousands
        return {}
    text = _DECORATION.sub("", unicodedata.normalize("NFKC", cell)).replace("−", "-").replace("–", "-")
    text = re.sub(r"^\((.*)\)$|^(.*\d)-$", lambda negative: f"-{negative[1] or negative[2]}", text)
    return {
        mark: float(text.replace("," if mark == "." else ".", "").replace(mark, "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def shown_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    options = (readings(cell) for cell in set(cells) if isinstance(cell, str) and ("," in cell or "." in cell))
    return {mark for found in options if len(found) == 1 for mark in found}


def meanings(cell: str, marks: set[str], delimiter: str | None) -> set[float] | None:
    """What the cell may stand for in a table that shows these decimal marks, or None if it is no number at all."""
    if not (found := readings(cell)):
        return None
    # Where nothing else tells, a point is a decimal point, except in the dialect of decimal commas.
    usual = {"."} if delimiter != ";" and "," not in cell else set(found)
    return {value for mark, value in found.items() if mark in (marks or usual)}
