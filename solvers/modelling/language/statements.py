"""Translates statements, and the functions that a model defines."""

import ast
from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any

from schemas.errors import listing
from solvers.modelling.language.calls import Calls
from solvers.modelling.language.closures import Closure, operator_of
from solvers.modelling.language.scopes import Scope, bound_names, steps_of
from solvers.modelling.language.syntax import refusal
from solvers.modelling.runtime import access, arithmetic
from solvers.modelling.runtime.budget import Loop
from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.library import MODULES
from solvers.modelling.runtime.machine import Frame, Machine
from solvers.modelling.runtime.methods import extend
from solvers.modelling.runtime.values import Function, Set, hashable


class Jump(Enum):
    BREAK, CONTINUE = range(2)


Outcome = Jump | tuple[Any] | None
"""How a statement ended: with a jump, by returning the one item, or normally."""
Statement = Callable[[Frame], Outcome]


class Statements(Calls):
    _is_in_loop = False

    def translate(self, node: ast.expr) -> Closure:
        if isinstance(node, ast.Lambda):
            return self._function("a lambda", node.args, [ast.Return(node.body, lineno=node.lineno)])
        return super().translate(node)

    def block(self, nodes: Sequence[ast.stmt]) -> Statement:
        machine, loops, outer = self.machine, self.machine.loops, self.machine.line
        statements = [(node.lineno, self._statement(node)) for node in nodes]
        machine.line = outer

        def run(frame: Frame) -> Outcome:
            depth = len(loops)
            for machine.line, statement in statements:
                if (outcome := statement(frame)) is not None:
                    return outcome
                del loops[depth:]  # those of generators that were left unfinished
            return None

        return run

    def _statement(self, node: ast.stmt) -> Statement:
        self.machine.line = node.lineno
        match node:
            case ast.Expr(value=ast.Compare() | ast.BoolOp(values=[*_, ast.Compare()])):
                raise Fault("a condition by itself does nothing. Put it in require(…).")
            case ast.Expr():
                return self._assignment([], node.value)
            case ast.Assign():
                return self._assignment(node.targets, node.value)
            case ast.AugAssign():
                return self._update(node)
            case ast.For():
                return self._loop(node)
            case ast.If():
                test, then, otherwise = self.expression(node.test), self.block(node.body), self.block(node.orelse)
                return lambda frame: then(frame) if test(frame) else otherwise(frame)
            case ast.Pass():
                return lambda _: None
            case ast.Break() | ast.Continue() if self._is_in_loop:
                jump = Jump.BREAK if isinstance(node, ast.Break) else Jump.CONTINUE
                return lambda _: jump
            case ast.Return() if self.scope.outer:
                value = self.expression(node.value or ast.Constant(None, lineno=node.lineno))
                return lambda frame: (value(frame),)
            case ast.Break() | ast.Continue() | ast.Return():
                raise Fault("break and continue belong in a loop, and return in a function.")
            case ast.FunctionDef(decorator_list=[]):
                slot, function = self.assigned(node.name), self._function(node.name, node.args, node.body)
                return lambda frame: frame.__setitem__(slot, function(frame))
            case ast.Import() | ast.ImportFrom():
                return self._import(node)
        raise refusal(node)

    def _assignment(self, nodes: Sequence[ast.expr], node: ast.expr) -> Statement:
        value = self._named(nodes[0], node) if nodes else self.expression(node)
        targets = list(map(self.target, nodes))

        def assign(frame: Frame) -> None:
            result = value(frame)
            for target in targets:
                target(frame, result)

        return assign

    def _named(self, target: ast.expr, node: ast.expr) -> Closure:
        """A family takes the name that it is assigned to."""
        match target, node:
            case ast.Name(id=name), ast.Call() as call:
                return self.call(call, name)
            case ast.Tuple(elts=targets), ast.Tuple(elts=nodes) if len(targets) == len(nodes):
                if not any(isinstance(each, ast.Starred) for each in (*targets, *nodes)):
                    values = list(map(self._named, targets, nodes))
                    return lambda frame: hashable(tuple(value(frame) for value in values))
        return self.expression(node)

    def _update(self, node: ast.AugAssign) -> Statement:
        machine, operate, value = self.machine, _in_place(operator_of(node.op)), self.expression(node.value)
        if isinstance(node.target, ast.Subscript):
            of, index = self.expression(node.target.value), self.stored_index(node.target.slice)

            def update(frame: Frame) -> None:
                collection, key = of(frame), index(frame)
                result = operate(machine, access.item(machine, collection, key), value(frame))
                access.set_item(machine, collection, key, result)

            return update
        current, target = self.expression(node.target), self.target(node.target)
        return lambda frame: target(frame, operate(machine, current(frame), value(frame)))

    def _loop(self, node: ast.For) -> Statement:
        machine, loops, collection = self.machine, self.machine.loops, self.expression(node.iter)
        (slot, unpack, names), weight = self.loop_target(node.target), steps_of(node.body)
        was_in_loop, self._is_in_loop = self._is_in_loop, True
        body, self._is_in_loop = self.block(node.body), was_in_loop
        otherwise = self.block(node.orelse)

        def run(frame: Frame) -> Outcome:
            depth, turns = len(loops), machine.turns(collection(frame), weight, names, frame)
            for frame[slot] in turns:
                if unpack:
                    unpack(frame, frame[slot])
                if (outcome := body(frame)) is not None and outcome is not Jump.CONTINUE:
                    return None if outcome is Jump.BREAK else outcome
                machine.line = node.lineno
            del loops[depth:]
            return otherwise(frame)

        return run

    def _function(self, name: str, parameters: ast.arguments, nodes: list[ast.stmt]) -> Closure:
        if parameters.kwonlyargs or parameters.kwarg:
            raise Fault("a function takes plain parameters, with defaults or *rest.")
        machine, defaults, weight = self.machine, self.elements(parameters.defaults), steps_of(nodes)
        names = [parameter.arg for parameter in (*parameters.posonlyargs, *parameters.args)]
        everything = [*names, parameters.vararg.arg] if parameters.vararg else names
        if len(set(everything)) < len(everything):
            raise Fault("two parameters have the same name.")
        outer = self.scope, self._is_in_loop
        self.scope, self._is_in_loop = Scope([*everything, *bound_names(nodes)], self.scope), False
        scope, slots = self.scope, [(each, self.assigned(each)) for each in everything]
        body = self.block(nodes)
        self.scope, self._is_in_loop = outer

        def define(home: Frame) -> Function:
            fallbacks = dict(zip(reversed(names), reversed(defaults(home)), strict=False))

            def run(_: Machine, /, *given: Any, **named: Any) -> Any:
                if body in machine.calls:
                    raise Fault(f"{name} calls itself, and recursion is not part of the language. Write a loop.")
                frame, line, depth = scope.new_frame(home), machine.line, len(machine.loops)
                is_plain = len(given) == len(names) and not named and not parameters.vararg
                frame[1 : len(slots) + 1] = (
                    given if is_plain else _bind(name, everything, len(names), fallbacks, given, named)
                )
                machine.spend(weight)
                machine.calls.add(body)
                machine.loops.append(Loop(slots, frame))
                outcome = body(frame)
                machine.calls.remove(body)
                del machine.loops[depth:]
                machine.line = line
                return outcome[0] if isinstance(outcome, tuple) else None

            return Function(name, run)

        return define

    def _import(self, node: ast.Import | ast.ImportFrom) -> Statement:
        module = MODULES.get(node.module or "") if isinstance(node, ast.ImportFrom) else None
        offered = MODULES if isinstance(node, ast.Import) else module.functions if module else {}
        values = {}
        for alias in node.names:
            if alias.name in offered:
                values[self.assigned(alias.asname or alias.name)] = offered[alias.name]
            elif not (module and alias.name == "*"):
                contents = "; ".join(f"{each.name} ({listing(each.functions)})" for each in MODULES.values())
                raise Fault(f"import gives only {contents}. table(path) reads a file.")

        def bind(frame: Frame) -> None:
            for slot, value in values.items():
                frame[slot] = value

        return bind


