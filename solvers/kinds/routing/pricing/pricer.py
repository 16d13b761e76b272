"""Pricing: the ng-routes of least reduced cost for one type of vehicle, by labelling backwards from the depot.

An exact pass first labels forwards: for about half of one resource, or all the way on a relaxation. It then extends
only the labels that those can complete cheaply enough. What it leaves are the enumeration's completion bounds.
"""

from dataclasses import dataclass
from operator import is_
from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Flags2, Floats, Indices2, Ints, Ints2, kernel
from solvers.kinds.routing.master.prices import ArcCosts
from solvers.kinds.routing.networks.network import NEVER, Network, reversed_network
from solvers.kinds.routing.networks.routes import FIRST_STOP, Routes
from solvers.kinds.routing.pricing.completions import LATE, LOAD, SPAN, TIME, Ways, empty_completions, indexed
from solvers.kinds.routing.pricing.labelling import NODE, PARENT, Paths, Pruning, extend_labels
from solvers.kinds.routing.pricing.memory import Memory
from solvers.kinds.routing.pricing.relaxations import keeps_windows, resource_uses, without_waiting

FIRST_LABELS = 2**17
NO_LEEWAY = np.zeros(SPAN + 1, np.int64)
FEW_LEVELS = 20  # of a resource, where one more would multiply the labels
LOOKED_AT = 3000  # of the routes that pay, to choose varied ones from
VISITS = 2  # of a node by those, after which it no longer makes a route welcome
FARTHEST = 0.7  # of the resource, for either half
BALANCING = 0.02  # of the resource, by which the halves' border moves to even out their labels


class Priced(NamedTuple):
    routes: Routes  # of negative reduced cost, cheapest first
    least: Floats  # by first stop, at most 0


class Effort(NamedTuple):
    rivals: int  # a label gives way to so many cheaper ones
    degree: int  # each node is left by so many of its cheapest arcs
    precision: int  # so many levels of a resource are told apart


class Terms(NamedTuple):
    """What there is to price."""

    network: Network
    arc_costs: ArcCosts
    memory: Memory

    def backwards(self) -> "Terms":
        arc_costs = self.arc_costs._replace(arcs=self.arc_costs.arcs.T.copy())
        return Terms(reversed_network(self.network), arc_costs, self.memory)


@dataclass
class Trial:
    """Of labelling in halves, for one kind of network with waiting."""

    budget: int = FIRST_LABELS
    failed: int = 0  # the last budget that was too small


