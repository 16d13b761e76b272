"""The state of a relaxation heuristic, with the accelerations of Wilbaut (2006, section 5.2).

A solution better than the incumbent obeys the side rows, and either the cuts or else lies in an open face of the
backlog. So the lesser of the relaxation's bound and the backlog's is true at every moment.
"""

import time

from solvers.front.bounds import EMPTY
from solvers.kernels.jit import Flags, Floats
from solvers.mip.heuristics.faces import Backlog, Face
from solvers.mip.heuristics.pseudo_cuts import CutRelaxation
from solvers.mip.heuristics.reduced import ReducedProblem, suits_beams
from solvers.mip.heuristics.search import Search
from solvers.mip.heuristics.side_rows import SideRows

LARGEST_BATCH = 64  # of faces; the first are small, for an early incumbent
FIRST_MERGED_FREE, MERGED_SHRINKAGE = 36, 0.75  # of a merged face that is to be solved exactly; after a failure
EXPLORED_FREE, EXPLORED_FREE_PER_ROW = 100, 3  # of one that a beam searches
NODES_PER_FACE = 2**15


class Cutting:
    """Faces are cut off at once and solved in batches, so that some can be dropped and others merged."""

    def __init__(self, search: Search, wants_proof: bool = True) -> None:
        self.search = search
        self.integers: Flags | None = None  # of the next mixed-integer relaxation
        self.found: list[Floats] = []
        self._cuts, self._sides, self._backlog = CutRelaxation(search), SideRows(search), Backlog()
        self._bound = -EMPTY  # of all that is not cut off
        self._batch: list[Face] = []
        self._batch_size, self._batch_start = 1, time.monotonic()
        self._binary_count, self._merged_free = int(search.is_binary.sum()), FIRST_MERGED_FREE
        self._uses_beams = suits_beams(search.program)
        self._explored: Face | None = None
        self._is_proving = wants_proof or not self._uses_beams
        self._too_hard: set[Face] = set()

    def relax(self, integers: Flags | None = None) -> Floats | None:
        search = self.search
        deadline = search.query.deadline if integers is None else time.monotonic() + search.face_s
        bound, x = self._cuts.relaxation.solve(deadline, integers)
        denies_all = integers is not None and bound >= EMPTY and search.incumbent is None
        self._bound = self._bound if denies_all else max(self._bound, bound)  # on one word, that is too much
        self._report_bound()
        return x

    def cut_off(self, x: Floats) -> None:
        face = self.search.face_of(x)
        self._backlog.add(face, self._bound)
        self._cuts.cut_off(face)
        self._batch.append(face)
        if len(self._batch) >= self._batch_size or time.monotonic() > self._batch_start + 2 * self.search.face_s:
            self._solve_batch()

    @property
    def is_exhausted(self) -> bool:
        """Whether nothing better is left outside the backlog."""
        return self._bound >= self.search.best

    def finish(self) -> None:
        """Solve the last batch. If only hard faces then stand in the way of a proof, they get all the time left."""
        self._solve_batch()
        if self.is_exhausted:
            self._too_hard.clear()
            self._solve_backlog(self.search.query.deadline - time.monotonic())

    def _solve_batch(self) -> None:
        if self._uses_beams:
            self._explore_batch()
            self._tighten()
        if self._is_proving:
            self._solve_backlog(self.search.face_s)
        self._tighten()
        self._batch, self._batch_start = [], time.monotonic()
        self._batch_size = min(2 * self._batch_size, LARGEST_BATCH)

    def _explore_batch(self) -> None:
        """A beam can search far larger faces than a tree, so these are merged with the last one too."""
        search, faces = self.search, self._batch
        fewest_fixed = self._binary_count - EXPLORED_FREE - EXPLORED_FREE_PER_ROW * len(search.program.rows)
        while faces and not search.is_over:
            merged = faces[0].merged(faces, fewest_fixed)
            self._explored = merged.merged([self._explored or merged], fewest_fixed)
            others = [face for face in faces if not self._explored.holds(face)]
            reduced = ReducedProblem(search, self._sides.program, self._explored)
            reduced.explore(NODES_PER_FACE * (len(faces) - len(others)))
            self.found += reduced.found
            faces = others

    def _solve_backlog(self, seconds: float) -> None:
        """A face that is too hard holds the bound back for good. From then on, beams do better without the tree."""
        search, backlog = self.search, self._backlog
        while not search.is_over and not (self._too_hard and self._uses_beams):
            faces = [face for face, bound in backlog.open.items() if bound < search.best and face not in self._too_hard]
            if not faces:
                return
            merged = faces[0].merged(faces, self._binary_count - self._merged_free)
            reduced = ReducedProblem(search, self._sides.program, merged)
            if reduced.solve(search.best, seconds):
                backlog.settle(merged)
            elif merged == faces[0]:
                self._too_hard.add(merged)
            else:
                self._merged_free = int(MERGED_SHRINKAGE * (self._binary_count - merged.fixed_count))
            self.found += reduced.found
            self._report_bound()

    def _tighten(self) -> None:
        self._report_bound()
        if self._sides.tighten():
            self._cuts.rest_on(self._sides.program)

    def _report_bound(self) -> None:
        self.search.report_bound(min(self._bound, self._backlog.bound))
