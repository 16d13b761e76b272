"""Working out afresh what pivots only update, and sifting out the variables that are worth a slot."""

import numpy as np

from solvers.front.tolerances import SPARSE_OPTIMALITY
from solvers.kernels.jit import Floats, inline, subroutine
from solvers.mip.simplex.factors import ANY_ROW, solve_columns, solve_row
from solvers.mip.simplex.markowitz import factorise
from solvers.mip.simplex.pools import SPARE_ENTRIES, gather, push, reserve, scatter
from solvers.mip.simplex.workspace import NEEDS_FACTORS, SIFTED, SLOTS, Slots, Variables, Workspace

BISECTIONS = 12


@subroutine
def renew_factors(work: Workspace) -> bool:
    """Return whether that worked."""
    variables, basics = work.variables, work.basics
    for position, j in enumerate(basics.variables):
        variables.sides[j], variables.weights[j] = 1.0, basics.weights[position]
    if not factorise(work.elimination, work.factors, variables.matrix, basics.variables):
        return False
    for position, j in enumerate(basics.variables):
        variables.sides[j], basics.weights[position] = 0.0, variables.weights[j]
    work.counts[NEEDS_FACTORS] = False
    return True


@subroutine
def price(work: Workspace) -> None:
    """Leave the duals in `inverse_row`, and put each nonbasic variable at the bound that its reduced cost favours."""
    variables, duals = work.variables, work.basics.inverse_row
    for position, j in enumerate(work.basics.variables):
        duals[position] = variables.costs[j]
    solve_row(work.factors, duals, ANY_ROW)
    for j in range(len(variables.costs)):
        is_free = variables.sides[j] != 0 and variables.lower[j] < variables.upper[j]
        variables.reduced_costs[j] = cost = variables.costs[j] - gather(variables.matrix, j, duals) if is_free else 0.0
        if cost * variables.sides[j] < -SPARSE_OPTIMALITY:
            variables.sides[j], variables.is_working[j] = -variables.sides[j], True


@subroutine
def place(work: Workspace) -> None:
    """The values, given the nonbasic variables' sides."""
    variables, basics = work.variables, work.basics
    basics.values[:], basics.column[:], basics.shifts[:] = 0.0, 0.0, 0.0
    for j, side in enumerate(variables.sides):
        variables.values[j] = value = variables.lower[j] if side > 0 else variables.upper[j]
        if side and value:
            scatter(variables.matrix, j, -value, basics.values)
    solve_columns(work.factors, basics.column, basics.values, basics.shifts)
    for position, j in enumerate(basics.variables):
        variables.values[j] = basics.values[position]
        basics.lower[position], basics.upper[position] = variables.lower[j], variables.upper[j]


@inline
def _level_of(reduced_costs: Floats, count: int) -> float:
    """Roughly the least size that so many of the costs stay within, beside those that are 0."""
    low, high = SPARSE_OPTIMALITY, SPARSE_OPTIMALITY
    for cost in reduced_costs:
        high = max(high, abs(cost))
    for _ in range(BISECTIONS if count < len(reduced_costs) else 0):
        middle, within = np.sqrt(low * high), 0
        for j in range(len(reduced_costs)):
            within += (abs(reduced_costs[j]) <= middle) & (reduced_costs[j] != 0)
        low, high = (middle, high) if within < count else (low, middle)
    return high


@inline
def seat(variables: Variables, slots: Slots, slot: int, j: int, reduced_cost: float) -> None:
    span, matrix = variables.upper[j] - variables.lower[j], variables.matrix
    slots.variables[slot], slots.reduced_costs[slot], slots.spans[slot] = j, reduced_cost, span
    slots.sides[slot], variables.is_working[j] = variables.sides[j], True
    for k in range(matrix.starts[j], matrix.ends[j] if span else matrix.starts[j]):
        push(slots.rows, matrix.indices[k], slot, matrix.values[k])


@subroutine
def sift(work: Workspace) -> bool:
    """Add the cheapest variables to the working ones, and give those their slots. Return whether none is left out."""
    variables, slots, matrix, sizes = work.variables, work.slots, work.variables.matrix, work.basics.shifts
    level, count, is_whole = _level_of(variables.reduced_costs, work.counts[SIFTED]), 0, True
    first_slack = len(variables.costs) - len(sizes)
    sizes[:], slots.rows.used[0] = 0.0, 0
    for j, cost in enumerate(variables.reduced_costs):
        if variables.sides[j] and variables.lower[j] < variables.upper[j]:
            if variables.is_working[j] or abs(cost) <= level or j >= first_slack:
                slots.variables[count], count = j, count + 1
                for k in range(matrix.starts[j], matrix.ends[j]):
                    sizes[matrix.indices[k]] += 1
            else:
                is_whole = False
    for row, size in enumerate(sizes):
        reserve(slots.rows, row, int(size) + SPARE_ENTRIES)
    for slot in range(count):
        seat(variables, slots, slot, slots.variables[slot], variables.reduced_costs[slots.variables[slot]])
    work.counts[SLOTS] = count
    return is_whole
