"""A query on a program in rational numbers, and the best solution that is known for it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from solvers.front.bounds import EMPTY
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Floats, Ints
from solvers.mip.program import Program
from solvers.mip.rows import rational
from solvers.rational.presolve import presolved_within
from solvers.rational.simplex import minimise
from solvers.rational.system import Bound, Constraint, Rational, System, Terms, add_multiple, dot
from solvers.rational.tree import improving_solutions
from solvers.search.endings import Stopped
from solvers.search.queries import Query


def slack_of(program: Program, weights: Ints) -> float:
    """By how much an inexact optimum may be missed: so little that each objective is within its tolerance."""
    is_inexact = (weights * program.tolerance.astype(np.float64)).any()
    return float((weights * (1.0 + program.tolerance))[weights > 0].min() / 4) if is_inexact else 0.0


class ExactQuery:
    """Only solutions that cost at most `cutoff` are still wanted. Each one that is taken is reported, and lowers it."""

    def __init__(self, program: Program, query: Query, must_stop: Callable[[], bool]) -> None:
        self.program, self.query, self.must_stop = program, query, must_stop
        self.cutoff: Bound = mpq(query.cutoff) if query.cutoff < EMPTY else math.inf
        self.bound = EMPTY  # on weights @ y, once nothing is left within the cutoff
        self._slack = slack_of(program, query.weights)
        self._fault: Stopped | None = None
        self._tried: set[bytes] = set()
        self.costs, self._tie_break = self._sum(query.weights), self._sum(query.weights == 0)
        self._limits = [
            Constraint("a limit", terms, -math.inf, mpq(2 * limit + bool(tolerance), 2))
            for terms, limit, tolerance in zip(
                program.objective_terms, query.box.tolist(), program.tolerance, strict=True
            )
            if limit < UNBOUNDED
        ]

    @cached_property
    def system(self) -> System:
        return replace(self.program.system, rows=[*self.program.system.rows, *self._limits])

    def part(self, rows: Ints) -> System:
        """The system with only those of the program's rows that are among these, and the box."""
        whole = self.program.system
        return replace(whole, rows=[*(whole.rows[i] for i in rows.tolist() if i < len(whole.rows)), *self._limits])

    def tightened(self) -> Program | None:
        """The program, presolved for the solutions that are still wanted; None if there is none."""
        wanted = [*self._limits, Constraint("the cutoff", self.costs, -math.inf, self.cutoff)]
        system = presolved_within(self.program.system, wanted)
        return self.program.on(system) if system else None

    def completed(self, x: Floats) -> list[Rational] | None:
        """The best solution in the box with these integers, if there is one."""
        return minimise(self._within(x, x), self.costs, self.must_stop, x.tolist(), self._tie_break)

    def try_integers(self, x: Floats) -> None:
        if (key := (x[self.program.is_integer] + 0.0).tobytes()) not in self._tried:
            solution = self.completed(x)
            self._tried.add(key)
            if solution is not None and dot(self.costs, solution) <= self.cutoff:
                self._take(solution)

    def beat(self, x: Floats) -> None:
        """Want only what is better than this solution in the box. Its values are right to within the tolerances."""
        value = float(
            self.query.weights.astype(np.float64) @ np.minimum(self.program.evaluate(x[None])[0], self.query.box)
        )
        if value - self._slack < self.bound:
            self.cutoff, self.bound = min(self.cutoff, mpq(value) - mpq(self._slack or 1)), value - self._slack

    def improvements(self, lower: Floats, upper: Floats) -> Iterator[None]:
        """Search exactly within these bounds on the integers, and yield after each better solution."""
        for solution in improving_solutions(
            self._within(lower, upper), self.costs, lambda: self.cutoff, self.must_stop
        ):
            x = np.array(solution, np.float64)
            self.program.require_whole_floats(x)
            self._take(self.completed(x) or solution)
            yield

    def optimum(self) -> float:
        """The query's, once nothing is left within the cutoff."""
        if self._fault:
            raise self._fault
        return self.bound

    def _take(self, solution: list[Rational]) -> None:
        query, x = self.query, np.array(solution, np.float64)
        self.cutoff = dot(self.costs, solution) - mpq(self._slack or 1)
        try:
            self.program.require_whole_floats(x)
            values = np.minimum(self.program.evaluate(x[None]), query.box)
        except Stopped as stopped:  # it matters only if no better solution turns up
            self._fault = stopped
            return
        query.report(values, x[None])
        query.start, self.bound, self._fault = (
            x,
            float(query.weights.astype(np.float64) @ values[0]) - self._slack,
            None,
        )

    def _within(self, lower: Floats, upper: Floats) -> System:
        system = replace(self.system, lower=list(self.system.lower), upper=list(self.system.upper))
        for j in np.flatnonzero(self.program.is_integer).tolist():
            system.lower[j] = max(system.lower[j], rational(lower[j]))
            system.upper[j] = min(system.upper[j], rational(upper[j]))
        return system

    def _sum(self, weights: Ints | Flags) -> Terms:
        total: Terms = {}
        for weight, terms in zip(weights.tolist(), self.program.objective_terms, strict=True):
            if weight:
                add_multiple(total, mpq(weight), terms)
        return total
