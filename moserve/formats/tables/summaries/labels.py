"""What a row's label, such as Total or Average, says that it is."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from moserve.formats.names import words_of
from moserve.formats.tables.vocabulary import AMBIGUOUS_STATISTICS, JOINED_TOTALS, STATISTICS, SUMMARY_QUALIFIERS

MOST_WORDS = 6
LONGEST = 120
AT_ONCE = 256

_JOINED = [word.lower() for word in JOINED_TOTALS if word.isascii()]
_ASCII_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+")
_WORDS = frozenset[str]().union(*STATISTICS.values(), *AMBIGUOUS_STATISTICS.values())


class Label(NamedTuple):
    statistics: list[str]
    is_plain: bool = False  # it says nothing else, as Total Energies does
    is_ambiguous: bool = False  # it may be a name, as Max is
    column: int = 0

    @property
    def is_total(self) -> bool:
        return "sum" in self.statistics


def summary_labels(texts: Iterable[str]) -> Iterator[tuple[str, Label]]:
    """Those that are one. Most names are passed over many at a time."""
    rest = iter(texts)
    while some := list(islice(rest, AT_ONCE)):
        if not _is_plainly_none("\n".join(some)):
            yield from ((text, label) for text in some if (label := summary_label(text)))


def _is_plainly_none(text: str) -> bool:
    if not text.isascii() or any(map(text.lower().__contains__, _JOINED)):
        return False
    return _WORDS.isdisjoint(map(str.lower, _ASCII_WORD.findall(text)))


def summary_label(text: str) -> Label | None:
    if len(text) > LONGEST or "_" in text:  # total_budget is a parameter
        return None
    if _is_plainly_none(text):
        return None  # quick, for most names
    if len(words := words_of(text)) > MOST_WORDS:
        return None
    plain = set(words_of(text.partition("(")[0])) - SUMMARY_QUALIFIERS
    if statistics := [name for name, known in STATISTICS.items() if not known.isdisjoint(words)]:
        return Label(statistics, is_plain=plain <= _WORDS)
    if any(word.startswith(JOINED_TOTALS) or word.endswith(JOINED_TOTALS) for word in words):
        return Label(["sum"])
    if statistics := [name for name, known in AMBIGUOUS_STATISTICS.items() if plain and plain <= known]:
        return Label(statistics, is_plain=True, is_ambiguous=True)
    is_group_total = not AMBIGUOUS_STATISTICS["sum"].isdisjoint(words[:1] + words[-1:])  # All works, North Result
    return Label(["sum"], is_ambiguous=True) if is_group_total else None
