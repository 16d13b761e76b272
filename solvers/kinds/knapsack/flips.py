"""Lists the solutions in a slab, as sets of items flipped from their cheaper side (see `prices`).

The subsets of the cheapest flips stand in a table, sorted by the price of the capacity that they take. The dearer flips
are searched depth-first. What a node leaves of the capacity must not be negative, nor cost more than the room left, so
only a narrow window of the table can complete it.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Bits2, Ints, Ints2, inline, kernel, subroutine
from solvers.kernels.lanes import add, copy
from solvers.kernels.sorting import sort_by_key
from solvers.kinds.knapsack.prices import PRICES, Items, Ranking, reduce_costs, room_in
from solvers.slabs.lister import Slabs, begin_slab, end_slab
from solvers.slabs.sink import WORK_LEFT, Sink, accept, give_up, is_in_a_zone, may_be_new, must_stop

SMALLEST_TABLE = 256
LARGEST_TABLE = 2**16
MOST_TABLED_FLIPS = 62
NODES_PER_SUBSET = 2.0  # the table grows until the search is expected to be this much larger

COST, PRICE, ITEM = range(3)  # columns of Sets.sums; a subset has its ENTRY in place of an ITEM, a level its last FLIP
ENTRY = FLIP = ITEM


class Sets(NamedTuple):
    """Sets of flips, and what each changes."""

    sums: Ints2  # reduced cost, and the price of the capacity taken
    points: Ints2
    loads: Ints2


class Workspace(NamedTuple):
    ranking: Ranking
    flips: Sets  # single flips, cheapest first
    subsets: Sets  # the table. Its sums are sorted by price, and their ENTRY leads to the rest
    masks: Ints
    spare: Ints2
    levels: Sets  # the search, counted from the capacity that the base leaves
    point: Ints


def _empty_sets(count: int, lanes: int, row_count: int) -> Sets:
    return Sets(*(np.empty((count, width), np.int64) for width in (3, lanes, row_count)))


def empty_workspace(ranking: Ranking, lanes: int) -> Workspace:
    size, row_count = len(ranking.reduced), len(ranking.slack)
    flips, subsets, levels = (_empty_sets(count, lanes, row_count) for count in (size, LARGEST_TABLE, size + 1))
    masks, point = np.empty(LARGEST_TABLE, np.int64), np.empty(lanes, np.int64)
    return Workspace(ranking, flips, subsets, masks, np.empty_like(subsets.sums), levels, point)


@subroutine
def _find_flips(items: Items, space: Workspace, prices: Ints, room: int) -> int:
    """Put the base at level 0, and the flips within the room in order. Return their count."""
    ranking, flips, levels, weights = space.ranking, space.flips, space.levels, items.capacities.weights
    levels.points[0] = 0
    for row in range(len(prices)):
        levels.loads[0, row] = -items.capacities.limits[row]
    count = 0
    for j, reduced in enumerate(ranking.reduced):
        if reduced < 0:
            add(levels.points[0], levels.points[0], items.costs[j])
            for row in range(len(prices)):
                levels.loads[0, row] += weights[j, row]
        ranking.keys[count], ranking.order[count] = abs(reduced), j
        count += abs(reduced) <= room
    levels.sums[0, COST] = levels.sums[0, PRICE] = 0
    for row in range(len(prices)):
        levels.sums[0, PRICE] += prices[row] * levels.loads[0, row]
    sort_by_key(ranking.keys, ranking.order, 0, count)
    for rank in range(count):
        j = ranking.order[rank]
        sign = -1 if ranking.reduced[j] < 0 else 1
        flips.sums[rank, COST], flips.sums[rank, PRICE], flips.sums[rank, ITEM] = ranking.keys[rank], 0, j
        for lane in range(flips.points.shape[1]):
            flips.points[rank, lane] = sign * items.costs[j, lane]
        for row in range(len(prices)):
            flips.loads[rank, row] = sign * weights[j, row]
            flips.sums[rank, PRICE] += prices[row] * sign * weights[j, row]
    return count


@inline
def _join(target: Sets, position: int, source: int, flips: Sets, flip: int) -> None:
    add(target.points[position], target.points[source], flips.points[flip])
    for row in range(target.loads.shape[1]):
        target.loads[position, row] = target.loads[source, row] + flips.loads[flip, row]


@subroutine
def _fill_table(space: Workspace, flip_count: int, room: int, wanted: int) -> tuple[int, int]:
    """Merge in one flip after another. Return how many were taken, and the table's size."""
    table, spare, flips = space.subsets.sums, space.spare, space.flips
    table[0, COST] = table[0, PRICE] = table[0, ENTRY] = space.masks[0] = 0
    space.subsets.points[0] = space.subsets.loads[0] = 0
    taken, size = 0, 1
    while taken < min(flip_count, MOST_TABLED_FLIPS) and 2 * size <= wanted:
        added = 0
        for i in range(size):
            if table[i, COST] + flips.sums[taken, COST] <= room:
                spare[added, COST] = table[i, COST] + flips.sums[taken, COST]
                spare[added, PRICE], spare[added, ENTRY] = table[i, PRICE] + flips.sums[taken, PRICE], size + added
                space.masks[size + added] = space.masks[table[i, ENTRY]] | 1 << taken
                _join(space.subsets, size + added, table[i, ENTRY], flips, taken)
                added += 1
        old, new = size - 1, added - 1
        while new >= 0:
            is_old = old >= 0 and table[old, PRICE] > spare[new, PRICE]
            for column in range(3):
                table[old + new + 1, column] = table[old, column] if is_old else spare[new, column]
            old, new = old - is_old, new - (not is_old)
        taken, size = taken + 1, size + added
    return taken, size


