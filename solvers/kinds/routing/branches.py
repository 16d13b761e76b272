"""Splitting a problem whose routes are too many to enumerate."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.front.tolerances import FRACTIONAL
from solvers.kernels.jit import Floats, Floats2
from solvers.kinds.routing.master.restricted import Master
from solvers.kinds.routing.master.rows import FLEET, MasterRows
from solvers.kinds.routing.networks.network import runs_on
from solvers.kinds.routing.networks.routes import VEHICLE, Routes, heads_of, tails_of

CLEARLY_FRACTIONAL = 0.1
CANDIDATE_ARCS = 5
CANDIDATE_COUNTS = 2
TRIAL_TOLERANCE = 0.002


@dataclass(frozen=True)
class Branch:
    rows: MasterRows
    bound: float
    depth: int = 0

    def __lt__(self, other: "Branch") -> bool:
        return (self.bound, -self.depth) < (other.bound, -other.depth)


class Split(NamedTuple):
    first: MasterRows
    second: MasterRows


def candidates(rows: MasterRows, routes: Routes, flows: Floats) -> list[Split]:
    """Ways to cut off this fractional solution: on a count, on a node's type of vehicle, or on an arc.

    A whole solution that proves nothing, for a cycle or for rounding, is split on an arc that is not yet fixed.
    """
    size, types = rows.model.size, len(rows.fleet.counts)
    on_arcs, served = np.zeros((size, size)), np.zeros((types, size))
    np.add.at(on_arcs, (tails_of(routes), heads_of(routes)), flows[:, None])
    np.add.at(served, (routes[:, VEHICLE, None], heads_of(routes)), flows[:, None])
    on_arcs[0, 0] = served[:, 0] = 0
    counts = np.append(on_arcs.sum(axis=0), np.bincount(routes[:, VEHICLE], flows, types))[: rows.layout.stops]
    is_inside = (rows.lower[: len(counts)] < counts) & (counts < rows.upper[: len(counts)])
    on_counts, arc_shares, type_shares = _fractionality(counts) * is_inside, *map(_fractionality, (on_arcs, served))
    is_mixed = (served > FRACTIONAL).sum(axis=0) > 1
    least = min(CLEARLY_FRACTIONAL, max(on_counts.max(), arc_shares.max(), (type_shares * is_mixed).max()) / 2)
    least, lengths = max(least, FRACTIONAL), abs(rows.fleet.networks[0].costs[0]) + 1.0  # a long arc weighs more
    is_vehicles = (np.arange(len(counts)) == FLEET) | (np.arange(len(counts)) >= size)
    splits = [
        _on_count(rows, row, counts[row]) for (row,) in _best(on_counts, least, 1 + 9 * is_vehicles, CANDIDATE_COUNTS)
    ]
    splits += [_on_type(rows, *place) for place in _best(type_shares * is_mixed, least, 1, 1)]
    splits += [_on_arc(rows, *arc) for arc in _best(arc_shares, least, lengths**0.25, CANDIDATE_ARCS)]
    is_useful = partial(_narrows, rows)
    on_whole_arcs = (_on_arc(rows, *arc) for arc in _best(on_arcs, 0.5, lengths, on_arcs.size))
    return [*filter(is_useful, splits)] or [*islice(filter(is_useful, on_whole_arcs), 1)]


def strongest(
    splits: list[Split], trial: Master, routes: Routes, bound: float, cutoff: float
) -> Generator[None, None, Split]:
    """Strong branching: the split that most raises the masters of both sides, over the routes at hand."""
    scores = []
    for split in splits if len(splits) > 1 else ():
        gains = []
        for rows in split:
            trial.pose(rows, routes[runs_on(routes, rows.fleet.networks)])
            trial.solve(TRIAL_TOLERANCE)
            gains.append(max(min(trial.value(), cutoff + 1) - bound, TRIAL_TOLERANCE * abs(bound)))
        scores.append(math.prod(gains))
        yield
    return splits[int(np.argmax(scores)) if scores else 0]


def whole_routes(routes: Routes, flows: Floats) -> Routes | None:
    """The routes of a solution whose flows are whole, if they are."""
    return routes[flows > 0.5] if _fractionality(flows).max(initial=0) <= FRACTIONAL else None


def _best(shares: Floats | Floats2, least: float, weights: Floats2 | float, most: int) -> list[tuple[int, ...]]:
    scores = (shares * weights * (shares > least)).ravel()
    places = np.flatnonzero(scores)
    return [tuple(map(int, np.unravel_index(i, shares.shape))) for i in places[np.argsort(-scores[places])[:most]]]


def _on_count(rows: MasterRows, row: int, count: float) -> Split:
    fewer, arcs = rows.narrowed(row, 0, math.floor(count)), [network.arcs.copy() for network in rows.fleet.networks]
    for vehicle, own in enumerate(arcs if count < 1 else ()):
        if row < rows.model.size or row - rows.model.size == vehicle:
            node = row if row < rows.model.size else 0
            own[node] = own[:, node] = False
    return Split(rows.narrowed(row, math.ceil(count), math.inf), fewer.with_arcs(arcs))


def _on_type(rows: MasterRows, vehicle: int, node: int) -> Split:
    is_clear = np.ones((rows.model.size, rows.model.size), np.bool_)
    is_clear[node] = is_clear[:, node] = False
    networks = list(enumerate(rows.fleet.networks))
    sides = (
        [n.arcs if (t == vehicle) == is_its else n.arcs & is_clear for t, n in networks] for is_its in (True, False)
    )
    return Split(*map(rows.with_arcs, sides))


def _on_arc(rows: MasterRows, tail: int, head: int) -> Split:
    with_it, without = np.ones((2, rows.model.size, rows.model.size), np.bool_)
    with_it[tail] &= not tail
    with_it[:, head] &= not head
    with_it[tail, head], without[tail, head] = True, False
    used, unused = (rows.with_arcs([n.arcs & arcs for n in rows.fleet.networks]) for arcs in (with_it, without))
    return Split(used.narrowed(tail or head, 1, 1), unused)


def _narrows(rows: MasterRows, split: Split) -> bool:
    return not any(_is_same(side, rows) for side in split)


def _is_same(rows: MasterRows, other: MasterRows) -> bool:
    pairs: list[tuple[NDArray[Any], NDArray[Any]]] = [(rows.lower, other.lower), (rows.upper, other.upper)]
    pairs += [(a.arcs, b.arcs) for a, b in zip(rows.fleet.networks, other.fleet.networks, strict=True)]
    return all(np.array_equal(*pair) for pair in pairs)


def _fractionality(values: Floats) -> Floats:
    return abs(values - np.rint(values))
