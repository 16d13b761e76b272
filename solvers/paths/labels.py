"""The label-setting loop, compiled three times: for two criteria, for three, and for any number.

It is Martins' (1984) method with the lazy tests of BOA* (Hernández et al., 2020): the queue is never searched, and a
label is tested when it is made and again when it is taken. Of equal labels only the first settles, so cycles of cost 0
do no harm.

A label's key is its first criterion, followed by the sum of the others to break ties. While it waits it is an entry of
the queue. Once settled it is only its origin, which pairs its parent with its last arc, and its entry is used again.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.jit import Indices, Ints, Ints2, inline, kernel
from solvers.paths.dominance import SCANNED, Sets, add, has_room, is_covered
from solvers.paths.radix import KEY, LINK, LOW_HALF, NONE, Queue, pair, pop, push
from solvers.paths.shortest import extended

ORIGIN, REST = LINK + 1, LINK + 2  # further columns of an entry; from REST on, the criteria after the first
HEAD, COSTS = range(2)  # columns of Rules.arcs
SETTLED, ARRIVED, FRESH, FREE = range(4)  # entries of Labels.state
PAUSED, EXHAUSTED, NEEDS_ROOM = range(3)
SCANS_PER_STEP = 16  # comparing so many vectors takes about as long as taking a label from the queue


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
    state: Ints  # entries from FRESH on have never been used, and FREE heads a list of those to use again
    taken: Ints
    made: Ints


@inline
def _claim_entry(labels: Labels) -> int:
    entry = labels.state[FREE]
    if entry == NONE:
        labels.state[FRESH] += 1
        return int(labels.state[FRESH] - 1)
    labels.state[FREE] = labels.queue.entries[np.uint64(entry), LINK]
    return int(entry)


@inline
def _expand(rules: Rules, labels: Labels, label: int, node: int, first: int, rest: int) -> None:
    made, entries = labels.made, labels.queue.entries
    for arc in range(rules.first_arcs[np.uint64(node)], rules.first_arcs[np.uint64(node + 1)]):
        row, tie = np.uint64(arc), 0
        for k in range(rest):
            made[k] = extended(labels.taken[k], rules.arcs[row, COSTS + 1 + k], k + 1 < rules.sum_count)
            tie += made[k]
        head = rules.arcs[row, HEAD]
        if is_covered(labels.sets, head, made, rest) or is_covered(labels.sets, rules.goal, made, rest):
            continue
        entry = _claim_entry(labels)
        entries[np.uint64(entry), ORIGIN] = pair(label, arc)
        for k in range(rest):
            entries[np.uint64(entry), REST + k] = made[k]
        key = extended(first, rules.arcs[row, COSTS], rules.sum_count > 0) << rules.tie_bits | tie >> rules.tie_shift
        push(labels.queue, entry, key, head)


@inline
def _prune_beyond(labels: Labels, goal: int, vector: Ints, rest: int) -> None:
    if not is_covered(labels.sets, goal, vector, rest):
        add(labels.sets, goal, vector, rest)


@inline
def _settle(rules: Rules, labels: Labels, steps: int, rest: int) -> int:
    entries, sets, state, taken = labels.queue.entries, labels.sets, labels.state, labels.taken
    sets.state[SCANNED] = 0
    while steps * SCANS_PER_STEP > sets.state[SCANNED]:
        if state[FRESH] + rules.most_arcs > len(entries) or state[SETTLED] == len(labels.origins) or not has_room(sets):
            return NEEDS_ROOM
        entry = pop(labels.queue)
        if entry == NONE:
            return EXHAUSTED
        steps -= 1
        row = np.uint64(entry)
        node = entries[row, LINK] & LOW_HALF
        entries[row, LINK], state[FREE] = state[FREE], entry
        for k in range(rest):
            taken[k] = entries[row, REST + k]
        if is_covered(sets, node, taken, rest) or is_covered(sets, rules.goal, taken, rest):
            continue
        add(sets, node, taken, rest)
        label = state[SETTLED]
        labels.origins[np.uint64(label)], state[SETTLED] = entries[row, ORIGIN], label + 1
        if node != rules.target:
            _expand(rules, labels, label, node, entries[row, KEY] >> rules.tie_bits, rest)
            continue
        for k in range(rest):
            taken[k] -= rules.slack[k]
        _prune_beyond(labels, rules.goal, taken, rest)
        labels.arrivals[state[ARRIVED]] = label
        state[ARRIVED] += 1
        if state[ARRIVED] == len(labels.arrivals):
            break
    return PAUSED


@kernel
def settle_two(rules: Rules, labels: Labels, steps: int) -> int:
    return _settle(rules, labels, steps, 1)


@kernel
def settle_three(rules: Rules, labels: Labels, steps: int) -> int:
    return _settle(rules, labels, steps, 2)


@kernel
def settle_many(rules: Rules, labels: Labels, steps: int) -> int:
    return _settle(rules, labels, steps, len(labels.taken))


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
    entry = _claim_entry(labels)
    for column in range(labels.queue.entries.shape[1]):
        labels.queue.entries[entry, column] = 0
    labels.queue.entries[entry, ORIGIN] = pair(NONE, 0)
    push(labels.queue, entry, 0, source)
