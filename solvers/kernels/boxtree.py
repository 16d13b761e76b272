"""A bucketed k-d tree of padded vectors, which finds those above or below a given one.

Every node holds the bounding box of its vectors, and a link to the node that follows its subtree. A search therefore
needs no stack, and any number of threads may search one tree.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Ints, Ints2, inline, kernel, subroutine
from solvers.kernels.lanes import copy, covers

BUCKET_SIZE = 32
FAR = 2**62
NONE = -1

# Inserting in sorted order grows a long branch. Steps below this depth are counted, and too many call for a rebuild.
HEALTHY_DEPTH = 32

LEFT, NEXT, PARENT, AXIS, PIVOT, BUCKET = range(6)  # columns of BoxTree.links; the right child is LEFT + 1
NODE_COUNT, SIZE, DETOUR = range(3)  # entries of BoxTree.state


class BoxTree(NamedTuple):
    low: Ints2  # by node
    high: Ints2
    links: Ints2
    leaves: Ints  # by bucket
    counts: Ints
    rows: Ints2  # by slot, which is bucket * BUCKET_SIZE + position
    tags: Ints
    state: Ints


def empty_tree(lanes: int, capacity: int) -> BoxTree:
    """A tree with room for at least this many insertions."""
    buckets = 2 * capacity // BUCKET_SIZE + 4
    tree = BoxTree(
        low=np.empty((2 * buckets, lanes), np.int64),
        high=np.empty((2 * buckets, lanes), np.int64),
        links=np.empty((2 * buckets, BUCKET + 1), np.int64),
        leaves=np.zeros(buckets, np.int64),
        counts=np.zeros(buckets, np.int64),
        rows=np.empty((buckets * BUCKET_SIZE, lanes), np.int64),
        tags=np.empty(buckets * BUCKET_SIZE, np.int64),
        state=np.array([1, 0, 0], np.int64),
    )
    tree.low[0], tree.high[0], tree.links[0] = FAR, -FAR, (NONE, NONE, NONE, 0, 0, 0)
    return tree


def build_tree(rows: Ints2, tags: Ints, spare: int) -> BoxTree:
    """A balanced tree of these rows, with room for `spare` more."""
    tree = empty_tree(rows.shape[1], len(rows) + spare)
    _insert_all(tree, rows, tags, np.random.default_rng(0).permutation(len(rows)))
    tree.state[DETOUR] = 0
    return tree


def contents(tree: BoxTree) -> tuple[Ints2, Ints]:
    """Copies of the rows and their tags, from leaf to leaf, so that neighbours come together."""
    slots = np.empty(tree.state[SIZE], np.int64)
    _list_slots(tree, slots)
    return tree.rows.take(slots, axis=0), tree.tags[slots]


@kernel
def _list_slots(tree: BoxTree, slots: Ints) -> None:
    node = count = 0
    while node != NONE:
        if tree.links[node, LEFT] != NONE:
            node = tree.links[node, LEFT]
            continue
        bucket = tree.links[node, BUCKET]
        for position in range(tree.counts[bucket]):
            slots[count] = bucket * BUCKET_SIZE + position
            count += 1
        node = tree.links[node, NEXT]


def snapshot(tree: BoxTree) -> BoxTree:
    """A copy to search while the original changes. It has no room to grow."""
    nodes = tree.state[NODE_COUNT]
    buckets = nodes // 2 + 1
    lengths = (nodes, nodes, nodes, buckets, buckets, buckets * BUCKET_SIZE, buckets * BUCKET_SIZE, len(tree.state))
    return BoxTree(*(array[:length].copy() for array, length in zip(tree, lengths, strict=True)))


@inline
def has_room(tree: BoxTree, insertions: int) -> bool:
    """Whether this many rows can go in without a rebuild."""
    is_balanced = tree.state[DETOUR] <= HEALTHY_DEPTH * (tree.state[SIZE] + 1000)
    return bool(is_balanced and tree.state[NODE_COUNT] + 2 * insertions < len(tree.links))


@subroutine
def _refit(tree: BoxTree, node: int) -> bool:
    """Shrink a node's box to what it holds, and return whether it has changed."""
    left, bucket, has_changed = tree.links[node, LEFT], tree.links[node, BUCKET], False
    for lane in range(tree.low.shape[1]):
        if left == NONE:
            low, high = FAR, -FAR
            for slot in range(bucket * BUCKET_SIZE, bucket * BUCKET_SIZE + tree.counts[bucket]):
                low, high = min(low, tree.rows[slot, lane]), max(high, tree.rows[slot, lane])
        else:
            low = min(tree.low[left, lane], tree.low[left + 1, lane])
            high = max(tree.high[left, lane], tree.high[left + 1, lane])
        has_changed |= (low != tree.low[node, lane]) | (high != tree.high[node, lane])
        tree.low[node, lane], tree.high[node, lane] = low, high
    return has_changed


@inline
def _move(tree: BoxTree, target: int, source: int) -> None:
    copy(tree.rows[target], tree.rows[source])
    tree.tags[target] = tree.tags[source]


