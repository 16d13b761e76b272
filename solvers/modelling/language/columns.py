"""The innermost loop of a sum, evaluated a column at a time, so that Python's own loops do the work.

It is only for expressions that change nothing. So after any fault the loop can start again turn by turn, to name it.
"""

import ast
from collections.abc import Callable, Iterable
from functools import partial
from itertools import compress, repeat
from operator import getitem, itemgetter, mul
from typing import Any

from solvers.modelling.language.closures import ON_INTEGERS, SMALL, operator_of
from solvers.modelling.language.expressions import RELATION_SIGNS, Expressions
from solvers.modelling.runtime import access, logic
from solvers.modelling.runtime.machine import Frame
from solvers.modelling.runtime.numbers import EXACT, tidy
from solvers.modelling.runtime.tables import Row, Table
from solvers.modelling.runtime.terms import RELATIONS, Variable, linear
from solvers.modelling.runtime.values import Decisions

SHORTEST, LONGEST = 24, 1_000_000  # turns: fewer do not pay, and more could not be cancelled

Column = list[Any]
Evaluate = Callable[[Frame, list[Column]], Column]
"""From the column of each of the loop's variables."""
Addends = Callable[[Frame, Any], Iterable[Any] | None]
"""From what the loop goes through. None if it must be done turn by turn."""

_PURE = (ast.Name, ast.Constant, ast.Subscript, ast.Attribute, ast.BinOp, ast.Tuple, ast.Compare)
_COLLECTIONS = frozenset({list, tuple, range, dict, Decisions, Table})
_INDEXED = frozenset({list, tuple, dict, Decisions})


def in_columns(translator: Expressions, clause: ast.comprehension, element: ast.expr, steps: int) -> Addends | None:
    """None if the loop is not of that kind."""
    targets = clause.target.elts if isinstance(clause.target, ast.Tuple) else [clause.target]
    names = [target.id for target in targets if isinstance(target, ast.Name)]
    if len(set(names)) < len(targets) or not all(map(_is_pure, [element, *clause.ifs])):
        return None
    columns, machine, is_unpacked = _Columns(translator, names), translator.machine, targets != [clause.target]
    filters, addends = list(map(columns.translate, clause.ifs)), columns.addends(element)

    def run(frame: Frame, collection: Any) -> Iterable[Any] | None:
        if type(collection) not in _COLLECTIONS or not SHORTEST <= len(collection) <= LONGEST:
            return None
        machine.spend(len(collection) * steps)
        given, line = [list(collection)], machine.line
        if is_unpacked:
            if _types(given[0]) != {tuple} or set(map(len, given[0])) != {len(names)}:
                return None
            given = [list(map(itemgetter(k), given[0])) for k in range(len(names))]
        try:
            for test in filters:
                passes = test(frame, given)
                if not (given := [list(compress(column, passes)) for column in given])[0]:
                    return ()
            return addends(frame, given)
        except Exception:
            machine.line = line
            return None

    return run


class _Columns:
    def __init__(self, translator: Expressions, names: list[str]) -> None:
        self._translator, self._machine, self._names = translator, translator.machine, names

    def addends(self, node: ast.expr) -> Evaluate:
        """Numbers times variables become one term."""
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            left, right, product = self.translate(node.left), self.translate(node.right), self._operation(node.op)

            def products(frame: Frame, given: list[Column]) -> Column:
                a, b = left(frame, given), right(frame, given)
                return _term(a, b) or _term(b, a) or _total(product(a, b))

            return products
        values = self.translate(node)
        return lambda frame, given: _term([1] * len(given[0]), each := values(frame, given)) or _total(each)

    def translate(self, node: ast.expr) -> Evaluate:
        if not any(isinstance(inner, ast.Name) and inner.id in self._names for inner in ast.walk(node)):
            constant = self._translator.expression(node)
            return lambda frame, given: [constant(frame)] * len(given[0])
        match node:
            case ast.Name():
                position = self._names.index(node.id)
                return lambda _, given: given[position]
            case ast.Tuple():
                parts = list(map(self.translate, node.elts))
                return lambda frame, given: list(zip(*[part(frame, given) for part in parts], strict=True))
            case ast.Attribute():
                of = self.translate(node.value)
                return lambda frame, given: self._attributes(of(frame, given), node.attr)
            case ast.Subscript():
                return self._pairwise(self._items, node.value, node.slice)
            case ast.BinOp():
                return self._pairwise(self._operation(node.op), node.left, node.right)
        assert isinstance(node, ast.Compare)
        return self._pairwise(partial(self._compare, RELATION_SIGNS[type(node.ops[0])]), node.left, *node.comparators)

    def _pairwise(self, combine: Callable[[Column, Column], Column], *operands: ast.expr) -> Evaluate:
        left, right = map(self.translate, operands)
        return lambda frame, given: combine(left(frame, given), right(frame, given))

    def _operation(self, operator: ast.operator) -> Callable[[Column, Column], Column]:
        native, operate = ON_INTEGERS.get(type(operator)), partial(operator_of(operator), self._machine)

        def operation(left: Column, right: Column) -> Column:
            types = {*map(type, left), *map(type, right)}
            if native and types == {int} and max(map(abs, results := list(map(native, left, right)))) < SMALL:
                return results
            if native is mul and types <= EXACT:
                return list(map(tidy, map(mul, left, right)))
            return list(map(operate, left, right))

        return operation

    def _compare(self, relation: str, left: Column, right: Column) -> Column:
        if {*map(type, left), *map(type, right)} in ({int}, {str}):
            return list(map(RELATIONS[relation], left, right))
        return list(map(logic.compare, repeat(self._machine), left, repeat(relation), right))

    def _items(self, collections: Column, keys: Column) -> Column:
        types = _types(collections)
        try:
            if types <= _INDEXED:
                return list(map(getitem, collections, keys))
            if types == {Row}:
                return [row.cells[row.table.positions[key]] for row, key in zip(collections, keys, strict=True)]
            if types == {Table}:
                return list(map(Table.at, collections, keys))
        except (LookupError, TypeError):
            pass
        return list(map(access.item, repeat(self._machine), collections, keys))

    def _attributes(self, values: Column, name: str) -> Column:
        if _types(values) == {Row} and all(name in table.positions for table in {row.table for row in values}):
            return [row.cells[row.table.positions[name]] for row in values]
        return list(map(access.attribute, repeat(self._machine), values, repeat(name)))


def _is_pure(node: ast.expr) -> bool:
    parts = [inner for inner in ast.walk(node) if isinstance(inner, ast.expr)]
    indices = {part.slice for part in parts if isinstance(part, ast.Subscript)}
    return all(
        isinstance(part, _PURE)
        and (not isinstance(part, ast.Tuple) or (part in indices and len(part.elts) > 0))
        and (not isinstance(part, ast.Compare) or (len(part.ops) == 1 and type(part.ops[0]) in RELATION_SIGNS))
        for part in parts
    )


def _types(column: Column) -> set[type]:
    return set(map(type, column))


def _term(coefficients: Column, variables: Column) -> Column | None:
    if type(variables[0]) is not Variable or _types(variables) != {Variable} or not _types(coefficients) <= EXACT:
        return None
    terms = dict(zip([variable.column for variable in variables], coefficients, strict=True))
    if len(terms) < len(variables):
        return None
    return [linear(terms if all(coefficients) else dict(compress(terms.items(), coefficients)))]


def _total(values: Column) -> Column:
    return [sum(values)] if _types(values) == {int} else values
