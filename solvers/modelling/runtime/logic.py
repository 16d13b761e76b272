"""Comparisons, and what Python would evaluate only in part: `and`, `or`, any, all and `if … else`.

Where a decision settles which part that is, every part is evaluated, under a guard that says when Python would have.
"""

from collections.abc import Callable, Iterable
from typing import Any

from schemas.errors import quote
from solvers.modelling.runtime.arithmetic import add, multiply, subtract
from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.machine import SIZED, Machine
from solvers.modelling.runtime.numbers import EXACT, NUMBERS, excess
from solvers.modelling.runtime.tables import Empty, Row, Table, key_of
from solvers.modelling.runtime.terms import (
    CONDITIONS,
    RELATIONS,
    SYMBOLIC,
    TERMS,
    Condition,
    compared,
    implication,
    junction,
    negation,
    opposite_of,
)
from solvers.modelling.runtime.texts import brief
from solvers.modelling.runtime.values import (
    ITEMS,
    KEYS,
    NESTING,
    Decisions,
    Once,
    Set,
    Unset,
    kind_of,
    variable_at,
)

_QUANTITIES = NUMBERS | SYMBOLIC
_KEYED = frozenset({dict, Set, Table, KEYS})
_ANSWERS = frozenset({"yes", "no", "true", "false"})


def compare(machine: Machine, left: Any, relation: str, right: Any) -> Condition | bool:
    if type(left) in EXACT and type(right) in EXACT:
        return RELATIONS[relation](left, right)
    if type(left) in TERMS and type(right) in EXACT:
        machine.spend(left.size)
        return compared(left, relation, right)
    left, right = key_of(left), key_of(right)
    if type(left) in _QUANTITIES and type(right) in _QUANTITIES:
        left, right = machine.quantity(left), machine.quantity(right)
        if type(left) not in TERMS and type(right) not in TERMS:
            return RELATIONS[relation](excess(left, right), 0)
        condition = compared(left, relation, right)
        machine.spend(0 if isinstance(condition, bool) else len(condition.terms))
        return condition
    if type(left) is str and type(right) is str:
        return RELATIONS[relation](left, right)
    if type(left) in NESTING and type(right) in NESTING:
        machine.weigh(left)
        machine.weigh(right)
    if {type(left), type(right)} <= {Set, KEYS, ITEMS}:
        return RELATIONS[relation](set(machine.items(left)), set(machine.items(right)))
    if relation in ("==", "!="):
        return _are_equal(machine, left, right) is (relation == "==")
    if type(left) is type(right) and type(left) in (list, tuple):
        return RELATIONS[relation](left, right)
    advice = " Skip it with `if cell is not None`." if Empty in (type(left), type(right)) else ""
    raise Fault(f"{relation} cannot compare {kind_of(left)} with {kind_of(right)}.{advice}")


def contains(machine: Machine, item: Any, collection: Any) -> Condition | bool:
    kind = type(collection)
    if type(item) in SYMBOLIC and (kind in SIZED or kind is Once):
        return quantified(machine, False, (compare(machine, item, "==", each) for each in machine.items(collection)))
    if kind in _KEYED:
        return item in collection
    if kind is Decisions:
        return variable_at(collection, item, None) is not None
    if kind is range:
        number = key_of(item)
        return type(number) in NUMBERS and number == int(number) and int(number) in collection
    if type(text := key_of(collection)) is str:
        machine.spend(len(text) // 8)
        if type(key_of(item)) is not str:
            raise Fault(f"only text can be in text, and this is {kind_of(item)}. Put it in str().")
        return key_of(item) in text
    if kind is Row and type(collection.key) is not tuple:
        raise Fault("`in` does not look into a row. Write column in table.columns, or row[column] is not None.")
    if kind in (list, tuple) and type(item) not in NESTING:
        machine.spend(len(collection) // 8)
        if SYMBOLIC.isdisjoint(map(type, collection)) if type(item) in NUMBERS else type(item) is not Row:
            return item in collection
    if kind is ITEMS or kind is Once:
        collection = machine.listed(collection)
    return quantified(machine, False, (compare(machine, item, "==", each) for each in machine.items(collection)))


def is_same(value: Any, constant: bool | None) -> bool:
    if type(value) is Unset:
        value.refuse()
    if constant is not None and type(value) in SYMBOLIC:
        raise Fault("`is` cannot test a decision. Write the condition by itself, or with `not`.")
    return value is constant or (constant is None and type(value) is Empty)


def quantified(machine: Machine, is_all: bool, values: Iterable[Any]) -> Condition | bool:
    """Python's all, or its any."""
    guards, loops, parts = len(machine.guards), len(machine.loops), []
    for value in values:
        if (truth := machine.truth(value)) is is_all:
            continue
        parts.append(truth)
        if isinstance(truth, bool):
            break
        machine.guards.append(truth if is_all else opposite_of(truth))
    del machine.guards[guards:], machine.loops[loops:]
    return junction(is_all, parts)


def guarded(machine: Machine, guard: Condition, evaluate: Callable[[Any], Any], frame: Any) -> Any:
    machine.guards.append(guard)
    value = evaluate(frame)
    machine.guards.pop()
    return value


def short_circuit(machine: Machine, is_and: bool, left: Any, right: Callable[[Any], Any], frame: Any) -> Any:
    """`left and right`, or `left or right`, where left depends on decisions. As in Python, the result is an operand."""
    if isinstance(truth := machine.truth(left), bool):
        return right(frame) if truth is is_and else left
    value = guarded(machine, truth if is_and else opposite_of(truth), right, frame)
    if _is_boolean(machine, value) and (is_and or _is_boolean(machine, left)):
        return junction(is_and, [truth, machine.truth(value)])
    return choice(machine, truth, value, 0) if is_and else choice(machine, truth, left, value)


def choice(machine: Machine, test: Condition, then: Any, otherwise: Any) -> Any:
    """`then if test else otherwise`."""
    if _is_boolean(machine, then) and _is_boolean(machine, otherwise) and CONDITIONS & {type(then), type(otherwise)}:
        cases = implication(test, machine.truth(then)), implication(negation(test), machine.truth(otherwise))
        return junction(True, cases)
    for value in (then, otherwise):
        if type(key_of(value)) not in _QUANTITIES and type(value) is not Empty:
            raise Fault(f"a decision can only choose between numbers or conditions, and this is {kind_of(value)}.")
    return add(machine, otherwise, multiply(machine, test, subtract(machine, then, otherwise)))


def _is_boolean(machine: Machine, value: Any) -> bool:
    return (
        type(value) in CONDITIONS
        or (type(value) in (bool, int) and value in (0, 1))
        or machine.algebra.is_switch(value)
    )


def _are_equal(machine: Machine, left: Any, right: Any) -> bool:
    for one, other in ((left, right), (right, left)):
        if type(one) in SYMBOLIC:
            machine.quantity(other)  # which refuses it: False would hide the mistake
        if type(one) is Decisions:
            machine.quantity(one)
        if type(one) is bool and type(other) is str and other.lower() in _ANSWERS:
            raise Fault(f"a column of yes and no holds True and False. Leave out the comparison with {quote(other)}.")
        if type(one) is int and type(other) is str and other.isdecimal() and brief(one) == other:
            raise Fault(
                f"{one} is a number and {quote(other)} is text, as headers are. Convert one with int() or str()."
            )
    return (type(left) is Set) is (type(right) is Set) and bool(left == right)
