"""Bounds for a large problem, by column generation on simplified networks. Its routes need not be feasible."""

from collections.abc import Iterator
from dataclasses import replace

from solvers.kernels.jit import Ints
from solvers.kinds.routing.column_generation import ROUGH_TOLERANCE, ColumnGeneration
from solvers.kinds.routing.master.rows import MasterRows
from solvers.kinds.routing.models import RoutingModel
from solvers.kinds.routing.pricing.relaxations import simplified
from solvers.search.queries import Query


class Estimator:
    def __init__(self, model: RoutingModel, most_labels: int, stop_flag: Ints) -> None:
        self._model, self.generation = model, ColumnGeneration(model, most_labels, stop_flag)

    def bound(self, query: Query) -> Iterator[None]:
        rows = MasterRows.of(self._model, query)
        self.generation.keep_only_seeds(rows.fleet.networks)
        rows = replace(rows, fleet=rows.fleet._replace(networks=list(map(simplified, rows.fleet.networks))))
        yield from self.generation.solve(rows, query, lambda found: query.raise_bound(found.bound), 0, ROUGH_TOLERANCE)
