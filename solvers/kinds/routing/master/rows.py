"""The master problem's rows, and the columns that routes have in them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from solvers.kernels.bit_sets import WORD, lowest_bit, packed, without_lowest
from solvers.kernels.jit import Flags2, Floats, Indices, Indices2, Ints, Ints2, inline, kernel
from solvers.kinds.routing.master.cuts import Cuts
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.networks.fleet import Fleet
from solvers.kinds.routing.networks.network import DURATION, measured, paired
from solvers.kinds.routing.networks.routes import FIRST_STOP, VEHICLE, Routes
from solvers.search.queries import Query

FLEET = 0  # the row that counts the routes. It is the depot's: each node's row counts its visits.


class Layout(NamedTuple):
    """The rows that follow those of the nodes."""

    first_type: int  # one for each type of vehicle, if there are several
    stops: int  # all visits together
    first_objective: int  # of two
    first_cover: int  # one for each cover set: does the route touch it?
    first_cut: int


class Sets(NamedTuple):
    """By node, as bits."""

    covers: Ints2
    cuts: Ints
    recalls: Ints


class Columns(NamedTuple):
    starts: Ints
    rows: Indices
    coefficients: Floats
    values: Ints2  # by route, then objective
    visited: Ints2  # by route, its nodes as bits


@inline
def _add(columns: Columns, first: int, end: int, row: int, is_repeated: bool) -> int:
    """Add 1 to the row's entry, which is from `first` on if it is repeated. Return where the entries then end."""
    if not is_repeated:
        columns.rows[end], columns.coefficients[end] = row, 1.0
        return end + 1
    while columns.rows[first] != row:
        first += 1
    columns.coefficients[first] += 1.0
    return end


@kernel
def _fill(routes: Indices2, scales: Floats, sets: Sets, layout: Layout, columns: Columns) -> None:
    entry = 0
    starts, rows, coefficients, values, visited = columns
    for r, route in enumerate(routes):
        stops = 0
        for node in route[FIRST_STOP:]:
            entry = _add(columns, starts[r], entry, node, visited[r, node >> 6] >> (node & 63) & 1 != 0)
            visited[r, node >> 6] |= 1 << (node & 63)
            if node == 0:
                break
            stops += 1
        if layout.first_type < layout.stops:
            entry = _add(columns, entry, entry, layout.first_type + route[VEHICLE], False)
        rows[entry], coefficients[entry] = layout.stops, stops
        entry += 1
        for k in range(2):
            if values[r, k]:
                rows[entry], coefficients[entry] = layout.first_objective + k, values[r, k] * scales[k]
                entry += 1
        for word in range(sets.covers.shape[1]):
            touched = 0
            for node in route[FIRST_STOP : FIRST_STOP + stops]:
                touched |= sets.covers[node, word]
            while touched:
                entry = _add(columns, entry, entry, layout.first_cover + WORD * word + lowest_bit(touched), False)
                touched = without_lowest(touched)
        first, touched, charged = entry, 0, 0
        for node in route[FIRST_STOP : FIRST_STOP + stops]:
            again, touched = touched & sets.cuts[node], touched & sets.recalls[node] ^ sets.cuts[node]
            while again:
                cut, again = lowest_bit(again), without_lowest(again)
                entry = _add(columns, first, entry, layout.first_cut + cut, charged >> cut & 1 != 0)
                charged |= 1 << cut
        starts[r + 1] = entry


