"""The state of the method. It minimises costs @ x with [A I] x = 0, and every variable between two bounds."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Flags, Floats, Ints
from solvers.mip.simplex.factors import Factors, new_factors
from solvers.mip.simplex.markowitz import Elimination, new_elimination
from solvers.mip.simplex.pools import Pool, new_pool

MOST_FILL = 2_000_000
NEEDS_FACTORS, SLOTS, SIFTED, PIVOTS = range(4)


class Variables(NamedTuple):
    """The program's own, and then a slack for each row."""

    matrix: Pool
    lower: Floats
    upper: Floats
    costs: Floats  # with their perturbations
    reduced_costs: Floats  # as of the last refresh
    values: Floats  # as of the last refresh
    sides: Floats  # 1 at the lower bound, -1 at the upper one, and 0 in the basis
    is_working: Flags  # whether it may enter
    weights: Floats  # of the basic ones, as of the last refresh


class Basics(NamedTuple):
    """By position."""

    variables: Ints
    values: Floats
    lower: Floats
    upper: Floats
    weights: Floats  # the squared norms of the inverse's rows
    inverse_row: Floats
    column: Floats  # the entering one
    overlaps: Floats  # of each of the inverse's rows with the leaving one
    shifts: Floats  # that the flips cause


class Slots(NamedTuple):
    """The nonbasic variables that may enter. One that leaves takes over the slot."""

    rows: Pool  # the matrix, with slots for columns
    variables: Ints
    sides: Floats
    reduced_costs: Floats
    spans: Floats
    pivot_row: Floats
    candidates: Ints


class Workspace(NamedTuple):
    variables: Variables
    basics: Basics
    slots: Slots
    factors: Factors
    elimination: Elimination
    counts: Ints  # NEEDS_FACTORS, the SLOTS in use, how many variables are SIFTED out to work with, and PIVOTS


def capacity_for(matrix: Pool, height: int) -> int:
    """Of each pool of its factors. Room that is never touched costs no memory."""
    return 8 * (len(matrix.indices) + len(matrix.starts)) + 4 * min(height**2, MOST_FILL) + 200 * height


def new_workspace(matrix: Pool, height: int) -> Workspace:
    """With the slacks in the basis."""
    count, capacity = len(matrix.starts), capacity_for(matrix, height)
    lower, upper, costs, reduced_costs, values = np.zeros((5, count))
    sides, weights = np.ones((2, count))
    variables = Variables(matrix, lower, upper, costs, reduced_costs, values, sides, np.zeros(count, np.bool_), weights)
    basics = Basics(np.arange(count - height, count), *np.ones((8, height)))
    slots = _new_slots(count, new_pool(height, capacity))
    factors, elimination = new_factors(height, capacity), new_elimination(height, capacity)
    return Workspace(variables, basics, slots, factors, elimination, np.array([1, 0, 0, 0]))


def _new_slots(count: int, rows: Pool) -> Slots:
    (variables, candidates), (sides, reduced_costs, spans, pivot_row) = np.zeros((2, count), int), np.zeros((4, count))
    return Slots(rows, variables, sides, reduced_costs, spans, pivot_row, candidates)
