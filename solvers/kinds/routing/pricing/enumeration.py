"""Enumeration: the elementary routes whose reduced cost is within a gap (Baldacci, Christofides and Mingozzi, 2008).

A path gives way only to one with the same nodes and the same end, which is no later and no dearer on either objective.
Each path notes the next stops that its bounds cut off, so a wider gap goes on from there (Glize's T_save).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.kernels.bit_sets import WORD, lowest_bit, packed, without_lowest
from solvers.kernels.jit import Floats, Floats2, Floats3, Indices, Indices2, Ints, Ints2, inline, kernel, subroutine
from solvers.kernels.lanes import is_raised
from solvers.kernels.random_numbers import scrambled
from solvers.kinds.routing.master.prices import touch
from solvers.kinds.routing.networks.network import NEVER, Network, arrive
from solvers.kinds.routing.networks.routes import FIRST_STOP, Routes
from solvers.kinds.routing.pricing.completions import BUCKETS, Room, Ways, bucket_of, holds_one
from solvers.kinds.routing.pricing.pricer import Terms

TIME, SPAN, LATE, FIRST, SECOND, LOAD, TOUCHED, PARENT, STOPS, NEXT, NODE, SETS = range(12)
"""A label's fields. From SETS on come the nodes that it has visited, then those that it has yet to go on to."""
BEATEN = -1  # as a label's STOPS
COUNT, POSITION = range(2)  # of the labels, and of the next one to extend
FIRST_ROOM = 2**15


class Sieve(NamedTuple):
    """Further duals, without charges or wages. A path is dropped once it exceeds the gap of any (T_mult_dual)."""

    arcs: Floats3
    least: Floats3  # as in Buckets
    gaps: Floats


class RouteFilter(NamedTuple):
    """Which routes are wanted."""

    terms: Terms
    ways: Ways
    gap: float
    sieve: Sieve
    uses: Ints  # by node, the cover sets that it serves as bits, or -1 if it is needed anyway; empty if all are
    successors: Ints2  # by node, as bits


class Labels(NamedTuple):
    """A finished route is a path that ends at the depot."""

    fields: Ints2
    costs: Floats2  # under the filter's duals, then under the sieve's
    buckets: Indices  # by hash, the last label; 0 if there is none
    state: Ints


@subroutine
def _has_needless_stop(network: Network, uses: Ints, fields: Ints2, parent: int, head: int) -> bool:
    """Whether the path, once extended to the head, is no longer and of no less use without one of its stops."""
    once, twice, label = max(uses[head], 0), 0, parent
    while label:
        twice |= once & max(uses[fields[label, NODE]], 0)
        once |= max(uses[fields[label, NODE]], 0)
        label = fields[label, PARENT]
    after, label, lengths = head, parent, network.costs[0]
    while label:
        node, label = fields[label, NODE], fields[label, PARENT]
        before = fields[label, NODE]
        is_idle = not uses[node] & ~twice and (before == after or network.arcs[before, after])
        if is_idle and lengths[before, after] <= lengths[before, node] + lengths[node, after]:
            return True
        after = node
    return False


@inline
def _is_no_worse(label: Ints, other: Ints) -> bool:
    is_in_time = (label[TIME] <= other[TIME]) & (label[SPAN] + max(other[LATE] - label[LATE], 0) <= other[SPAN])
    return is_in_time & (label[FIRST] <= other[FIRST]) & (label[SECOND] <= other[SECOND])


@inline
def _bucket_of(labels: Labels, label: Ints, words: int) -> int:
    key = 0
    for field in range(NODE, SETS + words):
        key = scrambled(key ^ label[field] ^ key >> 29)
    return key >> 32 & len(labels.buckets) - 1


@inline
def _admit(labels: Labels, position: int, words: int) -> bool:
    """Enter the label in its bucket unless another beats it, and mark those that it beats."""
    new = labels.fields[position]
    bucket = _bucket_of(labels, new, words)
    rival = np.int64(labels.buckets[bucket])
    while rival:
        old, is_alike = labels.fields[rival], True
        for field in range(NODE, SETS + words):
            is_alike &= old[field] == new[field]
        if is_alike:
            if _is_no_worse(old, new):
                return False
            if _is_no_worse(new, old):
                old[STOPS] = BEATEN
        rival = old[NEXT]
    new[NEXT], labels.buckets[bucket] = labels.buckets[bucket], position
    return True


@kernel
def _rehash(labels: Labels, words: int) -> None:
    for position in range(1, labels.state[COUNT]):
        bucket = _bucket_of(labels, labels.fields[position], words)
        labels.fields[position, NEXT], labels.buckets[bucket] = labels.buckets[bucket], position


@inline
def _is_sifted_out(sieve: Sieve, costs: Floats2, parent: int, child: int, tail: int, head: int, bucket: int) -> bool:
    for k in range(len(sieve.gaps)):
        costs[child, 1 + k] = costs[parent, 1 + k] + sieve.arcs[k, tail, head]
        if costs[child, 1 + k] + (sieve.least[k, head, bucket] if head else 0.0) > sieve.gaps[k]:
            return True
    return False


