"""The methods of dicts, lists, sets, text and tables."""

from collections.abc import Callable
from functools import partial
from typing import Any

from solvers.modelling.runtime.arithmetic import add
from solvers.modelling.runtime.budget import require_few
from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.logic import compare
from solvers.modelling.runtime.machine import Machine
from solvers.modelling.runtime.tables import Table, key_of
from solvers.modelling.runtime.texts import brief
from solvers.modelling.runtime.values import Decisions, Function, Set, kind_of, variable_at

Method = Callable[..., Any]
"""It takes the value, the machine, and the arguments."""


def method_of(value: Any, name: str) -> Function:
    return Function(name, partial(METHODS[type(value)][name], value))


def _get(mapping: dict[Any, Any] | Table, _: Machine, /, key: Any, default: Any = None) -> Any:
    return mapping.get(key, default)


def _get_variable(family: Decisions, _: Machine, /, index: Any, default: Any = None) -> Any:
    return variable_at(family, index, default)


def _setdefault(mapping: dict[Any, Any], machine: Machine, /, key: Any, default: Any = None) -> Any:
    machine.require_unguarded("setdefault")
    return mapping.setdefault(key, default)


def _append(items: list[Any], machine: Machine, /, item: Any) -> None:
    extend(items, machine, (item,))


def extend(items: list[Any], machine: Machine, /, others: Any) -> None:
    machine.require_unguarded("adding to a list")
    items += machine.listed(others)
    require_few(len(items), "list")


def _add(members: Set, machine: Machine, /, member: Any) -> None:
    machine.require_unguarded("adding to a set")
    members[member] = None


def _index(items: Any, machine: Machine, /, item: Any) -> int:
    for position, other in enumerate(items):
        machine.spend(1)
        if compare(machine, other, "==", item):
            return position
    raise Fault(f"{brief(item) or kind_of(item)} is not in the list. Test with `in` first.")


def _count(items: Any, machine: Machine, /, item: Any) -> Any:
    count = 0
    for other in machine.items(items):
        count = add(machine, count, compare(machine, other, "==", item))
    return count


def _text(value: Any) -> str:
    if type(text := key_of(value)) is not str:
        raise Fault(f"text is needed, and this is {kind_of(value)}. Put it in str().")
    return text


def _on_text(method: Callable[..., Any]) -> Method:
    def call(text: str, machine: Machine, /, *arguments: Any) -> Any:
        machine.spend(len(text))
        result = method(text, *map(key_of, arguments))
        require_few(len(result) if type(result) is str else 0, "text")
        return result

    return call


def _replace(text: str, machine: Machine, /, old: Any, new: Any) -> str:
    machine.budget.make(len(text) + text.count(_text(old)) * len(_text(new)), "text")
    return text.replace(_text(old), _text(new))


def _join(separator: str, machine: Machine, /, parts: Any) -> str:
    texts = list(map(_text, machine.items(parts)))
    machine.budget.make(sum(map(len, texts)) + len(separator) * len(texts), "text")
    return separator.join(texts)


_VIEWS: dict[str, Method] = {
    "items": lambda mapping, _, /: mapping.items(),
    "keys": lambda mapping, _, /: mapping.keys(),
    "values": lambda mapping, _, /: mapping.values(),
}
_SEARCHES: dict[str, Method] = {"index": _index, "count": _count}
_OF_TEXT = (str.lower, str.upper, str.strip, str.split, str.startswith, str.endswith, str.index, str.count)

METHODS: dict[type, dict[str, Method]] = {
    dict: {"get": _get, **_VIEWS, "setdefault": _setdefault},
    Decisions: {"get": _get_variable, **_VIEWS},
    Table: {"get": _get},
    list: {"append": _append, "extend": extend, **_SEARCHES},
    tuple: _SEARCHES,
    range: _SEARCHES,
    Set: {"add": _add},
    str: {**{method.__name__: _on_text(method) for method in _OF_TEXT}, "replace": _replace, "join": _join},
}
