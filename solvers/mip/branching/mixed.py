"""Branch and bound for any small program, on nobody's word, as in Cook, Koch, Steffy and Wolter (2013).

The compiled tree prunes by proven bounds. Whatever floats cannot decide is solved in rational numbers: each candidate
with its integers fixed, a node on which the tableau fails, and a program whose variables cannot be bounded.
"""

import math
import time
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from solvers.front.tolerances import LARGEST_GIVEN_BOUND, LARGEST_TABLEAU_SUM
from solvers.kernels.jit import Floats, Ints
from solvers.mip.branching.tree import FINISHED, GAVE_UP, LEVEL
from solvers.mip.branching.workspace import Workspace
from solvers.mip.exact_query import ExactQuery
from solvers.mip.highs_oracle import UnboundedQuery
from solvers.mip.program import Program
from solvers.mip.relaxation import finite_bounds
from solvers.rational.simplex import Interrupted, UnboundedBelow
from solvers.search.queries import Query

MOST_RESTARTS = 4
SCALING_ROUNDS = 6


class MixedOracle:
    def __init__(self, program: Program, stop_flag: Ints) -> None:
        self._program, self._stop_flag = program, stop_flag

    def minimise(self, query: Query, deadline: float) -> bool:
        """Return whether the query was settled. If not, its start is the best solution found."""
        exact = ExactQuery(self._program, query, lambda: bool(self._stop_flag[0]) or time.monotonic() > deadline)
        try:
            self._search(exact)
        except Interrupted:
            return False
        except UnboundedBelow:
            raise UnboundedQuery(query) from None
        query.settle(exact.optimum())
        return True

    @cached_property
    def _space(self) -> Workspace:
        return Workspace(self._program, np.ones(len(self._program.lower)))

    def _search(self, exact: ExactQuery) -> None:
        """A better solution lets presolve shrink bounds and big-Ms. While some are huge, that is worth a restart."""
        program, start = self._program, exact.query.start
        if not program.has_choices:
            exact.try_integers(
                np.zeros_like(program.lower).clip(program.lower, program.upper) if start is None else start
            )
            return
        if start is not None:
            exact.try_integers(start)
        if _is_tame(program, program.lower, program.upper):
            _exhaust(self._branch(exact, program, self._space, program.lower, program.upper))
            return
        for restarts_left in range(MOST_RESTARTS, -1, -1):
            if (tightened := exact.tightened()) is None:
                return
            lower, upper = finite_bounds(tightened, exact.query.box)
            stretches = _stretches(tightened)
            if (np.maximum(-lower, upper) * stretches).max() <= LARGEST_TABLEAU_SUM:
                improvements = self._branch(exact, tightened, Workspace(tightened, stretches), lower, upper)
            else:
                improvements = exact.improvements(lower, upper)
            if not restarts_left or _is_tame(tightened, lower, upper):
                _exhaust(improvements)
                return
            if next(improvements, False) is False:
                return

    def _branch(
        self, exact: ExactQuery, program: Program, space: Workspace, lower: Floats, upper: Floats
    ) -> Iterator[None]:
        """Run the compiled tree to its end, and yield after each better solution."""
        query, tree, width = exact.query, space.tree, len(lower)
        space.set_bounds(lower, upper, program.limits_of(query.box))
        factor = space.start(program.costs_of(query.weights), (query.weights / program.units) @ abs(program.objectives))
        status = None
        while status != FINISHED:
            if exact.must_stop():
                raise Interrupted
            cutoff = exact.cutoff
            tree.cutoff[0] = min(math.nextafter(float(cutoff), math.inf) * factor, 2 * space.exact.sizes[-1] + 1)
            status = space.advance(self._stop_flag)
            for x in space.take_incumbents():
                exact.try_integers(x)
            if status == GAVE_UP:
                node = tree.state[LEVEL] + 1
                _exhaust(
                    exact.improvements(
                        *(bounds[node, :width] / space.stretches for bounds in (tree.lowers, tree.uppers))
                    )
                )
            if math.isfinite(waiting := space.least_waiting() / factor):
                query.raise_bound(
                    min(waiting, float(exact.cutoff)) - float(query.weights @ (program.tolerance > 0)) / 2
                )
            if exact.cutoff < cutoff and status != FINISHED:
                yield


def _exhaust(improvements: Iterator[None]) -> None:
    for _ in improvements:
        pass


def _is_tame(program: Program, lower: Floats, upper: Floats) -> bool:
    return program.span.is_sound and bool(np.maximum(-lower, upper).max() <= LARGEST_GIVEN_BOUND)


def _stretches(program: Program) -> Floats:
    """By geometric scaling, the powers of two that turn a big-M into a long step of its variable."""
    if program.span.is_sound:
        return np.ones(len(program.lower))
    rows, bits = program.rows, np.zeros(len(program.lower))
    sizes, lengths = np.log2(abs(rows.coefficients)), np.diff(rows.starts).clip(min=1)
    heights = np.bincount(rows.columns, minlength=len(bits))
    for _ in range(SCALING_ROUNDS):
        levels = np.bincount(rows.row_of_entry, sizes - bits[rows.columns], len(rows)) / lengths
        bits = np.bincount(rows.columns, sizes - levels[rows.row_of_entry], len(bits)) / heights.clip(min=1)
    return np.exp2(np.rint(bits - bits[heights > 0].min(initial=0)) * (heights > 0))
