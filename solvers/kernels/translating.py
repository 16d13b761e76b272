"""Rewriting a kernel's code so that Python, working on views of its arrays, computes what the compiled kernel does."""

import ast
import inspect
import linecache
from collections.abc import Callable
from itertools import count
from types import CodeType
from typing import Any

import numpy as np

from solvers.kernels.views import slice_of

WHOLE_TYPES = frozenset({"int64", "uint32", "uint64"})  # kernels cast to these only what fits
EXTREMES = {"min": ast.Gt(), "max": ast.Lt()}  # how the first operand compares where the second wins


def wrapped(number: int) -> int:
    """As a signed 64-bit word."""
    return (number + 2**63) % 2**64 - 2**63


def quotient(dividend: Any, divisor: Any) -> Any:
    try:
        return dividend / divisor
    except ZeroDivisionError:
        return float(np.divide(float(dividend), divisor))


def plain(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(plain, value))
    return value.item() if isinstance(value, np.generic) else value


_HELPERS: list[Callable[..., Any]] = [int, np.asarray, plain, quotient, slice_of, wrapped]


def translate(function: Callable[..., Any]) -> None:
    """In place, since other modules may hold the function already. Tracebacks keep their lines."""
    path, first = function.__code__.co_filename, function.__code__.co_firstlineno
    source = "\n" * (first - 1) + "".join(inspect.getblock(linecache.getlines(path)[first - 1 :]))
    module = compile(ast.fix_missing_locations(_Translator().visit(ast.parse(source))), path, "exec")
    function.__globals__.update({_name_of(helper): helper for helper in _HELPERS})
    function.__code__ = next(
        code for code in module.co_consts if isinstance(code, CodeType) and code.co_name == function.__name__
    )


class _Translator(ast.NodeTransformer):
    _numbers = count()

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        """A view takes one index at a time, and leaves it to NumPy to fill a slice."""
        self.generic_visit(node)
        view, (*outer, last) = node.value, node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
        for index in outer:
            view = ast.Subscript(view, index, ast.Load())
        if not isinstance(last, ast.Slice):
            return ast.Subscript(view, last, node.ctx)
        if isinstance(node.ctx, ast.Store):
            return ast.Subscript(_call(np.asarray, view), last, node.ctx)
        return _call(slice_of, view, *(end or ast.Constant(None) for end in (last.lower, last.upper, last.step)))

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        """An octet is a value, but the array that stands for it would be changed in place, under all its names."""
        if not isinstance(node.target, ast.Name):
            return self.generic_visit(node)
        value = ast.BinOp(ast.Name(node.target.id, ast.Load()), node.op, node.value)
        return ast.copy_location(ast.Assign([node.target], self.visit(value)), node)

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.op, ast.Div):
            return _call(quotient, node.left, node.right)
        return _call(wrapped, node) if isinstance(node.op, ast.LShift) else node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        """NumPy's scalars are turned into Python's as soon as they are made."""
        match node.func:
            case ast.Attribute(value=ast.Name(id="np"), attr=name) if name in WHOLE_TYPES:
                return _call(int, *map(self.visit, node.args))
            case ast.Attribute(value=ast.Name(id="np")):
                self.generic_visit(node)
                return _call(plain, node)
            case ast.Attribute(value=ast.Call() as scalar, attr="view"):
                self.generic_visit(scalar)
                return _call(plain, node)
        self.generic_visit(node)
        is_of_two = isinstance(node.func, ast.Name) and node.func.id in EXTREMES and len(node.args) == 2
        return self._extreme(node) if is_of_two else node

    def _extreme(self, call: Any) -> ast.expr:
        """A comparison takes a fifth of the time of a call to min or max."""
        names = [f"<operand {next(self._numbers)}>" for _ in call.args]
        first, second = map(ast.NamedExpr, (ast.Name(name, ast.Store()) for name in names), call.args)
        is_beaten = ast.Compare(first, [EXTREMES[call.func.id]], [second])
        return ast.IfExp(is_beaten, *(ast.Name(name, ast.Load()) for name in reversed(names)))


def _call(helper: Callable[..., Any], *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(_name_of(helper), ast.Load()), list(arguments), [])


def _name_of(helper: Callable[..., Any]) -> str:
    """One that no kernel's module can have in use."""
    return f"<{helper.__name__}>"
