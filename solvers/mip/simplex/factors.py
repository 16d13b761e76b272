"""The LU factors of a basis: solving with them, and exchanging a column (Forrest and Tomlin, 1972).

A basic variable's position is the row of its pivot, so no permutation is ever applied.
"""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import ROUNDOFF
from solvers.kernels.jit import Floats, Ints, inline, subroutine
from solvers.mip.simplex.pools import ONE, Pool, gather, has_overflowed, new_pool, push, reserve, scatter, take

MOST_UPDATES = 100
REPLACED = ANY_ROW = -1
SLACKS, ELIMINATIONS, UPDATES = range(3)


class Factors(NamedTuple):
    etas: Pool  # the columns of L, and then a row for each update
    eta_rows: Ints
    columns: Pool  # of U, by position and without the diagonal
    rows: Pool
    diagonal: Floats
    order: Ints  # of the pivots, with the slacks' first; an update moves one to the end
    steps: Ints  # by position, its place in that order
    counts: Ints  # of SLACKS, ELIMINATIONS and UPDATES
    spike: Floats  # the entering column, solved with all but U


def new_factors(height: int, capacity: int) -> Factors:
    lines = height + MOST_UPDATES + 1
    (eta_rows, order, steps), (diagonal, spike) = np.zeros((3, lines), np.int64), np.zeros((2, height))
    etas, columns, rows = (new_pool(lines, capacity) for _ in range(3))
    return Factors(etas, eta_rows, columns, rows, diagonal, order, steps, np.zeros(3, np.int64), spike)


@inline
def are_intact(factors: Factors) -> bool:
    return not (has_overflowed(factors.etas) or has_overflowed(factors.columns) or has_overflowed(factors.rows))


@inline
def _subtract_thrice(pool: Pool, line: int, row: int, first: Floats, second: Floats, third: Floats) -> None:
    a, b, c, k = first[row], second[row], third[row], np.uint64(pool.starts[line])
    while k < pool.ends[line]:
        i, value = pool.indices[k], pool.values[k]
        first[i] -= a * value
        second[i] -= b * value
        third[i] -= c * value
        k += ONE


@subroutine
def solve_columns(factors: Factors, entering: Floats, second: Floats, third: Floats) -> None:
    """B x = b, in place. A pivot needs three such solves, and one pass over the factors is faster than three."""
    etas, eliminations, updates = factors.etas, factors.counts[ELIMINATIONS], factors.counts[UPDATES]
    for eta in range(eliminations):
        row = factors.eta_rows[eta]
        if abs(entering[row]) + abs(second[row]) + abs(third[row]) > ROUNDOFF:
            _subtract_thrice(etas, eta, row, entering, second, third)
    for eta in range(eliminations, eliminations + updates):
        row, a, b, c = factors.eta_rows[eta], 0.0, 0.0, 0.0
        for k in range(etas.starts[eta], etas.ends[eta]):
            i, value = etas.indices[k], etas.values[k]
            a, b, c = a + value * entering[i], b + value * second[i], c + value * third[i]
        entering[row], second[row], third[row] = entering[row] - a, second[row] - b, third[row] - c
    for i in range(len(entering)):
        factors.spike[i] = entering[i]
    for step in range(len(entering) + updates - 1, factors.counts[SLACKS] - 1, -1):
        row = factors.order[step]
        if row != REPLACED and abs(entering[row]) + abs(second[row]) + abs(third[row]) > ROUNDOFF:
            inverse = 1 / factors.diagonal[row]
            entering[row] *= inverse
            second[row] *= inverse
            third[row] *= inverse
            _subtract_thrice(factors.columns, row, row, entering, second, third)


@inline
def _substitute(factors: Factors, step: int, y: Floats, eta: int) -> None:
    row = factors.order[step]
    if row != REPLACED and abs(y[row]) > ROUNDOFF:
        y[row] /= factors.diagonal[row]
        scatter(factors.rows, row, -y[row], y)
        push(factors.etas, eta, row, y[row])


@subroutine
def solve_row(factors: Factors, y: Floats, only_row: int) -> None:
    """y B = c, in place. If c is a unit vector, name its row, and otherwise pass ANY_ROW.

    What U alone gives is left as the next eta, for `exchange`.
    """
    etas, eliminations, updates = factors.etas, factors.counts[ELIMINATIONS], factors.counts[UPDATES]
    last, first = eliminations + updates, 0 if only_row == ANY_ROW else factors.steps[only_row]
    etas.used[0] = etas.ends[last - 1] if last else 0
    reserve(etas, last, len(y))
    _substitute(factors, first, y, last)
    for step in range(first + 1 if only_row == ANY_ROW else max(first + 1, factors.counts[SLACKS]), len(y) + updates):
        _substitute(factors, step, y, last)
    for eta in range(eliminations + updates - 1, eliminations - 1, -1):
        value = y[factors.eta_rows[eta]]
        if abs(value) > ROUNDOFF:
            scatter(etas, eta, -value, y)
    for eta in range(eliminations - 1, -1, -1):
        y[factors.eta_rows[eta]] -= gather(etas, eta, y)


@subroutine
def exchange(factors: Factors, row: int, pivot: float) -> None:
    """The column that was last solved for takes the position of the row that was."""
    etas, columns, rows, spike = factors.etas, factors.columns, factors.rows, factors.spike
    for k in range(columns.starts[row], columns.ends[row]):
        take(rows, columns.indices[k], row)
    for k in range(rows.starts[row], rows.ends[row]):
        take(columns, rows.indices[k], row)
    rows.ends[row], spike[row] = rows.starts[row], 0.0
    reserve(columns, row, len(spike))
    for i in range(len(spike)):
        if abs(spike[i]) > ROUNDOFF:
            push(columns, row, i, spike[i])
            push(rows, i, row, spike[i])
    if not has_overflowed(columns):
        columns.used[0] = columns.limits[row] = columns.ends[row]
    eta, step = factors.counts[ELIMINATIONS] + factors.counts[UPDATES], len(spike) + factors.counts[UPDATES]
    take(etas, eta, row)
    for k in range(etas.starts[eta], etas.ends[eta]):
        etas.values[k] *= -factors.diagonal[row]
    factors.diagonal[row] *= pivot
    factors.order[factors.steps[row]] = REPLACED
    factors.order[step], factors.steps[row], factors.eta_rows[eta] = row, step, row
    factors.counts[UPDATES] += 1
