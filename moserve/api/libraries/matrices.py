"""Sparse matrices as rows of terms."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moserve.api.libraries.milp import Terms


def rows_of(count: int, rows: NDArray[Any], names: NDArray[Any], coefficients: NDArray[Any]) -> Iterator[Terms]:
    """The terms of each of `count` rows, from each entry's row, variable name and coefficient, in any order."""
    order = rows.argsort(kind="stable")
    starts = rows[order].searchsorted(np.arange(count + 1)).tolist()
    variables, factors = names[order].tolist(), coefficients[order].tolist()
    return (zip(variables[start:end], factors[start:end], strict=True) for start, end in pairwise(starts))


def owners(starts: Any) -> NDArray[Any]:
    """For each entry of a compressed matrix, the row or column that it is stored under."""
    lengths = np.diff(starts)
    return np.arange(len(lengths)).repeat(lengths)
