"""A radix queue (Ahuja, Mehlhorn, Orlin and Tarjan, 1990), for keys that never fall below the last one taken.

An entry waits in the bucket of the highest digit in which its key differs from that one. It moves down at most once
for each digit, and is never compared with another.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from solvers.core.jit import Ints, Ints2, inline

DIGIT_BITS = 6  # so that one word tells which of a level's buckets are in use
DIGITS = 2**DIGIT_BITS
LEVELS = 11
KEY_BITS = 62
NONE = -1
LOW_HALF = 2**32 - 1

KEY, LINK = range(2)  # the first columns of an entry. LINK pairs the next entry of its bucket with its node.


class Queue(NamedTuple):
    entries: Ints2
    buckets: Ints  # the first entry of each, by level and digit
    in_use: Ints  # by level, a bit for each digit
    floor: Ints  # holds one number, which no key is below


def empty_queue(capacity: int, columns: int) -> Queue:
    entries, buckets = np.empty((capacity, columns), np.int64), np.full(LEVELS * DIGITS, NONE)
    return Queue(entries, buckets, np.zeros(LEVELS, np.int64), np.zeros(1, np.int64))


@inline
def pair(high: int, low: int) -> int:
    return high << 32 | low


@inline
def push(queue: Queue, entry: int, key: int, node: int) -> None:
    level = np.uint64(63 - leading_zeros((key ^ queue.floor[0]) | 1)) // np.uint64(DIGIT_BITS)
    digit = key >> DIGIT_BITS * np.int64(level) & DIGITS - 1
    bucket = np.uint64(np.int64(level) * DIGITS + digit)
    row = np.uint64(entry)
    queue.entries[row, KEY], queue.entries[row, LINK] = key, pair(queue.buckets[bucket], node)
    queue.buckets[bucket] = entry
    queue.in_use[level] |= 1 << digit


@inline
def pop(queue: Queue) -> int:
    """An entry of least key, or NONE."""
    level = 0
    while level < LEVELS:
        digits = queue.in_use[level]
        if digits == 0:
            level += 1
            continue
        bucket = np.uint64(level * DIGITS + trailing_zeros(digits))
        entry = queue.buckets[bucket]
        key, following = queue.entries[np.uint64(entry), KEY], queue.entries[np.uint64(entry), LINK] >> 32
        if level == 0 or following == NONE:
            queue.buckets[bucket], queue.floor[0] = following, key
            queue.in_use[level] = digits & digits - 1 if following == NONE else digits
            return int(entry)
        queue.buckets[bucket], queue.in_use[level] = NONE, digits & digits - 1
        queue.floor[0] = key >> DIGIT_BITS * level << DIGIT_BITS * level
        while entry != NONE:
            link = queue.entries[np.uint64(entry), LINK]
            push(queue, entry, queue.entries[np.uint64(entry), KEY], link & LOW_HALF)
            entry = link >> 32
        level = 0
    return NONE
