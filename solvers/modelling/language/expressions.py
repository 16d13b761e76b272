"""Translates expressions to closures, each a function of the frame. That is several times as fast as walking a tree."""

import ast
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from operator import add, floordiv, itemgetter, mod, mul, sub
from typing import Any

from schemas.errors import did_you_mean
from solvers.modelling.language import access, arithmetic, logic
from solvers.modelling.language.faults import Fault, Misspelt
from solvers.modelling.language.library import LIBRARY
from solvers.modelling.language.machine import Frame, Machine
from solvers.modelling.language.numbers import EXACT, decimal, tidy
from solvers.modelling.language.scopes import Scope
from solvers.modelling.language.stating import STATING
from solvers.modelling.language.syntax import refusal
from solvers.modelling.language.tables import Row, Table
from solvers.modelling.language.terms import RELATIONS, SYMBOLIC, Monomial, Variable, junction, negation, opposite_of
from solvers.modelling.language.texts import formatted, text_of
from solvers.modelling.language.values import Decisions, Set, Unset, hashable, kind_of

Closure = Callable[[Frame], Any]

BUILTINS = LIBRARY | STATING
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
_ON_INTEGERS: dict[type[ast.AST], Callable[[int, int], int]] = {
    ast.Add: add,
    ast.Sub: sub,
    ast.Mult: mul,
    ast.FloorDiv: floordiv,
    ast.Mod: mod,
}
SMALL = 2**62
_RELATIONS = {ast.LtE: "<=", ast.GtE: ">=", ast.Lt: "<", ast.Gt: ">", ast.Eq: "==", ast.NotEq: "!="}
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
        self.machine, self.scope, self.line = machine, scope, 1

    def expression(self, node: ast.expr) -> Closure:
        outer, self.line = self.line, node.lineno
        closure = self.translate(node)
        self.line = outer
        return closure if node.lineno == outer else self._on_line(closure, node.lineno)

    def test(self, node: ast.expr) -> Closure:
        """Where only the truth counts, `a or b` is a condition, whatever its operands' values."""
        machine = self.machine
        if isinstance(node, ast.BoolOp):
            return self._connective(isinstance(node.op, ast.And), list(map(self.test, node.values)))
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
                return self._operation(node)
            case ast.UnaryOp(op=ast.Not()):
                test = self.test(node.operand)
                return lambda frame: negation(test(frame))
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                operand = self.expression(node.operand)
                sign = arithmetic.negative if isinstance(node.op, ast.USub) else Machine.quantity
                return lambda frame: sign(machine, operand(frame))
            case ast.BoolOp():
                return self._short_circuit(isinstance(node.op, ast.And), list(map(self.expression, node.values)))
            case ast.Compare():
                return self.comparison(node, is_noted=False)
            case ast.IfExp():
                return self._choice(self.test(node.test), self.expression(node.body), self.expression(node.orelse))
            case ast.Subscript():
                return self._subscript(self.expression(node.value), self.index(node.slice))
            case ast.Attribute():
                return self._attribute(self.expression(node.value), node.attr)
            case ast.List():
                return self.elements(node.elts)
            case ast.Tuple() | ast.Set():
                elements, is_tuple = self.elements(node.elts), isinstance(node, ast.Tuple)
                return lambda frame: hashable(tuple(elements(frame))) if is_tuple else Set.of(elements(frame))
            case ast.Dict():
                return self._dict(node)
            case ast.JoinedStr():
                return self._text(list(map(self.expression, node.values)))
            case ast.FormattedValue():
                return self._field(node)
        raise refusal(node.op if isinstance(node, ast.UnaryOp) else node, node.lineno)

    def elements(self, nodes: Sequence[ast.expr]) -> Callable[[Frame], list[Any]]:
        machine = self.machine
        parts = [
            (isinstance(n, ast.Starred), self.expression(n.value if isinstance(n, ast.Starred) else n)) for n in nodes
        ]
        if not any(is_starred for is_starred, _ in parts):
            closures = [closure for _, closure in parts]
            if len(closures) == 1:
                only = closures[0]
                return lambda frame: [only(frame)]
            return lambda frame: [closure(frame) for closure in closures]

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
                self.expression(end or ast.Constant(None, lineno=self.line))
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

    def operator(self, operator: ast.operator) -> arithmetic.Operator:
        if type(operator) not in OPERATORS:
            raise refusal(operator, self.line)
        return OPERATORS[type(operator)]

    def comparison(self, node: ast.Compare, is_noted: bool) -> Closure:
        """A noted one leaves its sides with the machine, for the message if it fails."""
        machine, first = self.machine, self.expression(node.left)
        links = [
            (self._relation(op, right), self.expression(right))
            for op, right in zip(node.ops, node.comparators, strict=True)
        ]
        if len(links) == 1 and not is_noted:
            ((relate, second),) = links
            if native := RELATIONS.get(_RELATIONS.get(type(node.ops[0]), "")):

                def compare(frame: Frame) -> Any:
                    a, b = first(frame), second(frame)
                    return native(a, b) if type(a) is type(b) and type(a) in (int, str) else relate(a, b)

                return compare
            return lambda frame: relate(first(frame), second(frame))
        relations = [_RELATIONS.get(type(op), "") for op in node.ops]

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
        if relation := _RELATIONS.get(type(operator)):
            return lambda a, b: compare(machine, a, relation, b)
        if isinstance(operator, ast.In):
            return lambda a, b: logic.contains(machine, a, b)
        if isinstance(operator, ast.NotIn):
            return lambda a, b: negation(logic.contains(machine, a, b))
        if not isinstance(right, ast.Constant) or not isinstance(right.value, bool | None):
            raise Fault("`is` is only for None, True and False. Write == or !=.", self.line)
        is_wanted = isinstance(operator, ast.Is)
        return lambda a, b: logic.is_same(a, b) is is_wanted

    def _on_line(self, closure: Closure, line: int) -> Closure:
        machine = self.machine

        def on_line(frame: Frame) -> Any:
            outer, machine.line = machine.line, line
            value = closure(frame)
            machine.line = outer
            return value

        return on_line

    def _constant(self, value: object) -> Any:
        self.machine.line = self.line
        if type(value) is float:
            return decimal(value)
        if type(value) is str:
            return value.encode(errors="replace").decode()  # half of a surrogate pair cannot be stored
        if not isinstance(value, int | None):
            raise Fault("only numbers, text, True, False and None can be written out.", self.line)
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
                raise Misspelt(
                    f"{name} is not defined. {guess or 'Assign it first, or put text in quotes.'}", self.line
                )
            return itemgetter(self.scope.new_slot(function))
        slot, depth = found[0].slots[name], range(found[1])

        def checked(frame: Frame) -> Any:
            for _ in depth:
                frame = frame[0]
            if type(value := frame[slot]) is Unset:
                value.refuse()
            return value

        return checked

    def _operation(self, node: ast.BinOp) -> Closure:
        machine, operate = self.machine, self.operator(node.op)
        left, right = self.expression(node.left), self.expression(node.right)
        native, is_product = _ON_INTEGERS.get(type(node.op)), isinstance(node.op, ast.Mult)

        def operation(frame: Frame) -> Any:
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

        return operation

    def _connective(self, is_and: bool, tests: list[Closure]) -> Closure:
        machine, first = self.machine, tests[0]
        rest = tests[1] if len(tests) == 2 else self._connective(is_and, tests[1:])

        def connect(frame: Frame) -> Any:
            if type(truth := first(frame)) is bool:
                return rest(frame) if truth is is_and else truth
            return junction(
                is_and, [truth, logic.guarded(machine, truth if is_and else opposite_of(truth), rest, frame)]
            )

        return connect

    def _short_circuit(self, is_and: bool, operands: list[Closure]) -> Closure:
        machine, first = self.machine, operands[0]
        rest = operands[1] if len(operands) == 2 else self._short_circuit(is_and, operands[1:])

        def operand(frame: Frame) -> Any:
            if type(value := first(frame)) in SYMBOLIC:
                return logic.short_circuit(machine, is_and, value, rest, frame)
            return rest(frame) if bool(value) is is_and else value

        return operand

    def _choice(self, test: Closure, then: Closure, otherwise: Closure) -> Closure:
        machine = self.machine

        def choose(frame: Frame) -> Any:
            if type(truth := test(frame)) is bool:
                return then(frame) if truth else otherwise(frame)
            first = logic.guarded(machine, truth, then, frame)
            return logic.choice(machine, truth, first, logic.guarded(machine, opposite_of(truth), otherwise, frame))

        return choose

    def _subscript(self, of: Closure, index: Closure) -> Closure:
        machine = self.machine

        def item(frame: Frame) -> Any:
            collection, key = of(frame), index(frame)
            kind = type(collection)
            try:
                if kind is Decisions or kind is dict or (kind is list and type(key) is int):
                    return collection[key]
                if kind is Table:
                    return collection.by_key[key]
                if kind is Row:
                    return collection.cells[collection.table.positions[key]]
            except (LookupError, TypeError):
                pass
            return access.item(machine, collection, key)

        return item

    def _attribute(self, of: Closure, name: str) -> Closure:
        if name.startswith("_"):
            raise Fault(f"{name} is private to Python. A row's attributes are its columns.", self.line)
        machine = self.machine

        def attribute(frame: Frame) -> Any:
            if type(value := of(frame)) is Row and name in (positions := value.table.positions):
                return value.cells[positions[name]]
            return access.attribute(machine, value, name)

        return attribute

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

    def _text(self, parts: list[Closure]) -> Closure:
        def join(frame: Frame) -> str:
            texts = [part(frame) for part in parts]
            self.machine.budget.make(sum(map(len, texts)), "text")
            return "".join(texts)

        return join

    def _field(self, node: ast.FormattedValue) -> Closure:
        machine, of, is_quoted = self.machine, self.expression(node.value), node.conversion in (ord("r"), ord("a"))
        specification = self.expression(node.format_spec) if node.format_spec else None

        def field(frame: Frame) -> str:
            machine.weigh(value := of(frame))
            if specification is None:
                return text_of(value, is_quoted)
            return formatted(value if node.conversion < 0 else text_of(value, is_quoted), specification(frame))

        return field
