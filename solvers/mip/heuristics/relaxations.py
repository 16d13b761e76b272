"""Methods `hipl`, `himip`, `hiri` and `hir`: solve a relaxation, solve its face exactly, cut the face off, repeat.

Whatever is not yet cut off obeys the relaxation's bound, so they end with a proof if they are left long enough.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.kernels.jit import Flags, Floats
from solvers.mip.heuristics.faces import Search, run_heuristic
from solvers.mip.relaxation import Relaxed

DEFAULT_ITERATIONS = 200


class _Cutting:
    def __init__(self, search: Search) -> None:
        self.search = search
        self._unsolved = EMPTY  # the least bound of the faces that were cut off without a proof
        self._latest = -EMPTY
        self._solved = np.empty((0, len(search.program.lower)))  # 1, -1, or 0 where free
        self.integers: Flags | None = None  # of the next mixed-integer relaxation

    def relax(self, integers: Flags | None = None) -> Floats | None:
        search = self.search
        deadline = search.query.deadline if integers is None else time.monotonic() + search.face_s
        relaxed: Relaxed = search.relaxation.solve(deadline, integers)
        denies_all = integers is not None and relaxed.bound >= EMPTY and search.incumbent is None
        self._latest = self._latest if denies_all else max(self._latest, relaxed.bound)  # on one word, that is too much
        search.report_bound(min(self._latest, self._unsolved))
        return relaxed.x

    def exhaust(self, x: Floats | None) -> Flags | None:
        """Solve the point's face and cut it off. Return its free variables."""
        search = self.search
        if x is None or search.is_over:
            return None
        is_free = search.fractional(x)
        signs = np.where(search.program.is_integer & ~is_free, 2 * np.rint(x) - 1, 0)
        if not ((self._solved == 0) | (self._solved == signs)).all(axis=1).any():  # unless it lies in an earlier one
            if not search.solve_face(x, search.best, search.face_s)[1]:
                self._unsolved = min(self._unsolved, self._latest)
            self._solved = np.vstack([self._solved, signs])
            search.relaxation.cut(signs, (signs > 0).sum() - 1)
        search.report_bound(min(self._latest, self._unsolved))
        return is_free


def _linear(cutting: _Cutting) -> bool:
    return cutting.exhaust(cutting.relax()) is not None


def _mixed(cutting: _Cutting) -> bool:
    """The variables that were fractional last time are kept whole. The first time, none is."""
    free = cutting.exhaust(cutting.relax(cutting.integers))
    has_failed, cutting.integers = free is None and cutting.integers is None, free
    return not has_failed


def _in_turn(cutting: _Cutting) -> bool:
    return _mixed(cutting) if cutting.integers is None else _linear(cutting) and _mixed(cutting)


def _one_on_the_other(cutting: _Cutting) -> bool:
    if (linear := cutting.relax()) is None:
        return False
    mixed = cutting.relax(cutting.search.fractional(linear))
    cutting.exhaust(linear)
    cutting.exhaust(mixed)
    return True


def _iterate(step: Callable[[_Cutting], bool], search: Search) -> None:
    cutting = _Cutting(search)
    for _ in range(search.iterations or DEFAULT_ITERATIONS):
        if search.is_over or not step(cutting):
            return


hipl = partial(run_heuristic, partial(_iterate, _linear))
himip = partial(run_heuristic, partial(_iterate, _mixed))
hiri = partial(run_heuristic, partial(_iterate, _in_turn))
hir = partial(run_heuristic, partial(_iterate, _one_on_the_other))
