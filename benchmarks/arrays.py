"""A `milp` in the floating-point arrays that a planner's own script would build, without moserve's presolve."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from benchmarks.measure import Json
from schemas.decoding import decode_bulk
from schemas.numbers import Exact
from schemas.problems.milp import Milp

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Arrays:
    """Minimise costs @ x, with row_lower <= matrix @ x <= row_upper."""

    lower: Floats
    upper: Floats
    is_integer: NDArray[np.bool_]
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    costs: Floats
    signs: Floats  # -1 where the user maximises
    constants: Floats

    @classmethod
    def of(cls, document: Json) -> Self:
        problem = decode_bulk(document, Milp, "problem")
        width, objectives = len(problem.variables), problem.linear_objectives
        signs = np.array([1.0 if objective.sense == "min" else -1.0 for objective in problem.objectives])
        return cls(
            *_limits([variable.bounds() for variable in problem.variables]),
            np.array([variable.type != "continuous" for variable in problem.variables]),
            _matrix([row.terms for row in problem.rows], width),
            *_limits([(row.low, row.high) for row in problem.rows]),
            signs[:, None] * _matrix([objective.terms for objective in objectives], width).toarray(),
            signs,
            np.array([objective.constant for objective in objectives], np.float64),
        )

    def in_user_terms(self, costs: Floats) -> tuple[float, ...]:
        return tuple((self.signs * costs + self.constants).tolist())


def _limits(pairs: Sequence[tuple[Any, Any]]) -> tuple[Floats, Floats]:
    lower, upper = np.array(pairs, np.float64).reshape(-1, 2).T  # None becomes NaN
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _matrix(rows: Sequence[Mapping[int, Exact]], width: int) -> csr_array:
    entries = [float(c) for terms in rows for c in terms.values()], [j for terms in rows for j in terms]
    matrix = csr_array((*entries, np.cumsum([0, *map(len, rows)])), shape=(len(rows), width))
    matrix.eliminate_zeros()
    return matrix
