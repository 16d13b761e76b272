"""What is worth a warning in the objectives of a `vrptw`."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from schemas.errors import quote
from schemas.numbers import Exact, exact
from schemas.problems.vrptw import Vrptw
from solvers.front.decimals import common_step, whole_costs, whole_multiples
from solvers.front.tolerances import LARGEST_EXACT_VALUE
from solvers.judging.reach import Floats

REMEDY = "Round them, and write null for any leg that a huge number stands to forbid."
PROPORTIONAL = 1e-9  # relative: matrices that agree so far, after scaling, rank plans alike


def twin_warnings(problem: Vrptw) -> list[str]:
    if len(problem.objectives) < 2 or not _are_twins(problem):
        return []
    first, second = (quote(objective.name) for objective in problem.objectives)
    return [f"The objectives {first} and {second} come to the same thing, since one is a multiple of the other."]


def rounding_advice(problem: Vrptw) -> Iterator[str]:
    """For each objective that cannot be added up exactly."""
    for objective, (matrix, terms) in zip(problem.objectives, problem.sums(), strict=True):
        name = quote(objective.name)
        if objective.measure == "cost":
            if not _has_exact_cost(problem):
                yield f"In {name}, the rates times the distances and times have too many digits. {REMEDY}"
        elif objective.measure == "longest_route":
            if _duration_scale(problem) is None:
                yield f"In {name}, the travel times, services and windows have too many digits. {REMEDY}"
        elif advice := whole_costs(objective, np.array(matrix, np.float64), terms).advice:
            yield advice


def _are_twins(problem: Vrptw) -> bool:
    first, second = problem.objectives
    if (measure := first.measure or first.count) and measure == (second.measure or second.count):
        return True
    if (one := _shape(problem, 0)) is None or (other := _shape(problem, 1)) is None:
        return False
    return np.allclose(one, other, rtol=PROPORTIONAL, atol=0)


def _shape(problem: Vrptw, k: int) -> Floats | None:
    """What each leg adds to an objective, scaled to at most 1. None if the legs alone do not decide it."""
    objective = problem.objectives[k]
    if objective.measure == "longest_route":
        return None
    is_paced = problem.travel_time is None and problem.speed_kmh is not None  # its times are rounded multiples
    is_time = objective.values is None and not (objective.measure or objective.count)
    legs = np.array(problem.lengths if is_time and is_paced else problem.costs[k], np.float64)
    if objective.measure == "cost":
        types = (problem.vehicle_types[t] for t in problem.available_types)
        (fixed, rate, wage), *others = {(v.fixed_cost, v.cost_per_distance, v.cost_per_time) for v in types}
        if wage or others:
            return None
        legs *= rate
        legs[problem.depots] += fixed
    np.fill_diagonal(legs, 0)
    legs[*np.array(list(problem.forbidden), np.int64).reshape(-1, 2).T] = 0
    return legs / largest if (largest := abs(legs).max()) else None


def _has_exact_cost(problem: Vrptw) -> bool:
    """Whether a plan's cost is a moderate whole multiple of one step, even with a route for each customer."""
    types = [problem.vehicle_types[t] for t in problem.available_types]
    parts: list[tuple[list[Exact], tuple[Exact, Exact] | None]] = [([exact(v.fixed_cost) for v in types], (1, 1))]
    if any(rates := [exact(vehicle.cost_per_distance) for vehicle in types]):
        parts.append((rates, _scale(np.array(problem.lengths, np.float64), 2)))
    if any(wages := [exact(vehicle.cost_per_time) for vehicle in types]):
        parts.append((wages, _duration_scale(problem)))
    steps: list[Exact] = []
    dearest: Exact = 0
    for prices, scale in parts:
        if scale is None:
            return False
        steps += [price * scale[0] for price in prices]
        dearest += max(prices) * scale[1]
    return len(problem.customers) * dearest / common_step(steps) <= LARGEST_EXACT_VALUE


def _duration_scale(problem: Vrptw) -> tuple[Fraction, Exact] | None:
    """A customer adds at most two legs, two services and a wait."""
    stays = [*problem.opening, *filter(None, problem.closing), *(stop.service for stop in problem.stops)]
    return _scale(np.append(np.array(problem.times, np.float64), np.array(stays, np.float64)), 5)


def _scale(numbers: Floats, terms: int) -> tuple[Fraction, Exact] | None:
    """Their common step, and the most that so many of them add up to. None if they have too many digits."""
    whole = whole_multiples(numbers, terms)
    return whole and (whole[1], terms * exact(float(abs(numbers).max())))