class Pricer:
    """Each method gives None if the labels do not fit. Its routes are all of the first type of vehicle."""

    def __init__(self, size: int, most_labels: int, stop_flag: Ints) -> None:
        self._size, self.most_labels, self._stop_flag = size, most_labels, stop_flag
        self._make_room(min(FIRST_LABELS, most_labels))
        self._no_ways, self._share = indexed(empty_completions(size, 0), TIME, 0, 0), 0.5
        self._trials: dict[tuple[int, bool], Trial] = {}
        self._labelled = 0
        self._halves: tuple[Terms, Pruning] | None = None

    def guess(self, terms: Terms, effort: Effort, most: int) -> Priced | None:
        """A quick search."""
        network, (rivals, degree, precision) = terms.network, effort
        pruning = Pruning(_main_resource(network), rivals, _leeway(network, precision), self._no_ways, NEVER, 0.0)
        terms = terms._replace(network=network._replace(arcs=_cheapest_arcs(terms, degree)))
        return self._routes(self._run(terms.backwards(), pruning), most)

    def price(self, terms: Terms, most: int) -> Priced | None:
        """No elementary route costs less than the result's `least` for its first stop."""
        return self._routes(self._backwards(terms, 0.0), most)

    def completions(self, terms: Terms, gap: float) -> Ways | None:
        """Bounds on the ways home that hold for every elementary route within the gap."""
        if self._backwards(terms, gap) < 0:
            return None
        resource = _main_resource(terms.network)
        lowest, highest = _extent(terms.network, resource)
        return indexed(self._kept, resource, *((-highest, -lowest) if resource == TIME else (lowest, highest)))

    def useful_arcs(self, terms: Terms, gap: float) -> Flags2 | None:
        """Arc elimination: those of the ng-routes within the gap (Irnich, Desaulniers, Desrosiers and Hadjar, 2010)."""
        if (ways := self.completions(terms, gap)) is None:
            return None
        self._paths.is_used[:] = False
        fits = self._run(terms, Pruning(ways.buckets.resource, 0, NO_LEEWAY, ways, -NEVER, gap)) >= 0
        return self._paths.is_used.copy() if fits else None

    def _backwards(self, terms: Terms, gap: float) -> int:
        """Label the ways home of the routes within the gap.

        With waiting, it is quicker in halves where routes are short, and after a relaxation where they are long. So
        the halves are tried within the labels that the other way has taken, unless they have failed with half of those.
        """
        network = terms.network
        if not network.waits:
            return self._in_halves(terms, gap, self.most_labels)
        trial = self._trials.setdefault((network.capacity, keeps_windows(network)), Trial())
        if trial.budget > 2 * trial.failed:
            if (count := self._in_halves(terms, gap, trial.budget)) >= 0:
                return count
            trial.failed = trial.budget
        before, count = self._labelled, -1
        if (ways := self._ways_without_waiting(terms, gap)) is not None:
            count = self._run(terms.backwards(), Pruning(_main_resource(network), 0, NO_LEEWAY, ways, -NEVER, gap))
        trial.budget = max((self._labelled - before) // 2, trial.budget)
        return count

    def _in_halves(self, terms: Terms, gap: float, most_labels: int) -> int:
        if (halves := self._forward_halves(terms, most_labels)) is None:
            return -1
        count = self._run(terms.backwards(), halves._replace(gap=gap), most_labels)
        is_too_far = halves.ways.kept.counts.sum() > self._kept.counts.sum()
        self._share = min(max(self._share + (-BALANCING if is_too_far else BALANCING), 1 - FARTHEST), FARTHEST)
        return count

    def _ways_without_waiting(self, terms: Terms, gap: float) -> Ways | None:
        """From the depot. Waiting takes two more resources, so labels are first worked out without them."""
        network, relaxed, has_windows = terms.network, without_waiting(terms.network), keeps_windows(terms.network)
        if self._backwards(terms._replace(network=relaxed).backwards(), gap) < 0:
            return None
        fields = self._kept.fields[: self._kept.newest.max() + 1]
        if not has_windows:
            fields[:, SPAN], fields[:, TIME] = fields[:, TIME], -NEVER
        fields[:, LATE], resource = NEVER, _main_resource(relaxed)
        return self._indexed(network, SPAN if resource == TIME and not has_windows else resource)

    def _forward_halves(self, terms: Terms, most_labels: int) -> Pruning | None:
        if self._halves and all(map(is_, self._halves[0], terms)):
            return self._halves[1]
        network, resource = terms.network, _main_resource(terms.network)
        lowest, highest = _extent(network, resource)
        border = lowest + int((self._share if highest - lowest > FEW_LEVELS else 0.5) * (highest - lowest))
        if resource == TIME:
            half, start = network._replace(due=np.append(network.due[0], network.due[1:].clip(max=border))), -border
        elif resource == LOAD:
            half, start = network._replace(capacity=border), highest - border
        else:
            half, start = network._replace(homeward=np.maximum(network.homeward, highest - border)), highest - border
        unpruned = Pruning(resource, 0, NO_LEEWAY, self._no_ways, NEVER, 0.0)
        if self._run(terms._replace(network=half), unpruned, most_labels) < 0:
            return None
        self._halves = terms, Pruning(resource, 0, NO_LEEWAY, self._indexed(network, resource), start, 0.0)
        return self._halves[1]

    def _indexed(self, network: Network, resource: int) -> Ways:
        return indexed(self._kept, resource, *_extent(network, resource))

    def _run(self, terms: Terms, pruning: Pruning, most_labels: int = NEVER) -> int:
        most_labels = min(most_labels, self.most_labels)
        while True:
            paths = self._paths._replace(labels=self._paths.labels[:most_labels])
            count = extend_labels(*terms, pruning, self._kept, paths, self._stop_flag)
            if count >= 0 or self._stop_flag[0] or len(paths.labels) >= most_labels:
                self._labelled += count if count >= 0 else most_labels
                return count
            self._make_room(min(8 * len(paths.labels), self.most_labels))

    def _routes(self, count: int, most: int) -> Priced | None:
        if count < 0:
            return None
        costs = self._paths.route_costs[:count]
        ends, least = np.flatnonzero(costs < 0), np.zeros(self._size)
        np.minimum.at(least, self._paths.labels[ends, NODE], costs[ends])
        ends, routes = ends[np.argsort(costs[ends])[:LOOKED_AT]], np.zeros((most, 2 * self._size + 2), np.int32)
        count, width = _trace(self._paths.labels, ends, np.full(self._size, VISITS), routes)
        return Priced(routes[:count, :width].copy(), least)

    def _make_room(self, count: int) -> None:
        labels, arcs = np.empty((count, PARENT + 1), np.int64), (self._size, self._size)
        heap = np.empty(count), np.empty(count, np.int32)
        self._paths = Paths(
            labels, np.empty(count), np.empty(count), *heap, np.empty(arcs, np.int32), np.zeros(arcs, np.bool_)
        )
        self._kept = empty_completions(self._size, count)


@kernel
def _trace(labels: Ints2, ends: Ints, visits_left: Ints, routes: Indices2) -> tuple[int, int]:
    """Spell out the routes that end in these labels, if they visit a node that few before them do.

    Return their number, and the columns that they need.
    """
    count, width = 0, FIRST_STOP + 1
    for end in ends:
        label, stops, is_wanted = end, 0, False
        while label:
            is_wanted |= visits_left[labels[label, NODE]] > 0
            label, stops = labels[label, PARENT], stops + 1
        if is_wanted and count < len(routes) and FIRST_STOP + stops < routes.shape[1]:
            label = end
            for position in range(FIRST_STOP, FIRST_STOP + stops):
                routes[count, position], label = labels[label, NODE], labels[label, PARENT]
                visits_left[routes[count, position]] -= 1
            count, width = count + 1, max(width, FIRST_STOP + stops + 1)
    return count, width


def _main_resource(network: Network) -> int:
    """The one that divides a route most evenly: time where windows are narrow, or else the one that runs out first."""
    if network.capacity and (network.due[0] == network.ready[0] or (network.demand[1:] == 1).all()):
        return LOAD
    return int(np.argmax(resource_uses(network)))


def _extent(network: Network, resource: int) -> tuple[int, int]:
    if resource == TIME:
        return int(network.ready[0]), int(network.due[0])
    return 0, network.capacity if resource == LOAD else network.longest


def _leeway(network: Network, precision: int) -> Ints:
    return (
        np.array([highest - lowest for lowest, highest in (_extent(network, r) for r in (TIME, LOAD, SPAN))])
        // precision
    )


def _cheapest_arcs(terms: Terms, degree: int) -> Flags2:
    network, charges = terms.network, terms.arc_costs.charges
    if degree >= len(network.due) - 1:
        return network.arcs
    costs = np.where(network.arcs, terms.arc_costs.arcs, np.inf)
    if (covers := charges.touches & ~charges.cuts).any():
        again = (covers[:, None] & covers).view(np.uint8).reshape(*costs.shape, -1)
        costs += charges.sums[np.arange(len(charges.sums)), again].sum(axis=2)
    is_cheap = costs <= np.partition(costs, degree, axis=1)[:, degree, None]
    is_cheap[0] = is_cheap[:, 0] = True
    return network.arcs & is_cheap
