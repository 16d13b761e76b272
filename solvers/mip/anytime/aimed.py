"""A program that is aimed at one zone after another, from the basis that the last one left."""

import math
from dataclasses import replace

import numpy as np

from solvers.front.tolerances import DUAL_NUDGE, TIE_BREAK
from solvers.kernels.interpreting import is_interpreting
from solvers.kernels.jit import Floats, Ints
from solvers.mip.anytime.outlook import Aim
from solvers.mip.certificates import far_sides
from solvers.mip.highs import Highs, Status
from solvers.mip.linear_solver import LinearSolver
from solvers.mip.program import Program
from solvers.mip.rows import Rows, unit_scales
from solvers.mip.simplex.solver import Basis, Simplex

DEAREST_COST = 1000.0
HARD_SLOPE = 0.01  # of the usual one: a hard limit gives way a little, so that there is always an answer
NEARBY = 0.2  # on the scale of the ranges
MOST_OWN_ROWS = 8000  # each of our pivots passes over all rows, whereas HiGHS's touch only what changes


class AimedProgram:
    """It maximises the depth t with y + t * scale <= corner (a Chebyshev scalarisation), or minimises a weighted sum.

    `origin` is what fixed variables add to y.
    """

    def __init__(self, program: Program, origin: Floats, solver: LinearSolver) -> None:
        self.program, self._origin, self.solver = program, origin, solver
        largest = abs(program.objectives).max(axis=1, initial=0)
        self._row_units = unit_scales(largest) * program.units  # of an objective's row, for a step of y
        self._rates = program.objectives / program.units[:, None]
        self._steepest = largest / program.units
        entries = np.column_stack([self._rates * self._row_units[:, None], np.ones(len(origin))])
        rows = program.rows.followed_by(Rows.at_most(entries, np.full(len(origin), np.inf)))
        solver.load(np.append(program.lower, -np.inf), np.append(program.upper, np.inf), rows)
        self._outwards = far_sides(program.lower, program.upper)
        self._slopes, self._is_weighted = np.zeros(len(origin)), True

    def pose(self, aim: Aim, is_weighted: bool = False, breaks_ties: bool = True, is_nudged: bool = False) -> None:
        """Nudged costs favour going far, which lets the duals prove a bound: see `proven_bound`."""
        is_weighted = is_weighted or not aim.is_traded.any()
        self.cost_unit = DEAREST_COST / ((self._steepest / aim.scale).max() or 1.0)  # for a whole range
        self._weights = aim.weights * is_weighted + TIE_BREAK * breaks_ties / aim.scale
        slopes = np.where(aim.is_hard, HARD_SLOPE, 1.0) * aim.scale * self._row_units * DEAREST_COST / self.cost_unit
        if not np.allclose(slopes, self._slopes, rtol=0.02, atol=0):
            self._slopes = slopes
            self.solver.set_column(len(self.program.lower), len(self.program.rows), slopes)
        limits = np.where(aim.is_hard | (not is_weighted), aim.corner, np.inf)
        self._limits, self._is_weighted = (limits - self._origin) * self._row_units, is_weighted
        self.solver.set_range(len(self.program.lower), *((0.0, 0.0) if is_weighted else (-np.inf, np.inf)))
        self.solver.set_limits(len(self.program.rows), self._limits)
        costs = self.cost_unit * self._weights @ self._rates - DUAL_NUDGE * is_nudged * self._outwards
        self._corner = aim.corner
        self._corner_ties = float(self._weights @ np.where(np.isfinite(limits), limits - self._origin, 0))
        self.solver.set_costs(np.append(costs, 0.0 if is_weighted else -DEAREST_COST))

    def was_aimed_near(self, aim: Aim) -> bool:
        return not self._is_weighted and np.allclose(self._corner / aim.scale, aim.corner / aim.scale, 0, NEARBY)

    def solve(self, deadline: float = math.inf, least_depth: float = -math.inf) -> Status:
        """It may be cut off once it is clear that a corner's depth is less than that."""
        self.solver.deadline = deadline
        self.solver.cutoff = math.inf if self._is_weighted else (self._corner_ties - least_depth) * self.cost_unit
        return self.solver.solve()

    def with_depth(self, x: Floats) -> Floats:
        """A solution of the program as one of the aim."""
        room = self._limits - self._rates @ x * self._row_units
        return np.append(x, 0.0 if self._is_weighted else (room / self._slopes).min())

    def solution(self) -> Floats:
        return self.solver.values()[:-1]

    def values_of(self, x: Floats) -> Floats:
        return self._origin + self._rates @ x

    def prices(self) -> tuple[Floats, Floats]:
        """After a linear solve, the weights on y for which the answer is optimal, and the rows' duals under those."""
        duals, limit_duals = np.split(self.solver.duals() / self.cost_unit, [len(self.program.rows)])
        return self._weights + (-limit_duals).clip(min=0) * self._row_units, duals


def suits_own_simplex(program: Program) -> bool:
    return len(program.rows) <= MOST_OWN_ROWS and not is_interpreting()


def linear(program: Program, origin: Floats, stop_flag: Ints) -> AimedProgram:
    solver = Simplex(stop_flag) if suits_own_simplex(program) else Highs(stop_flag, watches_simplex=True)
    return AimedProgram(program, origin, solver)


def with_cuts(program: Program, cuts: Rows, basis: Basis, stop_flag: Ints) -> AimedProgram:
    """It goes on from our own simplex method's basis for the program without them."""
    tighter = replace(program, rows=program.rows.followed_by(cuts))
    relaxation = AimedProgram(tighter, np.zeros(len(program.units)), Simplex(stop_flag))
    relaxation.solver.set_basis(basis.with_slacks(len(program.lower) + 1 + len(program.rows), len(cuts)))
    return relaxation
