"""Depth-first branch and bound. Each level holds a copy of the basis, so going back costs nothing."""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import COST_EPSILON, CUTOFF_MARGIN, FLOAT_MARGIN, INTEGRALITY, LEAST_PIVOT, WEIGHT_EPSILON
from solvers.kernels.jit import (
    Floats,
    Floats2,
    Floats3,
    Ints,
    Ints2,
    inline,
    kernel,
    or_in_python,
    subroutine,
    vectorised,
)
from solvers.kernels.lanes import is_raised
from solvers.mip.branching.proofs import Exact, is_feasible, is_proven_infeasible, proven_bound
from solvers.mip.branching.simplex import CUT_OFF, INFEASIBLE, OPTIMAL, WIDTH, WORK, Basis, Candidates, move, optimise

MOST_INCUMBENTS = 32
MOST_TRIED = 1000  # values of one variable, one by one, where the bound is too rough to tell them apart

FINISHED, PAUSED, GAVE_UP = range(3)
# Entries of SearchTree.state. Unless a program is whole, its incumbents are only candidates, for the caller to solve
# exactly with their integers fixed.
LEVEL, INCUMBENT_COUNT, IS_WHOLE = range(3)
BOUND, OBJECTIVE, VARIABLE, DISTANCE = range(4)  # columns of SearchTree.origins


class SearchTree(NamedTuple):
    """The fields of a Basis for each level, and the rest of the search. Levels below the current one are waiting."""

    tableaux: Floats3
    basics: Ints2
    nonbasics: Ints2
    sides: Floats2
    lowers: Floats2
    uppers: Floats2
    values: Floats2
    states: Ints2
    origins: Floats2  # the parent's proven bound and objective, and the branch that led here
    gains: Floats3  # by variable and direction: the objective's rises per unit of branching, and how many
    cutoff: Floats  # only solutions that cost at most cutoff[0] are wanted; costs are multiples of cutoff[1]
    steps: Floats  # by variable: it takes the multiples of this power of two, or any value if that is 0
    incumbents: Floats2
    state: Ints


def empty_tree(height: int, steps: Floats, depth: int) -> SearchTree:
    width = len(steps)
    lowers, uppers, values = np.empty((3, depth, width + height + 1))
    return SearchTree(
        tableaux=np.empty((depth, height + 1, width)),
        basics=np.empty((depth, height + 1), np.int64),
        nonbasics=np.empty((depth, width), np.int64),
        sides=np.empty((depth, width)),
        lowers=lowers,
        uppers=uppers,
        values=values,
        states=np.zeros((depth, 3), np.int64),
        origins=np.empty((depth, 4)),
        gains=np.zeros((width + 1, 2, 2)),
        cutoff=np.empty(2),
        steps=steps,
        incumbents=np.empty((MOST_INCUMBENTS + 1, width)),
        state=np.zeros(3, np.int64),
    )


def root_of(tree: SearchTree) -> Basis:
    return Basis(*(field[0] for field in tree[: len(Basis._fields)]))


@inline
def basis_at(tree: SearchTree, level: int) -> Basis:
    return Basis(
        tree.tableaux[level],
        tree.basics[level],
        tree.nonbasics[level],
        tree.sides[level],
        tree.lowers[level],
        tree.uppers[level],
        tree.values[level],
        tree.states[level],
    )


def _copy_slice(target: Floats, source: Floats, count: int) -> None:
    target[:count] = source[:count]


