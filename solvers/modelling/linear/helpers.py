"""The helpers' true values, from the decisions. A solver may leave slack in one, and so misjudge its own solution."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from schemas.numbers import LARGEST_EXACT_INTEGER
from schemas.problems.model import Formula

Floats2 = NDArray[np.float64]

_exactly = np.frompyfunc(mpq, 1, 1)


class Helpers:
    def __init__(self, formulas: Sequence[Formula]) -> None:
        depths: dict[int, int] = {}
        groups = defaultdict[tuple[int, str], list[Formula]](list)
        for formula in formulas:
            columns = chain.from_iterable(operand.columns for operand in formula.operands)
            depths[formula.column] = depth = 1 + max((depths.get(column, 0) for column in columns), default=0)
            groups[depth, formula.operation].append(formula)
        self._layers = [_Layer(groups[key]) for key in sorted(groups)]
        self._width = max(depths, default=0) + 1

    def settled(self, solutions: Floats2) -> Floats2:
        width = solutions.shape[1]
        values = np.zeros((len(solutions), max(self._width, width) + 1))
        values[:, :width], values[:, -1] = solutions, 1
        for layer in self._layers:
            layer.apply(values)
        return values[:, :width]


class _Layer:
    """Formulas of one operation, none of which rests on another. The last column of the values holds 1."""

    def __init__(self, formulas: list[Formula]) -> None:
        forms = [operand for formula in formulas for operand in formula.operands]
        self._operation, self._targets = formulas[0].operation, np.array([formula.column for formula in formulas])
        self._firsts = np.cumsum([0, *(len(formula.operands) for formula in formulas[:-1])])
        self._starts = np.cumsum([0, *(len(form.columns) + 1 for form in forms[:-1])])
        self._columns = np.array([column for form in forms for column in (*form.columns, -1)])
        self._numerators = np.array([n for form in forms for n in (*form.numerators, form.constant)], object)
        self._denominators = np.array([form.denominator for form in forms], object)
        self._is_short = max(abs(self._numerators).max(), self._denominators.max()) < LARGEST_EXACT_INTEGER
        if self._is_short:
            self._floats = self._numerators.astype(np.float64), self._denominators.astype(np.float64)

    def apply(self, values: Floats2) -> None:
        operands = self._operands(values[:, self._columns])
        if self._operation == "nonpositive":
            values[:, self._targets] = operands <= 0
        else:
            combine = np.maximum if self._operation == "max" else np.multiply
            values[:, self._targets] = combine.reduceat(operands, self._firsts, axis=1)

    def _operands(self, entries: Floats2) -> Floats2:
        """In floats where those are exact for whole numbers, as a tie decides a condition."""
        if self._is_short:
            products = entries * self._floats[0]
            if np.add.reduceat(abs(products), self._starts, axis=1).max() < LARGEST_EXACT_INTEGER:
                return np.add.reduceat(products, self._starts, axis=1) / self._floats[1]
        sums = np.add.reduceat(_exactly(entries) * self._numerators, self._starts, axis=1)
        return (sums / self._denominators).astype(np.float64)