@inline
def _extend(wanted: RouteFilter, labels: Labels, parent: int, head: int) -> bool:
    """Return whether only the gap stands in the way."""
    (network, arc_costs, memory), (kept, buckets), words = wanted.terms, wanted.ways, wanted.successors.shape[1]
    label, count, node = labels.fields[parent], labels.state[COUNT], labels.fields[parent, NODE]
    time, spare = max(label[TIME] + network.durations[node, head], network.ready[head]), network.capacity - label[LOAD]
    if (time > network.due[head]) | (network.demand[head] > spare):
        return False
    cost, span, late = labels.costs[parent, 0] + arc_costs.arcs[node, head], 0, 0
    if network.waits:
        wait, late = arrive(network, node, head, label[LATE])
        cost, span = cost + arc_costs.wage * wait, label[SPAN] + network.durations[node, head] + wait
        if span + network.homeward[head] > network.longest:
            return False
    bucket = bucket_of(buckets, -time, spare, network.longest - span)
    if cost + (buckets.least[head, bucket] if head else 0.0) > wanted.gap:
        return True
    if _is_sifted_out(wanted.sieve, labels.costs, parent, count, node, head, bucket):
        return False
    if len(wanted.uses) and _has_needless_stop(network, wanted.uses, labels.fields, parent, head):
        return False
    if head:
        taboo, charged = 0, label[TOUCHED] & arc_costs.charges.recalls[head]
        for word in range(words):
            taboo |= label[SETS + word] & memory.members[head, word]
        room = Room(-time, spare, network.longest - span, -late, taboo, charged, wanted.gap - cost)
        if not holds_one(kept, buckets.newest[head, bucket], room, arc_costs, network.waits):
            return True
    elif network.waits or not network.is_timed:
        time = late = 0  # a finished route is judged by its duration at most
    new = labels.fields[count]
    for word in range(words):
        new[SETS + word] = label[SETS + word] | (head > 0 and word == head >> 6) << (head & 63)
        new[SETS + words + word] = wanted.successors[head, word] & ~new[SETS + word] if head else 0
    new[TIME], new[SPAN], new[LATE], new[LOAD] = time, span, late, label[LOAD] + network.demand[head]
    new[FIRST], new[SECOND] = label[FIRST] + network.costs[0, node, head], label[SECOND] + network.costs[1, node, head]
    new[TOUCHED], paid = touch(arc_costs.charges, label[TOUCHED], head)
    new[PARENT], new[STOPS], new[NODE], labels.costs[count, 0] = parent, label[STOPS] + 1, head, cost + paid
    labels.state[COUNT] += _admit(labels, count, words)
    return False


@kernel
def _enumerate(wanted: RouteFilter, labels: Labels, stop_flag: Ints) -> bool:
    """Go on extending the labels. Return False if room or time ran out."""
    state, words = labels.state, wanted.successors.shape[1]
    while state[POSITION] < state[COUNT]:
        if state[COUNT] + len(wanted.successors) > len(labels.fields) or is_raised(stop_flag):
            return False
        parent = state[POSITION]
        for word in range(words if labels.fields[parent, STOPS] != BEATEN else 0):
            heads, cut_off = labels.fields[parent, SETS + words + word], 0
            while heads:
                bit, heads = lowest_bit(heads), without_lowest(heads)
                cut_off |= _extend(wanted, labels, parent, WORD * word + bit) << bit
            labels.fields[parent, SETS + words + word] = cut_off
        state[POSITION] += 1
    return True


@kernel
def _spell(fields: Ints2, ends: Ints, routes: Indices2) -> None:
    for r in range(len(ends)):
        label = ends[r]
        for position in range(fields[label, STOPS] - 1, -1, -1):
            routes[r, FIRST_STOP + position], label = fields[label, NODE], fields[label, PARENT]


def label_bytes(size: int) -> int:
    return 8 * (SETS + 2 * -(-size // WORD) + 2)


class Enumeration:
    """The routes of one type of vehicle under one set of duals, and under the gaps of any others."""

    def __init__(self, terms: Terms, uses: Ints, others: Sequence[tuple[Floats2, Ways, float]] = ()) -> None:
        network, size = terms.network, len(terms.network.due)
        self.terms, self._uses, self._successors = terms, uses, packed(network.arcs)
        self._sieve = Sieve(
            np.array([arcs for arcs, _, _ in others]).reshape(-1, size, size),
            np.array([ways.buckets.least for _, ways, _ in others]).reshape(-1, size, BUCKETS),
            np.array([gap for _, _, gap in others], np.float64),
        )
        first, words = np.zeros((1, SETS + 2 * self._successors.shape[1]), np.int64), self._successors.shape[1]
        first[0, TIME], first[0, LATE], first[0, SETS + words :] = network.ready[0], network.due[0], self._successors[0]
        self._labels = Labels(first, np.zeros((1, 1 + len(others))), np.zeros(1, np.int32), np.array([1, 0]))
        self._gap = -NEVER * 1.0

    def __len__(self) -> int:
        return int(self._labels.state[COUNT])

    def widen(self, ways: Ways, gap: float, most_labels: int, stop_flag: Ints) -> Routes | None:
        """The routes within a gap that is no less than the last, or None if the labels do not fit."""
        if gap != self._gap:
            self._gap, self._labels.state[POSITION] = gap, 0
        wanted = RouteFilter(self.terms, ways, gap, self._sieve, self._uses, self._successors)
        while not _enumerate(wanted, self._labels, stop_flag):
            if stop_flag[0] or len(self._labels.fields) >= most_labels:
                return None
            self._make_room(min(max(4 * len(self._labels.fields), FIRST_ROOM), most_labels))
        fields = self._labels.fields[: len(self)]
        ends = np.flatnonzero((fields[:, NODE] == 0) & (fields[:, STOPS] > 0))
        routes = np.zeros((len(ends), FIRST_STOP + fields[ends, STOPS].max(initial=1)), np.int32)
        _spell(fields, ends, routes)
        return routes

    def _make_room(self, count: int) -> None:
        old, used = self._labels, len(self)
        fields, costs = np.empty((count, old.fields.shape[1]), np.int64), np.empty((count, old.costs.shape[1]))
        fields[:used], costs[:used] = old.fields[:used], old.costs[:used]
        self._labels = Labels(fields, costs, np.zeros(1 << count.bit_length(), np.int32), old.state)
        _rehash(self._labels, self._successors.shape[1])
