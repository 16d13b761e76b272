"""Either-or constraints, as big-Ms write them."""

import numpy as np

from solvers.mip.program import Program

LEAST_SHARE = 0.25  # of the 0-1 variables
MOST_LOGICAL = 1500  # variables


def count_disjunctions(program: Program) -> int:
    """The 0-1 variables that choose between two constraints on amounts, if a whole program is largely made of such."""
    rows, width = program.rows, len(program.lower)
    ranges, row, column = program.upper - program.lower, rows.row_of_entry, rows.columns
    if not program.is_whole or not np.isfinite(ranges).all():
        return 0
    is_one_sided = np.isinf(rows.lower) | np.isinf(rows.upper)
    has_amounts = np.bincount(row, ranges[column] > 1, len(rows)) > 1
    others = np.bincount(row, abs(rows.coefficients) * (ranges[column] > 1), len(rows))
    is_switch = (is_one_sided & has_amounts)[row] & (ranges[column] == 1) & (abs(rows.coefficients) > 2 * others[row])
    tightens = (rows.coefficients > 0) == np.isinf(rows.lower)[row]
    on, off = (np.bincount(column, is_switch & side, width) > 0 for side in (tightens, ~tightens))
    count = max(int((on & off).sum()), _stated_count(program))
    return count if count >= LEAST_SHARE * (ranges == 1).sum() else 0


def _stated_count(program: Program) -> int:
    """In a small model any condition counts: its relaxation says little, and learning clauses can prove it."""
    if (structure := program.structure) is None:
        return 0
    conditions = int(((program.upper - program.lower)[structure.decision_count :] == 1).sum())
    return conditions if len(program.lower) <= MOST_LOGICAL else structure.disjunction_count
