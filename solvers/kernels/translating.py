"""Rewriting a kernel's code so that Python, working on views of its arrays, computes what the compiled kernel does."""

import ast
import inspect
import linecache
from collections.abc import Callable
from types import CodeType
from typing import Any

import numpy as np

from solvers.kernels.views import slice_of

WHOLE_TYPES = frozenset({"int64", "uint32", "uint64"})  # kernels cast to these only what fits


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
        return node


def _call(helper: Callable[..., Any], *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(_name_of(helper), ast.Load()), list(arguments), [])


def _name_of(helper: Callable[..., Any]) -> str:
    """One that no kernel's module can have in use."""
    return f"<{helper.__name__}>"
