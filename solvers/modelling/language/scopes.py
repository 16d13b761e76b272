"""Where each name lives. That is settled before the model runs, so a variable is a slot of a frame."""

import ast
from collections.abc import Iterable, Iterator
from typing import Any

from solvers.modelling.runtime.machine import Frame
from solvers.modelling.runtime.values import Unset

_NEW_SCOPES = (ast.FunctionDef, ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


class Scope:
    """A comprehension from which nothing can escape shares the frame around it, so its names are quick to reach."""

    def __init__(self, names: Iterable[str], outer: "Scope | None" = None, shares_frame: bool = False) -> None:
        self.outer, self._shares_frame = outer, shares_frame
        self.blank: Frame = outer.blank if outer and shares_frame else [None]
        self.slots = {name: self.new_slot(Unset(name)) for name in dict.fromkeys(names)}
        self.assigned: set[str] = set()  # at some place before the one that is being translated

    def new_slot(self, content: Any = None) -> int:
        self.blank.append(content)
        return len(self.blank) - 1

    def new_frame(self, outer: Frame | None) -> Frame:
        frame = self.blank.copy()
        frame[0] = outer
        return frame

    def find(self, name: str) -> tuple["Scope", int] | None:
        """The scope that has the name, and how many frames out it lies."""
        if name in self.slots:
            return self, 0
        found = self.outer.find(name) if self.outer else None
        return found and (found[0], found[1] + (not self._shares_frame))

    def names(self) -> Iterator[str]:
        yield from self.slots
        if self.outer:
            yield from self.outer.names()


def bound_names(nodes: Iterable[ast.AST]) -> Iterator[str]:
    """What these statements or targets assign, in their own scope."""
    waiting = list(nodes)[::-1]
    while waiting:
        match node := waiting.pop():
            case ast.Name(ctx=ast.Store()):
                yield node.id
            case ast.alias():
                yield node.asname or node.name
            case ast.FunctionDef():
                yield node.name
            case _ if not isinstance(node, _NEW_SCOPES):
                waiting += reversed(list(ast.iter_child_nodes(node)))


def steps_of(nodes: Iterable[ast.AST]) -> int:
    """The steps that it takes to run them once."""
    return 1 + sum(isinstance(inner, ast.expr | ast.stmt) for node in nodes for inner in ast.walk(node))
