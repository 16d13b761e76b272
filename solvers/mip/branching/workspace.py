"""A program laid out for the compiled tree. The objectives are the last rows, so that a box is a bound on them."""

import numpy as np

from solvers.kernels.jit import Floats, Floats2, Ints
from solvers.mip.branching.proofs import Exact
from solvers.mip.branching.simplex import empty_candidates, start_basis
from solvers.mip.branching.tree import BOUND, INCUMBENT_COUNT, LEVEL, empty_tree, root_of, search
from solvers.mip.program import Program
from solvers.mip.rows import unit_scales

TREE_BYTES = 2**27
DEEPEST = 2000
WORK_PER_SLICE = 20_000_000  # some 10 ms


class Workspace:
    """The tree's variables are the program's times `stretches`, and its rows the program's times `scales`."""

    def __init__(self, program: Program, stretches: Floats) -> None:
        self._rows, self.stretches, width = program.rows, stretches, len(stretches)
        matrix = np.vstack([program.rows.matrix(width), program.objectives]) / stretches
        self.scales = unit_scales(abs(matrix).max(axis=1, initial=0))
        self._matrix = matrix * self.scales[:, None]
        self._rising, self._falling = self._matrix.clip(min=0), self._matrix.clip(max=0)
        self._magnitudes = abs(self._matrix)
        which, columns = np.nonzero(matrix)
        starts = np.searchsorted(which, np.arange(len(matrix) + 1)).astype(np.int32)
        costs, reduced = np.empty((2, width))
        sizes = np.empty(len(matrix) + 1)
        self.exact = Exact(starts, columns.astype(np.int32), self._matrix[which, columns], sizes, costs, reduced)
        depth = min(TREE_BYTES // (8 * (len(matrix) + 8) * (width + 8)), DEEPEST)
        self.tree = empty_tree(len(matrix), stretches * program.is_integer, depth)
        self.candidates, self.root = empty_candidates(width), root_of(self.tree)

    def set_bounds(self, lower: Floats, upper: Floats, limits: Floats) -> None:
        """`limits` are on the objectives' rows."""
        root, width = self.root, len(lower)
        root.lower[:width], root.upper[:width] = lower * self.stretches, upper * self.stretches
        root.lower[width:-1] = np.concatenate([self._rows.lower, np.full(len(limits), -np.inf)]) * self.scales
        root.upper[width:-1] = np.concatenate([self._rows.upper, limits]) * self.scales

    def reach(self) -> Floats:
        width = len(self.stretches)
        return np.maximum(abs(self.root.lower[:width]), abs(self.root.upper[:width]))

    def start(self, costs: Floats, cost_sizes: Floats) -> float:
        """Set up the root, whose variables must be bounded. Return the factor by which the tree's costs are scaled."""
        tree, root, exact, width = self.tree, self.root, self.exact, len(costs)
        lower, upper, reach = root.lower[:width], root.upper[:width], self.reach()
        # Rows are bounded on both sides, by what the variables allow.
        least, most = self._rising @ lower + self._falling @ upper, self._rising @ upper + self._falling @ lower
        row_lower, row_upper = root.lower[width:-1], root.upper[width:-1]
        least, most = np.fmin(least, row_upper), np.fmax(most, row_lower)
        row_lower[:], row_upper[:] = np.fmax(row_lower, least), np.fmin(row_upper, most)
        factor = float(unit_scales(abs(costs / self.stretches).max(initial=0, keepdims=True))[0])
        exact.costs[:] = costs / self.stretches * factor
        exact.sizes[:-1], exact.sizes[-1] = self._magnitudes @ reach, cost_sizes / self.stretches @ reach * factor
        tree.origins[0], tree.state[LEVEL], tree.state[INCUMBENT_COUNT] = (-np.inf, 0, 0, 0), 0, 0
        start_basis(root, self._matrix, exact.costs)
        return factor

    def advance(self, stop_flag: Ints) -> int:
        return search(self.tree, self.exact, self.candidates, WORK_PER_SLICE, stop_flag)

    def take_incumbents(self) -> Floats2:
        tree = self.tree
        found, tree.state[INCUMBENT_COUNT] = tree.incumbents[: tree.state[INCUMBENT_COUNT]] / self.stretches + 0.0, 0
        return found

    def least_waiting(self) -> float:
        """The least bound of the nodes that are still to be searched, in the tree's costs."""
        return float(self.tree.origins[: self.tree.state[LEVEL] + 1, BOUND].min(initial=np.inf))
