"""Checks on the names and numbers in a problem's fields."""

from collections import Counter
from collections.abc import Iterable, Sequence

from schemas.errors import InputError, quote, unknown
from schemas.numbers import Number, require_moderate


def positions_of(names: Iterable[str | int], known: Iterable[str], what: str, place: str) -> list[int]:
    positions = {name: position for position, name in enumerate(known)}
    try:
        return [positions[str(name)] for name in names]
    except KeyError as missing:
        raise unknown(place, what, missing.args[0], positions) from None


def require_distinct(names: Iterable[str], place: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{place}: the name {quote(name)} is used {count} times. Give each a name of its own.")


def require_one_each(numbers: Sequence[Number], count: int, noun: str, place: str) -> None:
    if len(numbers) != count:
        raise InputError(f"{place}: expected {count} numbers, got {len(numbers)}. Give one for each {noun}.")
    require_moderate(numbers, place)


def require_matrix(matrix: Sequence[Sequence[Number | None]], height: int, width: int, place: str, remedy: str) -> None:
    if len(matrix) != height:
        raise InputError(f"{place}: expected {height} rows, got {len(matrix)}. {remedy}")
    for i, row in enumerate(matrix):
        if len(row) != width:
            raise InputError(f"{place}[{i}]: expected {width} numbers, got {len(row)}. {remedy}")
        require_moderate(row, f"{place}[{i}]")


def names_or_numbers(names: list[str] | None, count: int, place: str) -> list[str]:
    """The given names, checked against the count, or "1", "2", ... where there are none."""
    if names is None:
        return [str(number) for number in range(1, count + 1)]
    if len(names) != count:
        raise InputError(f"{place}: there are {len(names)} names, but the values have {count}. Give one name for each.")
    require_distinct(names, place)
    return names


def require_distances(
    matrix: Sequence[Sequence[Number | None]], height: int, width: int, field: str, is_signed: bool = False
) -> None:
    require_matrix(matrix, height, width, f"problem.{field}", "Give one for each place, the depot first.")
    for i, row in enumerate(matrix):
        if not is_signed and (least := min(filter(None, row), default=0)) < 0:
            raise InputError(f"problem.{field}[{i}]: {least} is negative. Give 0 or more.")
