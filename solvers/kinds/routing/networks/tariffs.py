"""What a route adds to each objective, in whole numbers."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schemas.errors import quote
from schemas.numbers import exact
from schemas.problems.base import Objective
from schemas.problems.places import Distances
from schemas.problems.vrptw import Vrptw
from solvers.front.axes import Axis, direction, sum_axis
from solvers.front.decimals import common_step, power_of_ten_above, whole_multiples
from solvers.front.tolerances import LARGEST_EXACT_VALUE, LARGEST_ROUNDED_VALUE, TINY
from solvers.judging.route_objectives import REMEDY
from solvers.kernels.jit import Floats2, Ints2
from solvers.kinds.routing.networks.resources import Clock


class Rates(NamedTuple):
    """Of one type of vehicle."""

    arcs: Ints2
    fixed: int = 0
    wage: float = 0.0  # for each step of the clock


class Tariff(NamedTuple):
    axis: Axis
    rates: list[Rates]  # by type of vehicle; none if the objective is no sum over the routes


def matrix_tariff(objective: Objective, matrix: Distances, terms: int, types: int = 1) -> Tariff:
    arcs, axis = sum_axis(objective, off_diagonal(matrix), terms)
    return Tariff(axis, [Rates(arcs)] * types)


def duration_tariff(objective: Objective, clock: Clock) -> Tariff:
    """For the longest route."""
    if clock.grid.is_exact:
        return Tariff(Axis(objective, clock.grid.step), [])
    return Tariff(Axis(objective, clock.grid.step, rounding=_clock_error(clock), advice=_advice(objective)), [])


def cost_tariff(objective: Objective, problem: Vrptw, clock: Clock) -> Tariff:
    """The products of the fleet's rates are kept exact where their sums fit."""
    lengths, sign, size = off_diagonal(problem.lengths), direction(objective), len(problem.stops)
    fleet = [
        (exact(vehicle.cost_per_distance), exact(vehicle.fixed_cost), exact(vehicle.cost_per_time) * clock.grid.step)
        for vehicle in problem.vehicle_types
    ]
    horizon = int(clock.due.max() - clock.ready.min())
    lengths[clock.durations > horizon] = 0  # no route has such a leg, so its huge length need not fit
    most = size * max(2 * rate * Fraction(lengths.max()) + fixed + wage * horizon for rate, fixed, wage in fleet)
    highest_wage = max(wage for *_, wage in fleet)
    if (whole := whole_multiples(lengths, 2 * size)) and (clock.grid.is_exact or not highest_wage):
        scaled = [(rate * whole[1] * bool(whole[0].any()), fixed, wage * bool(horizon)) for rate, fixed, wage in fleet]
        step = common_step(amount for amounts in scaled for amount in amounts)
        if most <= LARGEST_EXACT_VALUE * step:
            steps = ([sign * int(amount / step) for amount in amounts] for amounts in scaled)
            rates = [Rates(rate * whole[0], fixed, float(wage)) for rate, fixed, wage in steps]
            return Tariff(Axis(objective, sign * step), rates)
    step = power_of_ten_above(max(float(most) / LARGEST_ROUNDED_VALUE, TINY))
    rates = [
        Rates(
            sign * np.rint(lengths * float(rate / step)).astype(np.int64), sign * round(fixed / step), float(w / step)
        )
        for rate, fixed, w in fleet
    ]
    error = 4 * size + (0 if clock.grid.is_exact else math.ceil(size * _clock_error(clock) * highest_wage / step))
    return Tariff(Axis(objective, sign * step, rounding=error, advice=_advice(objective)), rates)


def off_diagonal(matrix: Distances) -> Floats2:
    array = np.array(matrix, np.float64)
    np.fill_diagonal(array, 0)
    return array


def _clock_error(clock: Clock) -> int:
    """The most steps by which rounding moves a duration: one for each way and service, and a few for two windows."""
    return 2 * len(clock.due) + 8


def _advice(objective: Objective) -> str:
    return f"In {quote(objective.name)}, the distances, times or rates have too many digits to be exact. {REMEDY}"