def _bind(
    function: str, names: list[str], count: int, defaults: dict[str, Any], given: Sequence[Any], named: dict[str, Any]
) -> list[Any]:
    """A value for each name. One beyond the first `count` takes the remaining arguments."""
    values = defaults | named | dict(zip(names[:count], given, strict=False))
    is_surplus = len(given) > count == len(names) or not named.keys() <= set(names[len(given) : count])
    if is_surplus or len(values) < count:
        raise Fault(f"{function} takes ({', '.join(names)}), and these arguments do not fit.")
    return [values[name] for name in names[:count]] + [hashable(tuple(given[count:]))] * (len(names) - count)


def _in_place(operate: arithmetic.Operator) -> arithmetic.Operator:
    """As in Python, `+=` and its like change a list, a set or a dict for everyone who holds it."""

    def update(machine: Machine, current: Any, value: Any) -> Any:
        if type(current) not in (list, Set, dict):
            return operate(machine, current, value)
        if type(current) is list and operate is arithmetic.add:
            extend(current, machine, value)
            return current
        machine.require_unguarded("changing a collection")
        if operate is arithmetic.union and type(value) is type(current):
            machine.spend(len(value))
            current.update(value)
            return current
        result = operate(machine, current, value)
        current.clear()
        (current.extend if type(current) is list else current.update)(result)
        return current

    return update
