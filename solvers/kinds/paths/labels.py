"""The label-setting loop, compiled three times: for two criteria, for three, and for any number.

It is Martins' (1984) method with the lazy tests of BOA* (Hernández et al., 2020): the queue is never searched, and a
label is tested when it is made and again when it is taken. Of equal labels only the first settles, so cycles of cost 0
do no harm.

A label's key is its first criterion, followed by the sum of the others to break ties. While it waits it is an entry of
the queue. Once settled it is only its origin, which pairs its parent with its last arc.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Indices, Ints, Ints2, inline, kernel
from solvers.kernels.lanes import QUAD
from solvers.kinds.paths.dominance import SCANNED, Sets, add, has_room, is_covered
from solvers.kinds.paths.radix import KEY, NODE, NONE, SIZE, Queue, can_take, pop, push
from solvers.kinds.paths.shortest import extended

ORIGIN, REST = NODE + 1, NODE + 2  # further columns of an entry; from REST on, the criteria after the first
HEAD, COSTS = range(2)  # columns of Rules.arcs
SETTLED, ARRIVED, STEPS, LEVEL = range(4)  # entries of Labels.state: three counts, and the first criterion last taken
HALF_BITS = 32  # an origin is a pair, and so is the NODE of an entry: the node before, and its own
LOW_HALF = 2**HALF_BITS - 1
SCANS_PER_STEP = 32  # comparing so many vectors takes about as long as taking a label from the queue


class Rules(NamedTuple):
    first_arcs: Indices  # by node
    arcs: Ints2
    most_arcs: int  # that leave one node
    sum_count: int
    tie_bits: int  # the key's low bits, which hold the sum of the other criteria
    tie_shift: int  # the low bits that this sum loses, in order to fit
    target: int
    goal: int  # a spare node, whose set prunes at every node
    slack: Ints  # a label that arrives prunes those that are better by no more than this


class Labels(NamedTuple):
    queue: Queue
    sets: Sets
    origins: Ints  # of the settled labels
    arrivals: Ints  # the settled labels at the target
    state: Ints
    taken: Ints
    made: Ints


@inline
def _work_done(labels: Labels) -> int:
    """In steps, of which long scans take several."""
    return int(labels.state[STEPS] + labels.sets.state[SCANNED] // SCANS_PER_STEP)


@inline
def _expand(rules: Rules, labels: Labels, label: int, node: int, previous: int, first: int, rest: int) -> None:
    made, entries = labels.made, labels.queue.entries
    for arc in range(rules.first_arcs[np.uint64(node)], rules.first_arcs[np.uint64(node + 1)]):
        row, tie = np.uint64(arc), 0
        head = rules.arcs[row, HEAD]
        if head == previous:
            continue
        for k in range(rest):
            made[k] = extended(labels.taken[k], rules.arcs[row, COSTS + 1 + k], k + 1 < rules.sum_count)
            tie += made[k]
        if is_covered(labels.sets, head, made, rest) or is_covered(labels.sets, rules.goal, made, rest):
            continue
        key = extended(first, rules.arcs[row, COSTS], rules.sum_count > 0) << rules.tie_bits | tie >> rules.tie_shift
        entry = np.uint64(push(labels.queue, key, node << HALF_BITS | head))
        entries[entry, ORIGIN] = label << HALF_BITS | arc
        for k in range(rest):
            entries[entry, REST + k] = made[k]


@inline
def _prune_beyond(labels: Labels, goal: int, vector: Ints, rest: int) -> None:
    if not is_covered(labels.sets, goal, vector, rest):
        add(labels.sets, goal, vector, rest)


@inline
def _settle(rules: Rules, labels: Labels, steps: int, rest: int) -> int:
    """Take so many steps, for which `origins` has room, unless labels or room run out. Return the work so far."""
    entries, sets, state, taken = labels.queue.entries, labels.sets, labels.state, labels.taken
    last_step = _work_done(labels) + steps
    while _work_done(labels) < last_step:
        if not (labels.queue.state[SIZE] and can_take(labels.queue, rules.most_arcs) and has_room(sets)):
            break
        state[STEPS] += 1
        row = np.uint64(pop(labels.queue, REST + rest))
        previous, node = entries[row, NODE] >> HALF_BITS, entries[row, NODE] & LOW_HALF
        state[LEVEL] = entries[row, KEY] >> rules.tie_bits
        for k in range(rest):
            taken[k] = entries[row, REST + k]
        if is_covered(sets, node, taken, rest) or is_covered(sets, rules.goal, taken, rest):
            continue
        add(sets, node, taken, rest)
        label = state[SETTLED]
        labels.origins[np.uint64(label)], state[SETTLED] = entries[row, ORIGIN], label + 1
        if node != rules.target:
            _expand(rules, labels, label, node, previous, state[LEVEL], rest)
            continue
        for k in range(rest):
            taken[k] -= rules.slack[k]
        _prune_beyond(labels, rules.goal, taken, rest)
        labels.arrivals[state[ARRIVED]] = label
        state[ARRIVED] += 1
        if state[ARRIVED] == len(labels.arrivals):
            break
    return _work_done(labels)


@kernel
def settle_two(rules: Rules, labels: Labels, steps: int) -> int:
    return _settle(rules, labels, steps, 1)


@kernel
def settle_three(rules: Rules, labels: Labels, steps: int) -> int:
    return _settle(rules, labels, steps, 2)


@kernel
def settle_many(rules: Rules, labels: Labels, steps: int) -> int:
    return _settle(rules, labels, steps, QUAD if len(labels.taken) == QUAD else 2 * QUAD)


@kernel
def prune_beyond(labels: Labels, goal: int, vectors: Ints2) -> int:
    """Discard from now on the labels that these cover. Return how many there was room for."""
    for i in range(len(vectors)):
        if not has_room(labels.sets):
            return i
        _prune_beyond(labels, goal, vectors[i], vectors.shape[1])
    return len(vectors)


@kernel
def start_at(labels: Labels, source: int) -> None:
    entry = push(labels.queue, 0, source << HALF_BITS | source)
    labels.queue.entries[entry, REST:] = 0
    labels.queue.entries[entry, ORIGIN] = NONE << HALF_BITS
