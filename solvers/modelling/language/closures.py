"""The closures that join others. Each is a function of the frame, with short cuts for the commonest values."""

import ast
from collections.abc import Callable
from operator import add, floordiv, mod, mul, sub
from typing import Any

from solvers.modelling.language.syntax import refusal
from solvers.modelling.runtime import access, arithmetic, logic
from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.machine import Frame, Machine
from solvers.modelling.runtime.numbers import EXACT
from solvers.modelling.runtime.tables import Row, Table
from solvers.modelling.runtime.terms import SYMBOLIC, Monomial, Variable, opposite_of
from solvers.modelling.runtime.values import Decisions

Closure = Callable[[Frame], Any]

OPERATORS: dict[type[ast.AST], arithmetic.Operator] = {
    ast.Add: arithmetic.add,
    ast.Sub: arithmetic.subtract,
    ast.Mult: arithmetic.multiply,
    ast.Div: arithmetic.divide,
    ast.FloorDiv: arithmetic.floor_divide,
    ast.Mod: arithmetic.remainder,
    ast.Pow: arithmetic.power,
    ast.BitOr: arithmetic.union,
    ast.BitAnd: arithmetic.intersection,
}
ON_INTEGERS: dict[type[ast.AST], Callable[[int, int], int]] = {
    ast.Add: add,
    ast.Sub: sub,
    ast.Mult: mul,
    ast.FloorDiv: floordiv,
    ast.Mod: mod,
}
SMALL = 2**62  # a result within this needs no check


def operator_of(operator: ast.operator) -> arithmetic.Operator:
    if type(operator) not in OPERATORS:
        raise refusal(operator)
    return OPERATORS[type(operator)]


def operation(machine: Machine, operator: ast.operator, left: Closure, right: Closure) -> Closure:
    operate, native, is_product = operator_of(operator), ON_INTEGERS.get(type(operator)), isinstance(operator, ast.Mult)

    def calculate(frame: Frame) -> Any:
        """The short cuts are for indices and for terms, which are most of a large model's work."""
        a, b = left(frame), right(frame)
        if type(b) is int and type(a) is int:
            if b and native and -SMALL < (result := native(a, b)) < SMALL:
                return result
        elif is_product:
            if type(b) is Variable and type(a) in EXACT:
                return Monomial(b.column, a) if a else 0
            if type(a) is Variable and type(b) in EXACT:
                return Monomial(a.column, b) if b else 0
        return operate(machine, a, b)

    return calculate


def connective(machine: Machine, is_and: bool, operands: list[Closure]) -> Closure:
    first = operands[0]
    rest = operands[1] if len(operands) == 2 else connective(machine, is_and, operands[1:])

    def operand(frame: Frame) -> Any:
        if type(value := first(frame)) in SYMBOLIC:
            return logic.short_circuit(machine, is_and, value, rest, frame)
        return rest(frame) if bool(value) is is_and else value

    return operand


def choice(machine: Machine, test: Closure, then: Closure, otherwise: Closure) -> Closure:
    def choose(frame: Frame) -> Any:
        if type(truth := test(frame)) is bool:
            return then(frame) if truth else otherwise(frame)
        first = logic.guarded(machine, truth, then, frame)
        return logic.choice(machine, truth, first, logic.guarded(machine, opposite_of(truth), otherwise, frame))

    return choose


def subscript(machine: Machine, of: Closure, index: Closure) -> Closure:
    def item(frame: Frame) -> Any:
        collection, key = of(frame), index(frame)
        kind = type(collection)
        try:
            if kind is Decisions or kind is dict or (kind is list and type(key) is int):
                return collection[key]
            if kind is Table:
                return collection.at(key)
            if kind is Row:
                return collection.cells[collection.table.positions[key]]
        except (LookupError, TypeError):
            pass
        return access.item(machine, collection, key)

    return item


def attribute(machine: Machine, of: Closure, name: str) -> Closure:
    if name.startswith("_"):
        raise Fault(f"{name} is private to Python. A row's attributes are its columns.")

    def of_value(frame: Frame) -> Any:
        if type(value := of(frame)) is Row and name in (positions := value.table.positions):
            return value.cells[positions[name]]
        return access.attribute(machine, value, name)

    return of_value


def text(machine: Machine, parts: list[Closure]) -> Closure:
    def join(frame: Frame) -> str:
        texts = [part(frame) for part in parts]
        machine.budget.make(sum(map(len, texts)), "text")
        return "".join(texts)

    return join


def on_line(machine: Machine, closure: Closure, line: int) -> Closure:
    def there(frame: Frame) -> Any:
        outer, machine.line = machine.line, line
        value = closure(frame)
        machine.line = outer
        return value

    return there
