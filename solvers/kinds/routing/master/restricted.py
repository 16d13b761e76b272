"""The restricted master: a linear program over the routes generated so far. It only proposes duals."""

import numpy as np

from solvers.front.tolerances import NEGLIGIBLE_FLOW
from solvers.kernels.jit import Flags, Floats, Ints
from solvers.kinds.routing.master.interior import Program, solve_centrally
from solvers.kinds.routing.master.rows import FLEET, MasterRows
from solvers.kinds.routing.networks.routes import Routes, as_routes, joined
from solvers.mip.highs import Highs, Status

PRIMAL_SIMPLEX = 4
FIRST_PENALTY = 256.0  # for breaking a row, where the dearest arcs cost about 64
PENALTY_GROWTH = 16
LAST_PENALTY = 1e9
LARGEST_UNWATCHED = 150  # nodes; smaller programs end sooner than a callback would pay


class Master:
    """Any row may be broken at a penalty, so the program is always feasible."""

    is_central = False  # whether its duals lie inside their feasible set, and so need no smoothing

    def __init__(self, size: int, stop_flag: Ints) -> None:
        self._size, self._stop_flag, self.routes = size, stop_flag, as_routes([])
        self.flows: Floats = np.zeros(0)  # by route, at the last optimum
        self.breach, self.penalty = 0.0, FIRST_PENALTY

    def pose(self, rows: MasterRows, routes: Routes, penalty: float = FIRST_PENALTY) -> None:
        self.rows, self.penalty, self._known, self.routes = rows, penalty, set[bytes](), routes[:0]
        self._lower, self._upper = np.where(rows.lower > 0, rows.lower, -np.inf), rows.upper.copy()
        self._lower[rows.objectives], self._upper[rows.covers] = -np.inf, np.inf
        short, over = np.flatnonzero(self._lower > 0), np.r_[FLEET, rows.objectives]
        self._breached, self._signs = np.append(short, over), np.append(np.ones(len(short)), -np.ones(len(over)))
        self._start()
        self.add(routes)

    def add(self, routes: Routes) -> int:
        """Return how many of the routes were new."""
        places = {key: place for place, key in enumerate(_keys(routes)) if key not in self._known}
        if places:
            self._known.update(places)
            self._append(routes[list(places.values())])
        return len(places)

    def keep(self, is_kept: Flags) -> None:
        self._known.difference_update(_keys(self.routes[~is_kept]))
        self.routes, self.flows = self.routes[is_kept], self.flows[is_kept]

    def solve(self, tolerance: float) -> Floats:
        """Return the duals. The tolerance is the relative gap that will do."""
        raise NotImplementedError

    def value(self) -> float:
        """At the last optimum, in the objective's own steps."""
        costs = self.rows.costs(self.rows.columns(self.routes))
        return float(costs @ self.flows + self.penalty * self.breach) / self.rows.unit

    def is_clearly_fractional(self) -> bool:
        """Whether its flows are so, and not only for want of precision."""
        return bool((abs(self.flows - 0.5) < 0.4).any())

    def raise_penalty(self) -> bool:
        """Return whether a row is broken, and that could be made dearer."""
        if self.breach <= NEGLIGIBLE_FLOW or self.penalty > LAST_PENALTY:
            return False
        self.penalty *= PENALTY_GROWTH
        return True

    def _start(self) -> None:
        raise NotImplementedError

    def _append(self, routes: Routes) -> None:
        self.flows = np.append(self.flows[: len(self.routes)], np.zeros(len(routes)))
        self.routes = joined(self.routes, routes)


