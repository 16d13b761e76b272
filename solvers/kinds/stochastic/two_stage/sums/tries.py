"""Each bag's patterns in a Patricia trie, whose nodes bound the patterns below them.

The bags' slacks add up to a known total. Each lane puts its own price on slack, so that no bag can take more of it
for free.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.bit_sets import lowest_bit
from solvers.kernels.jit import Bits, Floats, Floats2, Indices2, Ints, inline, subroutine
from solvers.kernels.octets import OCTET, any_less, least, load, store
from solvers.kinds.stochastic.two_stage.sums.patterns import Patterns

PRICE_FACTORS = np.array([0, 0.08, 0.16, 0.25, 0.36, 0.5, 0.8, 2])  # one for each lane
SIEVINGS = 3


class Tries(NamedTuple):
    prices: Floats  # by lane
    floors: Floats2  # by bag and lane, the least bound of its patterns
    members: Ints  # by node, any one of its patterns: they agree up to the split
    splits: Bits
    children: Indices2
    bounds: Floats2  # by node and lane


def new_tries(patterns: Patterns, price: float) -> Tries:
    count = 2 * len(patterns.members)
    nodes = np.empty(count, np.int64), np.empty(count, np.int8), np.empty((count, 2), np.int32)
    return Tries(price * PRICE_FACTORS, np.zeros((len(patterns.ends), OCTET)), *nodes, np.empty((count, OCTET)))


@inline
def root_of(patterns: Patterns, bag: int) -> int:
    return int(2 * patterns.ends[bag - 1])


@subroutine
def sieve(tries: Tries, patterns: Patterns, base: Floats, ceiling: float) -> bool:
    """Drop the patterns that pass the ceiling even with the other bags' best. Return whether each bag has one left."""
    prices, bags = load(tries.prices, (0,)), len(patterns.ends)
    for sieving in range(SIEVINGS + 1):
        start = kept = 0
        for bag in range(1, bags):
            others, floor = load(base, (0,)), prices + np.inf
            for other in range(1, bags):
                others += load(tries.floors, (other, 0)) * (other != bag) if sieving else prices * 0.0
            for row in range(start, patterns.ends[bag]):
                bounds = prices * patterns.slacks[row] + patterns.costs[row]
                if not sieving or not any_less(ceiling, others + bounds):
                    patterns.members[kept], patterns.costs[kept] = patterns.members[row], patterns.costs[row]
                    patterns.slacks[kept], kept, floor = patterns.slacks[row], kept + 1, least(floor, bounds)
            start, patterns.ends[bag] = patterns.ends[bag], kept
            if kept == patterns.ends[bag - 1]:
                return False
            store(tries.floors, (bag, 0), floor)
    return True


@subroutine
def plant(tries: Tries, patterns: Patterns, bag: int, size: int) -> None:
    root = root_of(patterns, bag)
    for row in range(patterns.ends[bag - 1], patterns.ends[bag]):
        members, node, leaf = patterns.members[row], root, 2 * row
        bounds = load(tries.prices, (0,)) * patterns.slacks[row] + patterns.costs[row]
        tries.members[leaf], tries.splits[leaf] = members, size
        store(tries.bounds, (leaf, 0), bounds)
        if leaf == root:
            continue
        while lowest_bit(members ^ tries.members[node]) >= tries.splits[node]:
            store(tries.bounds, (node, 0), least(bounds, load(tries.bounds, (node, 0))))
            node = tries.children[node, members >> tries.splits[node] & 1]
        split, moved = lowest_bit(members ^ tries.members[node]), leaf - 1
        tries.members[moved], tries.splits[moved] = tries.members[node], tries.splits[node]
        tries.children[moved, 0], tries.children[moved, 1] = tries.children[node, 0], tries.children[node, 1]
        store(tries.bounds, (moved, 0), load(tries.bounds, (node, 0)))
        store(tries.bounds, (node, 0), least(bounds, load(tries.bounds, (node, 0))))
        side = members >> split & 1
        tries.splits[node], tries.children[node, side], tries.children[node, 1 - side] = split, leaf, moved
