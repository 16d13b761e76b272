"""Simulated annealing of the first stage: an item changes its bag, or two items exchange theirs."""

import math
from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import Floats, Ints, inline, kernel, subroutine, vectorised
from solvers.kernels.random_numbers import below, uniform
from solvers.kinds.stochastic.dominance import REFUSED, Sieve, keep, passes
from solvers.kinds.stochastic.two_stage.plan import NOTHING, Cargo, Plan, Taste, is_safe, put, settle


class Margin(NamedTuple):
    """Where the bags are full if filled by ratio, and what weight is worth there."""

    rank: int
    spread: float  # of the ranks of items that are in doubt
    late_price: float
    removal_price: float
    grain: float  # the weight by which a removal overshoots


@inline
def _draw_item(taste: Taste, margin: Margin, dice: Ints, doubt: float) -> int:
    """Any item, or with probability `doubt` one near the margin."""
    rank = int(margin.rank + (uniform(dice) - uniform(dice)) * margin.spread)
    is_near = uniform(dice) < doubt and 0 <= rank < len(taste.first)
    return int(taste.by_first[rank if is_near else below(dice, len(taste.first))])


@inline
def _draw_move(taste: Taste, plan: Plan, margin: Margin, dice: Ints) -> tuple[int, int, int, int]:
    """An item, its bag, another bag, and the item that comes back from there or NOTHING."""
    while True:
        item, other = _draw_item(taste, margin, dice, 0.75), _draw_item(taste, margin, dice, 0.6)
        source, target = int(plan.solution[item]), int(plan.solution[other])
        if uniform(dice) < 0.2:
            other, target = NOTHING, below(dice, len(plan.loads))
        if source != target:
            return item, source, target, other


@vectorised
def _estimated_change(
    cargo: Cargo, taste: Taste, plan: Plan, margin: Margin, bag: int, gained: int, lost: int
) -> float:
    """What a bag's change costs, if its recourse traded weight at the marginal prices."""
    if not bag:
        return 0.0
    loads, more, less = plan.loads[bag], cargo.weights[gained], cargo.weights[lost]
    change = (taste.first[gained] if gained != NOTHING else 0.0) - (taste.first[lost] if lost != NOTHING else 0.0)
    for scenario in range(len(cargo.chances)):
        before = loads[scenario] - cargo.capacities[bag]
        after = before + more[scenario] - less[scenario]
        old = margin.removal_price * (before + margin.grain) if before > 0 else margin.late_price * before
        new = margin.removal_price * (after + margin.grain) if after > 0 else margin.late_price * after
        change += cargo.chances[scenario] * (new - old)
    return float(change)


@inline
def _is_allowed(cargo: Cargo, plan: Plan, item: int, source: int, target: int, other: int) -> bool:
    return (not target or is_safe(cargo, plan, target, item, other)) and (
        not source or is_safe(cargo, plan, source, other, item)
    )


@subroutine
def _exchange(cargo: Cargo, plan: Plan, item: int, source: int, target: int, other: int) -> None:
    put(cargo, plan, item, target)
    if other != NOTHING:
        put(cargo, plan, other, source)


@kernel
def anneal_roughly(
    cargo: Cargo, taste: Taste, plan: Plan, margin: Margin, temperatures: Floats, steps: int, dice: Ints
) -> None:
    """Take so many steps at each temperature, estimating the recourse."""
    for temperature in temperatures:
        for _ in range(steps):
            item, source, target, other = _draw_move(taste, plan, margin, dice)
            if _is_allowed(cargo, plan, item, source, target, other):
                change = _estimated_change(cargo, taste, plan, margin, target, item, other)
                change += _estimated_change(cargo, taste, plan, margin, source, other, item)
                if change <= 0 or (change < 16 * temperature and uniform(dice) < math.exp(-change / temperature)):
                    _exchange(cargo, plan, item, source, target, other)


@subroutine
def _offer(cargo: Cargo, taste: Taste, plan: Plan, weights: Floats, sieve: Sieve) -> float:
    """Return the plan's weighted cost."""
    settle(cargo, taste, plan, sieve.point)
    row = keep(sieve) if passes(sieve) else REFUSED
    for i in range(len(plan.solution) if row != REFUSED else 0):
        sieve.solutions[row, i] = plan.solution[i]
    cost = 0.0
    for k in range(len(weights)):
        cost += weights[k] * sieve.point[k]
    return cost


@kernel
def anneal_closely(
    cargo: Cargo,
    taste: Taste,
    plan: Plan,
    margin: Margin,
    weights: Floats,
    temperatures: Floats,
    tolerance: float,
    sieve: Sieve,
    dice: Ints,
) -> None:
    """Try one move at each temperature with its greedy recourse, of those estimated to lose less than `tolerance`."""
    cost = _offer(cargo, taste, plan, weights, sieve)
    for temperature in temperatures:
        for _ in range(len(taste.first) + 16):
            item, source, target, other = _draw_move(taste, plan, margin, dice)
            if not _is_allowed(cargo, plan, item, source, target, other):
                continue
            change = _estimated_change(cargo, taste, plan, margin, target, item, other)
            if change + _estimated_change(cargo, taste, plan, margin, source, other, item) < tolerance:
                _exchange(cargo, plan, item, source, target, other)
                new_cost = _offer(cargo, taste, plan, weights, sieve)
                if new_cost - cost <= -temperature * np.log(1 - uniform(dice)):
                    cost = new_cost
                else:
                    _exchange(cargo, plan, item, target, source, other)
                break
