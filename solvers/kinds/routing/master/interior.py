"""An interior-point method for a master's few rows (Mehrotra, 1992): minimise costs @ x, with A x = targets, x >= 0.

Stopped short of the optimum, its duals lie deep inside their feasible set, where a simplex method's jump from corner to
corner. Column generation then needs far fewer rounds (Gondzio, González-Brevis and Munari, 2013), and fewer routes fall
within a gap. Nothing that it finds is trusted.
"""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import COST_EPSILON, INTERIOR_PIVOT
from solvers.kernels.jit import Flags, Floats, Floats2, Indices, Ints, inline, kernel, or_in_python, subroutine
from solvers.kernels.lanes import is_raised
from solvers.kernels.vectors import add_multiple, dot, times_column

MOST_ITERATIONS = 60
STEP_SHARE = 0.995  # of the way to the boundary
FLOWS, SLACKS, WEIGHTS, MISSES, AIMS, FLOW_STEPS, SLACK_STEPS = BY_COLUMN = range(7)
DUALS, RESIDUALS, DUAL_STEPS = BY_ROW = range(3)


class Program(NamedTuple):
    """In compressed columns, whose rows may come in any order."""

    starts: Ints
    rows: Indices
    coefficients: Floats
    costs: Floats
    targets: Floats
    is_free: Flags  # the rows that do not count, whose duals stay 0


class Iterate(NamedTuple):
    by_column: Floats2
    by_row: Floats2
    normal: Floats2  # A diag(WEIGHTS) A', and then its Cholesky factor with the diagonal inverted


@inline
def _times_column(program: Program, column: int, vector: Floats) -> float:
    return times_column(program.starts, program.rows, program.coefficients, column, vector)


@inline
def _add_column(program: Program, column: int, factor: float, vector: Floats) -> None:
    for entry in range(np.uint64(program.starts[column]), np.uint64(program.starts[column + 1])):
        vector[np.uint32(program.rows[entry])] += factor * program.coefficients[entry]


def _gather_in_numpy(program: Program, weights: Floats, normal: Floats2) -> None:
    dense = np.zeros((len(normal), len(weights)))
    dense[np.asarray(program.rows), np.repeat(np.arange(len(weights)), np.diff(program.starts))] = program.coefficients
    np.asarray(normal)[:] = dense * weights @ dense.T


@or_in_python(_gather_in_numpy)
@subroutine
def _gather(program: Program, weights: Floats, normal: Floats2) -> None:
    """Each pair of a column's entries goes to one side of the diagonal, and the sides are then added up."""
    for row in range(len(normal)):
        normal[row] = 0.0
    for column, weight in enumerate(weights):
        first = np.uint64(program.starts[column])
        for entry in range(first, np.uint64(program.starts[column + 1])):
            line, factor = normal[np.uint32(program.rows[entry])], weight * program.coefficients[entry]
            for other in range(first, entry + np.uint64(1)):
                line[np.uint32(program.rows[other])] += factor * program.coefficients[other]
    for row in range(len(normal)):
        for other in range(row):
            normal[row, other] += normal[other, row]


@subroutine
def _factorise(normal: Floats2, is_free: Flags) -> None:
    """A row that depends on those before it drops out."""
    for row in range(len(normal)):
        line = normal[row]
        for other in range(row):
            line[other] = (line[other] - dot(line[:other], normal[other, :other])) * normal[other, other]
        pivot = line[row] - dot(line[:row], line[:row])
        line[row] = 1 / np.sqrt(pivot) if pivot > INTERIOR_PIVOT * line[row] and not is_free[row] else 0.0


@subroutine
def _direction(program: Program, iterate: Iterate) -> tuple[float, float]:
    """Newton's step, which changes each product of flow and slack by its AIM. Return how far each side may take it."""
    own, normal, steps = iterate.by_column, iterate.normal, iterate.by_row[DUAL_STEPS]
    for row in range(len(steps)):
        steps[row] = iterate.by_row[RESIDUALS, row]
    for j in range(len(program.costs)):
        _add_column(program, j, own[WEIGHTS, j] * own[MISSES, j] - own[AIMS, j] / own[SLACKS, j], steps)
    for row in range(len(steps)):
        steps[row] = (steps[row] - dot(normal[row, :row], steps[:row])) * normal[row, row]
    for row in range(len(steps) - 1, -1, -1):
        steps[row] *= normal[row, row]
        add_multiple(steps, -steps[row], normal[row], row)
    primal = dual = STEP_SHARE
    for j in range(len(program.costs)):
        own[SLACK_STEPS, j] = own[MISSES, j] - _times_column(program, j, steps)
        own[FLOW_STEPS, j] = own[AIMS, j] / own[SLACKS, j] - own[WEIGHTS, j] * own[SLACK_STEPS, j]
        primal = max(primal, -own[FLOW_STEPS, j] / own[FLOWS, j])
        dual = max(dual, -own[SLACK_STEPS, j] / own[SLACKS, j])
    return STEP_SHARE / primal, STEP_SHARE / dual


