"""Translates comprehensions, and the targets that they and the statements assign to."""

import ast
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from solvers.modelling.language.closures import Closure
from solvers.modelling.language.columns import in_columns
from solvers.modelling.language.expressions import Expressions
from solvers.modelling.language.scopes import Scope, bound_names, steps_of
from solvers.modelling.runtime import access
from solvers.modelling.runtime.budget import require_few
from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.library import CONSUMERS
from solvers.modelling.runtime.machine import SIZED, Frame
from solvers.modelling.runtime.tables import key_of
from solvers.modelling.runtime.values import Once, Set, kind_of

Assign = Callable[[Frame, Any], None]
Clauses = Callable[[Frame, Any], Iterator[Any]]
"""The elements, given the frame and what the first of the clauses loops over."""
Comprehension = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp


class Comprehensions(Expressions):
    _consumers: dict[ast.AST, str]  # of the generators that are used up where they stand, the function that does so

    def translate(self, node: ast.expr) -> Closure:
        return self._comprehension(node) if isinstance(node, Comprehension) else super().translate(node)

    def find_consumed(self, tree: ast.AST) -> None:
        nodes = list(ast.walk(tree))
        shadowed = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
        shadowed |= {node.arg for node in nodes if isinstance(node, ast.arg)}
        shadowed |= {*(node.name for node in nodes if isinstance(node, ast.FunctionDef)), *self.scope.names()}
        self._consumers = {}
        for node in nodes:
            match node:
                case ast.Call(func=ast.Name(id=name), args=[only]) if name in CONSUMERS and name not in shadowed:
                    self._consumers[only] = "" if node.keywords else name

    def target(self, node: ast.expr) -> Assign:
        machine = self.machine
        match node:
            case ast.Name():
                slot = self.assigned(node.id)
                return lambda frame, value: frame.__setitem__(slot, value)
            case ast.Tuple() | ast.List():
                return self._unpacking(node.elts)
            case ast.Subscript():
                of, key = self.expression(node.value), self.stored_index(node.slice)
                return lambda frame, value: access.set_item(machine, of(frame), key(frame), value)
        raise Fault("only a name or a subscript can be assigned. Keep your own values in a dict.", node.lineno)

    def stored_index(self, node: ast.expr) -> Closure:
        return self.index(node) if isinstance(node, ast.Slice) else self.expression(node)

    def assigned(self, name: str) -> int:
        self.scope.assigned.add(name)
        return self.scope.slots[name]

    def loop_target(self, node: ast.expr) -> tuple[int, Assign | None, list[tuple[str, int]]]:
        """The slot that takes each item, what unpacks it from there, and the loop's variables."""
        slot, unpack = (
            (self.assigned(node.id), None) if isinstance(node, ast.Name) else (self.scope.new_slot(), self.target(node))
        )
        return slot, unpack, [(name, self.scope.slots[name]) for name in bound_names([node]) if name != "_"]

    def _unpacking(self, nodes: Sequence[ast.expr]) -> Assign:
        machine, count = self.machine, len(nodes)
        star = next((k for k, node in enumerate(nodes) if isinstance(node, ast.Starred)), None)
        targets = [self.target(node.value if isinstance(node, ast.Starred) else node) for node in nodes]
        slots = [self.scope.slots[node.id] for node in nodes if isinstance(node, ast.Name)]
        start = slots[0] if slots else 0
        in_a_row = slice(start, start + count) if slots == list(range(start, start + count)) else None

        def unpack(frame: Frame, value: Any) -> None:
            if in_a_row and type(value) is tuple and len(value) == count:
                frame[in_a_row] = value
                return
            is_collection = type(value) in SIZED or type(value) is Once or type(key_of(value)) is tuple
            items = machine.listed(value) if is_collection else None
            if items is not None and star is not None and (end := len(items) - count + star + 1) >= star:
                items[star:end] = [items[star:end]]
            elif items is None or len(items) != count or star is not None:
                given = kind_of(value) if items is None else f"{len(items)} values"
                raise Fault(f"{count} names cannot be given {given}. For a dict's keys and values, write .items().")
            for target, item in zip(targets, items, strict=True):
                target(frame, item)

        return unpack

    def _comprehension(self, node: Comprehension) -> Closure:
        first, outer = self.expression(node.generators[0].iter), self.scope
        escapes = any(
            isinstance(inner, ast.Lambda | ast.GeneratorExp) and inner not in self._consumers
            for inner in ast.walk(node)
        )
        self.scope = scope = Scope(bound_names(clause.target for clause in node.generators), outer, not escapes)
        clauses = self._clauses(node, node.generators)
        self.scope = outer

        def elements(frame: Frame) -> Iterator[Any]:
            return clauses(scope.new_frame(frame) if escapes else frame, first(frame))

        match node:
            case ast.GeneratorExp():
                return lambda frame: Once(elements(frame))
            case ast.ListComp():
                return lambda frame: self.machine.listed(Once(elements(frame)))
        collect = dict if isinstance(node, ast.DictComp) else Set.of

        def collection(frame: Frame) -> Any:
            require_few(len(result := collect(elements(frame))), "collection")
            return result

        return collection

    def _clauses(self, node: Comprehension, clauses: list[ast.comprehension]) -> Clauses:
        machine, loops, (clause, *rest) = self.machine, self.machine.loops, clauses
        if clause.is_async:
            raise Fault("async is not part of the language.", node.lineno)
        slot, unpack, names = self.loop_target(clause.target)
        filters = [ast.BoolOp(ast.And(), clause.ifs, lineno=node.lineno)] if len(clause.ifs) > 1 else clause.ifs
        test = self.expression(filters[0]) if filters else None
        parts = [rest[0].iter] if rest else [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
        weight, element = (
            steps_of([*parts, *clause.ifs]),
            self._pair(*parts) if parts[1:] else self.expression(parts[0]),
        )
        inner = self._clauses(node, rest) if rest else None

        is_summed = not rest and self._consumers.get(node) == "sum" and isinstance(node, ast.GeneratorExp)
        at_once = in_columns(self, clause, parts[0], weight) if is_summed else None

        def run(frame: Frame, collection: Any) -> Iterator[Any]:
            if at_once and (addends := at_once(frame, collection)) is not None:
                yield from addends
                return
            depth, turns = len(loops), machine.turns(collection, weight, names, frame)
            for frame[slot] in turns:
                if unpack:
                    unpack(frame, frame[slot])
                if test is None or test(frame):
                    if inner:
                        yield from inner(frame, element(frame))
                    else:
                        yield element(frame)
            del loops[depth:]

        return run

    def _pair(self, *nodes: ast.expr) -> Closure:
        key, value = map(self.expression, nodes)
        return lambda frame: (key(frame), value(frame))
