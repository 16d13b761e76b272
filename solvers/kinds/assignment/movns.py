"""Method `movns`: the variable neighbourhood search of Satla (2025)."""

import numpy as np

from solvers.kernels.jit import Floats, Floats2, Indices2, Ints, Ints2, kernel, subroutine
from solvers.kinds.assignment.model import AssignmentModel
from solvers.kinds.assignment.neighbours import Current, current_for, offer_exchanges, offer_rotation, take_matching
from solvers.kinds.assignment.slabs import AssignmentLister
from solvers.search.endings import Stopped
from solvers.search.run import Run
from solvers.search.weights import random_directions, whole_weights
from solvers.slabs.sink import Sink, drain, must_stop, new_sink
from solvers.slabs.sums import WeightedSums

STEPS_PER_ROUND = 32
FIRST_PHASE_ROUNDS = 4
IDLE_ROUNDS = 8
SINK_CAPACITY = 16_384

CHEAPEST, EXCHANGES, ROTATIONS, SHUFFLE = 1, 2, 4, 8  # the neighbourhoods, as bits
ALL_MOVES = 15


def solve(model: AssignmentModel, run: Run) -> None:
    model.check()
    improve(model, run)
    if len(run.pending_zones()):
        raise Stopped("converged")


def improve(model: AssignmentModel, run: Run) -> None:
    """Search until new weights have stopped finding new points."""
    run.enter("weighted sums")
    archive, random, count = run.archive, np.random.default_rng(run.options.seed), len(model.axes)
    sums = WeightedSums(AssignmentLister(model), run)
    directions = random_directions(count, model.height * count, random)
    weights = whole_weights(directions, sums.table.ranges, model.reach)
    sums.table.add(weights, sums.offer_optima(weights))

    run.enter("searching neighbourhoods")
    current, rounds, idle = current_for(model.costs, model.allowed), 0, 0
    while idle < IDLE_ROUNDS and len(archive) and not (run.target_gap and not len(run.pending_zones())):
        positions = archive.positions()
        preferences = random.dirichlet(np.ones(count), STEPS_PER_ROUND) / sums.table.ranges
        best = positions[(archive.values[positions] @ preferences.T).argmin(axis=0)]
        is_first_phase = rounds < FIRST_PHASE_ROUNDS
        moves = 1 << random.integers(4, size=len(best)) if is_first_phase else np.full(len(best), ALL_MOVES)
        trios = np.argsort(random.random((len(best), model.width)), axis=1)[:, :3].copy()
        sink = new_sink(run.zone_tree(), run, model.height, SINK_CAPACITY)
        run.call(_take_steps, current, model.matchings_of(archive.solutions[best]), preferences, moves, trios, sink)
        found = drain(sink, count)
        is_fruitful = run.offer(found.values, model.solutions_of(found.listed))
        rounds, idle = rounds + 1, 0 if is_fruitful or is_first_phase else idle + 1


@subroutine
def _offer_cheapest(current: Current, sink: Sink, weights: Floats, height: int) -> None:
    """Give each row in turn its cheapest column, by an exchange with that column's holder."""
    for row in range(height):
        holder, least = row, np.inf
        for other, column in enumerate(current.columns):
            cost = 0.0
            for k in range(len(weights)):
                cost += weights[k] * current.cells[row, column, k]
            if cost < least:
                holder, least = other, cost
        if holder != row:
            offer_rotation(current, sink, row, holder, holder)


@subroutine
def _offer_rotations(current: Current, sink: Sink, height: int) -> None:
    width = len(current.columns)
    for first in range(height):
        for second in range(first + 1, width if not must_stop(sink) else 0):
            for third in range(first + 1, width):
                if third != second:
                    offer_rotation(current, sink, first, second, third)


@kernel
def _take_steps(current: Current, matchings: Indices2, weights: Floats2, moves: Ints, trios: Ints2, sink: Sink) -> None:
    height = matchings.shape[1]
    for step in range(len(matchings)):
        take_matching(current, matchings, step)
        if moves[step] & CHEAPEST:
            _offer_cheapest(current, sink, weights[step], height)
        if moves[step] & EXCHANGES:
            offer_exchanges(current, sink, height)
        if moves[step] & ROTATIONS:
            _offer_rotations(current, sink, height)
        if moves[step] & SHUFFLE and trios.shape[1] == 3:
            offer_rotation(current, sink, trios[step, 0], trios[step, 1], trios[step, 2])
