"""Answers queries on an integer program by the compiled branch and bound, or says that it cannot."""

import math
import time
from collections.abc import Iterator

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.front.tolerances import FLOAT_MARGIN
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Floats2, Ints
from solvers.mip.branching.proofs import Exact, propagate
from solvers.mip.branching.simplex import empty_candidates, start_basis
from solvers.mip.branching.tree import BOUND, FINISHED, INCUMBENT_COUNT, LEVEL, PAUSED, empty_tree, root_of, search
from solvers.mip.program import LARGEST_EXACT_SUM, Program, unit_scales
from solvers.mip.relaxation import finite_bounds
from solvers.search.queries import Query

TREE_BYTES = 2**27
DEEPEST = 2000
WORK_PER_SLICE = 20_000_000  # some 10 ms


class BranchingOracle:
    """The objectives are the last rows, so that a query's box is a bound on them."""

    def __init__(self, program: Program, stop_flag: Ints) -> None:
        self._program, self._stop_flag = program, stop_flag
        self._bounds = finite_bounds(program)
        rows, width = program.rows, len(program.lower)
        matrix = np.vstack([rows.matrix(width), program.objectives])
        self._scales = unit_scales(abs(matrix).max(axis=1, initial=0))
        self._matrix = matrix * self._scales[:, None]
        self._rising, self._falling = self._matrix.clip(min=0), self._matrix.clip(max=0)
        self._magnitudes = abs(self._matrix)
        self._is_whole = np.concatenate([rows.is_whole, np.ones(len(program.objectives), np.bool_)])
        which, columns = np.nonzero(matrix)
        starts = np.searchsorted(which, np.arange(len(matrix) + 1)).astype(np.int32)
        costs, reduced = np.empty((2, width))
        sizes = np.empty(len(matrix) + 1)
        self._exact = Exact(starts, columns.astype(np.int32), self._matrix[which, columns], sizes, costs, reduced)
        depth = min(TREE_BYTES // (8 * (len(matrix) + 8) * (width + 8)), DEEPEST)
        self._tree, self._candidates = empty_tree(len(matrix), width, depth), empty_candidates(width)
        self._root = root_of(self._tree)

    def minimise(self, query: Query, deadline: float) -> bool:
        """Return whether the query was settled. If not, its start is the best solution found."""
        for _ in self.slices(query):
            if self._stop_flag[0] or time.monotonic() > deadline:
                break
        return query.is_settled

    def slices(self, query: Query) -> Iterator[None]:
        """Search for a moment at a time. In between, the query's cutoff may be lowered."""
        program, tree = self._program, self._tree
        costs = query.weights @ program.objectives
        best = min(query.cutoff + 1, EMPTY if query.start is None else float(costs @ query.start))
        status = PAUSED if self._bound_variables(query, best) else FINISHED
        if status == PAUSED and not self._start(query, costs, best):
            return
        while status == PAUSED:
            status = search(tree, self._exact, self._candidates, WORK_PER_SLICE, self._stop_flag)
            if (found := self._take_incumbents()) is None:
                return
            if len(found):
                query.report(program.evaluate(found), found)
                query.start, best = found[-1], float(costs @ found[-1])
            if status == PAUSED:
                waiting = tree.origins[: tree.state[LEVEL] + 1, BOUND].min() / tree.cutoff[1]
                if math.isfinite(waiting):
                    query.raise_bound(min(waiting, best))
                yield
                best = min(best, query.cutoff + 1)
                tree.cutoff[0] = min(tree.cutoff[0], (best - 1) * tree.cutoff[1])
        if status == FINISHED:
            query.settle(best)

    def _take_incumbents(self) -> Floats2 | None:
        """None if one of them breaks a row that the tree knows only in rounded form."""
        tree = self._tree
        found, tree.state[INCUMBENT_COUNT] = tree.incumbents[: tree.state[INCUMBENT_COUNT]] + 0.0, 0
        is_sound = self._is_whole.all() or all(self._program.rows.first_violated(x) is None for x in found)
        return found if is_sound else None

    def _bound_variables(self, query: Query, best: float) -> bool:
        """Set the root's bounds. Return False if they leave no solution better than the best."""
        program, lower, upper = self._program, self._root.lower, self._root.upper
        box = np.where(query.box < UNBOUNDED, query.box, np.inf)
        if best < EMPTY and np.count_nonzero(query.weights) == 1:
            box[query.weights.argmax()] = min(box[query.weights.argmax()], math.ceil(best / query.weights.max()) - 1)
        width = len(program.lower)
        lower[:width], upper[:width] = self._bounds
        lower[width:-1] = np.concatenate([program.rows.lower, np.full(len(box), -np.inf)]) * self._scales
        upper[width:-1] = np.concatenate([program.rows.upper, box]) * self._scales
        if self._is_whole.all():
            propagate(self._exact, lower, upper)
        return bool((lower[:-1] <= upper[:-1]).all())

    def _start(self, query: Query, costs: Floats, best: float) -> bool:
        """Set up the root. Return False if its numbers are too large for sums to be exact."""
        tree, root, exact, width = self._tree, self._root, self._exact, len(costs)
        lower, upper = root.lower[:width], root.upper[:width]
        reach = np.maximum(abs(lower), abs(upper))
        if reach.max(initial=0) >= LARGEST_EXACT_SUM:
            return False
        exact.sizes[:-1] = self._magnitudes @ reach
        sizes = exact.sizes[:-1] / self._scales
        if max(sizes[self._is_whole].max(), query.weights @ sizes[-len(query.weights) :]) >= LARGEST_EXACT_SUM:
            return False
        # Rows are bounded on both sides, by what the variables allow. Those that were rounded are widened.
        allowance = np.where(self._is_whole, 0, FLOAT_MARGIN * exact.sizes[:-1])
        least, most = self._rising @ lower + self._falling @ upper, self._rising @ upper + self._falling @ lower
        row_lower, row_upper = root.lower[width:-1], root.upper[width:-1]
        least, most = np.fmin(least, row_upper), np.fmax(most, row_lower)
        row_lower[:], row_upper[:] = np.fmax(row_lower, least), np.fmin(row_upper, most)
        row_lower -= allowance
        row_upper += allowance

        step = float(unit_scales(abs(costs).max(initial=0, keepdims=True))[0])
        exact.costs[:] = costs * step
        exact.sizes[-1] = abs(exact.costs) @ reach
        most_wanted = float(query.weights @ (row_upper / self._scales)[-len(query.weights) :])
        tree.cutoff[:] = step * min(best - 1, most_wanted), step
        tree.origins[0], tree.state[LEVEL] = (-np.inf, 0, 0, 0), 0
        start_basis(root, self._matrix, exact.costs)
        return True