@subroutine
def _split(tree: BoxTree, node: int) -> None:
    """Halve a full leaf at its median. The axes take turns, passing over those on which its rows agree."""
    links, lanes = tree.links, tree.low.shape[1]
    axis = links[node, AXIS]
    for _ in range(lanes):
        axis = (axis + 1) % lanes
        if tree.low[node, axis] < tree.high[node, axis]:
            break
    left = tree.state[NODE_COUNT]
    tree.state[NODE_COUNT] += 2
    old, new = links[node, BUCKET], left // 2 + 1
    first, half = old * BUCKET_SIZE, BUCKET_SIZE // 2
    for moved in range(half):
        last = first + BUCKET_SIZE - 1 - moved
        largest = last
        for slot in range(first, last):
            if tree.rows[slot, axis] > tree.rows[largest, axis]:
                largest = slot
        links[node, PIVOT] = tree.rows[largest, axis]
        _move(tree, new * BUCKET_SIZE + moved, largest)
        _move(tree, largest, last)
    links[node, LEFT], links[node, AXIS] = left, axis
    for child, bucket, following in ((left, old, left + 1), (left + 1, new, links[node, NEXT])):
        links[child, LEFT], links[child, NEXT], links[child, PARENT] = NONE, following, node
        links[child, AXIS], links[child, BUCKET] = axis, bucket
        tree.leaves[bucket], tree.counts[bucket] = child, half
        _refit(tree, child)


@subroutine
def insert(tree: BoxTree, row: Ints, tag: int) -> None:
    node = depth = 0
    while tree.links[node, LEFT] != NONE:
        node = tree.links[node, LEFT] + (row[tree.links[node, AXIS]] >= tree.links[node, PIVOT])
        depth += 1
    outgrown = node
    while outgrown != NONE and not (covers(tree.high[outgrown], row) and covers(row, tree.low[outgrown])):
        for lane in range(len(row)):
            tree.low[outgrown, lane] = min(tree.low[outgrown, lane], row[lane])
            tree.high[outgrown, lane] = max(tree.high[outgrown, lane], row[lane])
        outgrown = tree.links[outgrown, PARENT]
    bucket = tree.links[node, BUCKET]
    slot = bucket * BUCKET_SIZE + tree.counts[bucket]
    copy(tree.rows[slot], row)
    tree.tags[slot] = tag
    tree.counts[bucket] += 1
    tree.state[SIZE] += 1
    tree.state[DETOUR] += max(depth - HEALTHY_DEPTH, 0)
    if tree.counts[bucket] == BUCKET_SIZE:
        _split(tree, node)


@kernel
def _insert_all(tree: BoxTree, rows: Ints2, tags: Ints, order: Ints) -> None:
    for i in order:
        insert(tree, rows[i], tags[i])


@subroutine
def remove(tree: BoxTree, slots: Ints) -> None:
    """Take out the rows in these slots, which are in the order that a search gave them."""
    tree.state[SIZE] -= len(slots)
    for i in range(len(slots) - 1, -1, -1):
        bucket = slots[i] // BUCKET_SIZE
        tree.counts[bucket] -= 1
        _move(tree, slots[i], bucket * BUCKET_SIZE + tree.counts[bucket])
        if i == 0 or slots[i - 1] // BUCKET_SIZE != bucket:
            node = tree.leaves[bucket]
            while node != NONE and _refit(tree, node):
                node = tree.links[node, PARENT]


@inline
def _search(tree: BoxTree, vector: Ints, above: bool, slots: Ints, wanted: int) -> int:
    """Find rows on one side of the vector, equal ones included, until there are `wanted`; return how many.

    Their slots go into `slots` as far as it reaches, rising within each bucket.
    """
    node = found = 0
    while node != NONE:
        if covers(tree.high[node], vector) if above else covers(vector, tree.low[node]):
            if tree.links[node, LEFT] != NONE:
                node = tree.links[node, LEFT]
                continue
            bucket = tree.links[node, BUCKET]
            for slot in range(bucket * BUCKET_SIZE, bucket * BUCKET_SIZE + tree.counts[bucket]):
                if covers(tree.rows[slot], vector) if above else covers(vector, tree.rows[slot]):
                    if found < len(slots):
                        slots[found] = slot
                    found += 1
                    if found == wanted:
                        return found
        node = tree.links[node, NEXT]
    return found


@inline
def any_above(tree: BoxTree, vector: Ints) -> bool:
    return _search(tree, vector, True, tree.state[:0], 1) > 0


@subroutine
def all_above(tree: BoxTree, vector: Ints, slots: Ints) -> int:
    return _search(tree, vector, True, slots, FAR)


@subroutine
def one_below(tree: BoxTree, vector: Ints, slots: Ints) -> bool:
    """Whether some row is <= the vector; if so, slots[0] is its slot."""
    return _search(tree, vector, False, slots, 1) > 0


@kernel
def mark_any_above(tree: BoxTree, vectors: Ints2, marks: Ints) -> None:
    for i in range(len(vectors)):
        marks[i] = any_above(tree, vectors[i])


@kernel
def tag_one_below(tree: BoxTree, vectors: Ints2, tags: Ints) -> None:
    """For each vector, the tag of some row that is <= it, or NONE."""
    for i in range(len(vectors)):
        tags[i] = tree.tags[tags[i]] if one_below(tree, vectors[i], tags[i:]) else NONE
