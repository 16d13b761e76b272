"""A relaxation from which faces are cut off. Old cuts are summed into one row, which keeps the next faces small."""

from dataclasses import replace

import numpy as np

from solvers.kernels.jit import Floats2
from solvers.mip.heuristics.faces import Face
from solvers.mip.heuristics.search import Search
from solvers.mip.program import Program
from solvers.mip.rows import Rows

FIRST_CUT_ROWS = 20
ROW_GROWTH = 1.25


class CutRelaxation:
    """A sum of cuts does not exclude their faces. Whenever one comes back, more rows are allowed, so none can cycle."""

    def __init__(self, search: Search, most_rows: int = FIRST_CUT_ROWS) -> None:
        self._search, self._most_rows, self._width = search, float(most_rows), len(search.program.lower)
        self._kept: list[Face] = []
        self._summed: list[Face] = []
        self._sum = np.zeros(self._width + 1)  # its coefficients, then its limit
        self.rest_on(search.program)

    @property
    def row_count(self) -> int:
        return len(self._kept) + bool(self._summed)

    def rest_on(self, program: Program) -> None:
        """Put the cuts on this program from now on."""
        cuts = np.vstack([self._cuts(self._kept), self._sum])[: self.row_count]
        rows = program.rows.followed_by(Rows.at_most(cuts[:, :-1], cuts[:, -1]))
        self._program, self.relaxation = program, self._search.relaxation_of(replace(program, rows=rows))

    def cut_off(self, face: Face) -> None:
        if any(kept.holds(face) for kept in self._kept):
            return
        if any(summed.holds(face) for summed in self._summed):
            self._most_rows *= ROW_GROWTH
        self._kept.append(face)
        if self.row_count > self._most_rows:
            self._aggregate()
        else:
            (cut,) = self._cuts([face])
            self.relaxation.cut(cut[:-1], cut[-1])

    def _aggregate(self) -> None:
        """The older half at once, as the next solve must start afresh."""
        count = len(self._kept) // 2 + 1
        older, self._kept = self._kept[:count], self._kept[count:]
        self._summed += older
        self._sum += self._cuts(older).sum(axis=0)
        self.rest_on(self._program)

    def _cuts(self, faces: list[Face]) -> Floats2:
        """Each says that one of its face's fixed variables must differ."""
        signs = np.reshape([face.signs(self._width) for face in faces], (len(faces), self._width))
        return np.column_stack([signs, (signs > 0).sum(axis=1) - 1])
