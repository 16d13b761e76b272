"""Conclusions that hold whatever the simplex method's rounding errors (Neumaier and Shcherbina, 2004).

For any multipliers y, costs @ x = y @ (A x) + (costs - y A) @ x. Bounding each term from the original data gives a
true lower bound. So a drifting tableau can cost time, but never a wrong answer.
"""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import ACCUMULATED_ERROR, UNIT_ROUNDOFF
from solvers.kernels.jit import Floats, Indices, inline, kernel, subroutine
from solvers.mip.branching.simplex import BLOCKED_ROW, WIDTH, Basis

PROPAGATION_PASSES = 8


class Exact(NamedTuple):
    """The rows as they were given, scaled only by powers of two. A bound allows for their rounding to floats."""

    starts: Indices
    columns: Indices
    coefficients: Floats
    sizes: Floats  # for each row, then the objective, a bound on the sum of its terms' absolute values
    costs: Floats
    reduced: Floats  # the last bound's reduced costs


@inline
def _take_row(exact: Exact, basis: Basis, variable: int, multiplier: float) -> tuple[float, float]:
    """Subtract a multiple of a row from the reduced costs. Return what it adds to the bound, and to its size."""
    row = variable - len(exact.costs)
    for entry in range(exact.starts[row], exact.starts[row + 1]):
        exact.reduced[np.uint32(exact.columns[entry])] -= multiplier * exact.coefficients[entry]
    least = min(multiplier * basis.lower[variable], multiplier * basis.upper[variable])
    return least, abs(least) + abs(multiplier) * exact.sizes[row]


@subroutine
def _bound(exact: Exact, basis: Basis, row: int, sign: float, bound: float, size: float) -> float:
    """Complete a bound with the multipliers in a row of the tableau, less all that rounding can have added."""
    count = len(exact.costs)
    for column in range(basis.state[WIDTH]):
        if basis.nonbasic[column] >= count and basis.tableau[row, column] != 0:
            least, magnitude = _take_row(exact, basis, basis.nonbasic[column], sign * basis.tableau[row, column])
            bound, size = bound + least, size + magnitude
    for j in range(count):
        bound += min(exact.reduced[j] * basis.lower[j], exact.reduced[j] * basis.upper[j])
    return bound - 4 * (len(basis.values) + 8) * UNIT_ROUNDOFF * size if size < np.inf else -np.inf


@inline
def proven_bound(exact: Exact, basis: Basis) -> float:
    for j in range(len(exact.costs)):
        exact.reduced[j] = exact.costs[j]
    return _bound(exact, basis, len(basis.basic) - 1, 1.0, 0.0, exact.sizes[-1])


@inline
def is_proven_infeasible(exact: Exact, basis: Basis) -> bool:
    """Whether the blocked row proves that zero is positive."""
    row = basis.state[BLOCKED_ROW]
    variable = basis.basic[row]
    sign = -1.0 if basis.values[variable] < basis.lower[variable] else 1.0
    for j in range(len(exact.costs)):
        exact.reduced[j] = 0.0
    bound, size = _take_row(exact, basis, variable, -sign) if variable >= len(exact.costs) else (0.0, 0.0)
    return _bound(exact, basis, row, sign, bound, size) > 0


@inline
def activity(exact: Exact, row: int, x: Floats) -> float:
    """Exact for whole values: they are sums of whole numbers times a power of two."""
    total = 0.0
    for entry in range(exact.starts[row], exact.starts[row + 1]):
        total += exact.coefficients[entry] * x[exact.columns[entry]]
    return total


@subroutine
def is_feasible(exact: Exact, x: Floats, lower: Floats, upper: Floats) -> bool:
    row = 0
    while row < len(exact.starts) - 1 and lower[len(x) + row] <= activity(exact, row, x) <= upper[len(x) + row]:
        row += 1
    return row == len(exact.starts) - 1


@inline
def _tighten_by(exact: Exact, row: int, sign: float, limit: float, lower: Floats, upper: Floats) -> bool:
    """Tighten the bounds by sign * row <= limit, and return whether any changed."""
    least, size, endless = 0.0, abs(limit), 0
    for entry in range(exact.starts[row], exact.starts[row + 1]):
        j, coefficient = exact.columns[entry], sign * exact.coefficients[entry]
        term = coefficient * (lower[j] if coefficient > 0 else upper[j])
        if term == -np.inf:
            endless += 1
        else:
            least, size = least + term, size + abs(term)
    room, has_changed = limit - least + ACCUMULATED_ERROR * size, False
    for entry in range(exact.starts[row], exact.starts[row + 1] if endless <= 1 else 0):
        j, coefficient = exact.columns[entry], sign * exact.coefficients[entry]
        own = lower[j] if coefficient > 0 else upper[j]
        if abs(own) == np.inf or not endless:
            reach = (0.0 if endless else own) + room / coefficient
            if coefficient > 0 and np.floor(reach) < upper[j]:
                upper[j], has_changed = np.floor(reach), True
            elif coefficient < 0 and np.ceil(reach) > lower[j]:
                lower[j], has_changed = np.ceil(reach), True
    return has_changed


@kernel
def propagate(exact: Exact, lower: Floats, upper: Floats) -> None:
    """Tighten the integer variables' bounds, which may be infinite, by the rows' bounds that follow them."""
    count = len(exact.costs)
    for _ in range(PROPAGATION_PASSES):
        has_changed = False
        for side in range(2 * (len(exact.starts) - 1)):
            row, sign = side // 2, -1.0 if side % 2 else 1.0
            limit = -lower[count + row] if side % 2 else upper[count + row]
            if limit < np.inf:
                has_changed |= _tighten_by(exact, row, sign, limit, lower, upper)
        if not has_changed:
            return
