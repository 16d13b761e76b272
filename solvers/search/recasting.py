"""Solving a problem as one of another kind, which may be recast in its turn. The supervisor sees only the first."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from numpy.typing import NDArray

from schemas.numbers import Exact
from schemas.problems.base import Problem
from solvers.search.channel import Relay, Saved, Supervisor, Update

Translation = Callable[[NDArray[Any]], NDArray[Any]]


@dataclass(frozen=True)
class Recast:
    """The original's objectives are `constants` plus `steps` times those of `problem`."""

    problem: Problem
    steps: Sequence[Fraction]
    constants: Sequence[Exact]
    inwards: Translation = lambda solutions: solutions  # from the original's compact solutions
    outwards: Translation = lambda solutions: solutions
    pays: bool = True  # whether that kind's engines are likely to be the faster

    def then(self, inner: "Recast") -> "Recast":
        """Both recasts as one, where `inner` is of this one's problem."""
        return Recast(
            inner.problem,
            [step * factor for step, factor in zip(self.steps, inner.steps, strict=True)],
            [own + step * added for own, step, added in zip(self.constants, self.steps, inner.constants, strict=True)],
            lambda solutions: inner.inwards(self.inwards(solutions)),
            lambda solutions: self.outwards(inner.outwards(solutions)),
            self.pays and inner.pays,
        )

    def rescale(self, model: Any) -> None:
        """Turn the axes of the problem's model into the original's."""
        terms = zip(model.axes, self.steps, self.constants, strict=True)
        model.axes = [replace(a, step=step * a.step, offset=constant + step * a.offset) for a, step, constant in terms]

    def resumed(self, saved: Saved) -> Saved:
        points = saved.points and replace(saved.points, solutions=self.inwards(saved.points.solutions))
        return replace(saved, points=points, starts=None if saved.starts is None else self.inwards(saved.starts))


Chain = tuple[Callable[[Any], Recast | None], ...]
"""Each link recasts what the one before has made, or says that it cannot."""


class Recasts:
    """One problem at the end of any chain. Each link is tried once."""

    def __init__(self, problem: Problem) -> None:
        count = len(problem.criteria())
        self._known: dict[Chain, Recast | None] = {(): Recast(problem, [Fraction(1)] * count, [0] * count)}

    def along(self, chain: Chain) -> Recast | None:
        if chain not in self._known:
            outer = self.along(chain[:-1])
            inner = outer and chain[-1](outer.problem)
            self._known[chain] = outer.then(inner) if outer and inner else None
        return self._known[chain]


class InOriginalTerms(Relay):
    def __init__(self, supervisor: Supervisor, recast: Recast) -> None:
        super().__init__(supervisor)
        self._outwards = recast.outwards

    def receive(self, update: Update) -> None:
        added = update.added
        added = replace(added, solutions=self._outwards(added.solutions)) if len(added.ids) else added
        alternatives = {point_id: self._outwards(others) for point_id, others in update.alternatives.items()}
        self._supervisor.receive(replace(update, added=added, alternatives=alternatives))
