"""The arithmetic operators, on numbers, terms and collections."""

import operator
from collections.abc import Callable
from typing import Any

from gmpy2 import mpq

from solvers.modelling.runtime import numbers
from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.machine import Machine
from solvers.modelling.runtime.numbers import EXACT, calculated, tidy
from solvers.modelling.runtime.terms import SYMBOLIC, TERMS, minus, parts_of, plus, times
from solvers.modelling.runtime.values import VIEWS, Set, hashable

Operator = Callable[[Machine, Any, Any], Any]

SEQUENCES = frozenset({list, tuple, str})
_AFFINE = TERMS | EXACT
_SETS = frozenset({Set, *VIEWS})


def add(machine: Machine, left: Any, right: Any) -> Any:
    if type(left) in EXACT and type(right) in EXACT:
        return tidy(left + right)
    if type(left) in TERMS and type(right) in _AFFINE:
        machine.spend(min(left.size, _size(right)))
        return plus(left, right)
    if type(left) in SEQUENCES and type(right) is type(left):
        machine.budget.make(len(left) + len(right), "text or list")
        return hashable(left + right) if type(left) is tuple else left + right
    left, right = machine.quantity(left), machine.quantity(right)
    if type(left) in TERMS or type(right) in TERMS:
        machine.spend(min(_size(left), _size(right)))
        return plus(left, right)
    return calculated(operator.add, left, right)


def subtract(machine: Machine, left: Any, right: Any) -> Any:
    if type(left) in EXACT and type(right) in EXACT:
        return tidy(left - right)
    if type(left) in _SETS and type(right) in _SETS:
        others = Set.of(machine.items(right))
        return Set.of(member for member in machine.items(left) if member not in others)
    left, right = machine.quantity(left), machine.quantity(right)
    if type(left) in TERMS or type(right) in TERMS:
        machine.spend(_size(right))
        return minus(left, right)
    return calculated(operator.sub, left, right)


def multiply(machine: Machine, left: Any, right: Any) -> Any:
    if type(left) in EXACT and type(right) in EXACT:
        return tidy(left * right)
    for sequence, count in ((left, right), (right, left)):
        if type(sequence) in SEQUENCES and type(count) in (int, bool):
            machine.budget.make(len(sequence) * max(count, 0), "text or list")
            return hashable(sequence * count) if type(sequence) is tuple else sequence * count
    left, right = machine.quantity(left), machine.quantity(right)
    if type(left) in TERMS or type(right) in TERMS:
        machine.spend(_size(left) + _size(right))
        return machine.algebra.product(left, right)
    return calculated(operator.mul, left, right)


def divide(machine: Machine, left: Any, right: Any) -> Any:
    left, right = machine.quantity(left), _divisor(machine, right)
    machine.spend(_size(left))
    return times(left, 1 / mpq(right)) if type(left) in TERMS else calculated(numbers.quotient, left, right)


def floor_divide(machine: Machine, left: Any, right: Any) -> Any:
    return calculated(operator.floordiv, unrounded(machine, left, "//"), _divisor(machine, right))


def remainder(machine: Machine, left: Any, right: Any) -> Any:
    if type(left) is str:
        raise Fault('% formatting is not supported. Write an f-string, as in f"day {d}".')
    return calculated(operator.mod, unrounded(machine, left, "%"), _divisor(machine, right))


def power(machine: Machine, left: Any, right: Any) -> Any:
    base, exponent = machine.quantity(left), machine.quantity(right)
    if type(exponent) not in TERMS and exponent == 1:
        return base
    if type(base) in TERMS or type(exponent) in TERMS:
        raise Fault("a power of a decision is not linear. Use abs for a deviation, or piecewise for a curve.")
    if base == 0 and exponent < 0:
        raise Fault("division by zero.")
    return numbers.power(base, exponent)


def union(machine: Machine, left: Any, right: Any) -> Any:
    if type(left) is dict and type(right) is dict:
        machine.budget.make(len(left) + len(right), "dict")
        return left | right
    _require_sets(left, right, "|", "or")
    return Set.of([*machine.items(left), *machine.items(right)])


def intersection(machine: Machine, left: Any, right: Any) -> Any:
    _require_sets(left, right, "&", "and")
    others = Set.of(machine.items(right))
    return Set.of(member for member in machine.items(left) if member in others)


def negative(machine: Machine, value: Any) -> Any:
    return subtract(machine, 0, value)


def unrounded(machine: Machine, value: Any, what: str) -> numbers.Quantity:
    """The operand of something that rounds."""
    if type(number := machine.quantity(value)) in TERMS:
        raise Fault(
            f"{what} of a decision is not linear. Declare an integer for the result: "
            "trucks = integer(), require(load <= 12 * trucks)."
        )
    return number


def _divisor(machine: Machine, value: Any) -> numbers.Quantity:
    terms, number = parts_of(machine.quantity(value))
    if terms:
        raise Fault("a division by a variable is not linear. Multiply both sides by it: a / b >= 0.3 is a >= 0.3 * b.")
    if not number:
        raise Fault("division by zero.")
    return number


def _size(value: Any) -> int:
    return value.size if type(value) in TERMS else 0


def _require_sets(left: Any, right: Any, symbol: str, word: str) -> None:
    if type(left) not in _SETS or type(right) not in _SETS:
        subject = "conditions" if SYMBOLIC & {type(left), type(right)} else "anything else"
        raise Fault(f"{symbol} is for sets. For {subject}, write `{word}`.")
