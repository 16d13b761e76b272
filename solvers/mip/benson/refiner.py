"""One linear program and one hull, refined from coarse to fine, so that the corners found at any time are spread."""

import numpy as np

from solvers.front.tolerances import LARGEST_GIVEN_BOUND
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Floats2, Ints, Ints2
from solvers.mip.benson.hull import FloatHull, units_of
from solvers.mip.benson.refining import (
    CRAMPED,
    FOUND,
    SOLVES,
    STACKED,
    STALLED_AT,
    STEPS_PER_VARIABLE,
    SWEEP,
    Work,
    refine,
)
from solvers.mip.benson.surface import FLATNESS
from solvers.mip.highs import Highs, Status
from solvers.mip.program import Program
from solvers.mip.rows import Rows, cost_scale
from solvers.mip.simplex.primal_state import STEPS, new_primal, start_at

ENTRIES_PER_CALL, LEAST_BUDGET = 30_000_000, 100  # a step reads at most the whole matrix
BUFFERED_VALUES, FEWEST_BUFFERED, MOST_BUFFERED = 2**21, 16, 2**14
DEPTH_PER_PASS = 1 / 16
# Two objectives' corners follow each other pivot by pivot. Once the front is roughly known, that is the quickest way.
SWEEP_DEPTH, SPARE_STEPS = 1e-2, 100
STACK_ROOM = 2**16
ALLOWANCE_SHARE = 0.01  # of what a row may miss: a point that used it all could pass for a corner


class Refiner:
    def __init__(self, program: Program, box: Ints, stop_flag: Ints) -> None:
        self._program, self._box, self._stop_flag = program, box, stop_flag
        limits = np.where(box < UNBOUNDED, box * program.units, np.inf)  # exactly, since corners will lie on them
        self._rows = program.rows.followed_by(Rows.at_most(program.objectives, limits))
        self._lp = lp = new_primal(program.lower, program.upper, self._rows)
        (count, width), units = program.objectives.shape, program.units * units_of(program.tolerance)
        self._objectives = program.objectives / units[:, None]
        allowances = np.append(
            ALLOWANCE_SHARE * (program.rows.allowances + np.zeros(len(program.rows))), FLATNESS * units
        )
        objectives = self._objectives * lp.units[:width]
        usual = [np.median(abs(row[row != 0])) if row.any() else 1 for row in objectives]
        buffered = min(max(BUFFERED_VALUES // width, FEWEST_BUFFERED), MOST_BUFFERED)
        self._work = Work(
            objectives=objectives,
            allowances=allowances / lp.units[width:],
            tie_weights=np.random.default_rng(0).uniform(1, 2, count) / np.array(usual),
            ranges=np.ones(count),
            weights=np.ones(count),
            stack=np.empty(0, np.int64),
            solutions=np.empty((buffered, width)),
            depths=np.empty(buffered),
            counts=np.zeros(5, np.int64),
        )
        self._budget = max(ENTRIES_PER_CALL // (len(lp.columns.values) + len(lp.values)), LEAST_BUDGET)
        self._depths: list[float] = []  # by point of the hull
        self._least_depth = np.inf

    def counts(self) -> dict[str, int]:
        return {"solves": int(self._work.counts[SOLVES]), "pivots": int(self._lp.counts[STEPS])}

    def start(self, weights: Floats | None = None) -> Floats | None:
        """Take a basis from HiGHS. Return its solution, unless it gives none that meets the rows.

        Huge bounds are withheld at first, or it could park a variable at one.
        """
        program, rows, lp = self._program, self._rows, self._lp
        costs = (self._work.tie_weights if weights is None else weights) @ self._objectives
        bounds = np.array([program.lower, program.upper])
        withheld = np.where(bounds * [[-1], [1]] > LARGEST_GIVEN_BOUND, [[-np.inf], [np.inf]], bounds)
        for lower, upper in [bounds] if (withheld == bounds).all() else [withheld, bounds]:
            highs = Highs(self._stop_flag, watches_simplex=True).load(lower, upper, rows)
            highs.set_costs(costs * cost_scale(costs))
            if highs.solve() is Status.OPTIMAL:
                x = highs.values().clip(program.lower, program.upper) + 0.0
                is_inside = (self.values_of(x[None]) - self._box <= program.tolerance // 2).all()
                if is_inside and program.rows.first_violated(x) is None:
                    start_at(lp, highs.basic_variables(), x, rows.activities(x))
                    self._work.counts[STALLED_AT] = lp.counts[STEPS] + STEPS_PER_VARIABLE * len(lp.values)
                    return x
        return None

    def values_of(self, solutions: Floats2) -> Ints2:
        """Only the values must fit their axes. Their terms may be far larger."""
        values = solutions @ self._program.objectives.T / self._program.units
        return (
            np.rint(values).astype(np.int64) if abs(values).max() < UNBOUNDED / 2 else self._program.evaluate(solutions)
        )

    def plan_pass(self, hull: FloatHull, simplices: Ints) -> None:
        """Among these, take the ones whose newest points cut deepest, in the order of those points, which is local."""
        self._note_points(hull)
        newest = hull.surface.generators[simplices].max(axis=1) - len(self._work.weights)
        depths = np.array(self._depths)[newest]
        self._least_depth = min(self._least_depth, depths.max()) * DEPTH_PER_PASS
        if len(self._work.weights) == 2 and self._least_depth < SWEEP_DEPTH:
            self._least_depth, self._work.counts[SWEEP] = 0.0, len(self._rows) + SPARE_STEPS
        is_due = depths >= self._least_depth
        due = simplices[is_due][np.argsort(newest[is_due], kind="stable")]
        self._work = self._work._replace(stack=np.append(due, np.empty(STACK_ROOM, np.int64)))
        self._work.counts[STACKED], self._work.ranges[:] = len(due), np.ptp(hull.points(), axis=0) + 1

    def advance(self, hull: FloatHull) -> tuple[int, Floats2]:
        """Return how the kernel ended, and the solutions of the points that it has put into the hull."""
        self._note_points(hull)
        work = self._work
        outcome = refine(self._lp, hull.surface, work, self._least_depth, self._budget)
        self._depths += work.depths[: work.counts[FOUND]].tolist()
        if outcome == CRAMPED:
            hull.grow()
        return outcome, work.solutions[: work.counts[FOUND]] * self._lp.units[: work.solutions.shape[1]] + 0.0

    def give_up(self) -> int:
        """Return the simplex on which it is stuck."""
        self._work.counts[STACKED] -= 1
        return int(self._work.stack[self._work.counts[STACKED]])

    def _note_points(self, hull: FloatHull) -> None:
        """Those from elsewhere are looked around at once."""
        self._depths += [np.inf] * (len(hull.points()) - len(self._depths))
