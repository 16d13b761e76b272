"""The state of the primal method. It minimises costs @ x with [A I] x = 0, all scaled by powers of two."""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import GUESSED_TIGHT
from solvers.kernels.jit import Flags, Floats, Ints
from solvers.mip.rows import Rows
from solvers.mip.simplex.factors import Factors, new_factors
from solvers.mip.simplex.markowitz import Elimination, new_elimination
from solvers.mip.simplex.pools import Pool, transposed
from solvers.mip.simplex.scaling import scaled_columns, scales_of
from solvers.mip.simplex.workspace import capacity_for

NEEDS_FACTORS, STEPS = range(2)


class Primal(NamedTuple):
    columns: Pool
    rows: Pool
    units: Floats  # by variable, like the next eleven: the program's own, and then a slack for each row
    lower: Floats
    upper: Floats
    values: Floats
    costs: Floats
    cost_sizes: Floats  # the absolute terms of each cost, added up
    reduced_costs: Floats
    last_optimal: Floats  # the reduced costs, under the last costs that were solved for
    thresholds: Floats  # up to which a reduced cost is noise
    weights: Floats
    pivot_row: Floats
    is_basic: Flags
    basics: Ints  # by position, like the next three
    column: Floats
    inverse_row: Floats
    zeros: Floats
    reach: Floats  # of one element: the largest size that any of the program's variables has had
    factors: Factors
    elimination: Elimination
    counts: Ints  # NEEDS_FACTORS, and the STEPS taken


def new_primal(lower: Floats, upper: Floats, rows: Rows) -> Primal:
    """It is of no use before `start_at`."""
    height, count = len(rows), len(lower) + len(rows)
    row_scales, column_scales = scales_of(rows, len(lower))
    columns = scaled_columns(rows, np.argsort(rows.columns, kind="stable"), row_scales, column_scales)
    units, capacity = np.append(column_scales, 1 / row_scales), capacity_for(columns, height)
    values, costs, cost_sizes, reduced_costs, last_optimal, thresholds, weights, pivot_row = np.zeros((8, count))
    column, inverse_row, zeros = np.zeros((3, height))
    return Primal(
        columns=columns,
        rows=transposed(columns, height),
        units=units,
        lower=np.append(lower, -rows.upper) / units,
        upper=np.append(upper, -rows.lower) / units,
        values=values,
        costs=costs,
        cost_sizes=cost_sizes,
        reduced_costs=reduced_costs,
        last_optimal=last_optimal,
        thresholds=thresholds,
        weights=weights,
        pivot_row=pivot_row,
        is_basic=np.zeros(count, np.bool_),
        basics=np.zeros(height, np.int64),
        column=column,
        inverse_row=inverse_row,
        zeros=zeros,
        reach=np.ones(1),
        factors=new_factors(height, capacity),
        elimination=new_elimination(height, capacity),
        counts=np.zeros(2, np.int64),
    )


def start_at(lp: Primal, basics: Ints, x: Floats, activities: Floats) -> None:
    """Take over another solver's feasible basis, with its solution and the rows' sums."""
    lp.basics[:], lp.weights[:], lp.counts[NEEDS_FACTORS] = basics, 1, True
    lp.is_basic[:] = np.isin(np.arange(len(lp.values)), basics)
    values = (np.append(x, -activities) / lp.units).clip(lp.lower, lp.upper)
    nearest = np.where(values - lp.lower <= lp.upper - values, lp.lower, lp.upper)
    lp.values[:] = np.where(abs(nearest - values) <= GUESSED_TIGHT * (1 + abs(values)), nearest, values)
