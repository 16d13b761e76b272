"""The arcs of a graph as flat arrays, whether a user listed them or a reader packed them."""

import math
from array import array
from base64 import b64decode
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, count
from operator import itemgetter
from typing import Any

from schemas.checks import require_distinct
from schemas.errors import InputError, quote
from schemas.numbers import LARGEST_NUMBER
from schemas.problems.base import Strict


class PackedArcs(Strict, kw_only=True):
    """What the file readers give in place of `arcs`: arrays in base64, in the machine's byte order."""

    nodes: list[str]
    ends: str  # int32 positions in `nodes`: from, to, from, to, ...
    values: list[str]  # float64, one array for each objective


@dataclass(frozen=True)
class ArcTable:
    nodes: list[str]
    ends: "array[int]"
    values: "list[array[float]]"

    def __len__(self) -> int:
        return len(self.ends) // 2

    def ends_of(self, arc: int) -> tuple[int, int]:
        return self.ends[2 * arc], self.ends[2 * arc + 1]


def node_name(value: object, place: str) -> str:
    if isinstance(value, str) or type(value) is int:
        return str(value)
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    raise InputError(f"{place}: expected the name of a node, got {quote(value)}. Give text or a whole number.")


def listed_table(arcs: Sequence[Sequence[Any]], objective_count: int) -> ArcTable:
    if (plain := _plain_table(arcs, objective_count)) is not None:
        return plain
    positions: dict[str, int] = {}
    ends, values = array("i"), array("d")
    for i, arc in enumerate(arcs):
        if len(arc) != 2 + objective_count:
            raise InputError(
                f"problem.arcs[{i}]: expected {2 + objective_count} entries, got {len(arc)}. "
                "Give from, to and one value for each objective."
            )
        for k, entry in enumerate(arc):
            if k < 2:
                name = entry if type(entry) is str else node_name(entry, f"problem.arcs[{i}][{k}]")
                ends.append(positions.setdefault(name, len(positions)))
            elif abs(number := _number(entry)) < LARGEST_NUMBER:
                values.append(number)
            else:
                raise InputError(
                    f"problem.arcs[{i}][{k}]: expected a number below {LARGEST_NUMBER:g}, got {quote(entry)}. "
                    "Give one, or leave out an arc that cannot be used."
                )
    return ArcTable(list(positions), ends, [values[k::objective_count] for k in range(objective_count)])


def _plain_table(arcs: Sequence[Sequence[Any]], objective_count: int) -> ArcTable | None:
    """Texts and moderate numbers, as a table gives them, take no step in Python for each arc."""
    if set(map(len, arcs)) != {2 + objective_count}:
        return None
    names = list(chain.from_iterable(map(itemgetter(0, 1), arcs)))
    columns = [list(map(itemgetter(2 + k), arcs)) for k in range(objective_count)]
    if set(map(type, names)) != {str} or not set(map(type, chain(*columns))) <= {int, float}:
        return None
    try:
        values = [array("d", column) for column in columns]
    except OverflowError:
        return None
    if not all(sum(map(abs, column)) < LARGEST_NUMBER for column in values):
        return None
    positions = defaultdict[str, int](count().__next__)
    ends = array("i", map(positions.__getitem__, names))
    return ArcTable(list(positions), ends, values)


def unpacked_table(packed: PackedArcs, objective_count: int) -> ArcTable:
    damaged = InputError('problem.packed_arcs: its arrays do not fit its nodes and the objectives. Give "arcs".')
    try:
        ends, values = array("i", b64decode(packed.ends)), [array("d", b64decode(text)) for text in packed.values]
    except ValueError:
        raise damaged from None
    if len(values) != objective_count or any(2 * len(column) != len(ends) for column in values):
        raise damaged
    return ArcTable(packed.nodes, ends, values)


def check_unpacked(table: ArcTable) -> None:
    """Apart from unpacking, which every later use of the problem repeats."""
    if max(memoryview(table.ends).cast("B").cast("I"), default=0) >= len(table.nodes):
        raise InputError('problem.packed_arcs.ends: an arc ends at a node that is not there. Give "arcs".')
    if len(set(table.nodes)) < len(table.nodes):
        require_distinct(table.nodes, "problem.packed_arcs.nodes")
    if not all(sum(map(abs, column)) < LARGEST_NUMBER for column in table.values):
        raise InputError(f"problem.packed_arcs.values: they reach {LARGEST_NUMBER:g}. Use larger units.")


def _number(entry: Any) -> float:
    try:
        return math.nan if isinstance(entry, bool) else float(entry)
    except (TypeError, ValueError, OverflowError):
        return math.nan
