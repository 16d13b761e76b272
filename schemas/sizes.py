"""Holding the lists and the names of any input to their limits, at every depth."""

from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from operator import attrgetter
from types import NoneType
from typing import Any

from msgspec import Struct

from schemas.errors import LONGEST_QUOTE, InputError
from schemas.limits import LONGEST_NAME, MOST_VARIABLES

Pattern = tuple[str | None, ...]  # the fields that lead to a value, with None for any entry of a list or an object

_PLAIN = frozenset({int, float, bool, NoneType})


class BeyondLimit(InputError):
    """No other way to read the input would help."""


def require_few(count: int, what: str, most: int = MOST_VARIABLES) -> None:
    """For a reader, which may have counted only so far."""
    if count > most:
        raise too_many(what, most)


def too_many(what: str, most: int = MOST_VARIABLES) -> BeyondLimit:
    return BeyondLimit(f"there are more than {most:,} {what}, which is the limit.")


def name_fault(length: int, what: str = "the name") -> str:
    return f"{what} has {length:,} characters, and the limit is {LONGEST_NAME:,}. Shorten it."


def require_short_lists(root: object, place: str) -> None:
    """An object's entries count like a list's."""
    for pattern, group in groups_in(root):
        require_short_lists_among(group, root, pattern, place)


def require_short_lists_among(group: list[Any], root: object, pattern: Pattern, place: str) -> None:
    if isinstance(group[0], list | dict) and len(longest := max(group, key=len)) > MOST_VARIABLES:
        place += path_to(longest, root, pattern)
        raise BeyondLimit(f"{place}: there are {len(longest):,}, and the limit is {MOST_VARIABLES:,}.")


def groups_in(root: object, skipped: Collection[str] = ()) -> Iterator[tuple[Pattern, list[Any]]]:
    """Its lists, objects and texts, without those in the skipped fields of Structs.

    All of one type at one place come together, so that a large input takes no step in Python for each of its values.
    """
    pending: list[tuple[Pattern, list[Any]]] = [((), [root])]
    while pending:
        pattern, group = pending.pop()
        yield pattern, group
        for step in _steps_into(group[0], skipped):
            kinds = set(map(type, _values(group, step)))
            for kind in sorted(kinds - _PLAIN, key=str):
                values = _values(group, step)
                alike = list(values) if len(kinds) == 1 else [value for value in values if type(value) is kind]
                pending.append(((*pattern, step), alike))


def path_to(wanted: object, root: object, pattern: Pattern) -> str:
    """Of that very object, such as .objectives[1].values."""
    pending = [iter([("", root)])]
    while pending:
        if (found := next(pending[-1], None)) is None:
            pending.pop()
        elif len(pending) <= len(pattern):
            pending.append(_children(*found, pattern[len(pending) - 1]))
        elif found[1] is wanted:
            return found[0]
    return ""


def _steps_into(node: object, skipped: Collection[str]) -> Pattern:
    if isinstance(node, Struct):
        return tuple(field for field in node.__struct_fields__ if field not in skipped)
    return (None,) if isinstance(node, list | dict) else ()


def _values(group: list[Any], step: str | None) -> Iterable[Any]:
    if step is not None:
        return map(attrgetter(step), group)
    return chain.from_iterable(map(dict.values, group) if isinstance(group[0], dict) else group)


def _children(path: str, node: object, step: str | None) -> Iterator[tuple[str, object]]:
    if step is not None:
        yield f"{path}.{step}", getattr(node, step, None)
    elif isinstance(node, list):
        yield from ((f"{path}[{i}]", entry) for i, entry in enumerate(node))
    elif isinstance(node, dict):
        yield from ((f"{path}.{str(key)[:LONGEST_QUOTE]}", value) for key, value in node.items())
