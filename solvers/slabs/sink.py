"""The sink into which a lister writes its solutions, keeping the few that may be new points."""

from typing import NamedTuple

import numpy as np

from solvers.front.buffer import REFUSED, Buffer, keep, new_buffer
from solvers.front.zones import UNBOUNDED
from solvers.kernels.boxtree import BoxTree, any_above, has_room
from solvers.kernels.jit import Indices2, Ints, Ints2, inline, subroutine
from solvers.kernels.lanes import copy, covers, is_raised, padded
from solvers.kernels.random_numbers import scrambled
from solvers.search.run import Run
from solvers.slabs.roof import NO_ROOF, Roof, is_under

CAPACITY = 4096
RECENT_BITS = 11
MOST_ENTRIES = 2**24  # of all the solutions in a sink

WORK_LEFT, SLAB = range(2)  # entries of Sink.state


class Sink(NamedTuple):
    zones: BoxTree
    roof: Roof
    ceiling: Ints
    recent: Ints2  # a cache of points already seen, since many solutions share a point
    buffer: Buffer
    solutions: Indices2
    origins: Ints  # the slab that each point came from
    state: Ints
    stop_flag: Ints


def new_sink(
    zones: BoxTree,
    run: Run,
    width: int,
    capacity: int = CAPACITY,
    most_entries: int = MOST_ENTRIES,
    roof: Roof = NO_ROOF,
) -> Sink:
    lanes, capacity = zones.rows.shape[1], min(capacity, max(most_entries // width, 1))
    return Sink(
        zones=zones,
        roof=roof,
        ceiling=padded(run.ceiling),
        recent=np.full((2**RECENT_BITS, lanes), UNBOUNDED),
        buffer=new_buffer(lanes, capacity),
        solutions=np.empty((capacity, width), np.int32),
        origins=np.empty(capacity, np.int64),
        state=np.zeros(2, np.int64),
        stop_flag=run.stop_flag,
    )


class Candidates(NamedTuple):
    values: Ints2
    listed: Indices2
    origins: Ints


def drain(sink: Sink, objective_count: int) -> Candidates:
    kept = np.flatnonzero(sink.buffer.alive)
    return Candidates(sink.buffer.values[kept, :objective_count], sink.solutions[kept], sink.origins[kept])


@inline
def give_up(sink: Sink) -> None:
    sink.state[WORK_LEFT] = -1


@inline
def is_full(sink: Sink) -> bool:
    return bool(sink.buffer.alive[-1] or not has_room(sink.buffer.tree, 1))


@inline
def must_stop(sink: Sink) -> bool:
    return bool(sink.state[WORK_LEFT] < 0 or is_raised(sink.stop_flag))


@inline
def is_in_a_zone(sink: Sink, point: Ints) -> bool:
    return is_under(sink.roof, point) and covers(sink.ceiling, point) and any_above(sink.zones, point)


@inline
def may_be_new(sink: Sink, point: Ints) -> bool:
    if not is_under(sink.roof, point):
        return False
    code = 0
    for value in point:
        code = scrambled(code + value)
    seen = sink.recent[(code >> (64 - RECENT_BITS)) & (2**RECENT_BITS - 1)]
    if covers(point, seen):
        return False
    copy(seen, point)
    return is_in_a_zone(sink, point)


@subroutine
def accept(sink: Sink, point: Ints) -> int:
    """Keep a point that may be new. Return the row of `solutions` for the lister to fill, or REFUSED."""
    row = REFUSED if is_full(sink) else keep(sink.buffer, point)
    if row != REFUSED:
        sink.origins[row] = sink.state[SLAB]
        if is_full(sink):
            give_up(sink)
    return row
