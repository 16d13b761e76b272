"""The master problem's rows, and the columns that routes have in them.

Row 0 counts the routes, and rows 1 to n - 1 the visits to each node. Then come all visits together, the two
objectives, and the cover sets (does the route touch the set?).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from solvers.kernels.bit_sets import WORD, lowest_bit, packed
from solvers.kernels.jit import Flags2, Floats, Indices, Indices2, Ints, Ints2, Ints3, kernel
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.network import Routes

SUMS = 3  # the rows between the nodes and the sets


class Columns(NamedTuple):
    starts: Ints
    rows: Indices
    coefficients: Floats
    values: Ints2  # by route, then objective
    visited: Ints2  # by route, its nodes as bits


@kernel
def _fill(routes: Indices2, costs: Ints3, scales: Floats, sets: Ints2, columns: Columns) -> None:
    size, entry = costs.shape[1], 0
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
        rows[entry], coefficients[entry] = size, stops
        entry += 1
        for k in range(2):
            if values[r, k]:
                rows[entry], coefficients[entry] = size + 1 + k, values[r, k] * scales[k]
                entry += 1
        for word in range(sets.shape[1]):
            touched = 0
            for position in range(stops):
                touched |= sets[routes[r, position], word]
            while touched:
                rows[entry], coefficients[entry] = size + SUMS + WORD * word + lowest_bit(touched), 1.0
                touched &= touched - 1
                entry += 1
        starts[r + 1] = entry


@dataclass(frozen=True)
class MasterRows:
    """Every bound is finite, so that any multipliers give a bound on the objective."""

    model: RoutingModel
    weights: Ints  # of the objective
    scales: Floats  # of the objectives' rows: powers of two, which keep sums exact
    lower: Floats
    upper: Floats
    sets: Flags2  # by set, then node

    @classmethod
    def of(cls, model: RoutingModel, weights: Ints, box: Ints) -> Self:
        size, sets = model.size, model.cover_sets(box)
        scales = np.array([_scale_for(reach / size) for reach in model.reach.tolist()])
        lower = np.concatenate([model.is_required, [0], -(model.reach + 1) * scales, np.ones(len(sets))])
        upper = np.concatenate([np.ones(size), [size - 1], (model.reach + 1) * scales, np.full(len(sets), size)])
        lower[0], upper[0] = model.least_fleet, model.fleet
        for k in range(model.summed):
            if weights[1 - k] and box[k] < model.greatest[k]:  # otherwise the cutoff does this row's work
                upper[size + 1 + k] = max(box[k] * scales[k], lower[size + 1 + k])
        return cls(model, weights, scales, lower, upper, sets)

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
        count, room = len(routes), len(routes) * (routes.shape[1] + SUMS + len(self.sets))
        columns = Columns(
            np.zeros(count + 1, np.int64),
            np.empty(room, np.int32),
            np.empty(room),
            np.zeros((count, 2), np.int64),
            np.zeros((count, -(-self.model.size // WORD)), np.int64),
        )
        _fill(routes, self.model.network.costs, self.scales, self._bits, columns)
        return columns._replace(
            rows=columns.rows[: columns.starts[-1]], coefficients=columns.coefficients[: columns.starts[-1]]
        )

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
