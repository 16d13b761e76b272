"""A program on one of its faces, searched by a beam or solved exactly. The solutions go to the `Search`."""

import time
from dataclasses import replace

import numpy as np

from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats
from solvers.mip.exact.oracle import ProgramOracle
from solvers.mip.heuristics.beam.ensemble import Instance
from solvers.mip.heuristics.beam.search import BeamSearch
from solvers.mip.heuristics.faces import Face
from solvers.mip.heuristics.search import Search
from solvers.mip.program import Program
from solvers.mip.restriction import Restriction
from solvers.search.queries import Findings, Query

MOST_BEAM_ROWS = 128


def suits_beams(program: Program) -> bool:
    return bool(program.is_integer.all() and program.rows.is_whole.all() and len(program.rows) <= MOST_BEAM_ROWS)


class ReducedProblem:
    """The program is the search's, with any side rows. `found` are its solutions so far; a solve's best comes last."""

    def __init__(self, search: Search, program: Program, face: Face) -> None:
        signs = face.signs(len(program.lower))
        lower, upper = np.where(signs > 0, 1.0, program.lower), np.where(signs < 0, 0.0, program.upper)
        self._is_empty = bool((lower > program.upper).any() or (upper < program.lower).any())
        self._search, self._program = search, replace(program, lower=lower, upper=upper)
        self.found: list[Floats] = []

    def explore(self, nodes: int) -> None:
        """Only for a program that suits beams."""
        search, is_free = self._search, self._program.lower < self._program.upper
        if self._is_empty or not is_free.any():
            return
        rows, fixed = search.program.rows, self._program.lower * ~is_free  # side rows would only blur the slacks
        matrix, taken = rows.matrix(len(fixed))[:, is_free], rows.activities(fixed)
        weights, limits = np.vstack([matrix, -matrix]), np.append(rows.upper - taken, taken - rows.lower)
        may_bind = weights.clip(min=0).sum(axis=1) > limits
        if not may_bind.any():
            return
        costs = search.program.costs_of(search.query.weights)[is_free]
        instance = Instance(costs, np.ascontiguousarray(weights[may_bind].T), limits[may_bind])
        choices = BeamSearch(instance, search.stop_flag).insist(nodes, search.random)
        solutions = np.tile(fixed, (len(choices), 1))
        solutions[:, is_free] = choices
        search.offer(solutions)
        self.found.extend(solutions)

    def solve(self, best: float, seconds: float) -> bool:
        """Look for the optimum among the solutions that cost less than the best. Return whether that is proven."""
        if self._is_empty:
            return True
        search, findings, part = self._search, Findings(), self._restriction()
        weights, box, origin = search.query.weights, search.query.box, part.origin.astype(np.int64)
        query = Query(
            weights,
            np.where(box < UNBOUNDED, box - origin, box),
            deadline=min(search.query.deadline, time.monotonic() + seconds),
            cutoff=best - 1 - float(weights @ part.origin),
            is_optional=True,
            report=findings,
        )
        ProgramOracle(part.program, search.portfolio, search.stop_flag).minimise(query)
        if findings.solutions:
            search.take(solutions := part.expanded(np.array(findings.solutions)))
            self.found.extend(solutions)
        return query.is_settled

    def _restriction(self) -> Restriction:
        """The fixed variables are left out where that is exact, which makes each node of a tree much cheaper."""
        program = self._program
        if program.is_whole and program.span.is_sound:
            return Restriction.of(program, program.lower < program.upper, program.lower)
        width = len(program.lower)
        return Restriction(program, np.arange(width), np.zeros(width), np.zeros(len(program.units)))
