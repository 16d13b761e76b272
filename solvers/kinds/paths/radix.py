"""A radix queue (Ahuja, Mehlhorn, Orlin and Tarjan, 1990), for keys that never fall below the last one taken.

An entry waits in the bucket of the highest digit in which its key differs from the floor, and moves down at most once
for each digit. A bucket is a stack of chunks of rows, so that moving it streams through memory.

`columns` is the width of an entry. Callers pass a constant where they can, which unrolls the copying.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.bit_sets import leading_zeros, trailing_zeros
from solvers.kernels.jit import Ints, Ints2, inline

DIGIT_BITS = 6  # so that one word tells which of a level's buckets are in use
DIGITS = 2**DIGIT_BITS
LEVELS = 11
KEY_BITS = 62
CHUNK_BITS = 5
CHUNK = 2**CHUNK_BITS
SPARE_ROWS = CHUNK * (LEVELS * DIGITS + 2)  # every bucket may have a chunk that is all but empty
FEW = 8  # among so few entries, finding the least is quicker than moving them down
NONE = -1

KEY, NODE = range(2)  # the first columns of an entry
FLOOR, SIZE, FRESH, FREE = range(4)  # entries of Queue.state. Chunks from FRESH on are unused; FREE heads a list.


class Queue(NamedTuple):
    entries: Ints2
    below: Ints  # by chunk, the top of its bucket without it, or the next free chunk
    tops: Ints  # by level and digit, the row after the bucket's last, or 0
    in_use: Ints  # by level, a bit for each digit
    state: Ints


def empty_queue(capacity: int, columns: int) -> Queue:
    rows = capacity + SPARE_ROWS
    return Queue(
        entries=np.empty((rows, columns), np.int64),
        below=np.empty(rows // CHUNK, np.int64),
        tops=np.zeros(LEVELS * DIGITS, np.int64),
        in_use=np.zeros(LEVELS, np.int64),
        state=np.array([0, 0, 0, NONE]),
    )


@inline
def can_take(queue: Queue, count: int) -> bool:
    return bool(queue.state[SIZE] + count + SPARE_ROWS <= len(queue.entries))


@inline
def _new_row(queue: Queue, key: int) -> int:
    level = np.uint64(63 - leading_zeros((key ^ queue.state[FLOOR]) | 1)) // np.uint64(DIGIT_BITS)
    digit = (key >> DIGIT_BITS * np.int64(level)) & (DIGITS - 1)
    bucket = np.uint64(np.int64(level) * DIGITS + digit)
    row = queue.tops[bucket]
    if row & (CHUNK - 1) == 0:
        chunk = queue.state[FREE]
        if chunk == NONE:
            chunk = queue.state[FRESH]
            queue.state[FRESH] += 1
        else:
            queue.state[FREE] = queue.below[np.uint64(chunk)]
        queue.below[np.uint64(chunk)], row = row, chunk << CHUNK_BITS
        queue.in_use[level] |= 1 << digit
    queue.tops[bucket] = row + 1
    return int(row)


@inline
def _last_row(queue: Queue, bucket: int) -> int:
    """Take it out of the bucket."""
    row = top = queue.tops[np.uint64(bucket)] - 1
    if row & (CHUNK - 1) == 0:
        chunk = np.uint64(row >> CHUNK_BITS)
        top, queue.below[chunk], queue.state[FREE] = queue.below[chunk], queue.state[FREE], chunk
        queue.in_use[np.uint64(bucket >> DIGIT_BITS)] ^= np.int64(top == 0) << (bucket & (DIGITS - 1))
    queue.tops[np.uint64(bucket)] = top
    return int(row)


@inline
def push(queue: Queue, key: int, node: int) -> int:
    """Return the entry's row, for the caller to fill the other columns."""
    row = _new_row(queue, key)
    queue.entries[np.uint64(row), KEY], queue.entries[np.uint64(row), NODE] = key, node
    queue.state[SIZE] += 1
    return row


@inline
def _put_least_last(entries: Ints2, start: int, last: int, columns: int) -> None:
    least, least_key = last, entries[np.uint64(last), KEY]
    for row in range(start, last):
        key = entries[np.uint64(row), KEY]
        least, least_key = row if key < least_key else least, min(key, least_key)
    one, other = np.uint64(least), np.uint64(last)
    for k in range(columns):
        entries[one, k], entries[other, k] = entries[other, k], entries[one, k]


@inline
def pop(queue: Queue, columns: int) -> int:
    """The row of an entry of least key, which holds until the next push. The queue must not be empty."""
    entries = queue.entries
    queue.state[SIZE] -= 1
    while True:
        level = 0
        while queue.in_use[np.uint64(level)] == 0:
            level += 1
        bucket = level * DIGITS + trailing_zeros(queue.in_use[np.uint64(level)])
        if level == 0:
            return _last_row(queue, bucket)
        last = queue.tops[np.uint64(bucket)] - 1
        if last & (CHUNK - 1) < FEW and queue.below[np.uint64(last >> CHUNK_BITS)] == 0:
            _put_least_last(entries, last & -CHUNK, last, columns)
            return _last_row(queue, bucket)
        queue.state[FLOOR] = entries[np.uint64(last), KEY] >> DIGIT_BITS * level << DIGIT_BITS * level
        while queue.tops[np.uint64(bucket)]:
            source = np.uint64(_last_row(queue, bucket))
            target = np.uint64(_new_row(queue, entries[source, KEY]))
            for k in range(columns):
                entries[target, k] = entries[source, k]
