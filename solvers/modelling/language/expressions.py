"""Translates expressions to closures, each a function of the frame. That is several times as fast as walking a tree."""

import ast
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any

from schemas.errors import did_you_mean
from solvers.modelling.language import closures
from solvers.modelling.language.closures import Closure
from solvers.modelling.language.scopes import Scope
from solvers.modelling.language.syntax import refusal
from solvers.modelling.runtime import arithmetic, logic
from solvers.modelling.runtime.faults import Fault, Misspelt
from solvers.modelling.runtime.library import LIBRARY
from solvers.modelling.runtime.machine import Frame, Machine
from solvers.modelling.runtime.numbers import decimal, tidy
from solvers.modelling.runtime.stating import STATING
from solvers.modelling.runtime.terms import RELATIONS, negation
from solvers.modelling.runtime.texts import formatted, text_of
from solvers.modelling.runtime.values import Decisions, Set, Unset, hashable, kind_of

BUILTINS = LIBRARY | STATING
RELATION_SIGNS = {ast.LtE: "<=", ast.GtE: ">=", ast.Lt: "<", ast.Gt: ">", ast.Eq: "==", ast.NotEq: "!="}
_INSTEAD = {
    "print": "Write show(title, rows).",
    **dict.fromkeys(("open", "pd", "read_csv"), "Read a file with table(path)."),
    **dict.fromkeys(("map", "filter", "next"), "Write a comprehension."),
    **dict.fromkeys(("defaultdict", "Counter"), "Use a dict, with setdefault or get."),
    **dict.fromkeys(("math", "itertools"), "Import it first, or call its function by name alone."),
    "format": 'Write an f-string, as in f"day {d}".',
}


