"""Slabs: the solutions that lie within some depth of a dual bound, and the routes that they can have."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.front.tolerances import FLOAT_ERROR
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Ints
from solvers.kinds.routing.column_generation import ColumnGeneration, DualBound
from solvers.kinds.routing.master.prices import in_full, reduced_costs
from solvers.kinds.routing.master.rows import MasterRows
from solvers.kinds.routing.networks.routes import FIRST_STOP, Routes, as_routes, by_vehicle
from solvers.kinds.routing.pricing.enumeration import Enumeration
from solvers.search.queries import Query
from solvers.search.weights import LARGEST_WEIGHTED_SUM

FINEST_WEIGHT = 2**24


def floor_of(relaxed: DualBound) -> float:
    """No solution has a lower slopes @ y. Duals stay feasible when the box moves."""
    return relaxed.prices.intercept + relaxed.bound - relaxed.prices.level


def offer_slope(query: Query, relaxed: DualBound, depth: float = 0) -> None:
    """Tell the run that nothing new lies short of this depth, in the whole weights just above the slopes."""
    model, slopes = relaxed.rows.model, relaxed.prices.slopes
    if not slopes.any():
        return
    largest = min(FINEST_WEIGHT / slopes.max(), LARGEST_WEIGHTED_SUM / (slopes @ model.reach + 1))
    scale = 2.0 ** math.floor(math.log2(largest))
    weights, level = np.ceil(scale * slopes), floor_of(relaxed) + depth
    value = scale * level + (weights - scale * slopes) @ model.least - FLOAT_ERROR * (weights @ model.reach)
    box, count = np.where(model.is_bottleneck, relaxed.rows.box, UNBOUNDED), len(model.axes)
    if abs(value) < 2 * LARGEST_WEIGHTED_SUM and weights @ model.reach < 2 * LARGEST_WEIGHTED_SUM:
        query.offer_bound(weights[:count].astype(np.int64), math.ceil(value), box[:count])


class Slab:
    """`routes` holds those of every solution with slopes @ y <= floor + depth, or of one that is no worse.

    With `others`, that is only so for the solutions within their gaps too.
    """

    def __init__(
        self, generation: ColumnGeneration, relaxed: DualBound, others: Sequence[tuple[DualBound, float]] = ()
    ) -> None:
        self.relaxed, self.floor, self.depth, self.routes = relaxed, floor_of(relaxed), -math.inf, as_routes([])
        self.is_listed = True  # until its solutions prove too many
        self.points = np.zeros((0, 2), np.int64)  # as far as they are listed
        self._pricer, self._tried = generation.pricer, -math.inf
        rivals = [(generation.terms(other.rows, other.prices), gap) for other, gap in others]
        self._enumerations = []
        for vehicle, terms in enumerate(generation.terms(relaxed.rows, relaxed.prices)):
            bounded = ((own[vehicle], self._pricer.completions(own[vehicle], gap), gap) for own, gap in rivals)
            sieve = [(own.arc_costs.arcs, ways, gap) for own, ways, gap in bounded if ways]
            self._enumerations.append(Enumeration(terms, relaxed.rows.uses(), sieve))

    @property
    def labels(self) -> int:
        return sum(map(len, self._enumerations))

    def deepen(self, depth: float, most_labels: int, stop_flag: Ints) -> bool:
        """Return whether the labels fit."""
        if depth <= self.depth:
            return True
        self._tried, parts = max(depth, self._tried), []
        for enumeration in self._enumerations:
            room = most_labels - self.labels + len(enumeration)
            ways = self._pricer.completions(enumeration.terms, self._tried)
            if ways is None or (routes := enumeration.widen(ways, self._tried, room, stop_flag)) is None:
                return False
            parts.append(routes)
        self.depth, self.routes = self._tried, by_vehicle(parts)
        return True

    def freeze(self) -> None:
        """Free the labels. It may not be deepened again."""
        self._enumerations = []

    def can_go_on_for(self, rows: MasterRows) -> bool:
        """Whether it can be deepened, and its duals hold for these rows."""
        is_alike = np.array_equal(rows.weights, self.relaxed.rows.weights) and self.serves(rows)
        return (
            bool(self._enumerations) and self._tried == self.depth and is_alike and self.depth_for(rows, 0) < math.inf
        )

    def reduced_costs(self, routes: Routes) -> Floats:
        """Above the least for their first stops, so that none is negative."""
        relaxed = self.relaxed
        least = relaxed.least[routes[:, FIRST_STOP]]
        return (reduced_costs(relaxed.rows.fleet.networks, in_full(relaxed.prices), routes) - least).clip(min=0)

    def bound_for(self, rows: MasterRows) -> float:
        """What its duals prove in another box, under the same weights."""
        own, prices = self.relaxed.rows, self.relaxed.prices
        if rows is own:
            return self.relaxed.bound
        limits = (prices.slopes - own.weights) * np.minimum(rows.box, rows.model.greatest)
        return float(self.floor - limits.sum() - FLOAT_ERROR * abs(limits).sum())

    def holds(self, rows: MasterRows, cutoff: float) -> bool:
        return self.serves(rows) and self.depth_for(rows, cutoff) <= self.depth

    def serves(self, rows: MasterRows) -> bool:
        """A stop that is needless at one radius may not be so at another."""
        return np.array_equal(rows.cover_sets, self.relaxed.rows.cover_sets)

    def depth_for(self, rows: MasterRows, cutoff: float) -> float:
        """How deep a query's solutions can lie."""
        model, slopes = rows.model, self.relaxed.prices.slopes
        if model.bottleneck_of(rows.box) > model.bottleneck_of(self.relaxed.rows.box):
            return math.inf  # there are other routes and other cover sets
        corner = rows.corner(cutoff)
        return float(slopes @ corner + FLOAT_ERROR * (slopes @ abs(corner)) - self.floor)
