"""Simulated annealing whose moves are ejection chains, under penalties that adapt to how often rows are broken.

A variable that goes to 1 ejects the holders of its cliques, and followers follow. While the move would be taken but
for the rows that it breaks, it goes on by repairing one of them.
"""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import COST_EPSILON, TABLEAU_FEASIBILITY
from solvers.kernels.jit import Flags, Floats, Indices, Ints, inline, kernel, subroutine
from solvers.kernels.random_numbers import below, uniform
from solvers.mip.anytime.local.matrix import NONE, Matrix
from solvers.mip.anytime.local.moves import (
    BROKEN,
    CLOCK,
    Walk,
    best_repair,
    follower_step,
    note_rows,
    recount,
    shift,
    violation,
)

LONGEST_CHAIN = 8
LONGEST_LOG = 512
BLOCK = 256  # moves between changes of the temperature and the penalties
REPAIRS_PER_BLOCK = 8
HARDENING, SOFTENING = 1.15, 0.97
LARGEST_WEIGHT = 1e30
VARIATES = 4096

LOGGED, CHANGED, CURSOR, TAKEN, STAMP = range(5)  # entries of Trail.state
COST, PENALTY, ENERGY, LEAST = range(4)  # entries of Trail.sums: the first two are the current move's


class Trail(NamedTuple):
    """The shifts of the current move, and the best solution so far."""

    columns: Indices
    steps: Floats
    best: Floats
    changed: Indices  # the columns in which the walk may differ from the best
    is_changed: Flags
    estimates: Floats  # by column, what its move and the ejections cost. Most moves fail on this alone.
    seen: Ints  # by column, when its estimate last changed
    variates: Floats  # exponentially distributed: looking one up beats taking a logarithm
    state: Ints
    sums: Floats


def new_trail(width: int, random: np.random.Generator) -> Trail:
    log = np.empty(LONGEST_LOG, np.int32), np.empty(LONGEST_LOG)
    changes = np.empty(width, np.int32), np.zeros(width, np.bool_)
    variates = random.exponential(size=VARIATES + BLOCK)
    estimates = np.empty(width), np.zeros(width, np.int64)
    return Trail(*log, np.empty(width), *changes, *estimates, variates, np.zeros(5, np.int64), np.zeros(4))


@inline
def _log(matrix: Matrix, walk: Walk, trail: Trail, column: int, step: float) -> None:
    length = trail.state[LOGGED]
    if length < LONGEST_LOG:
        trail.columns[length], trail.steps[length] = column, step
        trail.state[LOGGED] += 1
        trail.sums[COST] += step * walk.costs[column]
        trail.sums[PENALTY] += shift(matrix, walk, column, step)
        walk.locked_until[column] = walk.state[CLOCK] + 1


@inline
def _link(matrix: Matrix, walk: Walk, trail: Trail, column: int, step: float) -> None:
    starts, rows, _ = matrix.columns
    first = trail.state[LOGGED]
    for entry in range(starts[column], starts[column + 1] if step > 0 else 0):
        if matrix.is_clique[rows[entry]] and walk.activities[rows[entry]] > 0:
            _log(matrix, walk, trail, int(walk.holders[rows[entry]]), -1.0)
    _log(matrix, walk, trail, column, step)
    for i in range(first, trail.state[LOGGED]):
        for entry in range(starts[trail.columns[i]], starts[trail.columns[i] + 1]):
            follower = matrix.followers[rows[entry]]
            way = follower_step(matrix, walk, follower) if follower != NONE and follower != column else 0.0
            if way:
                _log(matrix, walk, trail, follower, way)


@inline
def _latest_broken(matrix: Matrix, walk: Walk, trail: Trail) -> int:
    starts, rows, _ = matrix.columns
    for i in range(trail.state[LOGGED] - 1, -1, -1):
        for entry in range(starts[trail.columns[i]], starts[trail.columns[i] + 1]):
            row = rows[entry]
            if row < matrix.constraint_count and violation(walk, row, walk.activities[row]) > TABLEAU_FEASIBILITY:
                return int(row)
    return NONE


@inline
def _keep_if_best(walk: Walk, trail: Trail) -> None:
    if not walk.state[BROKEN] and trail.sums[ENERGY] < trail.sums[LEAST] - COST_EPSILON:
        for i in range(trail.state[CHANGED]):
            trail.best[trail.changed[i]], trail.is_changed[trail.changed[i]] = walk.x[trail.changed[i]], False
        trail.sums[LEAST], trail.state[CHANGED] = trail.sums[ENERGY], 0


@inline
def _update_estimates(matrix: Matrix, walk: Walk, trail: Trail, column: int, step: float) -> None:
    """After a 0-1 variable's shift."""
    starts, rivals, _ = matrix.rows
    trail.state[STAMP] += 1
    stamp, change = trail.state[STAMP], step * walk.costs[column]
    trail.estimates[column], trail.seen[column] = trail.estimates[column] - 2 * change, stamp
    for entry in range(matrix.columns.starts[column], matrix.columns.starts[column + 1]):
        row = matrix.columns.indices[entry]
        for rival in rivals[starts[row] : starts[row + 1] if matrix.is_clique[row] else 0]:
            trail.estimates[rival] -= change * (trail.seen[rival] != stamp)
            trail.seen[rival] = stamp


