"""The method's loop: each open simplex's weighted sum either proves it, or gives a point that cuts it."""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import (
    ACCUMULATED_ERROR,
    FLOAT_ERROR,
    LARGEST_SCALED_COEFFICIENT,
    LAST_DIGIT,
    ROUNDOFF,
    TIE_BREAKING_WEIGHT,
)
from solvers.kernels.jit import Floats, Floats2, Ints, inline, kernel, subroutine, vectorised
from solvers.kernels.vectors import dot
from solvers.mip.benson.surface import (
    CREATED,
    FLATNESS,
    GENERATORS,
    OPEN,
    PROVEN,
    SHORTFALL_PER_FLATNESS,
    Surface,
    height_of,
    insert,
    is_cut_by_candidate,
)
from solvers.mip.simplex import primal
from solvers.mip.simplex.primal_state import NEEDS_FACTORS, STEPS, Primal

DONE, PAUSED, CRAMPED, STUCK = range(4)
STACKED, FOUND, SOLVES, STALLED_AT, SWEEP = range(5)
SIMPLICES_PER_CALL = 50_000
STEPS_PER_VARIABLE = 20  # of one solve, beyond which it has stalled


class Work(NamedTuple):
    objectives: Floats2  # on the scaled variables, in the surface's units
    allowances: Floats  # by which each scaled row may be missed
    tie_weights: Floats  # that make the objectives' usual coefficients about 1
    ranges: Floats  # of the points, roughly
    weights: Floats
    stack: Ints  # of simplices; one that has since been cut may stand for any other
    solutions: Floats2  # of the points that this call has found
    depths: Floats  # by which they cut their simplices, as a share of the ranges
    counts: Ints  # STACKED, FOUND, SOLVES, the step at which a solve has STALLED_AT, and its steps in a SWEEP


@subroutine
def _minimise(lp: Primal, work: Work, enough: float, last_step: int, parametric_steps: int) -> tuple[int, float]:
    """The weighted sum, as in `optimise`. Objectives that cancel each other leave no noise behind."""
    costs, sizes, width, largest = lp.costs, lp.cost_sizes, work.objectives.shape[1], 1.0
    costs[:], sizes[:] = 0.0, 0.0
    for k, weight in enumerate(work.weights):
        for j in range(width):
            costs[j] += weight * work.objectives[k, j]
            sizes[j] += weight * abs(work.objectives[k, j])
    for j in range(width):
        largest = max(largest, sizes[j])
    scale = LARGEST_SCALED_COEFFICIENT / largest
    for j in range(width):
        costs[j], sizes[j] = scale * costs[j] * (abs(costs[j]) > LAST_DIGIT * sizes[j]), scale * sizes[j]
    outcome, bound = primal.optimise(lp, scale * enough, last_step, lp.counts[STEPS] + parametric_steps)
    return outcome, bound / scale


@vectorised
def _size_of_terms(left: Floats, right: Floats) -> float:
    size = 0.0
    for j in range(len(left)):
        size += abs(left[j] * right[j])
    return size


@subroutine
def _propose(lp: Primal, surface: Surface, work: Work) -> bool:
    """Make the present solution the surface's candidate. Return whether it meets every row."""
    x, rows, width = work.solutions[work.counts[FOUND]], lp.rows, work.objectives.shape[1]
    primal.place(lp)
    for j in range(width):
        value, lower, upper = lp.values[j], lp.lower[j], lp.upper[j]
        x[j] = lower if value < lower + ACCUMULATED_ERROR else upper if value > upper - ACCUMULATED_ERROR else value
    for i, allowance in enumerate(work.allowances):
        slack = size = 0.0
        for k in range(rows.starts[i], rows.ends[i] - 1):  # the last entry is the slack's own
            term = rows.values[k] * x[rows.indices[k]]
            slack, size = slack - term, size + abs(term)
        if not max(lp.lower[width + i] - slack, slack - lp.upper[width + i]) <= allowance + ROUNDOFF * size:
            return False
    for k in range(len(work.objectives)):
        objective = work.objectives[k]
        surface.points[surface.counts[GENERATORS], k] = dot(objective, x)
        surface.noise[k] = max(surface.noise[k], ROUNDOFF * _size_of_terms(objective, x))
    return True


