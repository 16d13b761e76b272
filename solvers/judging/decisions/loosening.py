"""The least loosening of a few limits that makes a problem feasible, by asking a search whether each trial is."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from schemas.explaining import Relaxation
from schemas.numbers import Exact, Number, exact, plain
from schemas.problems.conditions import Condition
from solvers.judging.decisions.base import OutOfTime

RESOLUTION = 1e-9  # relative: a limit that is nearer than this to the least counts as the least


class Lever(NamedTuple):
    """A limit that can move from `stated` to `loosest`. Users know it by its name as text."""

    name: Hashable
    stated: Number
    loosest: Number
    is_whole: bool = False
    has_amount: bool = True

    @classmethod
    def switch(cls, name: Hashable) -> "Lever":
        """A rule that holds at 0, and is lifted at 1."""
        return cls(name, 0, 1, has_amount=False)

    def tightness(self, limit: Number | Exact) -> Number | Exact:
        return -limit if self.loosest > self.stated else limit

    def relaxation(self, limit: Number) -> Relaxation:
        if not self.has_amount:
            return Relaxation(constraint=str(self.name))
        by = plain(max(exact(limit), exact(self.stated)) - min(exact(limit), exact(self.stated)))
        if limit > self.stated:
            return Relaxation(constraint=str(self.name), by=by, side="max", max=limit)
        return Relaxation(constraint=str(self.name), by=by, side="min", min=limit)


Limits = dict[Hashable, Number]
"""By the name of each lever that has moved."""
Trial = Callable[[Limits], Mapping[Hashable, Exact | float] | None]
"""The tightest limits that some solution within these limits meets, or None if there is no such solution."""


def loosenings(families: Sequence[Sequence[Lever]], trial: Trial) -> Iterator[list[Relaxation]]:
    """One for each family of levers that is enough by itself, or else one for all of them together."""
    families, is_found = [family for family in families if family], False
    for family in families:
        if relaxations := _Loosening(family, trial).least():
            is_found = True
            yield relaxations
    everything = [lever for family in families for lever in family]
    if not is_found and len(families) > 1 and (relaxations := _Loosening(everything, trial).least()):
        yield relaxations


def lifted(conditions: Sequence[Condition], taken: set[str]) -> dict[Hashable, Exact | float]:
    """What a solution with these decisions needs of the conditions' levers."""
    return {condition: int((condition.decision in taken) != condition.is_required) for condition in conditions}


def finite(limit: Number) -> Number | None:
    return None if math.isinf(limit) else limit


class _Loosening:
    """Limits only ever tighten, so a trial that has failed would fail again later."""

    def __init__(self, levers: Sequence[Lever], trial: Trial) -> None:
        self._levers: dict[Hashable, Lever] = {lever.name: lever for lever in levers}
        self._trial = trial
        self._limits: Limits = {}

    def least(self) -> list[Relaxation]:
        """If time runs out, the least that is known to work."""
        with suppress(OutOfTime):
            if self._works({name: lever.loosest for name, lever in self._levers.items()}):
                self._restore(list(self._limits))
                for name in [name for name in self._limits if self._levers[name].has_amount]:
                    self._tighten(self._levers[name])
        return [self._levers[name].relaxation(limit) for name, limit in self._limits.items()]

    def _works(self, limits: Limits) -> bool:
        """If so, go on from what the solution needs."""
        if (needs := self._trial(limits)) is None:
            return False
        self._limits = {}
        for name, limit in limits.items():
            lever = self._levers[name]
            if name in needs and lever.tightness(exact(needs[name])) < lever.tightness(exact(lever.stated)):
                self._limits[name] = max(_written(needs[name], lever), limit, key=lever.tightness)
        return True

    def _restore(self, names: list[Hashable]) -> None:
        """Put back as many as can be, by halves, the first ones first."""
        names = [name for name in names if name in self._limits]
        others = {name: limit for name, limit in self._limits.items() if name not in names}
        if names and not (others and self._works(others)) and len(names) > 1:
            self._restore(names[: len(names) // 2])
            self._restore(names[len(names) // 2 :])

    def _tighten(self, lever: Lever) -> None:
        """Bisection, with a look just inside each solution's need, which ends it as soon as that is the least."""
        failing, is_halving = lever.stated, False
        while (limit := self._limits.get(lever.name)) is not None:
            step = 1 if lever.is_whole else RESOLUTION * max(abs(limit), abs(lever.stated))
            if (distance := abs(limit - failing)) <= step:
                return
            stride = max(distance // 2 if lever.is_whole else distance / 2, step) if is_halving else step
            tried = limit - stride if limit > failing else limit + stride
            if not self._works(self._limits | {lever.name: tried}):
                if stride == step:
                    return
                failing = tried
            is_halving = not is_halving


def _written(need: Exact | float, lever: Lever) -> Number:
    """As a number for JSON that is loose enough."""
    number = plain(need)
    is_short = lever.tightness(exact(number)) > lever.tightness(exact(need))
    return math.nextafter(number, lever.loosest) if is_short else number
