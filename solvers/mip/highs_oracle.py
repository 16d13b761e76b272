"""Queries on HiGHS. Its solutions are checked and its linear programs proven again. Its trees give only a claim."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.front.bounds import EMPTY, Evidence
from solvers.front.tolerances import (
    COST_EPSILON,
    HIGHS_BOUND_ERROR,
    HIGHS_OPTIMUM_ERROR,
    LARGEST_GIVEN_BOUND,
    LARGEST_SOUND_BOUND,
    WEIGHT_EPSILON,
)
from solvers.kernels.jit import Floats, Floats2, Ints
from solvers.mip.certificates import has_endless_descent, is_proven_infeasible, proven_bound
from solvers.mip.exact_query import ExactQuery, slack_of
from solvers.mip.highs import Highs, Status, unreliable, whole_bound
from solvers.mip.polishing import Polisher
from solvers.mip.program import Program
from solvers.mip.rows import cost_scale, moderating_factor
from solvers.rational.simplex import Interrupted, UnboundedBelow
from solvers.search.endings import Stopped
from solvers.search.queries import Query

MOST_REPAIRS = 300


class UnboundedQuery(Exception):
    def __init__(self, query: Query) -> None:
        super().__init__()
        self.query = query


class Claim(NamedTuple):
    """A bound on a query, which is its optimum or EMPTY if it is final."""

    bound: float
    is_final: bool
    evidence: Evidence = Evidence.WORD
    proven: float = -EMPTY  # a weaker bound that needs nobody's word


class HighsOracle:
    def __init__(self, program: Program, stop_flag: Ints, gateway: type[Highs] = Highs, **options: float | str) -> None:
        self._program, self._is_mip = program, program.has_choices
        self._highs = gateway(stop_flag, watches_simplex=not self._is_mip, **options).load_program(program)
        self._highs.set_integers(program.is_integer & self._is_mip)
        self._highs.follow(self._on_bound, self._on_solution)
        self._gateway, self._stop_flag, self._polisher = gateway, stop_flag, Polisher(program, stop_flag, gateway)
        self._is_withheld = np.array([program.lower < -LARGEST_GIVEN_BOUND, program.upper > LARGEST_GIVEN_BOUND])
        self._is_withheld &= np.isfinite([program.lower, program.upper])
        self.has_huge_values = False  # whether it has had to work with any
        self._note_sizes(self._given(program.lower, program.upper))

    def minimise(self, query: Query, on_bound: Callable[[float], object] = lambda _: None) -> Claim:
        """Report what it finds, and make the best of that the query's start. `on_bound` hears of the tree's bound."""
        self._pose(query, on_bound)
        return self._search() if self._is_mip else self._solve_linear()

    def _pose(self, query: Query, on_bound: Callable[[float], object]) -> None:
        program, self._query, self._highs.deadline = self._program, query, query.deadline
        costs, self._slack = program.costs_of(query.weights), slack_of(program, query.weights)
        # Of HiGHS's objective, for a step of 1 in weights @ y.
        self._cost_unit = moderating_factor(float(abs(costs).max(initial=0))) if self._slack else 1.0
        if not self._is_mip:
            self._cost_unit = cost_scale(costs)
        self._costs, self._best, self._bound = costs * self._cost_unit, EMPTY, -EMPTY
        self._listener: Callable[[float], object] | None = on_bound
        self._highs.set_box(program, query.box)
        if self._is_mip:  # well past the cutoff, so that what it prunes is truly of no interest
            beyond = query.cutoff + 1 + self._slack + 2 * HIGHS_BOUND_ERROR * abs(query.cutoff)
            self._highs.set_options(objective_bound=beyond * self._cost_unit if query.cutoff < EMPTY else math.inf)
        self._polisher.pose(query, self._costs)

    def _solve_linear(self) -> Claim:
        program, query, highs = self._program, self._query, self._highs
        status, rows = self._solve(program.lower, program.upper, None), program.rows_within(query.box)
        if status is Status.INTERRUPTED:
            return Claim(-EMPTY, False)
        if status is Status.INFEASIBLE:
            is_proven = is_proven_infeasible(highs, rows, program.lower, program.upper, self._exact().part)
            return Claim(EMPTY, True, Evidence.PROOF if is_proven else Evidence.WORD)
        if self._take(raw := highs.values()) == EMPTY:
            return self._solve_exactly(raw)
        sizes, claim = (query.weights / program.units) @ abs(program.objectives), self._best - self._slack
        enough = (self._best - self._allowance()) * self._cost_unit
        bound = proven_bound(highs, rows, program.lower, program.upper, self._costs, sizes * self._cost_unit, enough)
        evidence = Evidence.PROOF if bound >= enough else Evidence.WORD
        return Claim(claim, True, evidence, min(max(bound / self._cost_unit, -EMPTY), claim))

    def _solve_exactly(self, guess: Floats) -> Claim:
        """For an answer that breaks a constraint, as where the amounts are huge. Its basis is mostly right."""
        exact = self._exact()
        try:
            exact.try_integers(self._polisher.rounded(guess))
        except Interrupted:
            return Claim(-EMPTY, False)
        except UnboundedBelow:
            raise UnboundedQuery(self._query) from None
        return Claim(exact.optimum(), True, Evidence.PROOF)

    def _search(self) -> Claim:
        """Where an answer does not stand up to the check, split the domain around it and solve the parts."""
        domains, start = [(self._program.lower, self._program.upper)], self._query.start
        for _ in range(MOST_REPAIRS):
            lower, upper = domains.pop()
            status, start = self._solve(lower, upper, start), None
            if status is Status.INTERRUPTED:
                return Claim(min(self._bound, self._query.cutoff + 1), self._bound > self._query.cutoff)
            if status is Status.OPTIMAL:
                claimed, raw = self._highs.objective() / self._cost_unit, self._highs.values()
                self._take(raw)
                if self._best > claimed + self._allowance():
                    domains += self._split(lower, upper, raw)
            if not domains:
                return Claim(min(self._best - self._slack, self._query.cutoff + 1), True)
        raise unreliable("its answers keep failing the exact check")

    def _allowance(self) -> float:
        """By how much a solution may miss a bound and yet be the optimum."""
        noise = float(self._query.weights @ self._program.tolerance.astype(np.float64)) / 2
        is_rough = noise and self._is_mip and self._best < EMPTY
        return 0.5 + max(noise, HIGHS_OPTIMUM_ERROR * abs(self._best) / 2 if is_rough else 0)

    def _solve(self, lower: Floats, upper: Floats, start: Floats | None) -> Status:
        """Without the withheld bounds it is a relaxation, whose verdict holds unless the answer breaks one of them."""
        highs, is_warm = self._highs, not self._is_mip
        highs.set_costs(self._costs)
        while True:
            highs.set_bounds(*self._given(lower, upper))
            status = highs.solve(is_warm, start)
            is_needed = self._is_withheld & (status is Status.UNBOUNDED)
            if status is Status.OPTIMAL and self._is_withheld.any():
                is_needed = self._is_withheld & [(x := highs.values()) < lower, x > upper]
            if not is_needed.any():
                break
            self._is_withheld &= ~is_needed
            self._note_sizes(np.array([lower, upper])[is_needed])
        self._listener = None  # any further solve is of a part, or without the costs
        if status is Status.UNBOUNDED:
            highs.set_costs(np.zeros_like(self._costs))
            if (status := highs.solve(is_warm)) is Status.OPTIMAL:
                self._confirm_unbounded(highs.values())
        if highs.must_stop():
            return Status.INTERRUPTED
        if status not in (Status.OPTIMAL, Status.INFEASIBLE):
            raise highs.failure()
        return status

    def _note_sizes(self, values: Floats) -> None:
        self.has_huge_values |= bool((np.isfinite(values) & (abs(values) >= LARGEST_SOUND_BOUND)).any())

    def _given(self, lower: Floats, upper: Floats) -> Floats2:
        bounds = np.array([lower, upper])
        return np.where(self._is_withheld & (abs(bounds) > LARGEST_GIVEN_BOUND), [[-np.inf], [np.inf]], bounds)

    def _confirm_unbounded(self, raw: Floats) -> None:
        """That takes a solution and an exact ray, for which HiGHS suggests the variables."""
        program, exact = self._program, self._exact()
        rows, is_open = program.rows_within(self._query.box), np.isinf([program.lower, program.upper])
        lower, upper = (np.where(np.isinf(limits), limits, 0) for limits in (rows.lower, rows.upper))
        cone = self._gateway(self._stop_flag).load(
            -1.0 * is_open[0], 1.0 * is_open[1], replace(rows, lower=lower, upper=upper)
        )
        cone.set_costs(self._costs)
        has_ray = cone.solve() is Status.OPTIMAL
        has_ray = has_ray and has_endless_descent(exact.system, exact.costs, cone.values(), self._highs.must_stop)
        if has_ray and rows.first_violated(self._polisher.rounded(raw)) is None:
            raise UnboundedQuery(self._query)
        if not self._highs.must_stop():
            raise unreliable("it calls an objective unbounded, and that cannot be confirmed")

    def _exact(self) -> ExactQuery:
        return ExactQuery(self._program, self._query, self._highs.must_stop)

    def _take(self, raw: Floats) -> float:
        """Report the polished answer. Return its value if it is a solution in the box."""
        program, query = self._program, self._query
        if (x := self._polisher.polished(raw)) is None:
            return EMPTY
        program.require_whole_floats(x)
        self._note_sizes(x[program.is_integer])
        values = program.evaluate(x[None])
        is_inside = (values - query.box <= program.tolerance // 2).all()
        values = np.minimum(values, query.box) if is_inside else values
        query.report(values, x[None])
        value = float(query.weights.astype(np.float64) @ values[0]) if is_inside else EMPTY
        if value < self._best:
            self._best, query.start = value, x
        return value

    def _split(self, lower: Floats, upper: Floats, raw: Floats) -> list[tuple[Floats, Floats]]:
        """Branch below, at and above the rounded value of the integer variable whose rounding upsets the most."""
        program, x = self._program, self._polisher.rounded(raw)
        row = program.rows.first_violated(x)
        weights = abs(program.objectives).max(axis=0) if row is None else abs(program.rows.dense(row, len(x)))
        blame = (weights + WEIGHT_EPSILON) * (abs(raw - x) + COST_EPSILON) * (program.is_integer & (lower < upper))
        if not blame.any() and not self._polisher.is_conclusive:
            raise unreliable("an answer breaks a constraint on continuous variables")
        j, parts = blame.argmax(), []
        value = min(max(x[j], lower[j]), upper[j])
        for low, high in ((lower[j], value - 1), (value + 1, upper[j]), (value, value)):
            if low <= high and blame.any():
                parts.append((lower.copy(), upper.copy()))
                parts[-1][0][j], parts[-1][1][j] = low, high
        return parts

    def _on_bound(self, bound: float) -> None:
        if self._listener:
            self._bound = max(self._bound, min(whole_bound(bound / self._cost_unit), self._best - self._slack))
            self._listener(self._bound)
            if self._bound > self._query.cutoff:
                self._highs.deadline = -math.inf

    def _on_solution(self, raw: Floats) -> None:
        with suppress(Stopped):  # an incumbent too large to check is of no use
            self._take(raw)
