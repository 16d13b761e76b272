"""A label search that runs a slice at a time. It owns the memory that the kernels work in."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.kernels.jit import Indices, Indices2, Ints, Ints2, kernel
from solvers.kernels.lanes import lane_count
from solvers.kinds.paths import labels
from solvers.kinds.paths.dominance import LARGEST, USED, empty_sets
from solvers.kinds.paths.labels import ARRIVED, COSTS, HALF_BITS, HEAD, LEVEL, LOW_HALF, REST, SETTLED, Labels, Rules
from solvers.kinds.paths.network import Network
from solvers.kinds.paths.radix import CHUNK, DIGIT_BITS, KEY_BITS, NONE, SIZE, SPARE_ROWS, empty_queue
from solvers.kinds.paths.shortest import FAR
from solvers.search.endings import Stopped

MOST_LABELS = 2**31 - 1  # a label's number takes half a word
MOST_ARRIVALS = 2048  # in one slice
SMALLEST_GROWTH = 2**14


class Slices(NamedTuple):
    """In steps. A search reports, and may be stopped, after each slice."""

    to_target: int = 200_000
    otherwise: int = 50_000  # of a probe, or of a search to all nodes
    first_probe: int = 5000


@kernel
def _trace(origins: Ints, ends: Ints, positions: Indices, lengths: Ints, paths: Indices2) -> None:
    """Measure the paths of these labels, or write them down once there are rows for them."""
    for i in range(len(ends)):
        origin, steps = origins[ends[i]], 0
        while origin >= 0:
            steps += 1
            if len(paths):
                paths[i, lengths[i] - steps] = positions[origin & LOW_HALF]
            origin = origins[origin >> HALF_BITS]
        lengths[i] = steps


class LabelSearch:
    """Vectors are in the network's costs. One criterion is searched as two, of which the second is always 0."""

    def __init__(self, network: Network, slack: Ints) -> None:
        self.network = network
        self.work = 0  # in steps
        compared = max(len(network.costs) - 1, 1)
        self._rest = rest = compared if compared <= 2 else lane_count(compared)
        self._settle = {1: labels.settle_two, 2: labels.settle_three}.get(rest, labels.settle_many)
        self.rules = _rules(network, self._rest_of(slack[None])[0] if len(slack) > 1 else slack.clip(max=0))
        self._labels = Labels(
            queue=empty_queue(1, REST + rest),
            sets=empty_sets(network.model.node_count + 1, rest),
            origins=np.empty(0, np.int64),
            arrivals=np.empty(MOST_ARRIVALS, np.int64),
            state=np.zeros(LEVEL + 1, np.int64),
            taken=np.empty(rest, np.int64),
            made=np.empty(rest, np.int64),
        )
        labels.start_at(self._labels, network.source)

    def __len__(self) -> int:
        """How many labels have settled."""
        return int(self._labels.state[SETTLED])

    @property
    def origins(self) -> Ints:
        """Those beyond len(self) are not set. A view of them holds only until the next slice."""
        return self._labels.origins

    @property
    def is_exhausted(self) -> bool:
        return not self._labels.queue.state[SIZE]

    @property
    def level(self) -> int:
        """No label that is still to settle is below this on the first criterion."""
        return FAR if self.is_exhausted else int(self._labels.state[LEVEL])

    def advance(self, steps: int) -> Ints:
        """Take up to so many steps, and return the labels that settled at the target."""
        self._make_room(steps)
        self._labels.state[ARRIVED] = 0
        self.work = self._settle(self.rules, self._labels, steps)
        return self._labels.arrivals[: self._labels.state[ARRIVED]].copy()

    def prune_beyond(self, vectors: Ints2) -> None:
        """Discard from now on every label that is nowhere below one of these, the first criterion aside."""
        waiting = self._rest_of(vectors)
        while len(waiting):
            self._make_room(0)
            waiting = waiting[labels.prune_beyond(self._labels, self.rules.goal, waiting) :]

    def stay_within(self, ceiling: Ints) -> None:
        """Discard the labels above the ceiling, the first criterion aside."""
        self.prune_beyond(np.diag(ceiling + 1)[1:])

    def paths(self, ends: Ints) -> Indices2:
        """The compact solutions of settled labels."""
        lengths, positions = np.empty(len(ends), np.int64), self.network.positions
        _trace(self.origins, ends, positions, lengths, np.empty((0, 0), np.int32))
        paths = np.full((len(ends), lengths.max(initial=1)), NONE, np.int32)
        _trace(self.origins, ends, positions, lengths, paths)
        return paths

    def _rest_of(self, vectors: Ints2) -> Ints2:
        rest = np.zeros((len(vectors), self._rest), np.int64)
        rest[:, : vectors.shape[1] - 1] = vectors[:, 1:]
        return rest

    def _make_room(self, steps: int) -> None:
        queue, sets, spare = self._labels.queue, self._labels.sets, min(steps, SMALLEST_GROWTH)
        grow(queue.entries, queue.state[SIZE] + SPARE_ROWS + self.rules.most_arcs + spare)
        grow(queue.below, len(queue.entries) // CHUNK)
        grow(self._labels.origins, len(self) + steps)
        grow(sets.vectors, sets.state[USED] + 4 * sets.state[LARGEST] + (spare if self._rest > 1 else 0))


def grow(array: NDArray[Any], rows: int) -> None:
    """In place, so no view of the array may be alive. A copy would need twice the memory just when it is scarce."""
    if rows > MOST_LABELS:
        raise Stopped(
            "memory_limit", f"The search needs more than {MOST_LABELS:,} labels. Ask for a gap, or set limits."
        )
    if rows > len(array):
        array.resize((min(rows + rows // 4, MOST_LABELS), *array.shape[1:]), refcheck=False)


def _rules(network: Network, slack: Ints) -> Rules:
    arcs = np.zeros((len(network.heads), COSTS + 1 + len(slack)), np.int64)
    arcs[:, HEAD], arcs[:, COSTS : COSTS + len(network.costs)] = network.heads, network.costs.T
    # A label is a path, one more arc, and the difference of two distances.
    first_reach, *other_reaches = (4 * reach for reach in network.reach)
    needed_bits, spare_bits = sum(other_reaches).bit_length(), KEY_BITS - first_reach.bit_length()
    tie_bits = DIGIT_BITS * min(-(-needed_bits // DIGIT_BITS), spare_bits // DIGIT_BITS)
    first_arcs = network.forward.leaving.first
    return Rules(
        first_arcs=first_arcs,
        arcs=arcs,
        most_arcs=int(np.diff(first_arcs).max()),
        sum_count=network.sum_count,
        tie_bits=tie_bits,
        tie_shift=max(needed_bits - tie_bits, 0),
        target=network.target,
        goal=network.model.node_count,
        slack=slack,
    )
