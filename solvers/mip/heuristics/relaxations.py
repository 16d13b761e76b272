"""Methods `hipl`, `himip`, `hiri` and `hir`: solve a relaxation, cut its face off, solve that face, repeat.

Whatever is not yet cut off obeys the relaxation's bound, so they end with a proof if they are left long enough.
"""

import math
import time
from collections.abc import Callable
from functools import partial

from solvers.kernels.jit import Floats
from solvers.mip.heuristics.cutting import Cutting
from solvers.mip.heuristics.search import Search, run_heuristic

DEFAULT_ITERATIONS = 200
SEEDING_FACES = 12  # the linear steps of a seeding may take as long as so many faces
MIXED_SEEDING_ITERATIONS = 2

Step = Callable[[Cutting], bool]
"""One iteration. It returns whether there can be another."""


def _linear(cutting: Cutting) -> bool:
    if (x := cutting.relax()) is not None:
        cutting.cut_off(x)
    return x is not None


def _mixed(cutting: Cutting) -> bool:
    """The variables that were fractional last time are kept whole. The first time, none is."""
    integers, cutting.integers = cutting.integers, None
    if (x := cutting.relax(integers)) is None:
        return integers is not None
    cutting.cut_off(x)
    cutting.integers = cutting.search.fractional(x)
    return True


def _in_turn(cutting: Cutting) -> bool:
    return _mixed(cutting) if cutting.integers is None else _linear(cutting) and _mixed(cutting)


def _one_on_the_other(cutting: Cutting) -> bool:
    if (linear := cutting.relax()) is None:
        return False
    mixed = cutting.relax(cutting.search.fractional(linear))
    cutting.cut_off(linear)
    if mixed is not None:
        cutting.cut_off(mixed)
    return True


def _iterate(step: Step, cutting: Cutting, iterations: int, seconds: float = math.inf) -> None:
    deadline = time.monotonic() + seconds
    for _ in range(iterations):
        if cutting.search.is_over or cutting.is_exhausted or time.monotonic() > deadline or not step(cutting):
            return


def _solve(step: Step, search: Search) -> None:
    cutting = Cutting(search)
    _iterate(step, cutting, search.iterations or DEFAULT_ITERATIONS)
    cutting.finish()


def seeds(search: Search) -> list[Floats]:
    """The solutions of a short `hipl` that goes on as `hir`, for another heuristic to start from."""
    cutting = Cutting(search, wants_proof=False)
    _iterate(_linear, cutting, DEFAULT_ITERATIONS, SEEDING_FACES * search.face_s)
    _iterate(_one_on_the_other, cutting, MIXED_SEEDING_ITERATIONS)
    cutting.finish()
    return cutting.found


hipl = partial(run_heuristic, partial(_solve, _linear))
himip = partial(run_heuristic, partial(_solve, _mixed))
hiri = partial(run_heuristic, partial(_solve, _in_turn))
hir = partial(run_heuristic, partial(_solve, _one_on_the_other))
