"""Starting a search again on other lattices, for a model that had to guess how large its objectives' values get."""

from typing import Protocol, Self, runtime_checkable

from solvers.front.frontier import Frontier
from solvers.kernels.jit import Floats2
from solvers.search.endings import Overflow


@runtime_checkable
class Refittable(Protocol):
    def refitted(self, costs: Floats2) -> Self | None:
        """The model on finer lattices, if these points call for that. See `Frontier.costs`."""

    def holding(self, axis: int, size: float, best: float | None) -> Self | None:
        """The model on a lattice that copes with a value of this size, if there is one."""


class Refit(Exception):
    """The search must start again on this model."""

    def __init__(self, model: Refittable) -> None:
        super().__init__()
        self.model = model


class LatticeReview:
    def __init__(self, model: object, frontier: Frontier) -> None:
        self._model, self._frontier = model if isinstance(model, Refittable) else None, frontier

    def is_too_coarse(self) -> bool:
        return self._finer() is not None

    def require_fit(self) -> None:
        """Call this once each objective's best value is known."""
        if finer := self._finer():
            raise Refit(finer)

    def make_room(self, overflow: Overflow) -> None:
        """Raise Refit if another lattice can go on."""
        frontier, axis = self._frontier, overflow.axis
        if self._model and axis < len(frontier.axes):
            best = abs(float(frontier.costs()[:, axis].min())) if len(frontier.archive) and overflow.is_loss else None
            if wider := self._model.holding(axis, overflow.steps * abs(float(frontier.axes[axis].step)), best):
                raise Refit(wider)

    def _finer(self) -> Refittable | None:
        is_inexact = self._frontier.tolerance.any() and len(self._frontier.archive)
        return self._model.refitted(self._frontier.costs()) if self._model and is_inexact else None