class Expressions:
    """What has a scope of its own, and calls, are left to subclasses."""

    def __init__(self, machine: Machine, scope: Scope) -> None:
        self.machine, self.scope = machine, scope

    def expression(self, node: ast.expr) -> Closure:
        outer, self.machine.line = self.machine.line, node.lineno
        closure = self.translate(node)
        self.machine.line = outer
        return closure if node.lineno == outer else closures.on_line(self.machine, closure, node.lineno)

    def test(self, node: ast.expr) -> Closure:
        """Where only the truth counts, `a or b` is a condition, whatever its operands' values."""
        machine = self.machine
        if isinstance(node, ast.BoolOp):
            return closures.connective(machine, isinstance(node.op, ast.And), list(map(self.test, node.values)))
        value = self.expression(node)
        return value if isinstance(node, ast.Compare) else lambda frame: machine.truth(value(frame))

    def translate(self, node: ast.expr) -> Closure:
        machine = self.machine
        match node:
            case ast.Constant():
                return itemgetter(self.scope.new_slot(self._constant(node.value)))
            case ast.Name():
                return self._name(node.id)
            case ast.BinOp():
                return closures.operation(machine, node.op, self.expression(node.left), self.expression(node.right))
            case ast.UnaryOp(op=ast.Not()):
                test = self.test(node.operand)
                return lambda frame: negation(test(frame))
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                operand = self.expression(node.operand)
                sign = arithmetic.negative if isinstance(node.op, ast.USub) else Machine.quantity
                return lambda frame: sign(machine, operand(frame))
            case ast.BoolOp():
                return closures.connective(
                    machine, isinstance(node.op, ast.And), list(map(self.expression, node.values))
                )
            case ast.Compare():
                return self.comparison(node, is_noted=False)
            case ast.IfExp():
                return closures.choice(
                    machine, self.test(node.test), self.expression(node.body), self.expression(node.orelse)
                )
            case ast.Subscript():
                return closures.subscript(machine, self.expression(node.value), self.index(node.slice))
            case ast.Attribute():
                return closures.attribute(machine, self.expression(node.value), node.attr)
            case ast.List():
                return self.elements(node.elts)
            case ast.Tuple() | ast.Set():
                elements, is_tuple = self.elements(node.elts), isinstance(node, ast.Tuple)
                return lambda frame: hashable(tuple(elements(frame))) if is_tuple else Set.of(elements(frame))
            case ast.Dict():
                return self._dict(node)
            case ast.JoinedStr():
                return closures.text(machine, list(map(self.expression, node.values)))
            case ast.FormattedValue():
                return self._field(node)
        raise refusal(node.op if isinstance(node, ast.UnaryOp) else node)

    def elements(self, nodes: Sequence[ast.expr]) -> Callable[[Frame], list[Any]]:
        machine = self.machine
        parts = [
            (isinstance(n, ast.Starred), self.expression(n.value if isinstance(n, ast.Starred) else n)) for n in nodes
        ]
        if not any(is_starred for is_starred, _ in parts):
            plain = [closure for _, closure in parts]
            if len(plain) == 1:
                only = plain[0]
                return lambda frame: [only(frame)]
            return lambda frame: [closure(frame) for closure in plain]

        def unpacking(frame: Frame) -> list[Any]:
            items: list[Any] = []
            for is_starred, closure in parts:
                items += machine.listed(closure(frame)) if is_starred else [closure(frame)]
                machine.budget.make(len(items) * is_starred, "list")
            return items

        return unpacking

    def index(self, node: ast.expr) -> Closure:
        machine = self.machine
        if isinstance(node, ast.Slice):
            ends = [
                self.expression(end or ast.Constant(None, lineno=node.lineno))
                for end in (node.lower, node.upper, node.step)
            ]
            return lambda frame: slice(
                *(None if (at := end(frame)) is None else machine.whole(at, "a slice") for end in ends)
            )
        if not isinstance(node, ast.Tuple):
            return self.expression(node)
        if any(isinstance(part, ast.Slice) for part in node.elts):
            raise Fault("an index cannot have a slice in it. Write sum(x[a, b] for b in …).", node.lineno)
        slots = [self._own_slot(part.id) if isinstance(part, ast.Name) else None for part in node.elts]
        if len(slots) > 1 and all(slots):
            return itemgetter(*slots)
        if len(node.elts) in (2, 3) and not any(isinstance(part, ast.Starred) for part in node.elts):
            first, second, *rest = map(self.expression, node.elts)
            if not rest:
                return lambda frame: (first(frame), second(frame))
            third = rest[0]
            return lambda frame: (first(frame), second(frame), third(frame))
        elements = self.elements(node.elts)
        return lambda frame: tuple(elements(frame))

    def comparison(self, node: ast.Compare, is_noted: bool) -> Closure:
        """A noted one leaves its sides with the machine, for the message if it fails."""
        machine, first = self.machine, self.expression(node.left)
        links = [
            (self._relation(op, right), self.expression(right))
            for op, right in zip(node.ops, node.comparators, strict=True)
        ]
        if len(links) == 1 and not is_noted:
            ((relate, second),) = links
            if native := RELATIONS.get(RELATION_SIGNS.get(type(node.ops[0]), "")):

                def compare(frame: Frame) -> Any:
                    a, b = first(frame), second(frame)
                    return native(a, b) if type(a) is type(b) and type(a) in (int, str) else relate(a, b)

                return compare
            return lambda frame: relate(first(frame), second(frame))
        relations = [RELATION_SIGNS.get(type(op), "") for op in node.ops]

        def results(frame: Frame) -> Iterator[Any]:
            left, noted = first(frame), []
            for (relate, following), relation in zip(links, relations, strict=True):
                right = following(frame)
                noted.append((left, relation, right))
                machine.links = noted
                yield relate(left, right)
                left = right

        return lambda frame: logic.quantified(machine, True, results(frame))

    def _relation(self, operator: ast.cmpop, right: ast.expr) -> Callable[[Any, Any], Any]:
        machine, compare = self.machine, logic.compare
        if relation := RELATION_SIGNS.get(type(operator)):
            return lambda a, b: compare(machine, a, relation, b)
        if isinstance(operator, ast.In):
            return lambda a, b: logic.contains(machine, a, b)
        if isinstance(operator, ast.NotIn):
            return lambda a, b: negation(logic.contains(machine, a, b))
        if not isinstance(right, ast.Constant) or not isinstance(right.value, bool | None):
            raise Fault("`is` is only for None, True and False. Write == or !=.")
        is_wanted = isinstance(operator, ast.Is)
        return lambda a, b: logic.is_same(a, b) is is_wanted

    def _constant(self, value: object) -> Any:
        if type(value) is float:
            return decimal(value)
        if type(value) is str:
            return value.encode(errors="replace").decode()  # half of a surrogate pair cannot be stored
        if not isinstance(value, int | None):
            raise Fault("only numbers, text, True, False and None can be written out.")
        return tidy(value) if type(value) is int else value

    def _own_slot(self, name: str) -> int | None:
        """That of a name which is in this frame, and was assigned further up."""
        found = self.scope.find(name)
        return found[0].slots[name] if found and found[1] == 0 and name in found[0].assigned else None

    def _name(self, name: str) -> Closure:
        if own := self._own_slot(name):
            return itemgetter(own)
        if (found := self.scope.find(name)) is None:
            if (function := BUILTINS.get(name)) is None:
                guess = _INSTEAD.get(name) or did_you_mean(name, chain(self.scope.names(), BUILTINS)).strip()
                raise Misspelt(f"{name} is not defined. {guess or 'Assign it first, or put text in quotes.'}")
            return itemgetter(self.scope.new_slot(function))
        slot, depth = found[0].slots[name], range(found[1])

        def checked(frame: Frame) -> Any:
            for _ in depth:
                frame = frame[0]
            if type(value := frame[slot]) is Unset:
                value.refuse()
            return value

        return checked

    def _dict(self, node: ast.Dict) -> Closure:
        entries = [
            (self.expression(key) if key else None, self.expression(value))
            for key, value in zip(node.keys, node.values, strict=True)
        ]

        def build(frame: Frame) -> dict[Any, Any]:
            result: dict[Any, Any] = {}
            for key, value in entries:
                result.update([(key(frame), value(frame))] if key else self.entries_of(value(frame)))
            return result

        return build

    def entries_of(self, mapping: Any) -> Any:
        if type(mapping) not in (dict, Decisions):
            raise Fault(f"** unpacks a dict, and this is {kind_of(mapping)}.")
        return self.machine.items(mapping.items())

    def _field(self, node: ast.FormattedValue) -> Closure:
        machine, of, is_quoted = self.machine, self.expression(node.value), node.conversion in (ord("r"), ord("a"))
        specification = self.expression(node.format_spec) if node.format_spec else None

        def field(frame: Frame) -> str:
            machine.weigh(value := of(frame))
            if specification is None:
                return text_of(value, is_quoted)
            return formatted(value if node.conversion < 0 else text_of(value, is_quoted), specification(frame))

        return field
