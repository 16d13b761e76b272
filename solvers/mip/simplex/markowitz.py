"""Factorising a basis, with pivots that keep it sparse (Markowitz, 1957; Suhl and Suhl, 1990)."""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import LEAST_PIVOT
from solvers.kernels.jit import Floats, Ints, inline, subroutine
from solvers.mip.simplex.factors import ELIMINATIONS, SLACKS, UPDATES, Factors, are_intact
from solvers.mip.simplex.pools import SPARE_ENTRIES, Pool, has_overflowed, new_pool, push, reserve, take

THRESHOLD = 0.1  # of its column's largest entry, that a pivot must reach
LINES_SEARCHED = 4
NONE = -1


class Elimination(NamedTuple):
    """What is left of the basis. Its lines are its columns, by their old positions, and then its rows."""

    lines: Pool  # a row lists only its columns, and keeps those that are done
    lengths: Ints  # by line, or NONE once it is done
    following: Ints  # rings of the lines of each length, whose heads come after the lines
    preceding: Ints
    pivot_rows: Ints  # by old position
    multipliers: Floats  # by row; all 0 between pivots


def new_elimination(height: int, capacity: int) -> Elimination:
    lengths, following, preceding = np.zeros((3, 3 * height + 1), np.int64)
    pivot_rows = np.zeros(height, np.int64)
    return Elimination(new_pool(2 * height, capacity), lengths, following, preceding, pivot_rows, np.zeros(height))


@inline
def _set_length(left: Elimination, line: int, length: int) -> None:
    following, preceding = left.following, left.preceding
    if left.lengths[line] != NONE:
        following[preceding[line]], preceding[following[line]] = following[line], preceding[line]
    left.lengths[line] = length
    if length != NONE:
        head = 2 * len(left.pivot_rows) + length
        first = following[head]
        following[line], preceding[line], preceding[first], following[head] = first, head, line, line


@subroutine
def _load(left: Elimination, factors: Factors, matrix: Pool, basic: Ints) -> None:
    """Slacks are pivots as they are, so the entries in their rows go straight to U."""
    height, lines, counts = len(basic), left.lines, factors.counts
    first_slack = len(matrix.starts) - height
    lines.used[0] = factors.etas.used[0] = factors.columns.used[0] = factors.rows.used[0] = 0
    counts[SLACKS] = counts[ELIMINATIONS] = counts[UPDATES] = 0
    for line in range(len(left.lengths)):
        left.lengths[line], left.following[line], left.preceding[line] = NONE, line, line
    sizes = factors.spike  # of the rows
    sizes[:], factors.diagonal[:] = 0.0, 0.0
    for position, j in enumerate(basic):
        left.pivot_rows[position] = row = max(j - first_slack, NONE)
        if row != NONE:
            factors.order[counts[SLACKS]], factors.diagonal[row] = row, 1.0
            counts[SLACKS] += 1
        for k in range(matrix.starts[j], matrix.ends[j]):
            sizes[matrix.indices[k]] += 1
    for row in range(height):
        reserve(factors.columns, row, 0)
        reserve(factors.rows, row, int(sizes[row]) + SPARE_ENTRIES)
        reserve(lines, height + row, 0 if factors.diagonal[row] else int(sizes[row]) + SPARE_ENTRIES)
    for position, j in enumerate(basic):
        if j < first_slack:
            reserve(lines, position, matrix.ends[j] - matrix.starts[j])
            for k in range(matrix.starts[j], matrix.ends[j]):
                row = matrix.indices[k]
                if factors.diagonal[row]:
                    push(factors.rows, row, position, matrix.values[k])
                else:
                    push(lines, position, row, matrix.values[k])
                    push(lines, height + row, position, 0.0)
            _set_length(left, position, lines.ends[position] - lines.starts[position])
    for line in range(height, 2 * height):
        if not factors.diagonal[line - height]:
            _set_length(left, line, lines.ends[line] - lines.starts[line])


@inline
def _best_in_column(left: Elimination, column: int, only_row: int) -> tuple[float, int]:
    """The most fill that a stable pivot can cause there, and its row. Less than 1 is added to favour large pivots."""
    lines, largest, best, best_row = left.lines, 0.0, np.inf, NONE
    for k in range(lines.starts[column], lines.ends[column]):
        largest = max(largest, abs(lines.values[k]))
    for k in range(lines.starts[column], lines.ends[column]):
        row, size = int(lines.indices[k]), abs(lines.values[k])
        fill = (left.lengths[column] - 1) * (left.lengths[len(left.pivot_rows) + row] - 1)
        is_stable = size > LEAST_PIVOT and (fill == 0 or size >= THRESHOLD * largest)
        merit = fill + 1 - size / largest
        if is_stable and (only_row < 0 or only_row == row) and merit < best:
            best, best_row = merit, row
    return best, best_row


