"""One tree for a group of neighbouring zones, whose own trees would be much alike.

A node's relaxation holds the smallest box around the zones that are still open at that node. Its dual solution bounds
each of them, and closes some. A new point splits the zones that it lies in, and a known one is cut off by branching on
an objective.
"""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import FLOAT_MARGIN
from solvers.kernels.jit import Flags, Flags2, Floats, Floats2, Ints, Ints2, inline, kernel, subroutine
from solvers.kernels.lanes import is_raised
from solvers.mip.branching import tree as branching
from solvers.mip.branching.proofs import Exact, activity, is_feasible
from solvers.mip.branching.simplex import WIDTH, WORK, Basis, Candidates
from solvers.mip.branching.tree import FINISHED, GAVE_UP, INCUMBENT_COUNT, LEVEL, MOST_INCUMBENTS, PAUSED, SearchTree

MOST_ZONES = 2048


class Group(NamedTuple):
    """The objectives are the last rows, and everything here is scaled as those are."""

    corners: Floats2
    is_open: Flags2  # by level and zone
    size: Ints
    steps: Floats  # of the objectives
    weights: Floats  # the tree's costs are this sum of them
    prices: Floats  # what the bound gains for each unit by which the box shrinks
    hull: Floats
    point: Floats


def empty_group(steps: Floats, depth: int) -> Group:
    corners, is_open = np.empty((MOST_ZONES, len(steps))), np.empty((depth, MOST_ZONES), np.bool_)
    return Group(corners, is_open, np.zeros(1, np.int64), steps, *np.zeros((4, len(steps))))


def start_group(group: Group, corners: Ints2, weights: Floats) -> None:
    group.size[0], group.corners[: len(corners)], group.is_open[0] = len(corners), corners * group.steps, True
    group.weights[:] = weights / group.steps


@inline
def _first_objective(group: Group, basis: Basis) -> int:
    return len(basis.values) - 1 - len(group.steps)


@inline
def _read_prices(group: Group, basis: Basis, bound: float) -> None:
    """The multipliers behind a proven bound, a hair lower for their rounding. Without a bound they mean nothing."""
    first = _first_objective(group, basis)
    group.prices[:] = 0.0
    for column in range(basis.state[WIDTH]):
        if basis.nonbasic[column] >= first and abs(bound) < np.inf:
            group.prices[basis.nonbasic[column] - first] = max(-basis.tableau[-1, column], 0.0) * (1 - FLOAT_MARGIN)


@subroutine
def _close_zones(group: Group, is_open: Flags, basis: Basis, bound: float) -> tuple[float, float]:
    """Close what the bound and the prices exclude, and find the hull of the rest.

    Return the highest cost in an open zone, and the most by which one exceeds its own bound; negative if none is open.
    """
    first, cutoff, room = _first_objective(group, basis), -np.inf, -1.0
    group.hull[:] = -np.inf
    for zone in range(group.size[0]):
        if is_open[zone]:
            cost, least = 0.0, bound
            for k in range(len(group.hull)):
                side = min(group.corners[zone, k], basis.upper[first + k])
                cost += group.weights[k] * side
                least += group.prices[k] * (basis.upper[first + k] - side)
                is_open[zone] &= side >= basis.lower[first + k]
            is_open[zone] &= cost >= least
            if is_open[zone]:
                cutoff, room = max(cutoff, cost), max(room, cost - least)
                for k in range(len(group.hull)):
                    group.hull[k] = max(group.hull[k], group.corners[zone, k])
    return cutoff, room


@inline
def _shrink_box(group: Group, basis: Basis) -> bool:
    """Return whether that cuts off the relaxation's point."""
    first, is_cut_off = _first_objective(group, basis), False
    for k in range(len(group.hull)):
        if group.hull[k] < basis.upper[first + k]:
            is_cut_off |= basis.values[first + k] > group.hull[k]
            branching.restrict(basis, first + k, basis.lower[first + k], group.hull[k])
    return is_cut_off


@inline
def _holds(corner: Floats, point: Floats) -> bool:
    is_inside = True
    for k in range(len(point)):
        is_inside &= point[k] <= corner[k]
    return is_inside


@inline
def _copy_zone(group: Group, level: int, target: int, source: int) -> None:
    for k in range(len(group.steps)):
        group.corners[target, k] = group.corners[source, k]
    for above in range(level + 1):
        group.is_open[above, target] = group.is_open[above, source]


