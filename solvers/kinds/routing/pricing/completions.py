"""The undominated paths between the depot and each node, and the two questions put to them.

As in a bucket graph (Sadykov, Uchoa and Pessoa, 2021), a node's paths lie in the order of one resource, and a search
passes over every group whose cheapest is too dear. The groups are blocks of sixteen, which are compared at once.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.bit_sets import lowest_bit
from solvers.kernels.jit import Floats, Floats2, Ints, Ints2, Ints3, inline, kernel
from solvers.kernels.masks import BLOCK, at_most, disjoint
from solvers.kinds.routing.master.prices import ArcCosts, charge
from solvers.kinds.routing.networks.network import NEVER, Network

TIME, LOAD, SPAN, LATE, REMEMBERED, TOUCHED = FIELDS = range(6)
"""The earliest start of the last service; the load; the least duration, and that service's latest start with it."""
OWN, SO_FAR = range(2)  # a block's least cost, and that with the blocks before it
NONE = -1
BUCKETS = 64


class Completions(NamedTuple):
    """To a path in the opposite direction, their times are negated."""

    costs: Floats2  # by block, then slot
    fields: Ints3  # by block, field and slot
    least: Floats2  # by block
    earlier: Ints  # by block, the node's one before it
    newest: Ints  # by node, its block
    counts: Ints  # by node


class Buckets(NamedTuple):
    """For each node and each range of a resource, the paths that use no more."""

    resource: int  # the field
    origin: int
    width: int  # in bits
    least: Floats2  # of their costs
    newest: Ints2  # of their blocks


class Ways(NamedTuple):
    """Completions that are all there, with their index."""

    kept: Completions
    buckets: Buckets


class Room(NamedTuple):
    """What a path may use."""

    time: int
    load: int
    span: int
    late: int  # if its own is earlier, it waits for the difference
    taboo: int  # the nodes that it may not remember
    charged: int  # the sets for which it pays if it has touched them
    cost: float


def empty_completions(size: int, labels: int) -> Completions:
    blocks = labels // BLOCK + size
    fields, links = np.empty((blocks, len(FIELDS), BLOCK), np.int64), np.empty(blocks, np.int64)
    newest, counts = np.full(size, NONE), np.zeros(size, np.int64)
    return Completions(np.empty((blocks, BLOCK)), fields, np.empty((blocks, 2)), links, newest, counts)


def free_ways(network: Network) -> Ways:
    """Bounds that rule nothing out."""
    size = len(network.due)
    kept = empty_completions(size, 0)._replace(newest=np.arange(size), counts=np.ones(size, np.int64))
    kept.costs[:] = kept.fields[:] = kept.least[:] = 0
    kept.fields[:, TIME], kept.fields[:, LATE], kept.earlier[:] = -NEVER, NEVER, NONE
    return indexed(kept, LOAD, 0, 0)