@inline
def _choose_pivot(left: Elimination) -> tuple[int, int]:
    """Its row and its column, or NONE if the rest is singular."""
    height, lines = len(left.pivot_rows), left.lines
    best, best_row, best_column, searched = np.inf, NONE, NONE, 0
    for length in range(1, height + 1):
        line = left.following[2 * height + length]
        while line < 2 * height:
            is_row = line >= height
            for k in range(lines.starts[line], lines.ends[line] if is_row else lines.starts[line] + 1):
                column = int(lines.indices[k]) if is_row else line
                if left.lengths[column] != NONE:
                    merit, row = _best_in_column(left, column, line - height if is_row else NONE)
                    if merit < best:
                        best, best_row, best_column = merit, row, column
            searched += 1
            if best < (length - 1) ** 2 + 1 or (searched >= LINES_SEARCHED and best_row != NONE):
                return best_row, best_column
            line = left.following[line]
    return best_row, best_column


@inline
def _subtract(left: Elimination, etas: Pool, eta: int, column: int, factor: float) -> None:
    """A multiple of the pivot's column from this one. A multiplier is set to 0 while it counts as used."""
    height, lines, multipliers = len(left.pivot_rows), left.lines, left.multipliers
    for k in range(lines.starts[column], lines.ends[column]):
        lines.values[k] -= factor * multipliers[lines.indices[k]]
        multipliers[lines.indices[k]] = 0.0
    for k in range(etas.starts[eta], etas.ends[eta]):
        row = etas.indices[k]
        if multipliers[row]:
            push(lines, column, row, -factor * multipliers[row])
            push(lines, height + row, column, 0.0)
            _set_length(left, height + row, left.lengths[height + row] + 1)
        multipliers[row] = etas.values[k]


@inline
def _eliminate(left: Elimination, factors: Factors, row: int, column: int) -> None:
    height, lines, etas, eta = len(left.pivot_rows), left.lines, factors.etas, factors.counts[ELIMINATIONS]
    factors.diagonal[row] = pivot = take(lines, column, row)
    left.pivot_rows[column], factors.eta_rows[eta] = row, row
    _set_length(left, column, NONE)
    _set_length(left, height + row, NONE)
    reserve(etas, eta, lines.ends[column] - lines.starts[column])
    for k in range(lines.starts[column], lines.ends[column]):
        other = lines.indices[k]
        left.multipliers[other] = lines.values[k] / pivot
        push(etas, eta, other, left.multipliers[other])
        _set_length(left, height + other, left.lengths[height + other] - 1)
    has_multipliers = etas.ends[eta] > etas.starts[eta]
    for k in range(lines.starts[height + row], lines.ends[height + row]):
        other = lines.indices[k]
        if left.lengths[other] != NONE:
            entry = take(lines, other, row)
            push(factors.rows, row, other, entry)
            if has_multipliers:
                _subtract(left, etas, eta, other, entry)
            _set_length(left, other, lines.ends[other] - lines.starts[other])
    for k in range(etas.starts[eta], etas.ends[eta]):
        left.multipliers[etas.indices[k]] = 0.0
    factors.counts[ELIMINATIONS] += has_multipliers


@subroutine
def _finish_upper(left: Elimination, factors: Factors) -> None:
    """Give U's entries their new positions, and list them by columns too."""
    rows, sizes = factors.rows, factors.spike
    sizes[:] = 0.0
    for row in range(len(sizes)):
        for k in range(rows.starts[row], rows.ends[row]):
            rows.indices[k] = left.pivot_rows[rows.indices[k]]
            sizes[rows.indices[k]] += 1
    for position in range(len(sizes)):
        reserve(factors.columns, position, int(sizes[position]))
    for row in range(len(sizes)):
        for k in range(rows.starts[row], rows.ends[row]):
            push(factors.columns, rows.indices[k], row, rows.values[k])


@subroutine
def _eliminate_all(left: Elimination, factors: Factors, matrix: Pool, basic: Ints) -> bool:
    """Return False if the basis is singular. Slacks have then taken the places of the dependent columns."""
    height = len(basic)
    _load(left, factors, matrix, basic)
    for step in range(factors.counts[SLACKS], height):
        if has_overflowed(left.lines) or not are_intact(factors):
            break
        row, column = _choose_pivot(left)
        if row == NONE:
            for position in range(height):
                if left.pivot_rows[position] == NONE:
                    row += 1
                    while factors.diagonal[row]:
                        row += 1
                    basic[position] = len(matrix.starts) - height + row
            return False
        _eliminate(left, factors, row, column)
        factors.order[step] = row
    return True


@subroutine
def factorise(left: Elimination, factors: Factors, matrix: Pool, basic: Ints) -> bool:
    """Return whether that worked. It repairs a singular basis, and moves each variable to its new position."""
    is_regular = _eliminate_all(left, factors, matrix, basic) or _eliminate_all(left, factors, matrix, basic)
    if not is_regular or has_overflowed(left.lines) or not are_intact(factors):
        return False
    _finish_upper(left, factors)
    moved = left.lengths
    for position, j in enumerate(basic):
        moved[left.pivot_rows[position]], factors.steps[factors.order[position]] = j, position
    for position in range(len(basic)):
        basic[position] = moved[position]
    return are_intact(factors)
