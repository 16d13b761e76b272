"""Translates calls. `require` and `show` are told apart, as their arguments are not always evaluated."""

import ast
from collections.abc import Callable
from typing import Any

from solvers.modelling.language.closures import Closure
from solvers.modelling.language.comprehensions import Comprehensions
from solvers.modelling.runtime.faults import Fault, abbreviated, as_fault
from solvers.modelling.runtime.library import call
from solvers.modelling.runtime.machine import Frame
from solvers.modelling.runtime.stating import SHOW, STATING, VERDICTS
from solvers.modelling.runtime.values import Site

LONGEST_ARGUMENT = 50
_CHANGING = frozenset({"append", "extend", "add", "setdefault"})


class Calls(Comprehensions):
    def translate(self, node: ast.expr) -> Closure:
        return self.call(node, None) if isinstance(node, ast.Call) else super().translate(node)

    def call(self, node: ast.Call, target: str | None) -> Closure:
        machine, callee, keywords = self.machine, self.expression(node.func), self._keywords(node)
        name = node.func.id if isinstance(node.func, ast.Name) else None
        is_builtin = name in STATING and not self.scope.find(name)
        if name == "require" and is_builtin and node.args and not isinstance(node.args[0], ast.Starred):
            arguments = self._requirement(node.args[0], self.elements(node.args[1:]))
        else:
            arguments = self.elements(node.args)
        if name not in STATING and target is None:
            return lambda frame: call(machine, callee(frame), arguments(frame), keywords(frame))
        texts = [abbreviated(ast.unparse(each), LONGEST_ARGUMENT) for each in node.args] if name in STATING else []
        site = Site(node.lineno, target, texts, is_builtin and any(isinstance(a, ast.Compare) for a in node.args[:1]))
        listener = machine.listener
        is_idle = not listener.is_judging and name in STATING and not self._may_change_anything(node)

        def at_site(frame: Frame) -> Any:
            if (function := callee(frame)) is SHOW:
                return self._show(lambda: call(machine, SHOW, arguments(frame), keywords(frame)))
            if is_idle and function in VERDICTS:
                return None
            return call(machine, function, arguments(frame), keywords(frame), site)

        return at_site

    def _requirement(self, node: ast.expr, others: Callable[[Frame], list[Any]]) -> Callable[[Frame], list[Any]]:
        if isinstance(node, ast.Compare) and self.machine.listener.has_numbers:
            machine, comparison = self.machine, self.comparison(node, is_noted=True)

            def noted(frame: Frame) -> list[Any]:
                holds, links = comparison(frame), machine.links
                arguments = [holds, *others(frame)]
                machine.links = links  # the other arguments may have made comparisons of their own
                return arguments

            return noted
        condition = self.test(node) if isinstance(node, ast.BoolOp) else self.expression(node)
        return lambda frame: [condition(frame), *others(frame)]

    def _show(self, show: Callable[[], None]) -> None:
        """A fault in one table spoils neither the others nor the solution."""
        machine = self.machine
        if machine.listener.has_numbers:
            depth, calls = len(machine.loops), set(machine.calls)
            try:
                show()
            except Exception as error:
                fault = as_fault(error)
                machine.listener.show_failed(machine.report(fault), fault)
                del machine.loops[depth:]
                machine.calls &= calls

    def _keywords(self, node: ast.Call) -> Callable[[Frame], dict[str, Any]]:
        keywords = [(keyword.arg, self.expression(keyword.value)) for keyword in node.keywords]

        def named(frame: Frame) -> dict[str, Any]:
            values: dict[str, Any] = {}
            for name, value in keywords:
                values.update([(name, value(frame))] if name else self.entries_of(value(frame)))
            if any(type(name) is not str for name in values):
                raise Fault("the keys that ** unpacks in a call must be text.")
            return values

        return named if keywords else lambda _: {}

    def _may_change_anything(self, node: ast.Call) -> bool:
        for inner in ast.walk(node):
            match inner:
                case ast.Attribute(attr=name) if name in _CHANGING:
                    return True
                case ast.Call(func=function) if not isinstance(function, ast.Attribute):
                    if not isinstance(function, ast.Name) or self.scope.find(function.id):
                        return True
        return False