class SimplexMaster(Master):
    """On HiGHS. Few of a corner's duals are positive, which suits cover sets, as labels must track each of those."""

    def __init__(self, size: int, stop_flag: Ints) -> None:
        super().__init__(size, stop_flag)
        self._highs = Highs(stop_flag, size > LARGEST_UNWATCHED, presolve="off", simplex_strategy=PRIMAL_SIMPLEX)

    def keep(self, is_kept: Flags) -> None:
        self._highs.delete_columns(np.flatnonzero(~is_kept) + len(self._signs))
        super().keep(is_kept)

    def solve(self, tolerance: float) -> Floats:
        if self._highs.solve() not in (Status.OPTIMAL, Status.INTERRUPTED):
            self._highs.solve(is_warm=False)  # any duals will do, so only their absence is an error
        breaches, self.flows = np.split(self._highs.values(), [len(self._signs)])
        self.breach = float(breaches.sum())
        return self._highs.duals()

    def raise_penalty(self) -> bool:
        if is_raised := super().raise_penalty():
            self._highs.set_costs(np.full(len(self._signs), self.penalty))
        return is_raised

    def _start(self) -> None:
        count, no_entries = len(self._signs), (np.zeros(len(self.rows), np.int32), np.zeros(0, np.int32), np.zeros(0))
        self._highs.clear()
        self._highs.add_rows(self._lower, self._upper, no_entries)
        self._highs.add_columns(np.full(count, self.penalty), (np.arange(count), self._breached, self._signs))

    def _append(self, routes: Routes) -> None:
        columns = self.rows.columns(routes)
        self._highs.add_columns(self.rows.costs(columns), (columns.starts[:-1], columns.rows, columns.coefficients))
        super()._append(routes)


class CentralMaster(Master):
    """On the interior-point method. Each solve starts from the duals of the last."""

    is_central = True

    def __init__(self, size: int, stop_flag: Ints) -> None:
        super().__init__(size, stop_flag)
        self._duals = np.zeros(size)

    def solve(self, tolerance: float) -> Floats:
        own, extra, rows = self.rows.columns(self.routes), self._extra, self.rows
        costs = np.concatenate([rows.costs(own), np.full(len(self._signs), self.penalty), extra.costs])
        starts = np.append(own.starts, own.starts[-1] + extra.starts[1:])
        entries = np.append(own.rows, extra.rows), np.append(own.coefficients, extra.coefficients)
        program = Program(starts, *entries, costs, extra.targets, extra.is_free)
        if (solved := solve_centrally(program, self._duals, self._size, tolerance, self._stop_flag)) is None:
            return self._solve_by_simplex()
        self.flows, breaches, _ = np.split(solved[0], np.cumsum([len(self.routes), len(self._signs)]))
        is_breached = self.penalty * breaches.sum() > tolerance * (1 + abs(costs @ solved[0]))  # no flow is quite 0
        self.breach, self._duals = float(breaches.sum()) * is_breached, solved[1]
        return self._duals[: len(rows)].copy()

    def _solve_by_simplex(self) -> Floats:
        master = SimplexMaster(self._size, self._stop_flag)
        master.pose(self.rows, self.routes, self.penalty)
        duals = master.solve(0)
        self.flows, self.breach, self._duals = master.flows, master.breach, 0 * self._duals
        return duals

    def _start(self) -> None:
        """Each inequality gets a slack. Where it has two bounds, one more row limits that."""
        rows, lower, upper = self.rows, self._lower, self._upper
        is_free = np.zeros(len(rows), np.bool_)
        is_free[rows.objectives] = upper[rows.objectives] >= rows.extent
        is_free[rows.layout.stops] = lower[rows.layout.stops] < 0 and upper[rows.layout.stops] == self._size - 1
        is_free[: rows.layout.stops] = upper[: rows.layout.stops] == 0  # no route runs there
        has_lower, has_upper = np.isfinite(lower) & ~is_free, np.isfinite(upper) & ~is_free
        single, double = np.flatnonzero(has_lower != has_upper), np.flatnonzero(has_lower & has_upper & (lower < upper))
        limits = len(rows) + np.arange(len(double))
        lone_rows = np.concatenate([self._breached, single, limits])
        lone_signs = np.concatenate([self._signs, np.where(has_lower[single], -1, 1), np.ones(len(double))])
        self._extra = Program(
            np.append(np.arange(len(lone_rows)), len(lone_rows) + 2 * np.arange(len(double) + 1)),
            np.append(lone_rows, np.column_stack([double, limits])).astype(np.int32),
            np.append(lone_signs, np.tile([-1, 1], len(double))),
            np.zeros(len(single) + 2 * len(double)),
            np.append(np.where(has_lower, lower, upper), (upper - lower)[double]),
            np.append(is_free, np.zeros(len(double), np.bool_)),
        )
        self._duals = np.append(self._duals[: self._size], np.zeros(len(self._extra.targets) - self._size))


def _keys(routes: Routes) -> list[bytes]:
    """NumPy's strings leave off the zeros at their end."""
    return np.ascontiguousarray(routes).view(f"S{routes.itemsize * routes.shape[1]}").ravel().tolist()
