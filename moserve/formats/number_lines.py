"""Lines of numbers, of which most benchmark formats are made."""

import re
from collections.abc import Iterator

from moserve.formats.lines import lines_in
from schemas.errors import InputError, quote
from schemas.numbers import LARGEST_NUMBER, Number, plain

Line = tuple[int, list[str]]  # its number and its words

TAIL_CHARACTERS = 2000
FEWEST_ALIKE = 5
NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")


def lines_of(text: str) -> Iterator[Line]:
    """Without those that are blank or start with #."""
    lines = enumerate(map(str.split, lines_in(text)), 1)
    return ((number, words) for number, words in lines if words and not words[0].startswith("#"))


def numbers_in(line: Line, count: int | None = None) -> list[Number]:
    number, words = line
    if count is not None and len(words) != count:
        raise InputError(f"line {number}: expected {count} numbers, got {len(words)}. Separate them by spaces.")
    return [number_of(word, f"line {number}") for word in words]


def number_of(word: str, place: str) -> Number:
    if not NUMBER.fullmatch(word):
        raise InputError(f"{place}: {quote(word)} is not a number. Write numbers like 1234.5.")
    if abs(value := float(word)) >= LARGEST_NUMBER:
        raise InputError(f"{place}: {quote(word)} reaches {LARGEST_NUMBER:g}. Use larger units.")
    return plain(value)


def open_end_warnings(text: str, alike: int = 0) -> list[str]:
    """For a format with no end marker, where no count can show that the last number has lost digits.

    If it is the last of several that are `alike`, and no shorter than any of them, it is taken to be whole.
    """
    words = text[-TAIL_CHARACTERS:].split()
    if not words or text[-1].isspace() or not NUMBER.fullmatch(words[-1]):
        return []
    if alike >= FEWEST_ALIKE and len(words[-1]) == max(map(len, words[-alike:])):
        return []
    return [f"No line break follows the last number, {words[-1]}. Check that the file was not cut short there."]
