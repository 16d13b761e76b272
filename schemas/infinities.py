"""Infinity and NaN in input. One with a clear meaning becomes the null that says so, and any other is refused."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import msgspec

from schemas.errors import InputError, quote
from schemas.text import counted

Path = tuple[str | int, ...]

WORSE = 0  # in place of a sign: the side that the objective's sense shuns
SPELLINGS = {"Infinity": math.inf, "-Infinity": -math.inf, "inf": math.inf, "-inf": -math.inf}  # as hosts send it

_PACKED_SPELLINGS = list(map(msgspec.msgpack.encode, SPELLINGS))
_PACKED_NON_FINITE = re.compile(rb"\xcb[\x7f\xff][\xf0-\xff]")  # MessagePack's float with every exponent bit set


class Meaning(NamedTuple):
    sign: int
    words: str


Meanings = Mapping[str, Meaning]
"""By place, with [] for any position in a list."""


def _bounds(*owners: str) -> Meanings:
    sides = {"min": -1, "max": 1}
    return {f"{owner}.{side}": Meaning(sign, "no bound") for owner in owners for side, sign in sides.items()}


_NO_LIMIT, _NO_ARC, _NO_PAIR = Meaning(1, "no limit"), Meaning(1, "a forbidden arc"), Meaning(WORSE, "a forbidden pair")
_TIMED = {
    "vehicles": _NO_LIMIT,
    "travel_time[][]": _NO_ARC,
    "distance[][]": _NO_ARC,
    "stops[].due": Meaning(1, "no due time"),
}
_FLEET = {f"fleet[].{field}": _NO_LIMIT for field in ("count", "capacity", "max_duration")}

IN_PROBLEMS: dict[str, Meanings] = {
    "milp": _bounds("variables[]", "constraints[]"),
    "knapsack": _bounds("constraints[]"),
    "assignment": {"objectives[].values[][]": _NO_PAIR},
    "vrptw": _TIMED | _FLEET | {"capacity": _NO_LIMIT, "objectives[].values[][]": _NO_ARC._replace(sign=WORSE)},
    "orienteering": _TIMED | {"cost[][]": _NO_ARC},
    "covering_tour": dict.fromkeys(("vehicles", "max_stops", "max_length"), _NO_LIMIT) | {"distance[][]": _NO_ARC},
}
IN_ARGUMENTS = {**_bounds("limits[]", "add[]", "add"), "iterations": _NO_LIMIT, "preference.values[][]": _NO_PAIR}
NEEDING_A_BOUND = ("constraints[]", "limits[]", "add[]", "add")


def finite_problem(document: dict[str, Any], warnings: list[str]) -> dict[str, Any]:
    if (kind := str(document.get("kind")).strip().lower()) == "model":
        return finite_data(document, "problem", warnings)
    return _Reader("problem", IN_PROBLEMS.get(kind, {})).read(document, warnings)


def finite_data(data: dict[str, Any], place: str, warnings: list[str]) -> dict[str, Any]:
    """A model's. NaN is an empty cell, as in its tables, but only the model knows what an infinity would mean."""
    return _Reader(place, {}, nan_words="an empty value, None").read(data, warnings)


def finite_arguments(arguments: dict[str, Any], warnings: list[str]) -> dict[str, Any]:
    return _Reader("$", IN_ARGUMENTS).read(arguments, warnings)


class _Reader:
    def __init__(self, root: str, meanings: Meanings, nan_words: str | None = None) -> None:
        self._root, self._meanings, self._nan_words = root, meanings, nan_words
        self._places: dict[str, list[Path]] = defaultdict(list)  # by what was done there

    def read(self, document: dict[str, Any], warnings: list[str]) -> dict[str, Any]:
        try:
            document = self._node(document, (), "", "min")
        except RecursionError:
            raise InputError(f"{self._root}: it is nested too deeply.") from None
        for deed, (first, *others) in self._places.items():
            elsewhere = f", and likewise in {counted(len(others), 'other place')}" if others else ""
            warnings.append(f"{self._place(first)}: {deed}{elsewhere}.")
        return document

    def _node(self, node: Any, path: Path, pattern: str, sense: object) -> Any:
        if isinstance(node, float) and not math.isfinite(node):
            return self._null_for(node, path, pattern, sense)
        if isinstance(node, str) and node in SPELLINGS and pattern in self._meanings:
            return self._null_for(SPELLINGS[node], path, pattern, sense)
        if not isinstance(node, dict | list) or not _may_hold_any(node):
            return node
        if isinstance(node, list):
            inner = f"{pattern}[]"
            items = [x if _is_finite(x) else self._node(x, (*path, i), inner, sense) for i, x in enumerate(node)]
            if inner in NEEDING_A_BOUND:
                return [new for new, old in zip(items, node, strict=True) if new is not None or old is None]
            return items
        prefix, sense = pattern and f"{pattern}.", node.get("sense") or sense
        fields = {key: self._node(value, (*path, key), f"{prefix}{key}", sense) for key, value in node.items()}
        if pattern in NEEDING_A_BOUND and _has_bound(node) and not _has_bound(fields):
            self._places["it bounds nothing, and was left out"].append(path)
            return None
        return fields

    def _null_for(self, number: float, path: Path, pattern: str, sense: object) -> Any:
        meaning, words = self._meanings.get(pattern), self._nan_words if math.isnan(number) else None
        remedy = f"Give a finite number{', or null' if self._nan_words else ''}."
        if meaning:
            clear = math.inf * (meaning.sign or (-1 if str(sense).strip().lower() == "max" else 1))
            words = meaning.words if number == clear else None
            remedy = f"Give a finite number, or null or {quote(clear)} for {meaning.words}."
        if words is None:
            raise InputError(f"{self._place(path)}: {quote(number)} has no clear meaning here. {remedy}")
        self._places[f"{quote(number)} was read as {words}"].append(path)
        return None

    def _place(self, path: Path) -> str:
        return self._root + "".join(f"[{step}]" if isinstance(step, int) else f".{step[:60]}" for step in path)


def _may_hold_any(node: object) -> bool:
    """A search in the packed bytes spares a large document a visit to each number."""
    try:
        packed = msgspec.msgpack.encode(node)
    except OverflowError:  # a whole number beyond 64 bits
        return True
    return any(word in packed for word in _PACKED_SPELLINGS) or _PACKED_NON_FINITE.search(packed) is not None


def _is_finite(value: object) -> bool:
    return type(value) is int or (type(value) is float and math.isfinite(value))


def _has_bound(fields: dict[str, Any]) -> bool:
    return fields.get("min") is not None or fields.get("max") is not None
