"""The master problem's rows, and the columns that routes have in them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from solvers.kernels.bit_sets import WORD, lowest_bit, packed
from solvers.kernels.jit import Flags2, Floats, Indices, Indices2, Ints, Ints2, Ints3, kernel
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.network import Routes, paired
from solvers.search.queries import Query

FLEET = 0  # the row that counts the routes. It is the depot's: each node's row counts its visits.


class Layout(NamedTuple):
    """The rows that follow those of the nodes."""

    stops: int  # all visits together
    first_objective: int  # of two
    first_cover: int  # one for each cover set: does the route touch it?


class Columns(NamedTuple):
    starts: Ints
    rows: Indices
    coefficients: Floats
    values: Ints2  # by route, then objective
    visited: Ints2  # by route, its nodes as bits


@kernel
def _fill(routes: Indices2, costs: Ints3, scales: Floats, sets: Ints2, layout: Layout, columns: Columns) -> None:
    entry = 0
    starts, rows, coefficients, values, visited = columns
    for r in range(len(routes)):
        stops = tail = 0
        for node in routes[r]:
            values[r, 0] += costs[0, tail, node]
            values[r, 1] += costs[1, tail, node]
            if visited[r, node // WORD] >> node % WORD & 1:
                earlier = starts[r]
                while rows[earlier] != node:
                    earlier += 1
                coefficients[earlier] += 1.0
            else:
                visited[r, node // WORD] |= 1 << node % WORD
                rows[entry], coefficients[entry] = node, 1.0
                entry += 1
            if node == 0:
                break
            stops, tail = stops + 1, node
        rows[entry], coefficients[entry] = layout.stops, stops
        entry += 1
        for k in range(2):
            if values[r, k]:
                rows[entry], coefficients[entry] = layout.first_objective + k, values[r, k] * scales[k]
                entry += 1
        for word in range(sets.shape[1]):
            touched = 0
            for position in range(stops):
                touched |= sets[routes[r, position], word]
            while touched:
                rows[entry], coefficients[entry] = layout.first_cover + WORD * word + lowest_bit(touched), 1.0
                touched &= touched - 1
                entry += 1
        starts[r + 1] = entry


@dataclass(frozen=True)
class MasterRows:
    """Every bound is finite, so that any multipliers give a bound on the objective."""

    model: RoutingModel
    layout: Layout
    weights: Ints  # of the objective
    box: Ints
    scales: Floats  # of the objectives' rows: powers of two, which keep sums exact
    lower: Floats
    upper: Floats
    sets: Flags2  # by set, then node

    @classmethod
    def of(cls, model: RoutingModel, query: Query) -> Self:
        size, weights, box = model.size, paired(query.weights), paired(query.box)
        scales, sets = np.array([_scale_for(reach / size) for reach in model.reach.tolist()]), model.cover_sets(box)
        layout = Layout(stops=size, first_objective=size + 1, first_cover=size + 3)
        lower, upper = np.ones((2, layout.first_cover + len(sets)))
        rows, extent = cls(model, layout, weights, box, scales, lower, upper, sets), (model.reach + 1) * scales
        # Where the query does not weigh the other objective, the cutoff does this one's row's work.
        is_bounded = (np.arange(2) < model.summed) & (weights[::-1] != 0) & (box < model.greatest)
        lower[rows.nodes], upper[rows.covers] = model.is_required, size
        lower[FLEET], upper[FLEET] = model.least_fleet, model.fleet
        lower[layout.stops], upper[layout.stops] = 0, size - 1
        lower[rows.objectives] = -extent
        upper[rows.objectives] = np.where(is_bounded, np.maximum(box * scales, -extent), extent)
        return rows

    @property
    def nodes(self) -> slice:
        return slice(self.layout.stops)

    @property
    def objectives(self) -> slice:
        return slice(self.layout.first_objective, self.layout.first_cover)

    @property
    def covers(self) -> slice:
        return slice(self.layout.first_cover, None)

    def __len__(self) -> int:
        return len(self.lower)

    @cached_property
    def reach(self) -> float:
        """No solution's weighted costs add up to more, in absolute value."""
        return float(self.weights @ self.model.reach.astype(np.float64))

    @cached_property
    def unit(self) -> float:
        """What a step of 1 in the weighted objective is to a linear program."""
        return _scale_for(self.reach / self.model.size / 64)

    def narrowed(self, row: int, lower: float, upper: float) -> Self:
        rows = replace(self, lower=self.lower.copy(), upper=self.upper.copy())
        rows.lower[row], rows.upper[row] = max(lower, self.lower[row]), min(upper, self.upper[row])
        return rows

    def columns(self, routes: Routes) -> Columns:
        count, room = len(routes), len(routes) * (routes.shape[1] + len(self) - self.layout.stops)
        columns = Columns(
            np.zeros(count + 1, np.int64),
            np.empty(room, np.int32),
            np.empty(room),
            np.zeros((count, 2), np.int64),
            np.zeros((count, -(-self.model.size // WORD)), np.int64),
        )
        _fill(routes, self.model.network.costs, self.scales, self._bits, self.layout, columns)
        used = slice(columns.starts[-1])
        return columns._replace(rows=columns.rows[used], coefficients=columns.coefficients[used])

    def uses(self) -> Ints:
        """Where stops serve only to cover, the sets of each, if they fit in a word beside the sign."""
        if not 0 < len(self.sets) < WORD:
            return np.zeros(0, np.int64)
        return np.where(self.model.is_required, -1, self._bits[:, 0])

    def costs(self, columns: Columns) -> Floats:
        return columns.values @ (self.weights * self.unit)

    @cached_property
    def _bits(self) -> Ints2:
        return packed(self.sets.T)


def _scale_for(size: float) -> float:
    return float(2.0 ** -np.ceil(np.log2(size))) if size else 1.0