@subroutine
def _keep(sink: Sink, space: Workspace, level: int, mask: int) -> None:
    position = accept(sink, space.point)
    if position >= 0:
        packed = sink.solutions[position]
        for j in range(len(packed)):
            packed[j] = space.ranking.reduced[j] < 0
        for flip in range(MOST_TABLED_FLIPS):
            if mask >> flip & 1:
                packed[space.flips.sums[flip, ITEM]] ^= 1
        for above in range(1, level + 1):
            packed[space.flips.sums[space.levels.sums[above, FLIP], ITEM]] ^= 1


@inline
def _complete(sink: Sink, space: Workspace, margins: Ints, level: int, size: int, done: int, room: int) -> None:
    """List the table's subsets that bring this level's excess above `done` and within the room."""
    table, levels = space.subsets.sums, space.levels
    left, spent = -levels.sums[level, PRICE], levels.sums[level, COST]
    i = 0
    while size > 1:  # the last subset that takes no more than is left
        half = size >> 1
        i, size = i + half * (table[i + half, PRICE] <= left), size - half
    first = i = i - (table[i, PRICE] > left)
    while i >= 0 and spent + left - table[i, PRICE] <= room:
        if done < spent + left - table[i, PRICE] + table[i, COST] <= room:
            entry, overload, doubt = table[i, ENTRY], 0, 0
            for row in range(len(margins)):
                load = levels.loads[level, row] + space.subsets.loads[entry, row]
                overload, doubt = max(overload, load), max(doubt, load + margins[row])
            if overload <= 0:
                add(space.point, levels.points[level], space.subsets.points[entry])
                sink.state[WORK_LEFT] -= 1
                if doubt > 0:  # it may not fit, so the sink must not remember its point as seen
                    if is_in_a_zone(sink, space.point):
                        give_up(sink)
                elif may_be_new(sink, space.point):
                    _keep(sink, space, level, space.masks[entry])
        i -= 1
    sink.state[WORK_LEFT] -= 2 + (first - i) // 4


@kernel
def list_subsets(items: Items, slabs: Slabs, sink: Sink, space: Workspace) -> None:
    flips, levels = space.flips, space.levels
    for slab in range(len(slabs.depths)):
        begin_slab(sink, slabs, slab)
        state = slabs.optima[slab]
        room, done = room_in(state, slabs.depths[slab]), room_in(state, slabs.done[slab])
        reduce_costs(items, slabs.weights[slab], state, space.ranking.reduced)
        count = _find_flips(items, space, state[PRICES:], room)
        wanted = min(max(int(slabs.last_work[slab] / NODES_PER_SUBSET), SMALLEST_TABLE), LARGEST_TABLE)
        flip, size = _fill_table(space, count, room, wanted)
        sink.state[WORK_LEFT] -= size
        level = 0
        _complete(sink, space, items.capacities.margins, level, size, done, room)
        while level >= 0 and not must_stop(sink):
            if flip < count and levels.sums[level, COST] + flips.sums[flip, COST] <= room:
                level += 1
                levels.sums[level, COST] = levels.sums[level - 1, COST] + flips.sums[flip, COST]
                levels.sums[level, PRICE] = levels.sums[level - 1, PRICE] + flips.sums[flip, PRICE]
                levels.sums[level, FLIP] = flip
                _join(levels, level, level - 1, flips, flip)
                _complete(sink, space, items.capacities.margins, level, size, done, room)
            else:
                flip = levels.sums[level, FLIP]
                level -= 1
            flip += 1
        if not end_slab(sink, slabs, slab):
            return


@inline
def _offer_change(
    items: Items, sink: Sink, space: Workspace, packed: Bits2, which: int, first: int, second: int
) -> None:
    """Flip one item, or two."""
    weights, _, margins = items.capacities
    one, other = 1 - 2 * packed[which, first], (1 - 2 * packed[which, second]) * (second != first)
    for row in range(len(margins)):
        if space.levels.loads[0, row] + one * weights[first, row] + other * weights[second, row] + margins[row] > 0:
            return
    copy(space.point, space.levels.points[0])
    for lane in range(len(space.point)):
        space.point[lane] += one * items.costs[first, lane] + other * items.costs[second, lane]
    position = accept(sink, space.point) if may_be_new(sink, space.point) else -1
    if position >= 0:
        for j in range(packed.shape[1]):
            sink.solutions[position, j] = packed[which, j] ^ ((j == first) | (j == second))


@kernel
def offer_neighbours(items: Items, packed: Bits2, sink: Sink, space: Workspace) -> None:
    """Add, drop or swap one item."""
    point, loads, size = space.levels.points[0], space.levels.loads[0], packed.shape[1]
    for which in range(len(packed)):
        point[:] = 0
        for row in range(len(loads)):
            loads[row] = -items.capacities.limits[row]
        for j in range(size):
            if packed[which, j]:
                add(point, point, items.costs[j])
                for row in range(len(loads)):
                    loads[row] += items.capacities.weights[j, row]
        for first in range(size):
            for second in range(first, size if not must_stop(sink) else 0):
                if second == first or packed[which, first] != packed[which, second]:
                    _offer_change(items, sink, space, packed, which, first, second)