@subroutine
def _start(program: Program, iterate: Iterate, routes: float) -> None:
    """Near the given duals, with all products equal, and about so much flow."""
    own, shift, total = iterate.by_column, 0.0, 0.0
    for j, cost in enumerate(program.costs):
        own[SLACKS, j] = cost - _times_column(program, j, iterate.by_row[DUALS])
        shift = max(shift, -own[SLACKS, j])
    for j in range(len(program.costs)):
        own[SLACKS, j] = max(own[SLACKS, j], 0.0) + shift + 0.5
        total += 1 / own[SLACKS, j]
    for j in range(len(program.costs)):
        own[FLOWS, j] = routes / total / own[SLACKS, j]


@subroutine
def _measure(program: Program, iterate: Iterate) -> tuple[float, float]:
    """Work out the residuals. Return the sum of the products, and what the residuals add to that gap."""
    own, duals, residuals = iterate.by_column, iterate.by_row[DUALS], iterate.by_row[RESIDUALS]
    for row, target in enumerate(program.targets):
        residuals[row] = target
    error = 0.0
    for j, cost in enumerate(program.costs):
        _add_column(program, j, -own[FLOWS, j], residuals)
        own[MISSES, j] = cost - _times_column(program, j, duals) - own[SLACKS, j]
        own[WEIGHTS, j], own[AIMS, j] = own[FLOWS, j] / own[SLACKS, j], -own[FLOWS, j] * own[SLACKS, j]
        error = max(error, -10 * (own[MISSES, j] + own[SLACKS, j]))
    for row, is_free in enumerate(program.is_free):
        error += 0.0 if is_free else abs(residuals[row]) * (1 + abs(duals[row]))
    return dot(own[FLOWS], own[SLACKS]), error


@kernel
def _iterate(program: Program, iterate: Iterate, routes: float, tolerance: float, stop_flag: Ints) -> int:
    own, count = iterate.by_column, len(program.costs)
    _start(program, iterate, routes)
    for iteration in range(MOST_ITERATIONS):
        gap, error = _measure(program, iterate)
        enough = tolerance * (1 + abs(dot(program.costs, own[FLOWS])))
        if gap + error <= enough or gap <= COST_EPSILON * enough or is_raised(stop_flag):
            return iteration
        _gather(program, own[WEIGHTS], iterate.normal)
        _factorise(iterate.normal, program.is_free)
        primal, dual = _direction(program, iterate)
        reached = 0.0
        for j in range(count):
            reached += (own[FLOWS, j] + primal * own[FLOW_STEPS, j]) * (own[SLACKS, j] + dual * own[SLACK_STEPS, j])
        aim = max((reached / gap) ** 3 * gap, min(enough / 2, gap / 2)) / count
        for j in range(count):
            own[AIMS, j] += aim - primal * dual * own[FLOW_STEPS, j] * own[SLACK_STEPS, j]
        primal, dual = _direction(program, iterate)
        add_multiple(own[FLOWS], primal, own[FLOW_STEPS], count)
        add_multiple(own[SLACKS], dual, own[SLACK_STEPS], count)
        add_multiple(iterate.by_row[DUALS], dual, iterate.by_row[DUAL_STEPS], len(program.targets))
    return MOST_ITERATIONS


def solve_centrally(
    program: Program, duals: Floats, routes: float, tolerance: float, stop_flag: Ints
) -> tuple[Floats, Floats] | None:
    """From a guess of the duals and of the flows' sum, the flows and duals within a relative gap. None if it fails."""
    height = len(duals)
    by_column, by_row = np.empty((len(BY_COLUMN), len(program.costs))), np.empty((len(BY_ROW), height))
    by_row[DUALS] = np.where(program.is_free, 0, duals)
    iterations = _iterate(program, Iterate(by_column, by_row, np.empty((height, height))), routes, tolerance, stop_flag)
    is_sound = iterations < MOST_ITERATIONS and np.isfinite(by_row[DUALS]).all() and np.isfinite(by_column[FLOWS]).all()
    return (by_column[FLOWS], by_row[DUALS]) if is_sound else None