@or_in_python(_copy_slice)
@inline
def _copy_floats(target: Floats, source: Floats, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@inline
def _copy_basis(target: Basis, source: Basis) -> None:
    width = target.state[WIDTH] = source.state[WIDTH]
    for row in range(len(source.basic)):
        _copy_floats(target.tableau[row], source.tableau[row], width)
        target.basic[row] = source.basic[row]
    for column in range(width):
        target.nonbasic[column], target.sides[column] = source.nonbasic[column], source.sides[column]
    _copy_floats(target.lower, source.lower, len(source.values))
    _copy_floats(target.upper, source.upper, len(source.values))
    _copy_floats(target.values, source.values, len(source.values))


@inline
def fix_by_reduced_costs(exact: Exact, basis: Basis, steps: Floats, room: float) -> None:
    """Bound the variables that cannot move far within the room, and drop the columns of those that cannot at all."""
    for column in range(basis.state[WIDTH] - 1, -1, -1):
        j, side = basis.nonbasic[column], basis.sides[column]
        if j >= len(exact.costs):
            continue
        if exact.reduced[j] * side * (basis.upper[j] - basis.lower[j]) > room and steps[j] > 0:
            reach = np.floor(room / abs(exact.reduced[j] * steps[j]) * (1 + FLOAT_MARGIN)) * steps[j]
            if side > 0:
                basis.upper[j] = min(basis.upper[j], basis.lower[j] + reach)
            else:
                basis.lower[j] = max(basis.lower[j], basis.upper[j] - reach)
        if basis.lower[j] == basis.upper[j]:
            last = basis.state[WIDTH] = basis.state[WIDTH] - 1
            basis.nonbasic[column], basis.sides[column] = basis.nonbasic[last], basis.sides[last]
            for row in range(len(basis.basic)):
                basis.tableau[row, column] = basis.tableau[row, last]


@vectorised
def _first_pivot_rates(row: Floats, sides: Floats, ease: Floats, width: int) -> tuple[float, float]:
    """The objective's least rise for each unit by which a basic variable is pushed down, and up."""
    down = up = LEAST_PIVOT
    for column in range(width):
        rate = row[column] * sides[column] * ease[column]
        down, up = -rate if -rate > down else down, rate if rate > up else up
    return 1 / down, 1 / up


@inline
def _expected_rate(tree: SearchTree, variable: int, direction: int) -> float:
    """The mean rise seen for this branch, leaning on that of all branches while there are few."""
    own, overall = tree.gains[variable, direction], tree.gains[-1, direction]
    return float((own[0] + overall[0] / (overall[1] + 1)) / (own[1] + 1))


@subroutine
def choose_branch(tree: SearchTree, basis: Basis, ease: Floats, room: float) -> tuple[int, bool]:
    """The fractional variable whose branches promise most, or -1, and whether to try the upper one first."""
    width = basis.state[WIDTH]
    for column in range(width):
        ease[column] = 1 / (abs(basis.tableau[-1, column]) + COST_EPSILON)
    chosen, is_up_first, best = -1, False, -1.0
    for row in range(len(basis.basic) - 1):
        j = basis.basic[row]
        if j >= len(ease) or tree.steps[j] == 0 or basis.lower[j] == basis.upper[j]:
            continue
        below = basis.values[j] - np.floor(basis.values[j] / tree.steps[j]) * tree.steps[j]
        above = tree.steps[j] - below
        if min(below, above) > INTEGRALITY:
            down, up = _first_pivot_rates(basis.tableau[row], basis.sides, ease, width)
            down = min(below * max(down, _expected_rate(tree, j, 0)), room)
            up = min(above * max(up, _expected_rate(tree, j, 1)), room)
            score = (down + WEIGHT_EPSILON * below) * (up + WEIGHT_EPSILON * above)
            if score > best:
                chosen, is_up_first, best = j, up < down, score
    return chosen, is_up_first


@inline
def learn(tree: SearchTree, level: int, objective: float) -> None:
    variable, distance = int(tree.origins[level, VARIABLE]), tree.origins[level, DISTANCE]
    if abs(distance) > INTEGRALITY and objective < np.inf:
        rate = max(objective - tree.origins[level, OBJECTIVE], 0.0) / abs(distance)
        for entry in (variable, len(tree.gains) - 1):
            tree.gains[entry, int(distance > 0), 0] += rate
            tree.gains[entry, int(distance > 0), 1] += 1
    tree.origins[level, DISTANCE] = 0  # a node may be solved again


@inline
def round_into(x: Floats, basis: Basis, steps: Floats) -> None:
    for j in range(len(x)):
        value = np.rint(basis.values[j] / steps[j]) * steps[j] if steps[j] > 0 else basis.values[j]
        x[j] = min(max(value, basis.lower[j]), basis.upper[j])


@subroutine
def _try_rounding(tree: SearchTree, exact: Exact, basis: Basis) -> None:
    x, cost = tree.incumbents[tree.state[INCUMBENT_COUNT]], 0.0
    round_into(x, basis, tree.steps)
    for j in range(len(x)):
        cost += exact.costs[j] * x[j]
    if not tree.state[IS_WHOLE]:
        tree.state[INCUMBENT_COUNT] += 1
    elif cost <= tree.cutoff[0] and is_feasible(exact, x, basis.lower, basis.upper):
        tree.cutoff[0] = cost - tree.cutoff[1]
        tree.state[INCUMBENT_COUNT] += 1


@subroutine
def restrict(basis: Basis, variable: int, low: float, high: float) -> None:
    basis.lower[variable], basis.upper[variable] = low, high
    for column in range(basis.state[WIDTH]):
        if basis.nonbasic[column] == variable:
            move(basis, column, (high if basis.sides[column] < 0 else low) - basis.values[variable])
            basis.sides[column] *= low < high


@subroutine
def split_node(tree: SearchTree, level: int, variable: int, below: float, above: float, is_up_first: bool) -> None:
    """The next level takes the first branch, and this one becomes the other."""
    parent = basis_at(tree, level)
    low, high = parent.lower[variable], parent.upper[variable]
    _copy_basis(basis_at(tree, level + 1), parent)
    for child in range(level, level + 2):
        is_up = is_up_first == (child > level)
        restrict(basis_at(tree, child), variable, above if is_up else low, high if is_up else below)
        tree.origins[child, DISTANCE] = 0
    tree.state[LEVEL] = level + 1


@subroutine
def branch(tree: SearchTree, level: int, variable: int, is_up_first: bool, bound: float) -> None:
    parent = basis_at(tree, level)
    value, objective, step = parent.values[variable], parent.values[-1], tree.steps[variable]
    split = min(max(np.floor(value / step) * step, parent.lower[variable]), parent.upper[variable] - step)
    split_node(tree, level, variable, split, split + step, is_up_first)
    for child in range(level, level + 2):
        origin = tree.origins[child]
        origin[BOUND], origin[OBJECTIVE], origin[VARIABLE] = bound, objective, variable
        origin[DISTANCE] = split + step * (is_up_first == (child > level)) - value


@subroutine
def relax(exact: Exact, basis: Basis, candidates: Candidates, cutoff: float) -> tuple[float, bool]:
    """A proven bound on the node, infinite if it is empty, and whether the simplex method could be relied on."""
    status = optimise(basis, candidates, cutoff + CUTOFF_MARGIN)
    if status == CUT_OFF:
        bound = proven_bound(exact, basis)
        if bound > cutoff:
            return bound, True
        status = optimise(basis, candidates, np.inf)
    if status == INFEASIBLE and is_proven_infeasible(exact, basis):
        return np.inf, True
    return proven_bound(exact, basis), status == OPTIMAL


@inline
def any_free_variable(basis: Basis, steps: Floats) -> int:
    """Of the integers that are not fixed, one with the fewest values; -1 if there is none."""
    chosen, fewest = -1, np.inf
    for j in range(len(steps)):
        if steps[j] > 0 and 0 < basis.upper[j] - basis.lower[j] < fewest * steps[j]:
            chosen, fewest = j, (basis.upper[j] - basis.lower[j]) / steps[j]
    return chosen


@kernel
def search(tree: SearchTree, exact: Exact, candidates: Candidates, work: int, stop_flag: Ints) -> int:
    """Go on until the tree is exhausted, or pause when the work is spent or the incumbents need collecting.

    If it gives up, the node that it could not settle is the one just above the current level.
    """
    most_incumbents = MOST_INCUMBENTS if tree.state[IS_WHOLE] else 1
    while tree.state[LEVEL] >= 0:
        if work < 0 or tree.state[INCUMBENT_COUNT] >= most_incumbents or is_raised(stop_flag):
            return PAUSED
        level = tree.state[LEVEL]
        tree.state[LEVEL] -= 1
        if tree.origins[level, BOUND] > tree.cutoff[0]:
            continue
        basis = basis_at(tree, level)
        basis.state[WORK] = len(exact.columns) + 1000
        bound, is_reliable = relax(exact, basis, candidates, tree.cutoff[0])
        work -= basis.state[WORK]
        learn(tree, level, tree.cutoff[0] if bound == np.inf else basis.values[-1])
        if bound > tree.cutoff[0]:
            continue
        variable, is_up_first = choose_branch(tree, basis, candidates.rates, tree.cutoff[0] - bound)
        if variable < 0:
            _try_rounding(tree, exact, basis)
            if bound > tree.cutoff[0]:
                continue
        fix_by_reduced_costs(exact, basis, tree.steps, tree.cutoff[0] - bound)
        if variable < 0:  # the rounded answer did not settle the node
            variable = any_free_variable(basis, tree.steps)
            if variable >= 0 and basis.upper[variable] - basis.lower[variable] > MOST_TRIED * tree.steps[variable]:
                return GAVE_UP
        if variable < 0:
            _try_rounding(tree, exact, basis)
            continue
        if not is_reliable or level + 1 == len(tree.origins):
            return GAVE_UP
        branch(tree, level, variable, is_up_first, max(bound, tree.origins[level, BOUND]))
    return FINISHED
