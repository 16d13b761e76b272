"""The grid of directions whose slabs are listed, and its refinement."""

from itertools import permutations

import numpy as np

from solvers.kernels.jit import Floats2, Ints
from solvers.search.weights import simplex_lattice

STEPS = {1: 1, 2: 400, 3: 36, 4: 14, 5: 9, 6: 7, 7: 6, 8: 5}  # by the number of objectives


class Grid:
    """A lattice over the simplex, squared so that it crowds towards the edges, where the front bends most."""

    def __init__(self, objective_count: int, size: int) -> None:
        self._objective_count = objective_count
        self._steps = min(STEPS[objective_count], size * (4 if objective_count == 2 else 2))
        self._moves = np.array([gain - loss for gain, loss in permutations(np.eye(objective_count, dtype=int), 2)])
        self.neighbour_count = len(self._moves)

    def directions(self) -> Floats2:
        return np.asarray(simplex_lattice(self._objective_count, self._steps) ** 2, np.float64)

    def around(self, directions: Floats2, halvings: Ints) -> tuple[Floats2, Ints]:
        """The neighbours of each direction once the steps are halved so often, and the row that each belongs to.

        None is closer to a single objective than the grid's own. There the slabs fill with that objective's ties.
        """
        roots = np.sqrt(directions)
        centres = np.rint(roots * ((self._steps << halvings) / roots.sum(axis=1))[:, None]).astype(np.int64)
        nodes = centres[:, None] + self._moves
        is_kept = (nodes >= 0).all(axis=2) & (np.sort(nodes)[:, :, -2] >= 1 << halvings[:, None])
        return np.asarray(nodes[is_kept] ** 2, np.float64), np.nonzero(is_kept)[0]
