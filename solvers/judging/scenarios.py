"""Scenarios of weights, and the simple rule that reacts to one which no plan was made for."""

import math
from collections.abc import Sequence
from fractions import Fraction
from random import Random
from statistics import NormalDist

from schemas.numbers import Number, exact
from schemas.problems.two_stage_knapsack import Scenario, TwoStageKnapsack
from solvers.front.tolerances import FLOAT_MARGIN, LAST_DIGIT

SAMPLED_DIGITS = 8  # of the largest weight
LARGEST_DENOMINATOR = 10**4


class Scenarios:
    """A problem's own, given or sampled, with their exact chances."""

    def __init__(self, problem: TwoStageKnapsack) -> None:
        self.problem, given, count = problem, problem.scenarios, problem.sizes()["scenarios"]
        self.outcomes = given or self.sampled(count, "planning")
        self.chances = [_as_fraction(s.probability) for s in given] if given else [Fraction(1, count)] * count
        # What the given scenarios in which a bag fits must add up to, allowing for rounding.
        self.least_chance = min(problem.probability, float(sum(self.chances))) - FLOAT_MARGIN

    def sampled(self, count: int, purpose: str) -> list[Scenario]:
        """Equally likely normal weights, cut off at 0. Only `Random.random` is promised to repeat across Pythons."""
        means, variances = self.problem.mean or [], self.problem.variance or []
        uniform, quantile = Random(f"{purpose} {self.problem.scenario_seed or 0}").random, NormalDist().inv_cdf
        deviations = [math.sqrt(variance) for variance in variances]
        decimals = SAMPLED_DIGITS - math.ceil(math.log10(max(*means, *deviations) or 1))

        def draw(mean: Number, deviation: float) -> Number:
            return round(max(mean + deviation * quantile(uniform() or 0.5), 0), decimals) if deviation else mean

        return [Scenario(probability=1 / count, weights=list(map(draw, means, deviations))) for _ in range(count)]


def _as_fraction(probability: Number) -> Fraction:
    """0.3333333333333333 is a third."""
    simple = Fraction(probability).limit_denominator(LARGEST_DENOMINATOR)
    return simple if math.isclose(simple, probability, rel_tol=LAST_DIGIT) else Fraction(exact(probability))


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
