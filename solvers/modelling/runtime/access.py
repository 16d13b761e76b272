"""Subscripts and attributes."""

from itertools import islice
from typing import Any

from schemas.errors import MOST_COMPARED, did_you_mean, listing
from solvers.modelling.runtime.faults import Fault, Misspelt
from solvers.modelling.runtime.machine import Machine
from solvers.modelling.runtime.methods import METHODS, method_of
from solvers.modelling.runtime.tables import Row, Table, key_of
from solvers.modelling.runtime.terms import SYMBOLIC
from solvers.modelling.runtime.texts import brief
from solvers.modelling.runtime.values import NESTING, Decisions, Module, kind_of, places_of, spelt_out

_SEQUENCES = frozenset({list, tuple, str, range})
_PANDAS = "Loop over a table for its rows, and write row.column for a cell."


def item(machine: Machine, collection: Any, key: Any) -> Any:
    kind = type(collection)
    if kind is Row:
        return collection.cells[collection.table.position(_key(key))]
    if kind is Table:
        return _of_table(machine, collection, key)
    if kind in _SEQUENCES:
        if type(key) is slice:
            machine.spend(len(part := collection[key]) * (kind is not range))
            return part
        return collection[_position(machine, collection, key)]
    if kind is dict:
        if _key(key) not in collection:
            raise Fault(
                f"the dict has no key {_shown(key)}.{_guess(key, collection)} Use .get(key, 0) if it may lack one."
            )
        return collection[key]
    if kind is Decisions:
        return collection[key] if _key(key) in collection else _of_family(collection, key)
    advice = " It was declared without sets, or has all its indices already." if kind in SYMBOLIC else ""
    raise Fault(f"{kind_of(collection)} cannot be indexed.{advice}")


def set_item(machine: Machine, collection: Any, key: Any, value: Any) -> None:
    machine.require_unguarded("an assignment to a subscript")
    if type(collection) is dict:
        collection[_key(key)] = value
    elif type(collection) is list and type(key) is not slice:
        collection[_position(machine, collection, key)] = value
    elif type(collection) is Decisions:
        raise Fault(f"a decision cannot be assigned. Write require({collection.name}[index] == value).")
    else:
        raise Fault(f"this cannot change {kind_of(collection)}. Keep your own values in a dict.")


def attribute(machine: Machine, value: Any, name: str) -> Any:
    kind = type(value)
    if kind is Row:
        is_of_key = type(value.key) is str and name in METHODS[str] and not value.table.has_column(name)
        return method_of(value.key, name) if is_of_key else value.cells[value.table.position(name)]
    if kind is Table and name == "columns":
        return value.columns()
    if kind is Module:
        if name not in value.functions:
            raise Misspelt(f"{value.name} has only {listing(value.functions)} here.")
        return value.functions[name]
    if name in METHODS.get(kind, ()):
        return method_of(value, name)
    if kind is Table:
        return _column(machine, value, name)
    raise Fault(f"{kind_of(value)} has no attribute {name}. {_instead(value, name)}".rstrip())


def _column(machine: Machine, table: Table, name: str) -> list[Any]:
    try:
        position = table.position(name)
    except Misspelt as misspelt:
        raise Misspelt(f"{misspelt} {_PANDAS}") from None
    return [row.cells[position] for row in machine.items(table)]


def _of_table(machine: Machine, table: Table, key: Any) -> Any:
    if (row := table.get(_key(key))) is not None:
        return row
    if type(key) is tuple and len(key) > 1 and (row := table.get(key[0] if len(key) == 2 else key[:-1])) is not None:
        return item(machine, row, key[-1])
    if type(key) is tuple and len(table.key_positions) == 1 and table.shared:
        advice = " For a key of several columns, write table(path, key=[first, second])."
    else:
        key = key[0] if type(key) is tuple and len(key) == 2 and len(table.key_positions) == 1 else key
        is_column = type(key) is str and table.has_column(key)
        advice = " For that column, write table.column." if is_column else _guess(key, table.by_key)
    keys = ", ".join(table.header[position] for position in table.key_positions)
    raise Fault(f"{table.name} has no row {_shown(key)}; its key is {keys}.{advice}")


def _of_family(family: Decisions, key: Any) -> Any:
    variables, places = spelt_out(family), places_of(key)
    if places in variables:
        return variables[places]
    example = next(iter(variables), places)
    if len(example) != len(places):
        advice = f" It takes {len(example)} in one bracket, as in {family.name}[{_index(example)}]."
    else:
        known = ({index[k]: None for index in islice(variables, MOST_COMPARED)} for k in range(len(places)))
        guesses = (_guess(part, parts) for part, parts in zip(places, known, strict=True) if part not in parts)
        advice = next(guesses, "") or f" Test with `in` first, or write {family.name}.get(index, 0)."
    raise Fault(f"there is no {family.name}[{_index(places)}].{advice}")


def _key(key: Any) -> Any:
    if type(key) is slice or type(key) in NESTING - {tuple}:
        raise Fault(f"{kind_of(key)} cannot be a key. For several parts write a tuple, as in x[a, b].")
    return key


def _position(machine: Machine, sequence: Any, key: Any) -> int:
    if type(key) in SYMBOLIC:
        hash(key)  # which refuses it
    position = machine.whole(key, "a position in a list")
    if not -len(sequence) <= position < len(sequence):
        raise Fault(f"{kind_of(sequence)} of length {len(sequence)} has no position {brief(position)}. The first is 0.")
    return position


def _guess(key: Any, known: dict[Any, Any]) -> str:
    key = key_of(key)
    for other in map(key_of, islice(known, MOST_COMPARED)):
        if type(other) is not type(key) and brief(other, False) == brief(key, False):
            return f" There is {brief(other)}: one is text, and the other a number. Convert it with int() or str()."
    return did_you_mean(key, (k for k in map(key_of, known) if type(k) is str)) if type(key) is str else ""


def _shown(key: Any) -> str:
    return brief(key) or kind_of(key)


def _index(places: tuple[Any, ...]) -> str:
    return _shown(places)[1:-1]


def _instead(value: Any, name: str) -> str:
    if type(value) is dict:
        return f'Write ["{name}"] for an entry, or put a list of dicts in table().'
    if type(value) is str and name == "format":
        return 'Write an f-string, as in f"day {d}".'
    if type(value) is str:
        return f"If it is a row's key, write table[key].{name}. Text has {listing(METHODS[str])}."
    if type(value) is list and name in ("sort", "reverse"):
        return "Write sorted(items) or list(reversed(items))."
    if type(value) in SYMBOLIC:
        return "Within show, a variable is its value."
    return f"It has {listing(METHODS[type(value)])}." if type(value) in METHODS else ""