def indexed(kept: Completions, resource: int, lowest: int, highest: int) -> Ways:
    """A copy, for paths whose resource lies in this range."""
    size, blocks = len(kept.counts), int(kept.newest.max()) + 1
    kept = Completions._make([*(part[:blocks].copy() for part in kept[:-2]), kept.newest.copy(), kept.counts.copy()])
    width = (max(highest - lowest, 0) // BUCKETS).bit_length()
    buckets = Buckets(resource, lowest, width, np.full((size, BUCKETS), np.inf), np.full((size, BUCKETS), NONE))
    _fill(kept, buckets)
    return Ways(kept, buckets)


@inline
def bucket_of(buckets: Buckets, time: int, load: int, span: int) -> int:
    amount = time if buckets.resource == TIME else load if buckets.resource == LOAD else span
    return min(max(amount - buckets.origin, 0) >> buckets.width, BUCKETS - 1)


@kernel
def _fill(kept: Completions, buckets: Buckets) -> None:
    for node, block in enumerate(kept.newest):
        least, newest = buckets.least[node], buckets.newest[node]
        while block != NONE:
            fields = kept.fields[block]
            for slot, cost in enumerate(kept.costs[block]):
                if cost < np.inf:
                    bucket = bucket_of(buckets, fields[TIME, slot], fields[LOAD, slot], fields[SPAN, slot])
                    least[bucket], newest[bucket] = min(least[bucket], cost), max(newest[bucket], block)
            block = kept.earlier[block]
        for bucket in range(1, BUCKETS):
            least[bucket] = min(least[bucket], least[bucket - 1])
            newest[bucket] = max(newest[bucket], newest[bucket - 1])


@inline
def keep(kept: Completions, blocks: int, node: int, label: Ints, cost: float) -> int:
    """Return the number of blocks in use, which was `blocks`."""
    block, slot = kept.newest[node], kept.counts[node] % BLOCK
    if slot == 0:
        kept.least[blocks, OWN], kept.least[blocks, SO_FAR] = cost, cost if block == NONE else kept.least[block, SO_FAR]
        kept.earlier[blocks], kept.newest[node], block, blocks = block, blocks, blocks, blocks + 1
        for other in range(BLOCK):
            kept.costs[block, other] = np.inf
    kept.costs[block, slot] = cost
    for field in range(TOUCHED + 1):
        kept.fields[block, field, slot] = label[field]
    kept.least[block, OWN] = min(kept.least[block, OWN], cost)
    kept.least[block, SO_FAR] = min(kept.least[block, SO_FAR], cost)
    kept.counts[node] += 1
    return blocks


@inline
def _within(kept: Completions, block: int, room: Room) -> int:
    fields = kept.fields[block]
    return at_most(kept.costs[block], room.cost) & at_most(fields[TIME], room.time) & at_most(fields[LOAD], room.load)


@inline
def _dearer(amounts: Floats, limit: float) -> int:
    """Of the first two blocks of sets, those whose charge alone is too much."""
    return (at_most(amounts, limit) | at_most(amounts[BLOCK:], limit) << BLOCK) ^ (1 << 2 * BLOCK) - 1


@inline
def holds_one(kept: Completions, block: int, room: Room, arc_costs: ArcCosts, waits: bool) -> bool:
    """Whether a path in this block or an earlier one fits the room.

    That tests dominance and, with paths in the opposite direction, completion (Tilk and Irnich, 2017, for the waiting).
    """
    while block != NONE and kept.least[block, SO_FAR] <= room.cost:
        if kept.least[block, OWN] <= room.cost:
            fields = kept.fields[block]
            fitting = _within(kept, block, room) & disjoint(fields[REMEMBERED], room.taboo)
            if waits:
                fitting &= at_most(fields[SPAN], room.span)
            if fitting and arc_costs.charges.amounts[0]:
                ruinous = _dearer(arc_costs.charges.amounts, room.cost - kept.least[block, OWN])
                fitting &= disjoint(fields[TOUCHED], room.charged & ruinous)
            while fitting:
                slot, fitting = lowest_bit(fitting), fitting & fitting - 1
                slack = room.cost - kept.costs[block, slot]
                if waits:
                    wait = max(room.late - fields[LATE, slot], 0)
                    slack = slack - arc_costs.wage * wait if fields[SPAN, slot] + wait <= room.span else -1.0
                if charge(arc_costs.charges, fields[TOUCHED, slot] & room.charged, slack) <= slack:
                    return True
        block = kept.earlier[block]
    return False


@inline
def is_outdone(kept: Completions, block: int, room: Room, rivals: int, waits: bool) -> bool:
    """Whether so many paths are cheaper within the room's resources, whatever they have visited."""
    while block != NONE and kept.least[block, SO_FAR] <= room.cost:
        fitting = _within(kept, block, room)
        if waits:
            fitting &= at_most(kept.fields[block, SPAN], room.span)
        while fitting:
            fitting, rivals = fitting & fitting - 1, rivals - 1
            if rivals == 0:
                return True
        block = kept.earlier[block]
    return False
