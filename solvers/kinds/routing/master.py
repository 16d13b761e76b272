"""The restricted master: a linear program on HiGHS over the routes generated so far. It only proposes duals."""

import highspy
import numpy as np

from solvers.front.tolerances import NEGLIGIBLE_FLOW
from solvers.kernels.jit import Flags, Floats, Indices, Ints
from solvers.kinds.routing.network import Routes, joined
from solvers.kinds.routing.rows import SUMS, MasterRows
from solvers.search.endings import Stopped

OPTIONS: dict[str, bool | int | str] = {"output_flag": False, "threads": 1, "presolve": "off", "simplex_strategy": 4}
FIRST_PENALTY = 256.0  # for breaking a row, where the dearest arcs cost about 64
PENALTY_GROWTH = 16
LAST_PENALTY = 1e9
LARGEST_UNWATCHED = 150  # nodes; smaller programs end sooner than a callback would pay


class Master:
    """Any row may be broken at a penalty, so the program is always feasible."""

    def __init__(self, size: int, stop_flag: Ints) -> None:
        self._highs = highspy.Highs()
        if size > LARGEST_UNWATCHED:
            self._highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(bool(stop_flag[0])))
        for name, value in OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self.routes: Routes = np.zeros((0, 1), np.int32)
        self.flows: Floats = np.zeros(0)  # by route, at the last optimum
        self.breach = 0.0

    def pose(self, rows: MasterRows, routes: Routes) -> None:
        self._rows, self._penalty, self._known = rows, FIRST_PENALTY, set[bytes]()
        size, self.routes = rows.model.size, routes[:0]
        lower, upper = np.where(rows.lower > 0, rows.lower, -np.inf), rows.upper.copy()
        lower[size + 1 : size + SUMS], upper[size + SUMS :] = -np.inf, np.inf
        short, over = np.flatnonzero(lower > 0), np.array([0, size + 1, size + 2])
        self._breaches = count = len(short) + len(over)
        self._highs.clearModel()
        self._highs.addRows(
            len(rows), lower, upper, 0, np.zeros(len(rows), np.int32), np.zeros(0, np.int32), np.zeros(0)
        )
        signs = np.append(np.ones(len(short)), -np.ones(len(over)))
        self._add(np.full(count, self._penalty), np.arange(count), np.append(short, over), signs)
        self.add(routes)

    def add(self, routes: Routes) -> int:
        """Return how many of the routes were new."""
        places = {route.tobytes().rstrip(b"\0"): place for place, route in enumerate(routes)}
        routes = routes[[place for key, place in places.items() if key not in self._known]]
        if len(routes):
            self._known.update(places)
            columns = self._rows.columns(routes)
            self._add(self._rows.costs(columns), columns.starts[:-1], columns.rows, columns.coefficients)
            self.routes = joined(self.routes, routes)
        return len(routes)

    def keep(self, is_kept: Flags) -> None:
        dropped = np.flatnonzero(~is_kept)
        self._highs.deleteCols(len(dropped), (dropped + self._breaches).astype(np.int32))
        self._known.difference_update(route.tobytes().rstrip(b"\0") for route in self.routes[dropped])
        self.routes, self.flows = self.routes[is_kept], self.flows[is_kept]

    def solve(self) -> Floats:
        """Return the duals."""
        self._highs.run()
        if self._highs.getModelStatus() not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInterrupt):
            self._highs.clearSolver()
            self._highs.run()
        solution = self._highs.getSolution()
        if not solution.dual_valid:
            raise Stopped("numerics", "HiGHS cannot solve the master problem. Bring the costs closer in size.")
        values = np.array(solution.col_value)
        self.breach, self.flows = float(values[: self._breaches].sum()), values[self._breaches :]
        return np.array(solution.row_dual)

    def raise_penalty(self) -> bool:
        """Return whether a row is broken, and that could be made dearer."""
        if self.breach <= NEGLIGIBLE_FLOW or self._penalty > LAST_PENALTY:
            return False
        self._penalty *= PENALTY_GROWTH
        count = self._breaches
        self._highs.changeColsCost(count, np.arange(count, dtype=np.int32), np.full(count, self._penalty))
        return True

    def _add(self, costs: Floats, starts: Ints, rows: Ints | Indices, coefficients: Floats) -> None:
        count = len(costs)
        matrix = len(rows), starts.astype(np.int32), rows.astype(np.int32), coefficients
        if (
            self._highs.addCols(count, costs, np.zeros(count), np.full(count, np.inf), *matrix)
            == highspy.HighsStatus.kError
        ):
            raise Stopped("numerics", "HiGHS refused the master problem. Bring the costs closer in size.")
