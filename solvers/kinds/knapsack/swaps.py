"""Tabu search by swaps among the core items, at a fixed number of items (after Vasquez and Hao, 2001).

It walks among solutions that cost less than the best so far, always to the least infeasible one not yet visited.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numba import types
from numpy.typing import NDArray

from solvers.kernels.jit import Ints, Ints2, inline, kernel, vectorised
from solvers.kernels.lanes import is_raised

Singles = Annotated[NDArray[np.float32], types.float32[::1]]
Singles2 = Annotated[NDArray[np.float32], types.float32[:, ::1]]

LANES = 32  # the items outside are padded to a multiple of this, so that no loop has a remainder
VISITED_BITS = 22
BARRED = np.float32(1e30)

COST, TARGET, CODE, IS_FOUND = range(4)  # entries of Walk.state


class Walk(NamedTuple):
    costs: Ints  # by core item
    weights: Ints2
    scaled: Singles2  # the weights, as they count towards infeasibility
    row_scales: Singles
    codes: Ints  # random; a solution's code is their exclusive or
    inside: Ints
    outside: Ints
    outside_weights: Singles2  # by row, then by place among those outside
    outside_costs: Ints
    loads: Ints  # beyond the limits
    scores: Singles
    visited: Ints  # a bit for each code
    best: Ints  # the items inside the best feasible solution
    state: Ints


def new_walk(
    costs: Ints,
    weights: Ints2,
    limits: Ints,
    row_scales: Singles,
    is_inside: NDArray[np.bool_],
    random: np.random.Generator,
) -> Walk:
    inside, outside = np.flatnonzero(is_inside), np.flatnonzero(~is_inside)
    width, scaled = -(-len(outside) // LANES) * LANES, (weights * row_scales).astype(np.float32)
    outside_weights, outside_costs = np.zeros((len(limits), width), np.float32), np.full(width, 2**62)
    outside_weights[:, : len(outside)], outside_costs[: len(outside)] = scaled[outside].T, costs[outside]
    return Walk(
        costs=costs,
        weights=weights,
        scaled=scaled,
        row_scales=row_scales,
        codes=random.integers(2**62, size=len(costs)),
        inside=inside,
        outside=outside,
        outside_weights=outside_weights,
        outside_costs=outside_costs,
        loads=weights[inside].sum(axis=0) - limits,
        scores=np.empty(width, np.float32),
        visited=np.zeros(2**VISITED_BITS // 64, np.int64),
        best=inside.copy(),
        state=np.array([costs[inside].sum(), 2**61, 0, 0]),
    )


@vectorised
def _score_swaps(walk: Walk, leaving: int) -> float:
    """The infeasibility after swapping this item for each one outside. Return the least."""
    scores, affordable = walk.scores, walk.state[TARGET] - walk.state[COST] + walk.costs[leaving]
    for place in range(len(scores)):
        scores[place] = np.float32(0) if walk.outside_costs[place] < affordable else BARRED
    for row in range(len(walk.loads)):
        base = np.float32(walk.loads[row]) * walk.row_scales[row] - walk.scaled[leaving, row]
        entering = walk.outside_weights[row]
        for place in range(len(scores)):
            excess = base + entering[place]
            scores[place] += excess if excess > np.float32(0) else np.float32(0)
    least = np.int32(2**31 - 1)  # floats that are not negative order as their bits do, and integer minima vectorise
    for place in range(len(scores)):
        least = min(least, np.float32(scores[place]).view(np.int32))
    return float(np.int32(least).view(np.float32))


@inline
def _is_visited(walk: Walk, code: int) -> bool:
    return bool(walk.visited[(code & 2**VISITED_BITS - 1) >> 6] >> (code & 63) & 1)


@inline
def _swap(walk: Walk, seat: int, place: int) -> None:
    leaving, entering = walk.inside[seat], walk.outside[place]
    walk.inside[seat], walk.outside[place], walk.outside_costs[place] = entering, leaving, walk.costs[leaving]
    walk.state[COST] += walk.costs[entering] - walk.costs[leaving]
    code = walk.state[CODE] = walk.state[CODE] ^ walk.codes[leaving] ^ walk.codes[entering]
    walk.visited[(code & 2**VISITED_BITS - 1) >> 6] |= 1 << (code & 63)
    for row in range(len(walk.loads)):
        walk.loads[row] += walk.weights[entering, row] - walk.weights[leaving, row]
        walk.outside_weights[row, place] = walk.scaled[leaving, row]


@kernel
def take_steps(walk: Walk, count: int, stop_flag: Ints) -> None:
    for _ in range(count):
        overload = 0
        for load in walk.loads:
            overload = max(overload, load)
        if overload == 0 and walk.state[COST] < walk.state[TARGET]:
            walk.state[TARGET], walk.state[IS_FOUND] = walk.state[COST], True
            for seat, item in enumerate(walk.inside):
                walk.best[seat] = item
        chosen_seat, chosen_place, least = -1, -1, float(BARRED)
        for seat, leaving in enumerate(walk.inside):
            if _score_swaps(walk, leaving) < least:
                for place, entering in enumerate(walk.outside):
                    code = walk.state[CODE] ^ walk.codes[leaving] ^ walk.codes[entering]
                    if walk.scores[place] < least and not _is_visited(walk, code):
                        chosen_seat, chosen_place, least = seat, place, float(walk.scores[place])
        if chosen_seat < 0 or is_raised(stop_flag):
            return
        _swap(walk, chosen_seat, chosen_place)
