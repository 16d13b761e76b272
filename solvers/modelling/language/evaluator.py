"""Runs a model's text for a listener."""

import ast
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from schemas.errors import InputError, did_you_mean, quote
from solvers.modelling.language.expressions import BUILTINS
from solvers.modelling.language.scopes import Scope, bound_names
from solvers.modelling.language.statements import Statements
from solvers.modelling.language.syntax import parse, without_wrapping
from solvers.modelling.runtime.budget import Budget
from solvers.modelling.runtime.faults import Fault, as_fault
from solvers.modelling.runtime.machine import Listener, Machine
from solvers.modelling.runtime.numbers import decimal
from solvers.modelling.runtime.terms import Term


class Evaluator:
    """Whatever goes wrong is an InputError that names the line."""

    def __init__(self, text: str, data: dict[str, Any], listener: Listener, budget: Budget) -> None:
        self.machine = Machine(without_wrapping(text), listener, budget)
        with self.reporting():
            tree = parse(self.machine.text)
            self._scope = scope = Scope([*data, *bound_names(tree.body)])
            for name in scope.slots.keys() & BUILTINS.keys():
                scope.blank[scope.slots[name]] = BUILTINS[name]
            for name, value in data.items():
                scope.blank[scope.slots[name]] = _exactly(value)
            self._look_for_unused(data, tree)
            self._body = self._translator(tree).block([_unless_given(node, data) for node in tree.body])
            self._frame = scope.new_frame(None)

    def run(self) -> None:
        with self.reporting():
            self._body(self._frame)

    def value_of(self, text: str) -> Term:
        """Of an expression, as if it stood at the model's end."""
        self.machine.text, self.machine.line = text.strip(), 1
        with self.reporting():
            match (tree := parse(self.machine.text)).body:
                case [ast.Expr(value=node)]:
                    scope, self._scope = self._scope, Scope([], self._scope)
                    value, frame = self._translator(tree).expression(node), self._scope.new_frame(self._frame)
                    self._scope = scope
                    return self.machine.quantity(value(frame))
            raise Fault("one expression is needed, such as sum(x.values()).")

    @contextmanager
    def reporting(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            raise InputError(self.machine.report(as_fault(error))) from None

    def _translator(self, tree: ast.AST) -> Statements:
        translator = Statements(self.machine, self._scope)
        translator.find_consumed(tree)
        return translator

    def _look_for_unused(self, data: dict[str, Any], tree: ast.Module) -> None:
        """A misspelt parameter would leave the model as it was, and answer another question."""
        used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)}
        constants = (n for n in tree.body if isinstance(n, ast.Assign) and isinstance(n.value, ast.Constant))
        parameters = {name: node.lineno for node in constants for name in bound_names([node]) if name not in data}
        for name in (name for name in data if name not in used):
            unused = f"data gives {quote(name)}, which the model never uses."
            if guess := did_you_mean(name, parameters):
                raise Fault(unused + guess, next(line for known, line in parameters.items() if quote(known) in guess))
            self.machine.warnings.append(unused)


def _exactly(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_exactly, value))
    if isinstance(value, dict):
        return {key: _exactly(entry) for key, entry in value.items()}
    return decimal(value) if isinstance(value, float) else value


def _unless_given(node: ast.stmt, data: dict[str, Any]) -> ast.stmt:
    """What `data` gives replaces an assignment at the top level, unless that builds on it, as `rows = table(rows)`."""
    read = {each.id for each in ast.walk(node) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Load)}

    def is_given(target: ast.expr) -> bool:
        return isinstance(target, ast.Name) and target.id in data and target.id not in read

    match node:
        case ast.Assign(targets=targets) if any(map(is_given, targets)):
            name = next(target.id for target in targets if isinstance(target, ast.Name) and is_given(target))
            node.value = ast.copy_location(ast.Name(name, ast.Load()), node)
        case ast.Assign(targets=[ast.Tuple(elts=targets)], value=ast.Tuple(elts=values)) if len(targets) == len(values):
            for k, target in enumerate(targets):
                if isinstance(target, ast.Name) and is_given(target):
                    values[k] = ast.copy_location(ast.Name(target.id, ast.Load()), target)
        case ast.Assign(targets=[ast.Tuple(elts=targets)]) if any(map(is_given, targets)):
            raise Fault(
                "data can only replace a name that is given a value of its own. Assign it by itself.", node.lineno
            )
    return node
