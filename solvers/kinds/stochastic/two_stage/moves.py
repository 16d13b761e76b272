"""Simulated annealing of the first stage: an item changes its bag, or two items exchange theirs."""

import math
from typing import NamedTuple

import numpy as np

from solvers.front.buffer import REFUSED
from solvers.kernels.jit import Floats, Ints, inline, kernel, subroutine, vectorised
from solvers.kernels.random_numbers import below, uniform
from solvers.kinds.stochastic.dominance import Filter, offer
from solvers.kinds.stochastic.two_stage.plan import NOTHING, Instance, Plan, WeightedCosts, is_safe, put, settle


class Margin(NamedTuple):
    """Where the bags are full if filled by ratio, and what weight is worth there."""

    rank: int
    spread: float  # of the ranks of items that are in doubt
    late_price: float
    removal_price: float
    grain: float  # the weight by which a removal overshoots


@inline
def _draw_item(costs: WeightedCosts, margin: Margin, rng: Ints, doubt: float) -> int:
    """Any item, or with probability `doubt` one near the margin."""
    rank = int(margin.rank + (uniform(rng) - uniform(rng)) * margin.spread)
    is_near = uniform(rng) < doubt and 0 <= rank < len(costs.first)
    return int(costs.by_first[rank if is_near else below(rng, len(costs.first))])


@inline
def _draw_move(costs: WeightedCosts, plan: Plan, margin: Margin, rng: Ints) -> tuple[int, int, int, int]:
    """An item, its bag, another bag, and the item that comes back from there or NOTHING."""
    while True:
        item, other = _draw_item(costs, margin, rng, 0.75), _draw_item(costs, margin, rng, 0.6)
        source, target = int(plan.solution[item]), int(plan.solution[other])
        if uniform(rng) < 0.2:
            other, target = NOTHING, below(rng, len(plan.loads))
        if source != target:
            return item, source, target, other


@vectorised
def _estimated_change(
    data: Instance, costs: WeightedCosts, plan: Plan, margin: Margin, bag: int, gained: int, lost: int
) -> float:
    """What a bag's change costs, if its recourse traded weight at the marginal prices."""
    if not bag:
        return 0.0
    loads, more, less = plan.loads[bag], data.weights[gained], data.weights[lost]
    change = (costs.first[gained] if gained != NOTHING else 0.0) - (costs.first[lost] if lost != NOTHING else 0.0)
    for scenario in range(len(data.chances)):
        before = loads[scenario] - data.capacities[bag]
        after = before + more[scenario] - less[scenario]
        old = margin.removal_price * (before + margin.grain) if before > 0 else margin.late_price * before
        new = margin.removal_price * (after + margin.grain) if after > 0 else margin.late_price * after
        change += data.chances[scenario] * (new - old)
    return float(change)


@inline
def _is_allowed(data: Instance, plan: Plan, item: int, source: int, target: int, other: int) -> bool:
    may_go = is_safe(data, plan, target, item, other) if target else not data.is_required[item]
    return may_go and (is_safe(data, plan, source, other, item) if source else not data.is_required[other])


@subroutine
def _exchange(data: Instance, plan: Plan, item: int, source: int, target: int, other: int) -> None:
    put(data, plan, item, target)
    if other != NOTHING:
        put(data, plan, other, source)


@kernel
def anneal_roughly(
    data: Instance, costs: WeightedCosts, plan: Plan, margin: Margin, temperatures: Floats, steps: int, rng: Ints
) -> None:
    """Take so many steps at each temperature, estimating the recourse."""
    for temperature in temperatures:
        for _ in range(steps):
            item, source, target, other = _draw_move(costs, plan, margin, rng)
            if _is_allowed(data, plan, item, source, target, other):
                change = _estimated_change(data, costs, plan, margin, target, item, other)
                change += _estimated_change(data, costs, plan, margin, source, other, item)
                if change <= 0 or (change < 16 * temperature and uniform(rng) < math.exp(-change / temperature)):
                    _exchange(data, plan, item, source, target, other)


@subroutine
def _offer(data: Instance, costs: WeightedCosts, plan: Plan, weights: Floats, found: Filter) -> float:
    """Return the plan's weighted cost."""
    settle(data, costs, plan, found.point)
    row = offer(found)
    for i in range(len(plan.solution) if row != REFUSED else 0):
        found.solutions[row, i] = plan.solution[i]
    cost = 0.0
    for k in range(len(weights)):
        cost += weights[k] * found.point[k]
    return cost


@kernel
def anneal_closely(
    data: Instance,
    costs: WeightedCosts,
    plan: Plan,
    margin: Margin,
    weights: Floats,
    temperatures: Floats,
    tolerance: float,
    found: Filter,
    rng: Ints,
) -> None:
    """Try one move at each temperature with its greedy recourse, of those estimated to lose less than `tolerance`."""
    cost = _offer(data, costs, plan, weights, found)
    for temperature in temperatures:
        for _ in range(len(costs.first) + 16):
            item, source, target, other = _draw_move(costs, plan, margin, rng)
            if not _is_allowed(data, plan, item, source, target, other):
                continue
            change = _estimated_change(data, costs, plan, margin, target, item, other)
            if change + _estimated_change(data, costs, plan, margin, source, other, item) < tolerance:
                _exchange(data, plan, item, source, target, other)
                new_cost = _offer(data, costs, plan, weights, found)
                if new_cost - cost <= -temperature * np.log(1 - uniform(rng)):
                    cost = new_cost
                else:
                    _exchange(data, plan, item, target, source, other)
                break
