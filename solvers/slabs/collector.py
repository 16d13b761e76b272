"""The net through which a lister pours its solutions, keeping the few that may be new points."""

from typing import NamedTuple

import numpy as np

from solvers.front.archive import admit
from solvers.front.zones import UNBOUNDED
from solvers.kernels import boxtree
from solvers.kernels.boxtree import Tree, any_above, has_room
from solvers.kernels.jit import Flags, Indices2, Ints, Ints2, inline, subroutine
from solvers.kernels.lanes import copy, covers, is_raised, padded

RECENT_BITS = 11
MOST_ENTRIES = 2**24  # of all the solutions in a net
MIXER = 0x2545F4914F6CDD1D

CAUGHT, WORK_LEFT, SLAB = range(3)  # entries of Net.state
FINISHED, OVER_BUDGET, NET_FULL, INTERRUPTED = range(4)  # how the listing of a slab ended


class Slabs(NamedTuple):
    """For each weight, the solutions whose weighted sum exceeds its bound by more than `done` and at most `depth`."""

    weights: Ints2
    optima: Ints2  # what the lister stored about each weight's optimum
    done: Ints
    depths: Ints
    last_work: Ints  # what its last listing took
    budgets: Ints  # the work allowed for each; a lister leaves what remains
    outcomes: Ints


class Net(NamedTuple):
    zones: Tree
    ceiling: Ints
    recent: Ints2  # a cache of points already seen, since many solutions share a point
    caught: Tree
    alive: Flags
    values: Ints2
    solutions: Indices2
    origins: Ints  # the slab that each point came from
    scratch: Ints
    state: Ints
    stop_flag: Ints


def new_net(zones: Tree, ceiling: Ints, capacity: int, solution_width: int, stop_flag: Ints) -> Net:
    lanes, capacity = zones.rows.shape[1], min(capacity, max(MOST_ENTRIES // solution_width, 1))
    return Net(
        zones=zones,
        ceiling=padded(ceiling),
        recent=np.full((2**RECENT_BITS, lanes), UNBOUNDED),
        caught=boxtree.empty_tree(lanes, capacity),
        alive=np.zeros(capacity, np.bool_),
        values=np.empty((capacity, lanes), np.int64),
        solutions=np.empty((capacity, solution_width), np.int32),
        origins=np.empty(capacity, np.int64),
        scratch=np.empty(64, np.int64),
        state=np.zeros(3, np.int64),
        stop_flag=stop_flag,
    )


class Catch(NamedTuple):
    values: Ints2
    listed: Indices2
    origins: Ints


def haul(net: Net, objective_count: int) -> Catch:
    kept = np.flatnonzero(net.alive)
    return Catch(net.values[kept, :objective_count], net.solutions[kept], net.origins[kept])


@inline
def give_up(net: Net) -> None:
    net.state[WORK_LEFT] = -1


@inline
def is_full(net: Net) -> bool:
    return bool(net.state[CAUGHT] == len(net.alive) or not has_room(net.caught, 1))


@inline
def must_stop(net: Net) -> bool:
    return bool(net.state[WORK_LEFT] < 0 or is_raised(net.stop_flag))


@inline
def is_in_a_zone(net: Net, point: Ints) -> bool:
    return covers(net.ceiling, point) and any_above(net.zones, point)


@inline
def may_be_new(net: Net, point: Ints) -> bool:
    code = 0
    for value in point:
        code = (code + value) * MIXER
    seen = net.recent[(code >> (64 - RECENT_BITS)) & (2**RECENT_BITS - 1)]
    if covers(point, seen):
        return False
    copy(seen, point)
    return is_in_a_zone(net, point)


@subroutine
def catch(net: Net, point: Ints) -> int:
    """Keep a point that may be new. Return the row of `solutions` for the lister to fill, or -1 if it is not kept."""
    position = net.state[CAUGHT]
    if is_full(net) or not admit(net.caught, point, position, net.alive, net.scratch):
        return -1
    copy(net.values[position], point)
    net.origins[position] = net.state[SLAB]
    net.state[CAUGHT] += 1
    if is_full(net):
        give_up(net)
    return int(position)


@subroutine
def begin_slab(net: Net, slabs: Slabs, slab: int) -> None:
    net.state[SLAB], net.state[WORK_LEFT] = slab, slabs.budgets[slab]


@subroutine
def end_slab(net: Net, slabs: Slabs, slab: int) -> bool:
    """Record how the slab ended, and return whether the next may begin."""
    if is_raised(net.stop_flag):
        slabs.outcomes[slab] = INTERRUPTED
    elif is_full(net):
        slabs.outcomes[slab] = NET_FULL
    else:
        slabs.outcomes[slab] = FINISHED if net.state[WORK_LEFT] >= 0 else OVER_BUDGET
        slabs.budgets[slab] = net.state[WORK_LEFT]
    return bool(slabs.outcomes[slab] <= OVER_BUDGET)
