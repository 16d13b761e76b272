"""The program that is left when all but some variables are fixed. It is built from the free columns alone."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from solvers.kernels.jit import Flags, Floats, Floats2, Ints
from solvers.mip.program import Program
from solvers.mip.rows import Rows


@dataclass(frozen=True)
class Restriction:
    """It is exact for a program of whole numbers, and otherwise only for floating-point work."""

    program: Program
    columns: Ints  # of its variables in the whole program
    fixed: Floats  # the whole program's variables, with the free ones at 0
    origin: Floats  # what those add to y

    @classmethod
    def of(cls, whole: Program, is_free: Flags, x: Floats) -> Self:
        rows, fixed = whole.rows, np.where(is_free, 0.0, x)
        is_free = is_free & ~_switched_off(whole, is_free, rows.activities(fixed))
        if not is_free.any():  # solvers need a variable, so the first is kept between equal bounds
            is_free[0], whole = True, replace(whole, lower=fixed, upper=fixed)
            fixed = fixed * ~is_free
        columns, taken = np.flatnonzero(is_free), rows.activities(fixed)
        entries = np.flatnonzero(is_free[rows.columns])
        lengths = np.bincount(rows.row_of_entry[entries], minlength=len(rows))
        lower, upper = rows.lower - taken, rows.upper - taken
        is_kept = (lengths > 0) | (lower > rows.allowances) | (upper < -rows.allowances)
        left = Rows(
            np.append(0, lengths[is_kept].cumsum()).astype(np.int32),
            (is_free.cumsum(dtype=np.int32) - 1)[rows.columns[entries]],
            rows.coefficients[entries],
            lower[is_kept],
            upper[is_kept],
            rows.is_whole[is_kept],
        )
        part = replace(
            whole,
            lower=whole.lower[columns],
            upper=whole.upper[columns],
            is_integer=whole.is_integer[columns],
            rows=left,
            objectives=np.ascontiguousarray(whole.objectives[:, columns]),
            fine_objectives={},
            fine_bounds={},
            names=(),
            structure=None,
        )
        return cls(part, columns, fixed, whole.objectives @ fixed / whole.units)

    def with_single_rows_as_bounds(self) -> Self:
        """For a linear program. A switch that is fixed leaves such a row behind."""
        program, rows = self.program, self.program.rows
        is_single = np.diff(rows.starts) == 1
        entries, lower, upper = rows.starts[:-1][is_single], program.lower.copy(), program.upper.copy()
        ends = np.array([rows.lower[is_single], rows.upper[is_single]]) / rows.coefficients[entries]
        np.maximum.at(lower, rows.columns[entries], ends.min(axis=0))
        np.minimum.at(upper, rows.columns[entries], ends.max(axis=0))
        left = rows.only(np.flatnonzero(~is_single))
        return replace(self, program=replace(program, lower=np.minimum(lower, upper), upper=upper, rows=left))

    def expanded(self, solutions: Floats2) -> Floats2:
        """As solutions of the whole program."""
        whole = np.tile(self.fixed, (len(solutions), 1))
        whole[:, self.columns] = solutions
        return whole


def _switched_off(whole: Program, is_free: Flags, taken: Floats) -> Flags:
    """The free variables that a row holds at 0, as the fixed ones have taken all its room."""
    rows, is_off = whole.rows, np.zeros_like(is_free)
    entries = np.flatnonzero(is_free[rows.columns])
    row, column = rows.row_of_entry[entries], rows.columns[entries]
    for sign, limits in ((1, rows.upper), (-1, rows.lower)):
        gives_room = (sign * rows.coefficients[entries] < 0) | (whole.lower[column] != 0)
        is_full = (taken == limits) & (np.bincount(row, gives_room, len(rows)) == 0)
        is_off[column[is_full[row]]] = True
    return is_off
