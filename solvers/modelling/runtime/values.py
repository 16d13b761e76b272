"""The language's other values of its own, and what each value is called in a message."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NoReturn

from msgspec import Struct

from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.numbers import NUMBERS
from solvers.modelling.runtime.tables import Empty, Row, Table
from solvers.modelling.runtime.terms import CONDITIONS, TERMS

DEEPEST_VALUE = 20
LARGEST_NESTED = 100_000  # items of a tuple that holds others


class Set(dict[Any, None]):
    """A set that keeps the order of insertion, so that a model compiles the same every time."""

    @classmethod
    def of(cls, members: Iterable[Any]) -> "Set":
        return cls(dict.fromkeys(members))


class Decisions(dict[Any, Any]):
    """A family of variables by index, or their values in a solution."""

    name: str
    has_rows_of_parts: bool  # whether an index holds a row with a key of several columns, which can be spelt out
    by_parts: dict[tuple[Any, ...], Any] | None = None  # made when an index is first spelt in another way


class Once:
    """A generator, or a result of zip and its like. In Python a second pass would silently find it empty."""

    __slots__ = ("_items", "size")

    def __init__(self, items: Iterator[Any], size: int | None = None) -> None:
        self._items: Iterator[Any] | None = items
        self.size = size

    def take(self) -> Iterator[Any]:
        if (items := self._items) is None:
            raise Fault("a generator, or a result of zip, product and the like, can be used once. Put it in list().")
        self._items = None
        return items


class Site(Struct):
    """A call in the text."""

    line: int
    target: str | None  # the name that its result is assigned to
    arguments: list[str]  # their text, abbreviated
    is_comparison: bool  # whether the first one is

    def name(self) -> str:
        """For a constraint that was given none."""
        return f"line {self.line}: {self.arguments[0]}" if self.arguments else "a constraint"


class Function(Struct, eq=False):
    name: str
    call: Callable[..., Any]  # takes the machine, and then the arguments
    at_site: Callable[..., Any] | None = None  # the same, with a Site after the machine


class Module(Struct, eq=False):
    name: str
    functions: dict[str, Function]


class Unset:
    """What a name holds before it is assigned."""

    def __init__(self, name: str) -> None:
        self.name = name

    def refuse(self, *_: object) -> NoReturn:
        raise Fault(f"{self.name} has no value yet. Assign it earlier, on every way to this line.")

    __bool__ = __eq__ = __hash__ = refuse


KEYS: type = type({}.keys())
ITEMS: type = type({}.items())
VIEWS: frozenset[type] = frozenset({KEYS, ITEMS, type({}.values())})
NESTING: frozenset[type] = frozenset({list, tuple, dict, Set, *VIEWS})

_GROUPS = frozenset({tuple, Row})
_KINDS: dict[type, str] = {
    **dict.fromkeys(NUMBERS, "a number"),
    **dict.fromkeys(TERMS, "a term with decisions"),
    **dict.fromkeys(CONDITIONS, "a condition on decisions"),
    **dict.fromkeys(VIEWS, "a view of a dict"),
    **{kind: f"a {kind.__name__.lower()}" for kind in (list, tuple, dict, Set, range, Table, Function, Module)},
    bool: "True or False",
    str: "text",
    type(None): "None",
    Once: "a generator",
    slice: "a slice",
}


def kind_of(value: Any) -> str:
    if type(value) is Unset:
        value.refuse()
    if type(value) is Row:
        return f"a row of {value.table.name}"
    if type(value) is Empty:
        return f"an empty cell ({value.place()})"
    return f"the family {value.name}" if type(value) is Decisions else _KINDS[type(value)]


def functions(calls: dict[str, Callable[..., Any]]) -> dict[str, Function]:
    return {name: Function(name, each) for name, each in calls.items()}


def usage_fault(function: Function, given: Sequence[Any], named: dict[str, Any]) -> Fault | None:
    """What to say of a call's arguments, if they do not fit."""
    whole = inspect.signature(function.at_site or function.call)
    own = [parameter for parameter in whole.parameters.values() if parameter.kind is not parameter.POSITIONAL_ONLY]
    try:
        whole.replace(parameters=own).bind(*given, **named)
    except TypeError as error:
        names = ("*" * (p.kind is p.VAR_POSITIONAL) + p.name + "=…" * (p.default is not p.empty) for p in own)
        return Fault(f"{error}. It is called as {function.name}({', '.join(names)}).")
    return None


def weight_of(value: Any, most: int, depth: int = 0) -> int:
    """Its items at any depth. Python compares and hashes them in one go, so they must be counted first."""
    if type(value) not in NESTING:
        return 1
    if depth > DEEPEST_VALUE:
        raise Fault(f"this value is nested more than {DEEPEST_VALUE} deep, or holds itself.")
    weight, items = len(value), [*value, *value.values()] if type(value) is dict else value
    for item in () if NESTING.isdisjoint(map(type, items)) else items:
        if weight <= most:
            weight += weight_of(item, most - weight, depth + 1)
    if weight > most:
        raise Fault("this value holds too many others. Keep them in separate lists.")
    return weight


def hashable(items: tuple[Any, ...]) -> tuple[Any, ...]:
    """Every tuple passes through here as it is made, so that hashing one is always quick."""
    if tuple in map(type, items):
        _count_tuples(items, LARGEST_NESTED, 0)
    return items


def _count_tuples(items: tuple[Any, ...], room: int, depth: int) -> int:
    room -= len(items)
    if room < 0 or depth > DEEPEST_VALUE:
        raise Fault("this tuple holds too many others, or too deep. Use lists.")
    for item in items:
        if type(item) is tuple:
            room = _count_tuples(item, room, depth + 1)
    return room


def places_of(index: Any) -> tuple[Any, ...]:
    """An index with one place for each part of a key."""
    index = index.key if type(index) is Row else index
    return tuple(part for item in index for part in places_of(item)) if type(index) is tuple else (index,)


def spelt_out(family: Decisions) -> dict[tuple[Any, ...], Any]:
    if family.by_parts is None:
        family.by_parts = {places_of(index): variable for index, variable in family.items()}
    return family.by_parts


def variable_at(family: Decisions, index: Any, default: Any) -> Any:
    """An index may group its parts in any way, and spell out a row's key or not."""
    if index in family:
        return family[index]
    may_be_grouped = family.has_rows_of_parts or (type(index) is tuple and not _GROUPS.isdisjoint(map(type, index)))
    return spelt_out(family).get(places_of(index), default) if may_be_grouped else default
