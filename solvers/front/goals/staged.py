"""Goals that a few single-objective solves reach, one after the other."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from solvers.front.goals.front import Goal
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Ints


class Stage(NamedTuple):
    """Minimise weights @ y within the box."""

    number: int
    phase: str
    weights: Ints
    box: Ints
    incumbent: int | None  # the archive position of the best point in the box
    time_share: float = 1.0  # of what is left, if the later stages are to have theirs


class Staged(Goal):
    """The stages follow from the points and bounds alone, so a resumed run goes on where the last one stopped."""

    has_finite_answer = True
    _first = 0

    def open_stages(self) -> list[Stage]:
        """Those that are not proven, in order. A better point for one of them changes those after it."""
        raise NotImplementedError

    def focus(self, within: Ints | None = None) -> Ints:
        """A box to search next. It only shrinks `within` an earlier one, for a tree that cannot undo its pruning."""
        box = self._next_box()
        return box if within is None or (box <= within).all() else within

    def _next_box(self) -> Ints:
        return np.full(len(self.frontier.axes), UNBOUNDED)

    @contextmanager
    def starting_at(self, stage: Stage) -> Iterator[None]:
        """Meanwhile the earlier stages count as settled, so that all work goes to this one and those after it."""
        self._first = stage.number
        try:
            yield
        finally:
            self._first = 0
