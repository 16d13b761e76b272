"""Scenarios of weights, and the simple rule that reacts to one which no plan was made for."""

import math
from collections.abc import Sequence
from fractions import Fraction
from random import Random
from statistics import NormalDist
from typing import Annotated

from msgspec import Meta

from schemas.numbers import Number, exact
from schemas.problems.base import Strict

SAMPLED_DIGITS = 8  # of the largest weight
LARGEST_DENOMINATOR = 10**4


class Scenario(Strict, kw_only=True):
    probability: Number
    weights: Annotated[list[Number], Meta(description="What each item weighs in this scenario.")]


def as_fraction(probability: Number) -> Fraction:
    """0.3333333333333333 is a third."""
    simple = Fraction(probability).limit_denominator(LARGEST_DENOMINATOR)
    return simple if math.isclose(simple, probability, rel_tol=1e-15) else Fraction(exact(probability))


def sample(means: Sequence[Number], variances: Sequence[Number], count: int, seed: str) -> list[Scenario]:
    """Equally likely normal weights, cut off at 0. Only `Random.random` is promised to repeat across Pythons."""
    uniform, quantile = Random(seed).random, NormalDist().inv_cdf
    deviations = [math.sqrt(variance) for variance in variances]
    decimals = SAMPLED_DIGITS - math.ceil(math.log10(max(*means, *deviations) or 1))

    def draw(mean: Number, deviation: float) -> Number:
        return round(max(mean + deviation * quantile(uniform() or 0.5), 0), decimals) if deviation else mean

    return [Scenario(probability=1 / count, weights=list(map(draw, means, deviations))) for _ in range(count)]


def react(
    bags: list[list[int]],
    capacities: Sequence[Number],
    weights: Sequence[Number],
    late_merits: Sequence[float],
    removal_losses: Sequence[float],
) -> tuple[list[int], list[int]]:
    """The items to add and to remove: the best per unit of weight first, each into the tightest bag that takes it."""
    added, removed, rooms = [], [], []
    for items, capacity in zip(bags, capacities, strict=True):
        room = capacity - math.fsum(weights[item] for item in items)
        if room >= 0:
            rooms.append(room)
            continue
        kept = sorted((item for item in items if weights[item]), key=lambda item: -removal_losses[item] / weights[item])
        while room < 0 and kept:
            removed.append(kept.pop())
            room += weights[removed[-1]]
    packed, widest = {item for items in bags for item in items}, max(rooms, default=-1)
    waiting = [i for i, weight in enumerate(weights) if weight <= widest and late_merits[i] > 0 and i not in packed]
    for item in sorted(waiting, key=lambda item: weights[item] / late_merits[item]):
        if weights[item] <= widest:
            rooms[rooms.index(min(room for room in rooms if room >= weights[item]))] -= weights[item]
            added.append(item)
            widest = max(rooms)
    return added, removed
