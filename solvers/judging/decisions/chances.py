"""Loads that must fit with some probability, and how a knapsack's limits on them may give."""

import math
from collections.abc import Hashable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from statistics import NormalDist
from typing import NamedTuple

from schemas.explaining import Usage
from schemas.numbers import Exact, Number, exact
from solvers.front.tolerances import FLOAT_MARGIN, LAST_DIGIT
from solvers.judging.decisions.parts import usage
from solvers.judging.uncertainty import brief, overload_probability

DIGITS = 10  # of an irrational limit


class NormalLoad(NamedTuple):
    mean: Exact
    variance: float

    @classmethod
    def of(cls, means: Sequence[Number], variances: Sequence[Number], items: Sequence[int]) -> "NormalLoad":
        return cls(sum(exact(means[item]) for item in items), math.fsum(variances[item] for item in items))

    def capacity_for(self, probability: Number) -> Exact | float:
        if not self.variance or probability == 0.5:
            return self.mean
        least = self.mean + NormalDist().inv_cdf(probability) * math.sqrt(self.variance)
        return float(Context(DIGITS, ROUND_CEILING).create_decimal_from_float(least * (1 + LAST_DIGIT)))

    def chance_within(self, capacity: Exact | float) -> Exact | float:
        chance = 1 - overload_probability(float(exact(capacity) - self.mean), self.variance)
        if not self.variance or chance == 0.5:
            return chance
        return float(Context(DIGITS, ROUND_FLOOR).create_decimal_from_float(chance * (1 - LAST_DIGIT)))


class ScenarioLoad(NamedTuple):
    loads: list[Exact]
    chances: Sequence[Exact]

    def capacity_for(self, probability: Number) -> Exact | float:
        least = min(probability, sum(self.chances)) - FLOAT_MARGIN
        return next(load for load in sorted([0, *self.loads]) if self.chance_within(load) >= least)

    def chance_within(self, capacity: Exact | float) -> Exact | float:
        return sum(chance for load, chance in zip(self.loads, self.chances, strict=True) if load <= exact(capacity))


Load = NormalLoad | ScenarioLoad


def needs_of(
    loads: dict[str, Load], capacities: Sequence[Number], probability: Number
) -> dict[Hashable, Exact | float]:
    """By the name of each capacity, the least at this probability. Then the chance in those, or in the stated ones."""
    needs: dict[Hashable, Exact | float] = {name: load.capacity_for(probability) for name, load in loads.items()}
    stated = zip(loads.items(), capacities, strict=True)
    needs["probability"] = min(load.chance_within(max(needs[name], exact(size))) for (name, load), size in stated)
    return needs


def usages_of(load: Load, capacity: Number, probability: Number, where: str = "") -> list[Usage]:
    needed, chance = load.capacity_for(probability), load.chance_within(capacity)
    if isinstance(needed, float):
        needed = min(brief(needed), capacity)
    return [
        usage(f"capacity{where}, at the probability asked for", needed, "<=", capacity),
        usage(f"probability of fitting{where}", max(brief(float(chance)), probability), ">=", probability),
    ]
