"""The restricted master: a linear program on HiGHS over the routes generated so far. It only proposes duals."""

import numpy as np

from solvers.front.tolerances import NEGLIGIBLE_FLOW
from solvers.kernels.jit import Flags, Floats, Ints
from solvers.kinds.routing.network import Routes, joined
from solvers.kinds.routing.rows import FLEET, MasterRows
from solvers.mip.highs import Highs, Status

PRIMAL_SIMPLEX = 4
FIRST_PENALTY = 256.0  # for breaking a row, where the dearest arcs cost about 64
PENALTY_GROWTH = 16
LAST_PENALTY = 1e9
LARGEST_UNWATCHED = 150  # nodes; smaller programs end sooner than a callback would pay


class Master:
    """Any row may be broken at a penalty, so the program is always feasible."""

    def __init__(self, size: int, stop_flag: Ints) -> None:
        self._highs = Highs(stop_flag, size > LARGEST_UNWATCHED, presolve="off", simplex_strategy=PRIMAL_SIMPLEX)
        self.routes: Routes = np.zeros((0, 1), np.int32)
        self.flows: Floats = np.zeros(0)  # by route, at the last optimum
        self.breach = 0.0

    def pose(self, rows: MasterRows, routes: Routes) -> None:
        self._rows, self._penalty, self._known = rows, FIRST_PENALTY, set[bytes]()
        self.routes = routes[:0]
        lower, upper = np.where(rows.lower > 0, rows.lower, -np.inf), rows.upper.copy()
        lower[rows.objectives], upper[rows.covers] = -np.inf, np.inf
        short, over = np.flatnonzero(lower > 0), np.r_[FLEET, rows.objectives]
        self._breaches = count = len(short) + len(over)
        self._highs.clear()
        self._highs.add_rows(lower, upper, (np.zeros(len(rows), np.int32), np.zeros(0, np.int32), np.zeros(0)))
        signs = np.append(np.ones(len(short)), -np.ones(len(over)))
        self._highs.add_columns(np.full(count, self._penalty), (np.arange(count), np.append(short, over), signs))
        self.add(routes)

    def add(self, routes: Routes) -> int:
        """Return how many of the routes were new."""
        places = {route.tobytes().rstrip(b"\0"): place for place, route in enumerate(routes)}
        routes = routes[[place for key, place in places.items() if key not in self._known]]
        if len(routes):
            self._known.update(places)
            columns = self._rows.columns(routes)
            entries = columns.starts[:-1], columns.rows, columns.coefficients
            self._highs.add_columns(self._rows.costs(columns), entries)
            self.routes = joined(self.routes, routes)
        return len(routes)

    def keep(self, is_kept: Flags) -> None:
        dropped = np.flatnonzero(~is_kept)
        self._highs.delete_columns(dropped + self._breaches)
        self._known.difference_update(route.tobytes().rstrip(b"\0") for route in self.routes[dropped])
        self.routes, self.flows = self.routes[is_kept], self.flows[is_kept]

    def solve(self) -> Floats:
        """Return the duals."""
        if self._highs.solve() not in (Status.OPTIMAL, Status.INTERRUPTED):
            self._highs.solve(is_warm=False)  # any duals will do, so only their absence is an error
        duals, values = self._highs.duals(), self._highs.values()
        self.breach, self.flows = float(values[: self._breaches].sum()), values[self._breaches :]
        return duals

    def raise_penalty(self) -> bool:
        """Return whether a row is broken, and that could be made dearer."""
        if self.breach <= NEGLIGIBLE_FLOW or self._penalty > LAST_PENALTY:
            return False
        self._penalty *= PENALTY_GROWTH
        self._highs.set_costs(np.full(self._breaches, self._penalty))
        return True
