"""Zones whose slabs are too crowded to list, as with many ties: an oracle needs only one solution from each."""

from dataclasses import dataclass

from solvers.core.archive import Solutions
from solvers.core.endings import Stopped
from solvers.core.jit import Ints, Ints2
from solvers.core.queries import Listener, Query
from solvers.linear.highs import HighsOracle
from solvers.linear.program import LARGEST_TRUSTED_COEFFICIENT
from solvers.slabs.lister import Lister, Restriction
from solvers.slabs.weights import WeightTable


class SlabOracle:
    """Answers a query on the small program that holds the thinnest slab around its box."""

    def __init__(self, lister: Lister, table: WeightTable, stop_flag: Ints) -> None:
        self._lister, self._table, self._stop_flag = lister, table, stop_flag

    def minimise(self, query: Query, listener: Listener) -> None:
        (row,), (depth,) = self._table.thinnest_slabs(query.box[None])
        restriction = self._lister.restrict(self._table.weights[row], self._table.states[row], max(depth, 0))
        if abs(restriction.program.objectives).max() > LARGEST_TRUSTED_COEFFICIENT:
            raise Stopped("numerics", "The values have too many ties to list and too many digits to solve exactly.")
        HighsOracle(restriction.program, self._stop_flag).minimise(query, _Translator(restriction, listener))


@dataclass
class _Translator:
    restriction: Restriction
    listener: Listener

    def found(self, values: Ints2, solutions: Solutions) -> None:
        self.listener.found(values, self.restriction.solutions_of(solutions))

    def bounded(self, bound: float) -> None:
        self.listener.bounded(bound)