@subroutine
def _split_zones(group: Group, level: int) -> int:
    """Take out what the point dominates. Return how many zones it lay in, or -1 if their parts do not fit."""
    hits = 0
    for zone in range(group.size[0] - 1, -1, -1):
        if not _holds(group.corners[zone], group.point):
            continue
        if group.size[0] + len(group.steps) > MOST_ZONES:
            return -1
        hits += 1
        for k in range(len(group.steps)):
            part = group.size[0]
            _copy_zone(group, level, part, zone)
            group.corners[part, k] = group.point[k] - group.steps[k]
            other = 0
            while other == zone or not _holds(group.corners[other], group.corners[part]):
                other += 1
            group.size[0] += other == part  # it is kept only if no other zone holds it
        group.size[0] -= 1
        _copy_zone(group, level, zone, group.size[0])
    return hits


@inline
def _round(tree: SearchTree, group: Group, exact: Exact, basis: Basis) -> bool:
    """Put the rounded solution after the incumbents, and its values in `point`. Return whether it is feasible."""
    x = tree.incumbents[tree.state[INCUMBENT_COUNT]]
    branching.round_into(x, basis, tree.steps)
    for k in range(len(group.point)):
        group.point[k] = activity(exact, _first_objective(group, basis) - len(x) + k, x)
    return is_feasible(exact, x, basis.lower, basis.upper)


@inline
def _branch_around_point(tree: SearchTree, group: Group, level: int, first: int) -> None:
    """The point lies in no zone. Branch on the objective in which the most zones end below it."""
    chosen, most = 0, 0
    for k in range(len(group.point)):
        below = 0
        for zone in range(group.size[0]):
            below += group.is_open[level, zone] and group.corners[zone, k] < group.point[k]
        if below > most:
            chosen, most = k, below
    value = group.point[chosen]
    branching.split_node(tree, level, first + chosen, value - group.steps[chosen], value, False)


@inline
def _bound_node(tree: SearchTree, group: Group, exact: Exact, candidates: Candidates) -> tuple[float, float, bool]:
    """The current node's bound, the room that its open zones leave above theirs, and whether the simplex held up."""
    level = tree.state[LEVEL]
    basis, is_open = branching.basis_at(tree, level), group.is_open[level]
    basis.state[WORK] = len(exact.columns) + 1000 + 16 * group.size[0]
    cutoff, room = _close_zones(group, is_open, basis, -np.inf)
    if room < 0:
        return np.inf, room, True
    _shrink_box(group, basis)
    bound, is_reliable = branching.relax(exact, basis, candidates, cutoff)
    branching.learn(tree, level, cutoff if bound == np.inf else basis.values[-1])
    _read_prices(group, basis, bound)
    return bound, _close_zones(group, is_open, basis, bound)[1], is_reliable


@kernel
def search_group(
    tree: SearchTree, group: Group, exact: Exact, candidates: Candidates, work: int, stop_flag: Ints
) -> int:
    """Like `tree.search`. A node is solved again whenever its zones have shrunk past its relaxation's point."""
    while tree.state[LEVEL] >= 0:
        if work < 0 or tree.state[INCUMBENT_COUNT] == MOST_INCUMBENTS or is_raised(stop_flag):
            return PAUSED
        level = tree.state[LEVEL]
        basis = branching.basis_at(tree, level)
        bound, room, is_reliable = _bound_node(tree, group, exact, candidates)
        work -= basis.state[WORK]
        if room < 0:
            tree.state[LEVEL] -= 1
            continue
        branching.fix_by_reduced_costs(exact, basis, tree.steps, room)
        if _shrink_box(group, basis):
            continue
        variable, is_up_first = branching.choose_branch(tree, basis, candidates.rates, room)
        is_whole = variable < 0 and _round(tree, group, exact, basis)
        hits = _split_zones(group, level) if is_whole else 0
        if hits:
            tree.state[INCUMBENT_COUNT] += 1
            if hits < 0:
                return GAVE_UP
            continue
        if variable < 0:
            variable = branching.any_free_variable(basis, tree.steps)
        if variable < 0:
            tree.state[LEVEL] -= 1
            continue
        if not is_reliable or level + 1 == len(tree.origins):
            return GAVE_UP
        for zone in range(group.size[0]):
            group.is_open[level + 1, zone] = group.is_open[level, zone]
        if is_whole:
            _branch_around_point(tree, group, level, _first_objective(group, basis))
        else:
            branching.branch(tree, level, variable, is_up_first, bound)
    return FINISHED