@inline
def _aim(work: Work, normal: Floats, tie_break: float) -> None:
    size = 0.0
    for k, weight in enumerate(normal):
        size += weight / work.tie_weights[k]
    for k, weight in enumerate(normal):
        work.weights[k] = weight + tie_break * size * work.tie_weights[k]


@inline
def _examine(lp: Primal, surface: Surface, work: Work, simplex: int, last_step: int) -> int:
    """DONE means that the simplex is now proven, or that the candidate cuts it.

    Ties are broken towards a corner, unless that loses the cut. A sweep is content with the first point that cuts.
    """
    normal, offset, bound = surface.normals[simplex], surface.offsets[simplex], -np.inf
    sweep, flatness = work.counts[SWEEP], FLATNESS + FLOAT_ERROR * abs(offset) + dot(normal, surface.noise)
    for turn in range(3):
        _aim(work, normal, TIE_BREAKING_WEIGHT * (turn == 1))
        enough, parametric_steps = (offset - flatness, sweep) if turn == 0 else (np.inf, 0)
        outcome, bound = _minimise(lp, work, enough, last_step, parametric_steps)
        if outcome != primal.SOLVED:
            return PAUSED if outcome == primal.UNFINISHED else STUCK
        if bound >= enough:
            surface.states[simplex] = PROVEN
            return DONE
        if turn == 0 and not sweep:
            continue
        if not _propose(lp, surface, work):
            return STUCK
        if is_cut_by_candidate(surface, simplex):
            return DONE
    if not bound >= offset - SHORTFALL_PER_FLATNESS * height_of(surface, simplex, surface.counts[GENERATORS])[1]:
        return STUCK
    surface.states[simplex] = PROVEN
    return DONE


@kernel
def refine(lp: Primal, surface: Surface, work: Work, least_depth: float, budget: int) -> int:
    """Work off the stack, within a budget of solves and steps. A STUCK simplex stays on top.

    What a point creates is stacked, and so solved from that point's basis, if its cut was deep enough.
    """
    counts, is_retrying, created = work.counts, False, 0
    last_step, counts[FOUND] = lp.counts[STEPS] + budget, 0
    while counts[STACKED]:
        simplex = work.stack[counts[STACKED] - 1]
        if surface.states[simplex] != OPEN:
            counts[STACKED] -= 1
            continue
        if counts[FOUND] == len(work.solutions) or lp.counts[STEPS] >= last_step or created > SIMPLICES_PER_CALL:
            return PAUSED
        outcome, last_step = _examine(lp, surface, work, simplex, last_step), last_step - 1
        if outcome == STUCK and not is_retrying:
            lp.counts[NEEDS_FACTORS] = is_retrying = True
            continue
        if outcome != DONE:
            return STUCK if lp.counts[STEPS] > counts[STALLED_AT] else outcome
        counts[SOLVES], is_retrying = counts[SOLVES] + 1, False
        counts[STALLED_AT] = lp.counts[STEPS] + STEPS_PER_VARIABLE * len(lp.values)
        if surface.states[simplex] == OPEN:
            depth = -height_of(surface, simplex, surface.counts[GENERATORS])[0]
            depth /= dot(surface.normals[simplex], work.ranges)
            if not insert(surface, simplex):
                return CRAMPED
            work.depths[counts[FOUND]], counts[FOUND] = depth, counts[FOUND] + 1
            created += surface.counts[CREATED]
            for new in surface.created[: surface.counts[CREATED] if depth >= least_depth else 0]:
                if counts[STACKED] < len(work.stack):
                    work.stack[counts[STACKED]], counts[STACKED] = new, counts[STACKED] + 1
    return DONE