@inline
def _take(matrix: Matrix, walk: Walk, trail: Trail) -> None:
    for i in range(trail.state[LOGGED]):
        column = trail.columns[i]
        note_rows(matrix, walk, column)
        _update_estimates(matrix, walk, trail, column, trail.steps[i])
        if not trail.is_changed[column]:
            trail.changed[trail.state[CHANGED]], trail.is_changed[column] = column, True
            trail.state[CHANGED] += 1
    trail.sums[ENERGY] += trail.sums[COST] + trail.sums[PENALTY]
    trail.state[TAKEN] += trail.sums[COST] + trail.sums[PENALTY] > COST_EPSILON
    _keep_if_best(walk, trail)


@subroutine
def _try_chain(matrix: Matrix, walk: Walk, trail: Trail, column: int, step: float, threshold: float) -> None:
    trail.state[LOGGED], trail.sums[COST], trail.sums[PENALTY] = 0, 0.0, 0.0
    relief = 0.0  # what the chain has taken off the penalty, which it may spend like a gain
    for _ in range(LONGEST_CHAIN):
        _link(matrix, walk, trail, column, step)
        if trail.state[LOGGED] == LONGEST_LOG:
            break
        if trail.sums[COST] + trail.sums[PENALTY] <= threshold:
            _take(matrix, walk, trail)
            walk.state[CLOCK] += 1
            return
        relief = min(relief, trail.sums[PENALTY])
        row = _latest_broken(matrix, walk, trail) if trail.sums[COST] + relief <= threshold else NONE
        if row == NONE:
            break
        column, step, _ = best_repair(matrix, walk, row, True)
        if column == NONE:
            break
    for i in range(trail.state[LOGGED] - 1, -1, -1):
        shift(matrix, walk, trail.columns[i], -trail.steps[i])
    walk.state[CLOCK] += 1


@inline
def _adapt_penalties(matrix: Matrix, walk: Walk, trail: Trail, softened: Indices) -> None:
    for i in range(walk.state[BROKEN]):
        row = walk.broken[i]
        if walk.weights[row] < LARGEST_WEIGHT:
            trail.sums[ENERGY] += (HARDENING - 1) * walk.weights[row] * violation(walk, row, walk.activities[row])
            walk.weights[row] *= HARDENING
    for row in softened[: 0 if walk.state[BROKEN] else len(softened)]:
        walk.weights[row] = max(walk.weights[row] * SOFTENING, COST_EPSILON)


@kernel
def start_trail(matrix: Matrix, walk: Walk, trail: Trail) -> None:
    """From the walk's x, whose cliques are first relieved and whose followers are put right."""
    starts, columns, _ = matrix.rows
    recount(matrix, walk)
    for row in range(matrix.constraint_count):
        for entry in range(starts[row], starts[row + 1] if matrix.is_clique[row] else 0):
            if walk.activities[row] > 1 and walk.x[columns[entry]]:
                shift(matrix, walk, columns[entry], -1.0)
    for column in range(len(walk.x)):
        if matrix.leanings[column]:
            shift(matrix, walk, column, follower_step(matrix, walk, column))
        trail.best[column], trail.is_changed[column] = walk.x[column], False
        trail.estimates[column] = walk.costs[column] if matrix.is_plain[column] else -np.inf
    for column in range(len(walk.x)):
        if walk.x[column] > matrix.lower[column]:
            _update_estimates(matrix, walk, trail, column, 1.0)
    recount(matrix, walk)
    trail.state[CHANGED], trail.sums[ENERGY], trail.sums[LEAST] = 0, 0.0, np.inf


@kernel
def anneal(
    matrix: Matrix,
    walk: Walk,
    trail: Trail,
    movers: Indices,
    softened: Indices,
    temperatures: Floats,
    stop_flag: Ints,
) -> None:
    """A block of moves at each temperature, going round the movers. Only the `softened` rows' penalties also fall."""
    cursor = trail.state[CURSOR] % len(movers)
    for temperature in temperatures:
        if stop_flag[0]:
            break
        _adapt_penalties(matrix, walk, trail, softened)
        _keep_if_best(walk, trail)
        variates = trail.variates[below(walk.rng, VARIATES) :]
        for move in range(BLOCK):
            column, threshold = movers[cursor], temperature * variates[move]
            cursor = cursor + 1 if cursor + 1 < len(movers) else 0
            if trail.estimates[column] <= threshold:
                is_rising = walk.x[column] == matrix.lower[column]
                if not is_rising and walk.x[column] < matrix.upper[column]:
                    is_rising = uniform(walk.rng) < 0.5
                _try_chain(matrix, walk, trail, column, 1.0 if is_rising else -1.0, threshold)
        for move in range(REPAIRS_PER_BLOCK):
            row = matrix.constraint_count + move % (len(walk.activities) - matrix.constraint_count)
            row = walk.broken[below(walk.rng, walk.state[BROKEN])] if walk.state[BROKEN] else row
            if violation(walk, row, walk.activities[row]) > 0:
                repairer, step, _ = best_repair(matrix, walk, row, True)
                if repairer != NONE:
                    _try_chain(matrix, walk, trail, repairer, step, temperature * variates[move])
    trail.state[CURSOR] = cursor
