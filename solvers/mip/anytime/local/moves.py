"""A point that moves one variable at a time, with its rows' activities kept up to date. It may break rows."""

import math
from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import TABLEAU_FEASIBILITY
from solvers.kernels.jit import Floats, Indices, Ints, inline, subroutine
from solvers.kernels.random_numbers import below, new_rng
from solvers.mip.anytime.local.matrix import NONE, Matrix
from solvers.mip.program import Program

MOST_CANDIDATES = 24  # that are weighed to repair a row
MOST_SCANNED = 256

BROKEN, CLOCK = range(2)  # entries of Walk.state


class Walk(NamedTuple):
    x: Floats
    costs: Floats
    locked_until: Ints  # by column, on the walk's clock
    activities: Floats
    holders: Floats  # by row, the sum of its columns' numbers times their values: in a clique, the one that is 1
    lower: Floats  # by row
    upper: Floats
    weights: Floats  # by row, the penalty for each unit of violation
    broken: Indices  # the violated constraints, in any order
    places: Indices  # by row, where it is among those, or NONE
    state: Ints
    rng: Ints


def new_walk(program: Program, random: np.random.Generator) -> Walk:
    """The objectives' rows have no limits as yet."""
    free = np.full(len(program.units), np.inf)
    lower, upper = np.append(program.rows.lower, -free), np.append(program.rows.upper, free)
    x, costs = np.zeros((2, len(program.lower)))
    activities, holders, weights = np.zeros((3, len(lower)))
    broken, places = np.zeros((2, len(lower)), np.int32)
    locks, state = np.zeros(len(x), np.int64), np.zeros(2, np.int64)
    return Walk(x, costs, locks, activities, holders, lower, upper, weights, broken, places, state, new_rng(random))


@inline
def violation(walk: Walk, row: int, activity: float) -> float:
    return float(max(activity - walk.upper[row], walk.lower[row] - activity, 0.0))


@inline
def shift(matrix: Matrix, walk: Walk, column: int, step: float) -> float:
    """Return the change in the penalty."""
    starts, rows, coefficients = matrix.columns
    change = 0.0
    walk.x[column] += step
    for entry in range(starts[column], starts[column + 1]):
        row = rows[entry]
        before = walk.activities[row]
        walk.activities[row] = after = before + step * coefficients[entry]
        walk.holders[row] += step * column
        change += walk.weights[row] * (violation(walk, row, after) - violation(walk, row, before))
    return change


@inline
def _note(walk: Walk, row: int) -> None:
    place = walk.places[row]
    if violation(walk, row, walk.activities[row]) > TABLEAU_FEASIBILITY:
        if place == NONE:
            walk.broken[walk.state[BROKEN]], walk.places[row] = row, walk.state[BROKEN]
            walk.state[BROKEN] += 1
    elif place != NONE:
        walk.state[BROKEN] -= 1
        last = walk.broken[walk.state[BROKEN]]
        walk.broken[place], walk.places[last] = last, place
        walk.places[row] = NONE


@inline
def note_rows(matrix: Matrix, walk: Walk, column: int) -> None:
    """Bring the list of broken rows up to date, once a shift is to stay."""
    for entry in range(matrix.columns.starts[column], matrix.columns.starts[column + 1]):
        if matrix.columns.indices[entry] < matrix.constraint_count:
            _note(walk, matrix.columns.indices[entry])


@subroutine
def recount(matrix: Matrix, walk: Walk) -> None:
    """Work out all that follows from x."""
    starts, columns, coefficients = matrix.rows
    walk.state[BROKEN] = 0
    for row in range(len(walk.activities)):
        activity = holder = 0.0
        for entry in range(starts[row], starts[row + 1]):
            activity += coefficients[entry] * walk.x[columns[entry]]
            holder += columns[entry] * walk.x[columns[entry]]
        walk.activities[row], walk.holders[row], walk.places[row] = activity, holder, NONE
        if row < matrix.constraint_count:
            _note(walk, row)


@inline
def follower_step(matrix: Matrix, walk: Walk, follower: int) -> float:
    """What takes it as far as its rows and its bounds allow."""
    starts, rows, coefficients = matrix.columns
    leaning, room = matrix.leanings[follower], np.inf
    for entry in range(starts[follower], starts[follower + 1]):
        row, rate = rows[entry], coefficients[entry] * leaning
        if row < matrix.constraint_count:
            room = min(room, ((walk.upper[row] if rate > 0 else walk.lower[row]) - walk.activities[row]) / rate)
    room = np.floor(room + TABLEAU_FEASIBILITY) if matrix.is_integer[follower] else room
    value = min(max(walk.x[follower] + leaning * room, matrix.lower[follower]), matrix.upper[follower])
    return float(value - walk.x[follower]) if math.isfinite(value) else 0.0


@inline
def _forecast(matrix: Matrix, walk: Walk, column: int, step: float, ejects: bool) -> float:
    """The change in cost and penalty. If the move `ejects`, a full clique costs the loss of its holder."""
    starts, rows, coefficients = matrix.columns
    change = step * walk.costs[column]
    for entry in range(starts[column], starts[column + 1]):
        row = rows[entry]
        before = walk.activities[row]
        if ejects and matrix.is_clique[row] and before + step > 1:
            holder = int(walk.holders[row])
            change += np.inf if walk.locked_until[holder] > walk.state[CLOCK] else abs(walk.costs[holder])
        else:
            after = before + step * coefficients[entry]
            change += walk.weights[row] * (violation(walk, row, after) - violation(walk, row, before))
    return float(change)


@inline
def best_repair(matrix: Matrix, walk: Walk, row: int, ejects: bool) -> tuple[int, float, float]:
    """Among some of a broken row's unlocked variables, the best one to mend it: its column, step and forecast."""
    starts, columns, coefficients = matrix.rows
    activity, length = walk.activities[row], starts[row + 1] - starts[row]
    shortfall = (walk.upper[row] if activity > walk.upper[row] else walk.lower[row]) - activity
    chosen, chosen_step, least, weighed = NONE, 0.0, np.inf, 0
    entry = starts[row] + below(walk.rng, length)
    for _ in range(min(length, MOST_SCANNED)):
        entry = entry + 1 if entry + 1 < starts[row + 1] else starts[row]
        column = columns[entry]
        is_rising = (shortfall > 0) == (coefficients[entry] > 0)
        room = matrix.upper[column] - walk.x[column] if is_rising else walk.x[column] - matrix.lower[column]
        if room > 0 and walk.locked_until[column] <= walk.state[CLOCK]:
            size = abs(shortfall / coefficients[entry])
            size = min(np.ceil(size - TABLEAU_FEASIBILITY) if matrix.is_integer[column] else size, room)
            change = _forecast(matrix, walk, column, size if is_rising else -size, ejects)
            if change < least:
                chosen, chosen_step, least = column, size if is_rising else -size, change
            weighed += 1
            if weighed == MOST_CANDIDATES:
                break
    return chosen, chosen_step, least