@dataclass(frozen=True)
class MasterRows:
    """Every bound is finite, so that any multipliers give a bound on the objective."""

    model: RoutingModel
    fleet: Fleet  # whose networks hold the routes that a solution may have
    layout: Layout
    weights: Ints  # of the objective
    box: Ints
    scales: Floats  # of the objectives' rows: powers of two, which keep sums exact
    lower: Floats
    upper: Floats
    cover_sets: Flags2  # by set, then node
    cuts: Cuts

    @classmethod
    def of(cls, model: RoutingModel, query: Query) -> Self:
        size, weights, box = model.size, paired(query.weights), paired(query.box)
        scales, sets = np.array([_scale_for(reach / size) for reach in model.reach.tolist()]), model.cover_sets(box)
        fleet = model.fleet_within(box)
        stops = size + len(fleet.counts) * (len(fleet.counts) > 1)
        layout = Layout(size, stops, stops + 1, stops + 3, stops + 3 + len(sets))
        lower, upper = np.ones((2, layout.first_cut))
        rows = cls(model, fleet, layout, weights, box, scales, lower, upper, sets, Cuts.none(size))
        # Where the query does not weigh the other objective, the cutoff does this one's row's work.
        is_bounded = model.is_summed & (weights[::-1] != 0) & (box < model.greatest)
        lower[rows.nodes], upper[rows.covers] = model.is_required, size
        lower[FLEET], upper[FLEET] = min(model.least_routes(fleet), fleet.most), fleet.most
        lower[size : stops + 1], upper[size:stops], upper[stops] = 0, fleet.counts[: stops - size], size - 1
        lower[rows.objectives] = -rows.extent
        upper[rows.objectives] = np.where(is_bounded, np.maximum(box * scales, -rows.extent), rows.extent)
        return rows

    @property
    def nodes(self) -> slice:
        return slice(self.layout.first_type)

    @property
    def objectives(self) -> slice:
        return slice(self.layout.first_objective, self.layout.first_cover)

    @property
    def covers(self) -> slice:
        return slice(self.layout.first_cover, self.layout.first_cut)

    @property
    def extent(self) -> Floats:
        """More than the objectives' rows can reach."""
        return (self.model.reach + 1) * self.scales

    def __len__(self) -> int:
        return len(self.lower)

    @cached_property
    def sets(self) -> Flags2:
        """The cover sets, then the cuts."""
        return np.vstack([self.cover_sets, self.cuts.members])

    @cached_property
    def recalled(self) -> Flags2:
        return np.vstack([np.ones_like(self.cover_sets), self.cuts.recalled])

    @cached_property
    def reach(self) -> float:
        """No solution's weighted costs add up to more, in absolute value."""
        return float(self.weights @ self.model.reach.astype(np.float64))

    @cached_property
    def unit(self) -> float:
        """What a step of 1 in the weighted objective is to a linear program."""
        return _scale_for(self.reach / self.model.size / 64)

    def corner(self, cutoff: float) -> Ints:
        """No solution in the box and within the cutoff lies above it."""
        corner, axis = np.minimum(self.box, self.model.greatest), self.weights.argmax()
        if np.count_nonzero(self.weights) == 1:
            corner[axis] = min(corner[axis], cutoff // self.weights[axis])
        return corner

    def by_type(self, by_row: Floats) -> Floats:
        """The entries of the types' rows, or a 0 if there is one type."""
        return by_row[self.layout.first_type : self.layout.stops] if len(self.fleet.counts) > 1 else np.zeros(1)

    def narrowed(self, row: int, lower: float, upper: float) -> Self:
        rows = replace(self, lower=self.lower.copy(), upper=self.upper.copy())
        rows.lower[row], rows.upper[row] = max(lower, self.lower[row]), min(upper, self.upper[row])
        return rows

    def with_cuts(self, cuts: Cuts) -> Self:
        """In place of those that it has."""
        lower, upper = self.lower[: self.layout.first_cut], self.upper[: self.layout.first_cut]
        return replace(
            self, lower=np.append(lower, np.zeros(len(cuts))), upper=np.append(upper, np.ones(len(cuts))), cuts=cuts
        )

    def with_arcs(self, arcs: list[Flags2]) -> Self:
        networks = [network._replace(arcs=own) for network, own in zip(self.fleet.networks, arcs, strict=True)]
        return replace(self, fleet=self.fleet._replace(networks=networks))

    def columns(self, routes: Routes) -> Columns:
        count, room = len(routes), len(routes) * (routes.shape[1] + len(self) - self.layout.stops)
        columns = Columns(
            np.zeros(count + 1, np.int64),
            np.empty(room, np.int32),
            np.empty(room),
            measured(self.fleet.networks, routes)[:, :DURATION].copy(),
            np.zeros((count, -(-self.model.size // WORD)), np.int64),
        )
        _fill(routes, self.scales, self._bits, self.layout, columns)
        used = slice(columns.starts[-1])
        return columns._replace(rows=columns.rows[used], coefficients=columns.coefficients[used])

    def uses(self) -> Ints:
        """Where stops serve only to cover, the sets of each, if they fit in a word beside the sign."""
        if not 0 < len(self.cover_sets) < WORD:
            return np.zeros(0, np.int64)
        return np.where(self.model.is_required, -1, self._bits.covers[:, 0])

    def costs(self, columns: Columns) -> Floats:
        return columns.values @ (self.weights * self.unit)

    @cached_property
    def _bits(self) -> Sets:
        """The cuts take one word, or none."""
        cuts, recalls = (packed(flags.T).sum(axis=1) for flags in (self.cuts.members, self.cuts.recalled))
        return Sets(packed(self.cover_sets.T), cuts, recalls)


def _scale_for(size: float) -> float:
    return float(2.0 ** -np.ceil(np.log2(size))) if size else 1.0
